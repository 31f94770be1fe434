/* Each function of cleave.h, once from C. The random tester has their semantics in depth. */
#include "check.h"

#define LITS(...) (int32_t[]){__VA_ARGS__}, sizeof((int32_t[]){__VA_ARGS__}) / sizeof(int32_t)

static void count_pair(void *count, int32_t a, int32_t b) { *(int *)count += abs(a) + abs(b) == 11; }

static void hints(void) {
  int found = 0;
  void *solver = ipasir_init();
  cleave_set_option(solver, "simplify_delay", "0"), cleave_set_equivalence(solver, &found, count_pair);
  ADD(solver, -5, 1, 0, -5, 2, 0, 5, -1, -2, 0, -6, 3, 0, -6, 2, 0, 6, -3, -2, 0);
  CHECK(!cleave_hint_equal(solver, 1, 3) && !cleave_hint_equal(solver, 8, -9) && !cleave_hint_equal_if(solver, 7, 1, 8));
  CHECK(!cleave_hint_candidate(solver, 5, 6) && !cleave_hint_candidate(solver, 5, 2));
  CHECK(cleave_representative(solver, 9) == -cleave_representative(solver, 8) && cleave_representative(solver, 44) == 44);
  CHECK(cleave_candidate_status(solver, 5, 6) == CLEAVE_CANDIDATE_OPEN);
  ipasir_assume(solver, 7), ipasir_assume(solver, 3);
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, 9) == -9 && found == 1);
  CHECK(cleave_candidate_status(solver, 5, 6) == CLEAVE_CANDIDATE_PROVED);
  CHECK(cleave_candidate_status(solver, 5, 2) == CLEAVE_CANDIDATE_REFUTED);
  CHECK(!cleave_hint_equal(solver, 9, 8) && ipasir_solve(solver) == 20);
  ipasir_release(solver);
}

static void xors(void) {
  void *solver = ipasir_init();
  CHECK(!cleave_add_xor(solver, LITS(1, 2, 3, 4, 5, 6, 7)) && !cleave_add_xor(solver, LITS(-1, 2, 3, 4, 5, 6)));
  CHECK(cleave_add_xor(solver, LITS(7, 0)) == CLEAVE_ERROR_ARGUMENT);
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, 7) == 7);
  CHECK(!cleave_add_xor(solver, LITS(-7)) && ipasir_solve(solver) == 20);
  ipasir_release(solver);
}

static void at_most(void) {
  void *solver = ipasir_init();
  CHECK(!cleave_add_at_most(solver, LITS(1, 2, 2, -3), 2));
  CHECK(cleave_add_at_most(solver, LITS(1, 2), -1) == CLEAVE_ERROR_ARGUMENT && strstr(cleave_last_error(solver), "negative"));
  CHECK(cleave_add_at_most(solver, LITS(1, 0), 1) == CLEAVE_ERROR_ARGUMENT);
  ipasir_assume(solver, 2);
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, 1) == -1 && ipasir_val(solver, 3) == 3);
  ipasir_assume(solver, 2), ipasir_assume(solver, 4), ipasir_assume(solver, -3);
  CHECK(ipasir_solve(solver) == 20 && ipasir_failed(solver, 2) && !ipasir_failed(solver, 4));
  ipasir_release(solver);
}

static void one_solve_only(void) {
  void *solver = ipasir_init();
  CHECK(!cleave_add_clause(solver, LITS(-1, 2)) && !cleave_add_clause(solver, LITS(3, 4)) && !cleave_add_clause(solver, LITS(5)));
  CHECK(!cleave_add_temporary_clause(solver, LITS(1)) && !cleave_set_domain(solver, LITS(2)));
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, 2) == 2 && ipasir_val(solver, 3) == 0);
  CHECK(!cleave_freeze(solver, 2) && !cleave_melt(solver, 2) && !cleave_set_phase(solver, -1) && !cleave_set_phase(solver, -2));
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, 2) == -2 && ipasir_val(solver, 3) != 0 && !cleave_clear_phase(solver, 2));
  CHECK(cleave_root_value(solver, -5) == 5 && cleave_root_value(solver, 1) == 0);
  CHECK(!cleave_add_temporary_clause(solver, LITS(-5)) && ipasir_solve(solver) == 20 && cleave_temporary_clauses_failed(solver));
  void *copy = cleave_clone(solver);
  ADD(copy, -5, 0);
  CHECK(ipasir_solve(copy) == 20 && ipasir_solve(solver) == 10);
  CHECK(!cleave_seal(solver) && cleave_hint_equal(solver, 1, 2) == CLEAVE_ERROR_STATE);
  ipasir_release(copy), ipasir_release(solver);
}

static void limits_and_statistics(void) {
  void *solver = solver_with_threads("1");
  add_hopeless(solver), ADD(solver, -1000, 0);
  CHECK(!cleave_limit_conflicts(solver, 77) && ipasir_solve(solver) == 0 && statistic(solver, "conflicts") == 77);
  CHECK(!cleave_limit_ticks(solver, 500000) && ipasir_solve(solver) == 0 && statistic(solver, "ticks") >= 500000);
  CHECK(!cleave_limit_decisions(solver, 0) && ipasir_solve(solver) == 0 && !cleave_is_refuted(solver));
  size_t clauses = 0;
  CHECK(!cleave_get_size(solver, NULL, &clauses, NULL) && clauses > 0);
  CHECK(!cleave_limit_seconds(solver, 0.01) && ipasir_solve(solver) == 0);
  CHECK(!strcmp(cleave_statistic_name(0), "calls") && !cleave_statistic_name(1000) && statistic(solver, "calls") == 4);
  CHECK(!strcmp(cleave_get_option(solver, "threads"), "1") && !cleave_get_option(solver, "speed"));
  ipasir_release(solver);
}

