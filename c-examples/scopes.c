/* A bit-vector front end with push and pop. It asks whether x * w can differ from y * w while x = y. */
#define BITS 32
#include "words.h"

/* A scope is a literal: assumed while it is open, and false for good once it is closed. */
static int32_t scope;
static void push(void) { scope = ++variables; }
static void pop(void) { clause(-scope, -scope, -scope), scope = TRUE; }

static void assert_equal(Word a, Word b) {
  for (int i = 0; i < BITS; i++) cleave_hint_equal_if(solver, scope, a.bit[i], b.bit[i]);
}

static int can_differ(Word a, Word b) {
  int32_t same = equal(a, b);
  ipasir_assume(solver, scope), ipasir_assume(solver, -same);
  return ipasir_solve(solver) == 10;
}

int main(void) {
  begin_formula();
  Word x = declare(), y = declare(), w = declare(), xw = multiply(x, w), yw = multiply(y, w);
  push(), assert_equal(x, y);
  int inside = can_differ(xw, yw);
  pop();
  int outside = can_differ(xw, yw);
  printf("x * w can differ from y * w: %s while x = y, %s after the pop\n", inside ? "yes" : "no", outside ? "yes" : "no");
  ipasir_release(solver);
  return inside || !outside;
}
