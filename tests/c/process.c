/* Living in someone else's process: threads, fork, signals and memory. */
#include "check.h"

#include <dirent.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>

/* Only Linux lists them. An emulator adds some of its own. */
static int thread_count(void) {
  int count = -2;
  DIR *tasks = opendir("/proc/self/task");
  if (!tasks) return 1;
  while (readdir(tasks)) count++;
  closedir(tasks);
  return count;
}

static void *eager_solver(void) {
  void *solver = solver_with_threads("3");
  cleave_set_option(solver, "parallel_delay", "0");
  add_pigeons(solver, 7, 100);
  return solver;
}

static void *solve_both_ways(void *solver) {
  ipasir_assume(solver, -100);
  CHECK(ipasir_solve(solver) == 20 && ipasir_solve(solver) == 10 && statistic(solver, "parallel_calls") > 0);
  return solver;
}

static void solvers_on_many_threads(void) {
  pthread_t threads[6];
  for (int i = 0; i < 6; i++) CHECK(!pthread_create(&threads[i], NULL, solve_both_ways, eager_solver()));
  for (int i = 0; i < 6; i++) {
    void *solver;
    CHECK(!pthread_join(threads[i], &solver));
    ipasir_release(solve_both_ways(solver));
  }
}

static void *use_everything(void *unused) {
  void *solver = ipasir_init();
  cleave_open_proof(solver, "/dev/null", CLEAVE_PROOF_LRAT), cleave_set_option(solver, "simplify_delay", "0");
  add_pigeons(solver, 8, 100), cleave_hint_equal_if(solver, 101, 1, 2), ipasir_assume(solver, -100);
  CHECK(ipasir_solve(solver) == 20 && ipasir_failed(solver, -100) && ipasir_solve(solver) == 10);
  cleave_simplified_release(cleave_simplify(solver, NULL, 0));
  ipasir_release(cleave_clone(solver)), ipasir_release(solver), ipasir_release(solve_both_ways(eager_solver()));
  return unused;
}

static void a_small_stack_is_enough(void) {
  pthread_attr_t attributes;
  pthread_t thread;
  CHECK(!pthread_attr_init(&attributes) && !pthread_attr_setstacksize(&attributes, PTHREAD_STACK_MIN > 32 << 10 ? PTHREAD_STACK_MIN : 32 << 10));
  CHECK(!pthread_create(&thread, &attributes, use_everything, NULL) && !pthread_join(thread, NULL));
}

static long peak_kilobytes(void) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
#ifdef __APPLE__
  return usage.ru_maxrss / 1024;
#else
  return usage.ru_maxrss;
#endif
}

static void temporary_clauses_leave_nothing_behind(void) {
  void *solver = solver_with_threads("1");
  ADD(solver, 1, 2, 0);
  long early = 0;
  for (int call = 1; call <= 300000; call++) {
    cleave_add_temporary_clause(solver, (int32_t[]){call % 2 ? -1 : -2}, 1);
    CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, call % 2 ? 2 : 1) > 0);
    if (call == 10000) early = peak_kilobytes();
  }
  CHECK(peak_kilobytes() - early < 2000);
  ipasir_release(solver);
}

static void *inherited;

static void solve_inherited(void) { ipasir_release(solve_both_ways(inherited)); }

static void nothing_outlives_a_call(void) {
  int threads_before = thread_count();
  inherited = eager_solver();
  /* The limit binds only the calling thread, so the query must be beyond the helpers too. */
  add_hopeless(inherited), cleave_limit_conflicts(inherited, 20), ipasir_assume(inherited, -1000);
  CHECK(ipasir_solve(inherited) == 0 && statistic(inherited, "parallel_calls") == 1);
  ADD(inherited, 1000, 0);
  /* The kernel may list a joined thread for a moment longer. */
  for (int tries = 0; thread_count() > threads_before; tries++) CHECK(tries < 1000), usleep(1000);
  in_child(solve_inherited);
  solve_inherited();
  for (int number = 1; number < 32; number++) {
    struct sigaction action;
    CHECK(sigaction(number, NULL, &action) || action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN);
  }
}

static void *interrupt_soon(void *solver) { return usleep(50000), cleave_interrupt(solver), NULL; }

static void interruption_from_another_thread(void) {
  pthread_t thread;
  void *solver = solver_with_threads("2");
  add_hopeless(solver), ipasir_assume(solver, -1000);
  CHECK(!pthread_create(&thread, NULL, interrupt_soon, solver));
  CHECK(ipasir_solve(solver) == 0 && !pthread_join(thread, NULL));
  ipasir_assume(solver, 1000);
  CHECK(ipasir_solve(solver) == 10);
  ipasir_release(solver);
}

static void cap_address_space(rlim_t megabytes) {
  CHECK(!setrlimit(RLIMIT_AS, &(struct rlimit){megabytes << 20, megabytes << 20}));
}

