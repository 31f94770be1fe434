/* What IPASIR promises. */
#include "check.h"

#include <pthread.h>

static void values_are_true_literals(void) {
  void *solver = ipasir_init();
  ADD(solver, -1, 0, 2, 0);
  CHECK(ipasir_solve(solver) == 10);
  CHECK(ipasir_val(solver, 1) == -1 && ipasir_val(solver, -1) == -1 && ipasir_val(solver, -2) == 2);
  CHECK(ipasir_val(solver, 99) == 0 && !cleave_last_error(solver));
  ipasir_assume(solver, -50), ipasir_assume(solver, 51);
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, 50) == -50 && ipasir_val(solver, 51) == 51);
  ipasir_release(solver);
}

static void failed_assumptions(void) {
  void *solver = ipasir_init();
  ADD(solver, -1, 0, -2, -3, 0);
  ipasir_assume(solver, 1);
  CHECK(ipasir_solve(solver) == 20 && ipasir_failed(solver, 1) && !ipasir_failed(solver, -1) && !ipasir_failed(solver, 5));
  ipasir_assume(solver, 7), ipasir_assume(solver, -7);
  CHECK(ipasir_solve(solver) == 20 && ipasir_failed(solver, 7) && ipasir_failed(solver, -7));
  ipasir_assume(solver, 2), ipasir_assume(solver, 8), ipasir_assume(solver, 3);
  CHECK(ipasir_solve(solver) == 20 && ipasir_failed(solver, 2) && ipasir_failed(solver, 3) && !ipasir_failed(solver, 8));
  CHECK(ipasir_solve(solver) == 10);
  ipasir_release(solver);
}

static void degenerate_formulas(void) {
  void *solver = ipasir_init();
  CHECK(ipasir_solve(solver) == 10);
  ADD(solver, 1, -1, 0, 2, 2, 2, 0, 3, -2, 3, 0);
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, 3) == 3 && abs(ipasir_val(solver, 1)) == 1);
  ADD(solver, 0);
  ipasir_assume(solver, 1);
  CHECK(ipasir_solve(solver) == 20 && !ipasir_failed(solver, 1) && ipasir_solve(solver) == 20);
  ipasir_release(solver);
}

typedef struct {
  pthread_t thread;
  int polls, stop_at, clauses;
} Listener;

static int terminate(void *data) {
  Listener *listener = data;
  CHECK(pthread_equal(listener->thread, pthread_self()));
  return ++listener->polls == listener->stop_at;
}

static void learn(void *data, int32_t *clause) {
  Listener *listener = data;
  CHECK(pthread_equal(listener->thread, pthread_self()));
  for (int length = 0; clause[length]; length++) CHECK(length < 5 && abs(clause[length]) <= 72);
  listener->clauses++;
}

/* One yes ends the solve, in whichever phase it comes, and is never asked for again. */
static void interruption(const char *threads) {
  void *solver = solver_with_threads(threads);
  add_hopeless(solver);
  for (int stop_at = 1; stop_at < 1500; stop_at *= 3) {
    Listener listener = {pthread_self(), 0, stop_at, 0};
    ipasir_set_terminate(solver, &listener, terminate);
    ipasir_assume(solver, -1000);
    CHECK(ipasir_solve(solver) == 0 && listener.polls == stop_at && !cleave_last_error(solver));
  }
  CHECK((statistic(solver, "parallel_calls") > 0) == (strcmp(threads, "1") != 0));
  ipasir_set_terminate(solver, NULL, NULL);
  ipasir_assume(solver, 1000);
  CHECK(ipasir_solve(solver) == 10);
  ipasir_release(solver);
}

/* Five pigeons fill five holes in 5! ways, however early the symmetries among those are found. */
static void symmetric_models(const char *threads) {
  enum { SIDE = 5 };
  void *solver = solver_with_threads(threads);
  cleave_set_option(solver, "parallel_delay", "0");
  for (int pigeon = 0; pigeon < SIDE; pigeon++) {
    for (int hole = 1; hole <= SIDE; hole++) ipasir_add(solver, pigeon * SIDE + hole);
    ipasir_add(solver, 0);
    for (int hole = 1; hole <= SIDE; hole++)
      for (int other = 0; other < pigeon; other++) ADD(solver, -(pigeon * SIDE + hole), -(other * SIDE + hole), 0);
  }
  int models = 0;
  for (; ipasir_solve(solver) == 10; models++) {
    int32_t blocking[SIDE * SIDE + 1] = {0};
    for (int var = 1; var <= SIDE * SIDE; var++) blocking[var - 1] = -ipasir_val(solver, var);
    add_all(solver, blocking, SIDE * SIDE + 1);
  }
  CHECK(models == 120);
  /* A helper may answer each call before any symmetry is found. */
  CHECK(strcmp(threads, "1") != 0 || statistic(solver, "symmetry_answers") > 0);
  ipasir_release(solver);
}

static void learned_clauses(const char *threads) {
  Listener old = {pthread_self(), 0, 0, 0}, current = old;
  void *solver = solver_with_threads(threads);
  cleave_set_option(solver, "parallel_delay", "0");
  /* These would refute it before anything is learned. */
  cleave_set_option(solver, "counting", "false"), cleave_set_option(solver, "symmetry", "false");
  add_pigeons(solver, 8, 0);
  ipasir_set_learn(solver, &old, 100, learn), ipasir_set_learn(solver, &current, 5, learn);
  ipasir_set_terminate(solver, &old, terminate), ipasir_set_terminate(solver, &current, terminate);
  CHECK(ipasir_solve(solver) == 20 && current.clauses > 0 && current.polls > 0 && !old.clauses && !old.polls);
  ipasir_release(solver);

  solver = solver_with_threads(threads);
  add_pigeons(solver, 5, 0);
  ipasir_set_learn(solver, &old, 100, learn), ipasir_set_learn(solver, NULL, 100, NULL);
  CHECK(ipasir_solve(solver) == 20 && !old.clauses);
  ipasir_release(solver);
}

int main(void) {
  CHECK(!strncmp(ipasir_signature(), "cleave", 6));
  values_are_true_literals();
  failed_assumptions();
  degenerate_formulas();
  interruption("1"), interruption("3");
  learned_clauses("1"), learned_clauses("2");
  symmetric_models("1"), symmetric_models("2");
  return 0;
}
