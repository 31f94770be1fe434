/* The time of loading, merging, cut finding and long chains, at one and at ten million clauses. */
#define _POSIX_C_SOURCE 200809L
#include "clock.h"

#include "../c-examples/util.h"
#include "cleave.h"

static uint64_t state = 1;

static int32_t random_literal(int32_t first, int32_t count) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (first + (int32_t)((state >> 33) % count)) * (state >> 32 & 1 ? 1 : -1);
}

/* Clauses of three literals, each at most `spread` variables from the clause's place in the formula. */
static void *loaded(int32_t clauses, int32_t variables, int32_t spread) {
  void *solver = ipasir_init();
  cleave_set_option(solver, "threads", "1");
  for (int32_t i = 0; i < clauses; i++) {
    int32_t first = 1 + (int32_t)((int64_t)i * (variables - spread) / clauses);
    for (int k = 0; k < 3; k++) ipasir_add(solver, random_literal(first, spread));
    ipasir_add(solver, 0);
  }
  return solver;
}

/* Prints the time since the last lap. */
static void lap(const char *stage) {
  static double last;
  if (stage) printf("  %s %.2f s", stage, now() - last), fflush(stdout);
  last = now();
}

static void stages(int32_t clauses, int32_t spread) {
  int32_t variables = clauses / 4;
  lap(NULL);
  void *solver = loaded(clauses, variables, spread ? spread : variables);
  lap("loading");
  for (int32_t var = 1; var < variables; var += 10) cleave_hint_equal(solver, var, var + 1);
  cleave_limit_ticks(solver, 0), ipasir_solve(solver);
  lap("merging");
  cleave_set_option(solver, "simplify", "false"), cleave_set_option(solver, "strategy", "cutset");
  cleave_set_option(solver, "parallel_delay", "0"), cleave_limit_ticks(solver, 1000), ipasir_solve(solver);
  lap("cut finding");
  ipasir_release(solver);
}

static void chain(int32_t length, int is_of_facts) {
  lap(NULL);
  void *solver = ipasir_init();
  for (int32_t var = length; var > 0; var--) {
    if (is_of_facts) cleave_hint_equal(solver, var, var + 1);
    else cleave_add_clause(solver, (int32_t[]){-var, var + 1}, 2);
  }
  ipasir_assume(solver, 1);
  if (ipasir_solve(solver) != 10 || ipasir_val(solver, length) != length) die("the chain has the wrong model");
  ipasir_assume(solver, 1), ipasir_assume(solver, -length);
  if (ipasir_solve(solver) != 20 || !ipasir_failed(solver, 1)) die("the chain has the wrong core");
  lap(is_of_facts ? "of facts" : "of implications");
  ipasir_release(solver);
}

int main(void) {
  for (int32_t size = 1000000; size <= 10000000; size *= 10) {
    printf("%d local clauses:", size), stages(size, 1000);
    printf("\n%d scattered clauses:", size), stages(size, 0);
    printf("\nchains of %d:", size), chain(size, 0), chain(size, 1);
    printf("\n");
  }
  return 0;
}
