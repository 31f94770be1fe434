/* The smallest IPASIR client: it links against any solver that has the standard interface. */
#include <stdio.h>

#include "ipasir.h"

int main(void) {
  static const int32_t clauses[] = {1, 2, 0, -1, 2, 0, -2, 3, 0};
  void *solver = ipasir_init();
  for (size_t i = 0; i < sizeof clauses / sizeof *clauses; i++) ipasir_add(solver, clauses[i]);

  if (ipasir_solve(solver) != 10) return 1;
  printf("%s: satisfiable with %d and %d\n", ipasir_signature(), ipasir_val(solver, 2), ipasir_val(solver, 3));

  ipasir_assume(solver, -3);
  if (ipasir_solve(solver) != 20) return 1;
  printf("unsatisfiable under -3, which %s\n", ipasir_failed(solver, -3) ? "failed" : "did not fail");

  ipasir_release(solver);
  return 0;
}
