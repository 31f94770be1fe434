/* A client of release 0.1, frozen: it calls every function with the declarations and constants of that release.
 * Alone it stands for a program compiled then. After today's cleave.h, any changed declaration is an error. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CLEAVE_OK 0
#define CLEAVE_ERROR_ARGUMENT -1
#define CLEAVE_ERROR_STATE -2
#define CLEAVE_ERROR_MEMORY -3
#define CLEAVE_ERROR_IO -4
#define CLEAVE_ERROR_INTERNAL -5
#define CLEAVE_CANDIDATE_OPEN 0
#define CLEAVE_CANDIDATE_PROVED 1
#define CLEAVE_CANDIDATE_REFUTED 2
#define CLEAVE_PARTITION_COMPLETE 1
#define CLEAVE_PARTITION_INDEPENDENT 2
#define CLEAVE_PROOF_DRAT 0
#define CLEAVE_PROOF_BINARY_DRAT 1
#define CLEAVE_PROOF_LRAT 2

#ifndef CLEAVE_H
typedef struct cleave_simplified cleave_simplified;
typedef struct cleave_propagator {
  size_t size;
  void *data;
  void (*assigned)(void *, const int32_t *, size_t);
  void (*new_level)(void *, int32_t);
  void (*backtrack)(void *, size_t);
  int32_t (*propagate)(void *);
  const int32_t *(*reason)(void *, int32_t);
  int32_t (*decide)(void *);
  int (*check_model)(void *, const int32_t *, size_t);
} cleave_propagator;
typedef void (*cleave_literals_callback)(void *, const int32_t *, size_t);
#endif

const char *ipasir_signature(void);
void *ipasir_init(void);
void ipasir_release(void *), ipasir_add(void *, int32_t), ipasir_assume(void *, int32_t);
int ipasir_solve(void *), ipasir_failed(void *, int32_t);
int32_t ipasir_val(void *, int32_t);
void ipasir_set_terminate(void *, void *, int (*)(void *));
void ipasir_set_learn(void *, void *, int, void (*)(void *, int32_t *));

const char *cleave_last_error(void *), *cleave_get_option(void *, const char *), *cleave_statistic_name(size_t);
void cleave_clear_error(void *), *cleave_clone(void *), cleave_simplified_release(cleave_simplified *);
int cleave_last_error_code(void *), cleave_interrupt(void *), cleave_close_proof(void *), cleave_seal(void *);
int cleave_hint_equal(void *, int32_t, int32_t), cleave_hint_equal_if(void *, int32_t, int32_t, int32_t);
int cleave_hint_candidate(void *, int32_t, int32_t), cleave_candidate_status(void *, int32_t, int32_t);
int32_t cleave_representative(void *, int32_t), cleave_root_value(void *, int32_t);
int cleave_set_equivalence(void *, void *, void (*)(void *, int32_t, int32_t));
int cleave_set_option(void *, const char *, const char *), cleave_get_statistic(void *, const char *, uint64_t *);
int cleave_add_clause(void *, const int32_t *, size_t), cleave_add_temporary_clause(void *, const int32_t *, size_t);
int cleave_set_domain(void *, const int32_t *, size_t), cleave_add_lemma(void *, const int32_t *, size_t);
int cleave_limit_conflicts(void *, uint64_t), cleave_limit_ticks(void *, uint64_t), cleave_limit_seconds(void *, double);
int cleave_set_phase(void *, int32_t), cleave_clear_phase(void *, int32_t);
int cleave_freeze(void *, int32_t), cleave_melt(void *, int32_t);
int cleave_set_partition(void *, const int32_t *, size_t), cleave_check_partition(void *, const int32_t *, size_t, int *);
int cleave_open_proof(void *, const char *, int), cleave_open_proof_stream(void *, FILE *, int);
int cleave_write_proof_formula(void *, const char *);
int cleave_set_propagator(void *, const cleave_propagator *), cleave_backtrack(void *, size_t);
int cleave_observe(void *, int32_t), cleave_unobserve(void *, int32_t);
cleave_simplified *cleave_simplify(void *, const int32_t *, size_t);
int cleave_simplified_clauses(const cleave_simplified *, void *, cleave_literals_callback);
int cleave_simplified_extend(const cleave_simplified *, const int32_t *, size_t, void *, cleave_literals_callback);

#define EXPECT(fact) ((fact) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #fact), exit(1)))
#define LIST(...) (int32_t[]){__VA_ARGS__}, sizeof((int32_t[]){__VA_ARGS__}) / sizeof(int32_t)

static int never(void *data) { return data != NULL; }
static void learned(void *data, int32_t *clause) { EXPECT(!data && clause); }
static void merged(void *data, int32_t a, int32_t b) { EXPECT(!data && a && b); }
static void counted(void *total, const int32_t *lits, size_t count) { *(size_t *)total += count && lits[0]; }

static void incremental_use(void) {
  uint64_t calls = 0;
  int properties = 0;
  void *s = ipasir_init();
  EXPECT(!strncmp(ipasir_signature(), "cleave", 6) && cleave_statistic_name(0));
  EXPECT(cleave_set_option(s, "threads", "1") == CLEAVE_OK && !strcmp(cleave_get_option(s, "threads"), "1"));
  EXPECT(!cleave_set_option(s, "seed", "7") && !cleave_set_equivalence(s, NULL, merged));
  ipasir_set_terminate(s, NULL, never), ipasir_set_learn(s, NULL, 3, learned);
  ipasir_add(s, 1), ipasir_add(s, 2), ipasir_add(s, 0);
  EXPECT(!cleave_add_clause(s, LIST(-2, 3)) && !cleave_hint_equal(s, 3, -4) && !cleave_hint_equal_if(s, 5, 1, 2));
  EXPECT(!cleave_hint_candidate(s, 1, 6) && cleave_candidate_status(s, 7, 8) == CLEAVE_CANDIDATE_OPEN);
  EXPECT(cleave_representative(s, 3) == -cleave_representative(s, 4));
  EXPECT(!cleave_add_temporary_clause(s, LIST(-1)) && !cleave_set_domain(s, LIST(1, 2, 3, 4, 5)));
  EXPECT(ipasir_solve(s) == 10 && ipasir_val(s, 4) == -4);
  EXPECT(!cleave_freeze(s, 2) && !cleave_melt(s, 2) && !cleave_set_phase(s, 5) && !cleave_clear_phase(s, 5));
  EXPECT(!cleave_limit_conflicts(s, 1000) && !cleave_limit_ticks(s, 1000000) && !cleave_limit_seconds(s, 1e6));
  EXPECT(!cleave_check_partition(s, LIST(1, 0, 0, -1, 0, 0), &properties) && !cleave_set_partition(s, LIST(1, 0, 0)));
  EXPECT(properties == (CLEAVE_PARTITION_COMPLETE | CLEAVE_PARTITION_INDEPENDENT));
  ipasir_assume(s, 5), ipasir_assume(s, 4);
  EXPECT(ipasir_solve(s) == 20 && ipasir_failed(s, 5) && ipasir_failed(s, 4));
  ipasir_assume(s, INT32_MIN);
  EXPECT(ipasir_solve(s) == 0 && cleave_last_error_code(s) == CLEAVE_ERROR_ARGUMENT && cleave_last_error(s));
  cleave_clear_error(s);
  EXPECT(!cleave_interrupt(s) && ipasir_solve(s) == 0 && !cleave_get_statistic(s, "calls", &calls) && calls == 3);

  size_t lists = 0;
  void *copy = cleave_clone(s);
  cleave_simplified *simplified = cleave_simplify(copy, LIST(1, 2));
  EXPECT(!cleave_simplified_clauses(simplified, &lists, counted) && lists > 0);
  EXPECT(!cleave_simplified_extend(simplified, LIST(1, -2), &lists, counted));
  EXPECT(!cleave_add_clause(copy, LIST(9)) && cleave_root_value(copy, -9) == 9);
  EXPECT(!cleave_seal(copy) && cleave_add_clause(copy, LIST(1)) == CLEAVE_ERROR_STATE && ipasir_solve(copy) == 10);
  cleave_simplified_release(simplified), ipasir_release(copy), ipasir_release(s);
}

static void proofs(void) {
  FILE *stream = tmpfile();
  void *s = ipasir_init(), *other = ipasir_init();
  EXPECT(cleave_open_proof(s, "no/such/folder", CLEAVE_PROOF_BINARY_DRAT) == CLEAVE_ERROR_IO);
  EXPECT(!cleave_open_proof(other, "proof", CLEAVE_PROOF_DRAT) && !cleave_write_proof_formula(other, "formula"));
  EXPECT(!cleave_open_proof_stream(s, stream, CLEAVE_PROOF_LRAT) && !cleave_hint_equal(s, 1, -1));
  EXPECT(ipasir_solve(s) == 20 && !cleave_close_proof(s) && ftell(stream) > 0);
  ipasir_release(s), ipasir_release(other), fclose(stream);
}

/* The theory: 1 implies 2, and 2 cannot be. Each callback notes that it ran. */
static unsigned ran;
static int32_t implied;

