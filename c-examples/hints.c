/* Solves a formula twice: as it is, and with what a front end knows about its atoms.
 * usage: hints FORMULA HINTS (plain DIMACS, and a hint file) */
#include <inttypes.h>
#include <stdio.h>

#include "cleave.h"
#include "util.h"

static void read_formula(void *solver, FILE *file) {
  for (;;) {
    int32_t lit;
    if (fscanf(file, "%" SCNd32, &lit) == 1) ipasir_add(solver, lit);
    else if (fscanf(file, "%*[^\n]") == EOF) return; /* A comment or the header. */
  }
}

static void read_hints(void *solver, FILE *file) {
  char line[256];
  while (fgets(line, sizeof line, file)) {
    int guard, a, b, status = CLEAVE_OK;
    if (sscanf(line, "= %d %d", &a, &b) == 2) status = cleave_hint_equal(solver, a, b);
    else if (sscanf(line, "> %d %d %d", &guard, &a, &b) == 3) status = cleave_hint_equal_if(solver, guard, a, b);
    else if (sscanf(line, "? %d %d", &a, &b) == 2) status = cleave_hint_candidate(solver, a, b);
    if (status != CLEAVE_OK) die("%s", cleave_last_error(solver));
  }
}

static void solve(void *solver, const char *title) {
  int answer = ipasir_solve(solver);
  if (!answer) die("%s", cleave_last_error(solver));
  uint64_t merged = 0, exposed = 0;
  cleave_get_statistic(solver, "merged_by_facts", &merged);
  cleave_get_statistic(solver, "substituted", &exposed);
  printf("%s: %s (%" PRIu64 " variables merged by facts, %" PRIu64 " in turn)\n", title,
         answer == 10 ? "satisfiable" : "unsatisfiable", merged, exposed);
}

int main(int argc, char **argv) {
  if (argc != 3) die("usage: hints FORMULA HINTS");
  FILE *formula = fopen(argv[1], "r"), *hints = fopen(argv[2], "r");
  if (!formula || !hints) die("cannot read %s", argv[formula ? 2 : 1]);

  void *solver = ipasir_init();
  read_formula(solver, formula);
  solve(solver, "without hints");
  read_hints(solver, hints);
  solve(solver, "with hints");

  ipasir_release(solver);
  fclose(formula);
  fclose(hints);
  return 0;
}
