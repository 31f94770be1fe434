/* How long ipasir_solve takes to return after the terminate callback's first yes, at many moments of a run.
 * usage: latency FORMULA SECONDS (plain DIMACS; the moments are spread over its first SECONDS) */
#define _POSIX_C_SOURCE 200809L
#include "clock.h"

#include "../c-examples/util.h"
#include "ipasir.h"

enum { MOMENTS = 12 };

static double deadline, first_yes;

static int terminate(void *data) {
  (void)data;
  if (!first_yes && now() >= deadline) first_yes = now();
  return first_yes != 0;
}

int main(int argc, char **argv) {
  FILE *file = argc == 3 ? fopen(argv[1], "r") : NULL;
  if (!file) die("usage: latency FORMULA SECONDS");
  Ints lits = {0};
  for (int lit; !feof(file);) {
    if (fscanf(file, "%d", &lit) == 1) PUSH(lits, lit);
    else if (fscanf(file, "%*[^\n]") == EOF) break;
  }
  double worst_return = 0, worst_poll = 0;
  for (int moment = 1; moment <= MOMENTS; moment++) {
    void *solver = ipasir_init();
    EACH(i, lits) ipasir_add(solver, lits.at[i]);
    ipasir_set_terminate(solver, NULL, terminate);
    first_yes = 0, deadline = now() + atof(argv[2]) * moment / MOMENTS;
    if (!ipasir_solve(solver)) {
      if (now() - first_yes > worst_return) worst_return = now() - first_yes;
      if (first_yes - deadline > worst_poll) worst_poll = first_yes - deadline;
    }
    ipasir_release(solver);
  }
  printf("longest wait for a poll %.0f ms, for the return after it %.0f ms\n", 1000 * worst_poll, 1000 * worst_return);
  return 0;
}