static void on_assigned(void *s, const int32_t *lits, size_t count) {
  for (ran |= s ? 1 : 0; count--;) implied = lits[count] == 1 ? 2 : implied;
}
static void on_level(void *s, int32_t decision) { ran |= s && decision ? 2 : 0; }
static void on_backtrack(void *s, size_t level) { ran |= s && level < 3 ? 4 : 0, implied = 0; }
static int32_t on_propagate(void *s) {
  int32_t lit = implied;
  return ran |= s ? 8 : 0, implied = 0, lit;
}
static const int32_t *on_reason(void *s, int32_t lit) {
  static const int32_t clause[] = {2, -1, 0};
  return ran |= s && lit == 2 ? 16 : 0, clause;
}
static int32_t on_decide(void *s) { return ran |= s ? 32 : 0, 1; }
static int on_model(void *s, const int32_t *model, size_t count) {
  ran |= 64;
  return count == 2 && (model[1] == -2 || cleave_add_lemma(s, LIST(-2)) || cleave_backtrack(s, 0));
}

static void theory(void) {
  void *s = ipasir_init();
  cleave_propagator callbacks = {.size = sizeof callbacks, .data = s, .assigned = on_assigned, .new_level = on_level,
    .backtrack = on_backtrack, .propagate = on_propagate, .reason = on_reason, .decide = on_decide, .check_model = on_model};
  EXPECT(!cleave_set_propagator(s, &callbacks) && !cleave_observe(s, 1) && !cleave_observe(s, 2));
  EXPECT(!cleave_observe(s, 3) && !cleave_unobserve(s, 3));
  EXPECT(ipasir_solve(s) == 10 && ipasir_val(s, 1) == -1 && ran == 127);
  ipasir_release(s);
}

int main(void) {
  incremental_use();
  proofs();
  theory();
  return 0;
}
