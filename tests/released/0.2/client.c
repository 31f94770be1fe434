/* A client of release 0.2, frozen: it uses all that this release added, with its declarations and constants.
 * Alone it stands for a program compiled then. After today's cleave.h, any changed declaration is an error. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CLEAVE_PROOF_BINARY_LRAT 3
#define CLEAVE_PROOF_LIDRUP 4
#define CLEAVE_PROOF_VERIPB 5
#define CLEAVE_STEP_ORIGINAL 0
#define CLEAVE_STEP_DERIVED 1
#define CLEAVE_STEP_DELETED 2
#define CLEAVE_STEP_RESTORED 3
#define CLEAVE_STEP_QUERY 4
#define CLEAVE_STEP_SATISFIABLE 5
#define CLEAVE_STEP_UNSATISFIABLE 6
#define CLEAVE_STEP_UNKNOWN 7

#ifndef CLEAVE_H
typedef struct cleave_proof_step {
  size_t size;
  int kind;
  uint64_t id;
  const int32_t *lits;
  size_t count;
  const uint64_t *antecedents;
  size_t antecedent_count;
} cleave_proof_step;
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
  void (*fixed)(void *, const int32_t *, size_t);
  int is_lazy;
  int keeps_reasons;
} cleave_propagator;
#endif

int cleave_add_xor(void *, const int32_t *, size_t), cleave_get_size(void *, size_t *, size_t *, size_t *);
int cleave_is_refuted(void *), cleave_temporary_clauses_failed(void *);
int cleave_is_decision(void *, int32_t), cleave_limit_decisions(void *, uint64_t);
int cleave_set_proof_callback(void *, void *, void (*)(void *, const cleave_proof_step *));

/* What it needs of release 0.1. */
void *ipasir_init(void);
void ipasir_release(void *), ipasir_assume(void *, int32_t);
int ipasir_solve(void *);
int32_t ipasir_val(void *, int32_t);
int cleave_add_clause(void *, const int32_t *, size_t), cleave_add_temporary_clause(void *, const int32_t *, size_t);
int cleave_open_proof_stream(void *, FILE *, int), cleave_close_proof(void *);
int cleave_set_propagator(void *, const cleave_propagator *), cleave_observe(void *, int32_t);

#define EXPECT(fact) ((fact) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #fact), exit(1)))
#define LIST(...) (int32_t[]){__VA_ARGS__}, sizeof((int32_t[]){__VA_ARGS__}) / sizeof(int32_t)

static void incremental_use(void) {
  size_t variables = 0, clauses = 0, learned = 1;
  void *s = ipasir_init();
  EXPECT(!cleave_add_xor(s, LIST(1, 2, 3)) && !cleave_get_size(s, &variables, &clauses, &learned));
  EXPECT(variables == 3 && clauses == 4 && learned == 0);
  EXPECT(!cleave_limit_decisions(s, 0) && ipasir_solve(s) == 0);
  ipasir_assume(s, 1), ipasir_assume(s, 2);
  EXPECT(ipasir_solve(s) == 10 && ipasir_val(s, 3) == 3);
  EXPECT(!cleave_add_temporary_clause(s, LIST(-3)));
  ipasir_assume(s, 1), ipasir_assume(s, 2);
  EXPECT(ipasir_solve(s) == 20 && cleave_temporary_clauses_failed(s) && !cleave_is_refuted(s));
  EXPECT(!cleave_add_xor(s, LIST(-1, 2, 3)) && ipasir_solve(s) == 20 && cleave_is_refuted(s));
  ipasir_release(s);
}

static void refute(void *s) {
  EXPECT(!cleave_add_clause(s, LIST(1, 2)) && !cleave_add_clause(s, LIST(1, -2)) && ipasir_solve(s) == 10);
  EXPECT(!cleave_add_clause(s, LIST(-1, 3)) && !cleave_add_clause(s, LIST(-1, -3)) && ipasir_solve(s) == 20);
}

static void proof_file(int format, const char *start) {
  char text[64] = {0};
  FILE *stream = tmpfile();
  void *s = ipasir_init();
  EXPECT(!cleave_open_proof_stream(s, stream, format));
  refute(s);
  EXPECT(!cleave_close_proof(s));
  rewind(stream);
  EXPECT(fread(text, 1, sizeof text - 1, stream) > 0 && !strncmp(text, start, strlen(start)));
  ipasir_release(s), fclose(stream);
}

static void count_step(void *counts, const cleave_proof_step *step) {
  EXPECT(step->size >= sizeof *step);
  if (step->kind == CLEAVE_STEP_ORIGINAL) EXPECT(step->id && step->count == 2 && abs(step->lits[0]) == 1);
  if (step->kind == CLEAVE_STEP_DERIVED) EXPECT(step->antecedent_count && step->antecedents[0] < step->id);
  if (step->kind <= CLEAVE_STEP_UNKNOWN) ((int *)counts)[step->kind]++;
}

static void proof_callback(void) {
  int counts[CLEAVE_STEP_UNKNOWN + 1] = {0};
  void *s = ipasir_init();
  EXPECT(!cleave_set_proof_callback(s, counts, count_step));
  refute(s);
  EXPECT(counts[CLEAVE_STEP_ORIGINAL] == 4 && counts[CLEAVE_STEP_DERIVED] > 0 && counts[CLEAVE_STEP_QUERY] == 2);
  EXPECT(counts[CLEAVE_STEP_SATISFIABLE] == 1 && counts[CLEAVE_STEP_UNSATISFIABLE] == 1);
  ipasir_release(s);
}

/* A lazy theory that accepts every model. */
static int32_t fixed_literal;
static int checked_models;

static void on_fixed(void *s, const int32_t *lits, size_t count) { EXPECT(s && count == 1), fixed_literal = lits[0]; }
static void on_assigned(void *s, const int32_t *lits, size_t count) { EXPECT(!s && !lits && !count); }
static int on_model(void *s, const int32_t *model, size_t count) {
  EXPECT(count == 2 && model[0] == 1 && cleave_is_decision(s, 1) && !cleave_is_decision(s, 2));
  return ++checked_models;
}

static void lazy_theory(void) {
  void *s = ipasir_init();
  cleave_propagator callbacks = {.size = sizeof callbacks, .data = s, .assigned = on_assigned, .check_model = on_model,
    .fixed = on_fixed, .is_lazy = 1, .keeps_reasons = 1};
  EXPECT(!cleave_set_propagator(s, &callbacks) && !cleave_observe(s, 1) && !cleave_observe(s, 2));
  EXPECT(!cleave_add_clause(s, LIST(-1, 2)) && !cleave_add_clause(s, LIST(-3)));
  ipasir_assume(s, 1);
  EXPECT(ipasir_solve(s) == 10 && fixed_literal == -3 && checked_models == 1);
  ipasir_release(s);
}

int main(void) {
  incremental_use();
  proof_file(CLEAVE_PROOF_BINARY_LRAT, "a");
  proof_file(CLEAVE_PROOF_LIDRUP, "p lidrup");
  proof_file(CLEAVE_PROOF_VERIPB, "pseudo-Boolean proof version 3");
  proof_callback();
  lazy_theory();
  return 0;
}
