/* Misuse is an error with a message, and never harms the process. */
#include "check.h"

static void null_solver(void) {
  ipasir_add(NULL, 1), ipasir_assume(NULL, 1), ipasir_release(NULL), cleave_clear_error(NULL);
  ipasir_set_terminate(NULL, NULL, NULL), ipasir_set_learn(NULL, NULL, 1, NULL);
  CHECK(!ipasir_solve(NULL) && !ipasir_val(NULL, 1) && !ipasir_failed(NULL, 1) && !cleave_representative(NULL, 1));
  CHECK(cleave_hint_equal(NULL, 1, 2) < 0 && cleave_interrupt(NULL) < 0 && cleave_observe(NULL, 1) < 0);
  CHECK(!cleave_clone(NULL) && !cleave_simplify(NULL, NULL, 0) && cleave_last_error(NULL));
}

static void refused_calls_change_nothing(void) {
  void *solver = ipasir_init();
  ADD(solver, 1, 0);
  CHECK(!cleave_last_error(solver) && cleave_last_error_code(solver) == CLEAVE_OK);
  CHECK(ipasir_val(solver, 1) == 0 && cleave_last_error_code(solver) == CLEAVE_ERROR_STATE);
  CHECK(cleave_hint_equal(solver, 0, 1) == CLEAVE_ERROR_ARGUMENT && cleave_hint_candidate(solver, 1, INT32_MIN) < 0);
  CHECK(cleave_add_clause(solver, NULL, 1) < 0 && cleave_add_clause(solver, (int32_t[]){-1, 0}, 2) < 0);
  CHECK(cleave_set_option(solver, NULL, "1") < 0 && cleave_set_option(solver, "threads", NULL) < 0);
  CHECK(cleave_set_option(solver, "threads", "many") < 0 && strstr(cleave_last_error(solver), "many"));
  CHECK(cleave_set_option(solver, "speed", "1") < 0 && strstr(cleave_last_error(solver), "speed"));
  CHECK(cleave_limit_seconds(solver, -1) < 0 && cleave_backtrack(solver, 0) == CLEAVE_ERROR_STATE);
  CHECK(cleave_open_proof(solver, "/dev/null", CLEAVE_PROOF_DRAT) == CLEAVE_ERROR_STATE);
  CHECK(ipasir_solve(solver) == 10 && !ipasir_failed(solver, 1) && !ipasir_val(solver, INT32_MIN) && ipasir_val(solver, 1) == 1);
  ipasir_assume(solver, 2);
  CHECK(ipasir_val(solver, 1) == 0);
  cleave_clear_error(solver);
  CHECK(!cleave_last_error(solver));
  ipasir_release(solver);
}

static void solve_in_an_open_clause(void) {
  void *solver = ipasir_init();
  ipasir_add(solver, 1), ipasir_assume(solver, -1);
  CHECK(ipasir_solve(solver) == 0 && strstr(cleave_last_error(solver), "open"));
  ipasir_add(solver, 0);
  CHECK(ipasir_solve(solver) == 10);
  ipasir_release(solver);
}

static void lost_assumption(void) {
  void *solver = ipasir_init();
  ipasir_assume(solver, INT32_MIN);
  CHECK(ipasir_solve(solver) == 0 && ipasir_solve(solver) == 10);
  ipasir_release(solver);
}

static void lost_literal(void) {
  void *solver = ipasir_init();
  ADD(solver, 1, INT32_MIN, 0);
  for (int i = 0; i < 3; i++) CHECK(ipasir_solve(solver) == 0 && strstr(cleave_last_error(solver), "INT32_MIN"));
  ipasir_release(solver);
}

static int ask_back(void *solver) {
  CHECK(ipasir_solve(solver) == 0 && ipasir_val(solver, 1) == 0 && cleave_hint_equal(solver, 1, 2) == CLEAVE_ERROR_STATE);
  ipasir_release(solver);
  return 0;
}

static int add_back(void *solver) { return ipasir_add(solver, 1), 0; }

static void reentry(void) {
  void *solver = ipasir_init();
  ADD(solver, 1, 2, 0);
  ipasir_set_terminate(solver, solver, ask_back);
  CHECK(ipasir_solve(solver) == 10 && strstr(cleave_last_error(solver), "callback"));
  ipasir_set_terminate(solver, solver, add_back);
  CHECK(ipasir_solve(solver) == 0);
  ipasir_set_terminate(solver, NULL, NULL);
  CHECK(ipasir_solve(solver) == 0);
  ipasir_release(solver);
}

static void full_disk(void) {
  if (access("/dev/full", W_OK)) return; /* macOS has none. */
  void *solver = ipasir_init();
  CHECK(cleave_open_proof(solver, "/dev/full", CLEAVE_PROOF_DRAT) == CLEAVE_OK);
  add_pigeons(solver, 3, 0);
  ipasir_solve(solver);
  CHECK(cleave_close_proof(solver) == CLEAVE_ERROR_IO && strstr(cleave_last_error(solver), "proof"));
  ipasir_release(solver);
}

/* SIGPIPE has its default action here, which would end the process. */
static void closed_pipe(void) {
  int ends[2];
  char path[32];
  CHECK(!pipe(ends) && snprintf(path, sizeof path, "/dev/fd/%d", ends[1]) > 0);
  FILE *stream = fdopen(ends[1], "w");
  void *by_path = ipasir_init(), *by_stream = ipasir_init();
  CHECK(!cleave_open_proof(by_path, path, CLEAVE_PROOF_DRAT) && !cleave_open_proof_stream(by_stream, stream, CLEAVE_PROOF_LRAT));
  close(ends[0]);
  for (void **solver = (void *[]){by_path, by_stream, NULL}; *solver; solver++) {
    add_pigeons(*solver, 3, 0);
    ipasir_solve(*solver);
    CHECK(cleave_close_proof(*solver) == CLEAVE_ERROR_IO && strstr(cleave_last_error(*solver), "pipe"));
    ipasir_release(*solver);
  }
}

static void endless_clause(void) {
  void *solver = ipasir_init();
  for (int i = 0; i < 1 << 26; i++) ipasir_add(solver, 1);
  CHECK(!cleave_last_error(solver));
  ADD(solver, 1, 0);
  CHECK(ipasir_solve(solver) == 0 && strstr(cleave_last_error(solver), "at most 2^26 literals"));
  ipasir_release(solver);
}

static int lines(const char *text) { return *text ? (*text == '\n') + lines(text + 1) : 0; }

int main(void) {
  CHECK(lines(in_child(null_solver)) == 0);
  CHECK(lines(in_child(refused_calls_change_nothing)) == 0);
  CHECK(lines(in_child(solve_in_an_open_clause)) == 1);
  CHECK(lines(in_child(lost_assumption)) == 1);
  CHECK(lines(in_child(lost_literal)) == 1);
  CHECK(lines(in_child(reentry)) == 1);
  CHECK(lines(in_child(full_disk)) <= 1);
  CHECK(lines(in_child(closed_pipe)) <= 2);
  CHECK(lines(in_child(endless_clause)) == 1);
  return 0;
}
