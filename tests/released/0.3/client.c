/* A client of release 0.3, frozen: it uses all that this release added, with its declarations and constants.
 * Alone it stands for a program compiled then. After today's cleave.h, any changed declaration is an error. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef CLEAVE_H
typedef void (*cleave_literals_callback)(void *, const int32_t *, size_t);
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
  void *(*fork)(void *, void *);
  void (*release)(void *);
} cleave_propagator;
#endif

int cleave_add_at_most(void *, const int32_t *, size_t, int64_t);
int cleave_is_flippable(void *, int32_t), cleave_flip(void *, int32_t);
int cleave_implied(void *, void *, cleave_literals_callback);
int cleave_propose_partition(void *, uint32_t, void *, cleave_literals_callback);
int cleave_read_dimacs(void *, FILE *, int, int32_t *, void *, cleave_literals_callback);
int cleave_traverse(void *, const int32_t *, size_t, void *,
                    void (*)(void *, const int32_t *, size_t, const int32_t *, size_t));
int32_t cleave_atom(void *, const void *, size_t), cleave_max_variable(void *);
size_t cleave_atom_key(void *, int32_t, void *, size_t);

/* What it needs of earlier releases. */
void *ipasir_init(void);
void ipasir_release(void *), ipasir_assume(void *, int32_t);
int ipasir_solve(void *);
int32_t ipasir_val(void *, int32_t);
int cleave_add_clause(void *, const int32_t *, size_t), cleave_limit_decisions(void *, uint64_t);
int cleave_set_option(void *, const char *, const char *), cleave_check_partition(void *, const int32_t *, size_t, int *);
int cleave_set_propagator(void *, const cleave_propagator *), cleave_observe(void *, int32_t);

#define EXPECT(fact) ((fact) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #fact), exit(1)))
#define LIST(...) (int32_t[]){__VA_ARGS__}, sizeof((int32_t[]){__VA_ARGS__}) / sizeof(int32_t)

static int32_t kept[256];
static size_t kept_count;

static void keep(void *data, const int32_t *lits, size_t count) {
  EXPECT(data == kept && count <= 256);
  for (kept_count = 0; kept_count < count; kept_count++) kept[kept_count] = lits[kept_count];
}

static int is_kept(int32_t lit) {
  for (size_t i = 0; i < kept_count; i++)
    if (kept[i] == lit) return 1;
  return 0;
}

static void bounds(void) {
  void *s = ipasir_init();
  EXPECT(!cleave_add_at_most(s, LIST(1, 2, 3, 4), 2) && cleave_add_at_most(s, LIST(1), -1) < 0);
  ipasir_assume(s, 1), ipasir_assume(s, 2);
  EXPECT(ipasir_solve(s) == 10 && ipasir_val(s, 3) == -3 && ipasir_val(s, 4) == -4);
  ipasir_assume(s, 1), ipasir_assume(s, 2), ipasir_assume(s, 4);
  EXPECT(ipasir_solve(s) == 20);
  ipasir_release(s);
}

static void count_clause(void *clauses, const int32_t *lits, size_t count, const int32_t *witness, size_t witness_count) {
  EXPECT(lits && count && (witness || !witness_count));
  ++*(int *)clauses;
}

static void looking_closer(void) {
  int clauses = 0;
  void *s = ipasir_init();
  EXPECT(!cleave_add_clause(s, LIST(-1, 2)) && !cleave_add_clause(s, LIST(2, 3)));
  ipasir_assume(s, 1);
  EXPECT(ipasir_solve(s) == 10 && !cleave_is_flippable(s, 2) && cleave_is_flippable(s, 3));
  int32_t before = ipasir_val(s, 3);
  EXPECT(cleave_flip(s, 3) && ipasir_val(s, 3) == -before);
  EXPECT(!cleave_add_clause(s, LIST(3, 4)) && !cleave_limit_decisions(s, 0));
  ipasir_assume(s, 1);
  EXPECT(ipasir_solve(s) != 20 && !cleave_implied(s, kept, keep) && is_kept(2) && !is_kept(4));
  EXPECT(!cleave_traverse(s, LIST(1, 2, 3, 4), &clauses, count_clause) && clauses == 3);
  ipasir_release(s);
}

static void *with_file(const char *name, int32_t expected_variables) {
  int32_t variables = 0;
  FILE *stream = fopen(name, "rb");
  void *s = ipasir_init();
  EXPECT(stream && !cleave_read_dimacs(s, stream, 1, &variables, kept, keep) && variables == expected_variables);
  fclose(stream);
  return s;
}

static void parts(void) {
  int properties = 0;
  void *s = with_file("unsat.cnf", 110);
  EXPECT(!cleave_propose_partition(s, 2, kept, keep) && kept_count > 0);
  EXPECT(!cleave_check_partition(s, kept, kept_count, &properties) && properties == 3 && ipasir_solve(s) == 20);
  ipasir_release(s);
}

/* A theory that accepts every model. It is released on any thread, so each fork has a flag of its own. */
static char is_released[4096];

static void *on_fork(void *data, void *solver) {
  static size_t forks;
  size_t number = __atomic_add_fetch(&forks, 1, __ATOMIC_RELAXED);
  EXPECT(data && solver);
  return number < sizeof is_released ? &is_released[number] : NULL;
}

static void on_release(void *data) { ++*(char *)data; }

static void forks_and_atoms(void) {
  char key[8] = {0};
  void *s = with_file("unsat.cnf", 110);
  cleave_propagator callbacks = {.size = sizeof callbacks, .data = is_released, .fork = on_fork, .release = on_release};
  EXPECT(!cleave_set_option(s, "threads", "2") && !cleave_set_option(s, "parallel_delay", "0"));
  EXPECT(!cleave_set_propagator(s, &callbacks) && !cleave_observe(s, 1) && cleave_max_variable(s) == 110);
  int32_t atom = cleave_atom(s, "a=b", 3);
  EXPECT(atom > 110 && cleave_atom(s, "a=b", 3) == atom && cleave_max_variable(s) == atom);
  EXPECT(cleave_atom_key(s, -atom, key, sizeof key) == 3 && !strcmp(key, "a=b") && !cleave_atom_key(s, 1, key, sizeof key));
  EXPECT(ipasir_solve(s) == 20 && is_released[0] == 0 && is_released[1] == 1);
  ipasir_release(s);
}

int main(void) {
  bounds();
  looking_closer();
  parts();
  forks_and_atoms();
  return 0;
}
