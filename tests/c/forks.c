/* A theory on several threads, from C: it hides that no two pigeons share a hole. */
#include "check.h"

enum { HOLES = 7, VARIABLES = (HOLES + 1) * HOLES };

typedef struct { void *solver; int is_busy, is_fork; } Theory;

static int made, released, is_broken;

static int check_model(void *data, const int32_t *model, size_t count) {
  Theory *theory = data;
  int32_t guest[HOLES] = {0}, key = 0;
  int is_accepted = 1;
  CHECK(!__atomic_exchange_n(&theory->is_busy, 1, __ATOMIC_SEQ_CST));
  for (size_t i = 0; i < count; i++) {
    if (model[i] < 0 || model[i] > VARIABLES) continue;
    int32_t hole = (model[i] - 1) % HOLES, other = guest[hole];
    guest[hole] = model[i];
    if (!other) continue;
    is_accepted = 0;
    if (theory->is_fork && is_broken) break;
    /* Each clash gets an atom of its own, which one pigeon sets and the other clears. */
    int32_t clash = other * 100 + model[i], atom = cleave_atom(theory->solver, &clash, sizeof clash);
    CHECK(atom > VARIABLES && cleave_atom_key(theory->solver, -atom, &key, sizeof key) == sizeof key && key == clash);
    CHECK(!cleave_add_clause(theory->solver, (int32_t[]){-other, atom}, 2));
    CHECK(!cleave_add_clause(theory->solver, (int32_t[]){-model[i], -atom}, 2));
  }
  __atomic_store_n(&theory->is_busy, 0, __ATOMIC_SEQ_CST);
  return is_accepted;
}

static void *fork_theory(void *data, void *solver) {
  Theory *copy = malloc(sizeof *copy);
  CHECK(!((Theory *)data)->is_busy);
  *copy = (Theory){solver, 0, 1};
  __atomic_fetch_add(&made, 1, __ATOMIC_SEQ_CST);
  return copy;
}

static void release(void *data) {
  CHECK(((Theory *)data)->is_fork);
  __atomic_fetch_add(&released, 1, __ATOMIC_SEQ_CST);
  free(data);
}

static int solve_pigeons(void) {
  void *solver = solver_with_threads("3");
  Theory theory = {solver, 0, 0};
  cleave_propagator callbacks = {.size = sizeof callbacks, .data = &theory, .check_model = check_model, .is_lazy = 1,
                                 .fork = fork_theory, .release = release};
  CHECK(!cleave_set_option(solver, "parallel_delay", "0") && !cleave_set_option(solver, "deterministic", "true"));
  CHECK(!cleave_set_propagator(solver, &callbacks));
  for (int32_t var = 1; var <= VARIABLES; var++) {
    ipasir_add(solver, var);
    if (var % HOLES == 0) ipasir_add(solver, 0);
  }
  for (int32_t var = 1; var <= VARIABLES; var++) CHECK(!cleave_observe(solver, var));
  int answer = ipasir_solve(solver);
  CHECK(made > 0 && released == made);
  CHECK(answer ? cleave_max_variable(solver) > VARIABLES : strstr(cleave_last_error(solver), "refused a model") != NULL);
  ipasir_release(solver);
  return answer;
}

int main(void) {
  CHECK(solve_pigeons() == 20);
  made = released = 0, is_broken = 1;
  CHECK(solve_pigeons() == 0);
  return 0;
}
