/* Asks whether x * (y + z) can differ from z * x + y * x on 64 bits. No adder of one side has a twin in the other. */
#define BITS 64
#include "words.h"

int main(void) {
  begin_formula();
  Word x = declare(), y = declare(), z = declare();
  Word factored = multiply(x, add(y, z)), expanded = add(multiply(z, x), multiply(y, x));
  ipasir_assume(solver, -equal(factored, expanded));
  int can_differ = ipasir_solve(solver) != 20;
  printf("x * (y + z) can differ from z * x + y * x on %d bits: %s\n", BITS, can_differ ? "yes" : "no");
  ipasir_release(solver);
  return can_differ;
}
