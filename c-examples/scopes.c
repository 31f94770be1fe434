/* A bit-vector front end with push and pop. It asks whether x * w can differ from y * w while x = y. */
#include <stdio.h>

#include "cleave.h"

enum { BITS = 32, TRUE = 1 };
typedef struct { int32_t bit[BITS]; } Word;

static void *solver;
static int32_t variables = TRUE, scope;

static void clause(int32_t a, int32_t b, int32_t c) {
  ipasir_add(solver, a), ipasir_add(solver, b), ipasir_add(solver, c), ipasir_add(solver, 0);
}

static int32_t and_gate(int32_t a, int32_t b) {
  int32_t out = ++variables;
  clause(-out, a, a), clause(-out, b, b), clause(out, -a, -b);
  return out;
}

static int32_t xor_gate(int32_t a, int32_t b) {
  int32_t out = ++variables;
  clause(-out, a, b), clause(-out, -a, -b), clause(out, -a, b), clause(out, a, -b);
  return out;
}

static Word declare(void) {
  Word word;
  for (int i = 0; i < BITS; i++) word.bit[i] = ++variables;
  return word;
}

static Word multiply(Word a, Word b) {
  Word sum;
  for (int i = 0; i < BITS; i++) sum.bit[i] = -TRUE;
  for (int row = 0; row < BITS; row++)
    for (int32_t i = row, carry = -TRUE; i < BITS; i++) {
      int32_t term = and_gate(a.bit[i - row], b.bit[row]), half = xor_gate(sum.bit[i], term);
      int32_t both = and_gate(sum.bit[i], term), passed = and_gate(half, carry);
      sum.bit[i] = xor_gate(half, carry), carry = -and_gate(-both, -passed);
    }
  return sum;
}

/* A scope is a literal: assumed while it is open, and false for good once it is closed. */
static void push(void) { scope = ++variables; }
static void pop(void) { clause(-scope, -scope, -scope), scope = TRUE; }

static void assert_equal(Word a, Word b) {
  for (int i = 0; i < BITS; i++) cleave_hint_equal_if(solver, scope, a.bit[i], b.bit[i]);
}

static int can_differ(Word a, Word b) {
  int32_t same = TRUE;
  for (int i = 0; i < BITS; i++) same = and_gate(same, -xor_gate(a.bit[i], b.bit[i]));
  ipasir_assume(solver, scope), ipasir_assume(solver, -same);
  return ipasir_solve(solver) == 10;
}

int main(void) {
  solver = ipasir_init();
  clause(TRUE, TRUE, TRUE);
  Word x = declare(), y = declare(), w = declare(), xw = multiply(x, w), yw = multiply(y, w);
  push(), assert_equal(x, y);
  int inside = can_differ(xw, yw);
  pop();
  int outside = can_differ(xw, yw);
  printf("x * w can differ from y * w: %s while x = y, %s after the pop\n", inside ? "yes" : "no", outside ? "yes" : "no");
  ipasir_release(solver);
  return inside || !outside;
}