static void proof_to_a_stream(void) {
  char text[64] = "", path[] = "/tmp/cleave-formula-XXXXXX";
  FILE *proof = tmpfile(), *formula = fdopen(mkstemp(path), "r");
  void *solver = ipasir_init();
  CHECK(!cleave_open_proof_stream(solver, proof, CLEAVE_PROOF_LRAT) && !cleave_write_proof_formula(solver, path));
  ADD(solver, 1, 0, -2, 0);
  CHECK(!cleave_hint_equal(solver, 1, 2) && ipasir_solve(solver) == 20 && !cleave_close_proof(solver));
  CHECK(fread(text, 1, sizeof text - 1, formula) && !strcmp(text, "p cnf 2 4\n1 0\n-2 0\n-1 2 0\n1 -2 0\n"));
  CHECK(!fseek(proof, 0, SEEK_SET) && fgets(text, sizeof text, proof) && !strncmp(text, "5 0 ", 4));
  ipasir_release(solver), fclose(proof), fclose(formula), unlink(path);
}

static void note_step(void *kinds, const cleave_proof_step *step) {
  *(unsigned *)kinds |= 1u << step->kind;
  CHECK(step->size == sizeof *step && (step->kind == CLEAVE_STEP_DERIVED) == (step->antecedent_count > 0));
  if (step->kind == CLEAVE_STEP_UNSATISFIABLE) CHECK(step->id == 3 && step->count == 1 && step->lits[0] == -1);
}

static void proof_to_a_callback(void) {
  unsigned kinds = 0;
  void *solver = ipasir_init();
  CHECK(cleave_set_proof_callback(solver, &kinds, NULL) == CLEAVE_ERROR_ARGUMENT && !cleave_set_proof_callback(solver, &kinds, note_step));
  ADD(solver, 1, 2, 0, 1, -2, 0);
  CHECK(kinds == 1u << CLEAVE_STEP_ORIGINAL);
  ipasir_assume(solver, -1);
  CHECK(ipasir_solve(solver) == 20 && kinds >> CLEAVE_STEP_UNSATISFIABLE == 1 && kinds >> CLEAVE_STEP_DERIVED & 1);
  ipasir_release(solver);
}

/* Of three variables, two are always equal, but all three may be. */
static void partition(void) {
  int properties = 0;
  void *solver = ipasir_init();
  CHECK(!cleave_check_partition(solver, LITS(1, -2, 0, 0, 2, -3, 0, 0, 3, -1, 0, 0), &properties) && properties == CLEAVE_PARTITION_COMPLETE);
  CHECK(cleave_set_partition(solver, LITS(1, 0)) == CLEAVE_ERROR_ARGUMENT && !cleave_set_partition(solver, LITS(1, 0, 2, 3, 0, 0)));
  ADD(solver, -1, 0);
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, 1) == -1);
  ipasir_release(solver);
}

static void forward_clause(void *other, const int32_t *lits, size_t count) { cleave_add_clause(other, lits, count); }

static void expect_all_true(void *calls, const int32_t *lits, size_t count) {
  CHECK(count == 3 && lits[0] == 1 && lits[1] == 2 && lits[2] == 3);
  ++*(int *)calls;
}

static void plugin(void) {
  int calls = 0;
  void *solver = ipasir_init(), *other = ipasir_init();
  ADD(solver, -1, 2, 0), cleave_hint_equal(solver, 2, 3);
  cleave_simplified *simplified = cleave_simplify(solver, LITS(1));
  ipasir_release(solver);
  CHECK(!cleave_simplified_clauses(simplified, other, forward_clause) && ipasir_solve(other) == 10 && !ipasir_val(other, 2));
  CHECK(!cleave_simplified_extend(simplified, LITS(1), &calls, expect_all_true) && calls == 1);
  cleave_simplified_release(simplified), ipasir_release(other);
}

/* Refuses the first model, and says from the callback that a new variable is true and equal to 1. */
static int demand_more(void *solver, const int32_t *model, size_t count) {
  if (count == 2) return model[0] == 1 && model[1] == 9;
  CHECK(cleave_is_decision(solver, 1) && !cleave_root_value(solver, 1));
  CHECK(!cleave_observe(solver, 8) && !cleave_unobserve(solver, 8));
  CHECK(!cleave_observe(solver, 9) && !cleave_hint_equal(solver, 9, 1) && !cleave_add_lemma(solver, LITS(9)));
  CHECK(!cleave_backtrack(solver, 0) && !cleave_set_phase(solver, -9) && cleave_freeze(solver, 1) == CLEAVE_ERROR_STATE);
  return 0;
}

static void propagator(void) {
  void *solver = ipasir_init();
  cleave_propagator callbacks = {.data = solver, .check_model = demand_more};
  CHECK(cleave_observe(solver, 1) == CLEAVE_ERROR_STATE && cleave_set_propagator(solver, &callbacks) == CLEAVE_ERROR_ARGUMENT);
  callbacks.size = sizeof callbacks;
  CHECK(!cleave_set_propagator(solver, &callbacks) && !cleave_observe(solver, 1) && !cleave_set_phase(solver, -1));
  CHECK(!cleave_observe(solver, 2) && !cleave_unobserve(solver, -2));
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, 1) == 1 && !cleave_set_propagator(solver, NULL));
  ipasir_release(solver);
}

int main(void) {
  hints();
  xors();
  at_most();
  one_solve_only();
  limits_and_statistics();
  proof_to_a_stream();
  proof_to_a_callback();
  partition();
  plugin();
  propagator();
  return 0;
}