static void huge_indices_are_cheap(void) {
  cap_address_space(64);
  void *solver = ipasir_init();
  ADD(solver, INT32_MAX, 1, 0, -1, 0, -INT32_MAX, -(INT32_MAX - 1), 0);
  CHECK(cleave_hint_equal(solver, 1 << 30, INT32_MAX) == CLEAVE_OK && ipasir_solve(solver) == 10);
  CHECK(ipasir_val(solver, 1 << 30) == 1 << 30 && ipasir_val(solver, INT32_MAX - 1) == -(INT32_MAX - 1));
  ipasir_release(solver);
}

static void overfill(void *solver, int clauses) {
  uint64_t state = 1;
  for (int i = 0; i < 4 * clauses; i++) ipasir_add(solver, i % 4 < 3 ? random_literal(&state, clauses / 3) : 0);
  CHECK(ipasir_solve(solver) == 0 && cleave_last_error_code(solver) == CLEAVE_ERROR_MEMORY);
  CHECK(cleave_hint_equal(solver, 1, 2) == CLEAVE_ERROR_MEMORY);
  ipasir_release(solver);
}

static void address_space_runs_out(void) { cap_address_space(400), overfill(ipasir_init(), 10000000); }

static void memory_option_is_passed(void) {
  void *solver = ipasir_init();
  cleave_set_option(solver, "memory", "8");
  overfill(solver, 500000);
}

/* There is room for the solver, but not for all of its threads and their copies. */
static void helpers_do_not_fit(void) {
  cap_address_space(40);
  void *solver = eager_solver();
  cleave_set_option(solver, "threads", "64");
  ipasir_assume(solver, -100);
  CHECK(ipasir_solve(solver) == 20);
  ipasir_release(solver);
}

static rlim_t cap;

/* Parity keeps several structures for each XOR, which run out at different caps. */
static void parity_under_a_cap(void) {
  enum { XORS = 40000 };
  uint64_t state = 1;
  cap_address_space(cap);
  void *solver = solver_with_threads("1");
  cleave_set_option(solver, "parallel_delay", "0"), cleave_set_option(solver, "cases", "false");
  for (int32_t var = 1; var <= XORS; var++) cleave_add_xor(solver, (int32_t[]){var, var % XORS + 1, XORS + 1 + abs(random_literal(&state, XORS / 2))}, 3);
  cleave_limit_ticks(solver, 20000000);
  ipasir_solve(solver);
  CHECK(cleave_last_error_code(solver) == CLEAVE_OK || cleave_last_error_code(solver) == CLEAVE_ERROR_MEMORY);
  ipasir_release(solver);
}

/* Wherever memory ends, in loading, merging, a pass, a helper or the proof, the answer is right or an error. */
static void everything_under_a_cap(void) {
  uint64_t state = cap;
  cap_address_space(cap);
  void *solver = solver_with_threads("3");
  cleave_set_option(solver, "parallel_delay", "0"), cleave_set_option(solver, "simplify_delay", "0");
  cleave_open_proof(solver, "/dev/null", cap % 2 ? CLEAVE_PROOF_LRAT : CLEAVE_PROOF_DRAT);
  for (int32_t var = 101; var < 30000; var++) {
    for (int k = 0; k < 9; k++) ADD(solver, var, -1000 - abs(random_literal(&state, 30000)), 1000 + abs(random_literal(&state, 30000)), 0);
    if (var % 8 == 0) cleave_hint_equal(solver, var, var + 1), cleave_hint_candidate(solver, var, -var - 2);
  }
  add_pigeons(solver, 6, 100), ipasir_assume(solver, -100);
  int answer = ipasir_solve(solver), code = cleave_last_error_code(solver);
  CHECK(answer == 20 || (answer == 0 && (code == CLEAVE_ERROR_MEMORY || code == CLEAVE_ERROR_IO)));
  cleave_simplified_release(cleave_simplify(solver, NULL, 0));
  ipasir_release(cleave_clone(solver)), ipasir_release(solver);
}

static void try_a_cap(void) {
  int is_set = !setrlimit(RLIMIT_AS, &(struct rlimit){64 << 20, 64 << 20});
  void *volatile memory = malloc(128 << 20);
  if (is_set && !memory) fputs("it binds", stderr);
  free(memory);
}

static void address_space_is_capped(void) {
  for (cap = 12; cap < 150; cap += getenv("EVERY_CAP") ? 1 : cap / 3) in_child(everything_under_a_cap);
  for (cap = 30; cap < 110; cap += getenv("EVERY_CAP") ? 1 : 6) in_child(parity_under_a_cap);
  CHECK(!*in_child(huge_indices_are_cheap));
  CHECK(!*in_child(helpers_do_not_fit));
  CHECK(strstr(in_child(address_space_runs_out), "out of memory"));
}

int main(void) {
  if (*in_child(try_a_cap)) address_space_is_capped();
  else puts("skipped: this system ignores a cap on the address space");
  CHECK(strstr(in_child(memory_option_is_passed), "out of memory"));
  CHECK(!*in_child(temporary_clauses_leave_nothing_behind));
  nothing_outlives_a_call();
  a_small_stack_is_enough();
  solvers_on_many_threads();
  interruption_from_another_thread();
  return 0;
}
