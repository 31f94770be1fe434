/* Writes words of BITS bits as clauses, as a bit-vector front end does. */
#include <stdio.h>

#include "cleave.h"

enum { TRUE = 1 };
typedef struct { int32_t bit[BITS]; } Word;

static void *solver;
static int32_t variables = TRUE;

static inline void clause(int32_t a, int32_t b, int32_t c) {
  ipasir_add(solver, a), ipasir_add(solver, b), ipasir_add(solver, c), ipasir_add(solver, 0);
}

static inline int32_t and_gate(int32_t a, int32_t b) {
  int32_t out = ++variables;
  clause(-out, a, a), clause(-out, b, b), clause(out, -a, -b);
  return out;
}

static inline int32_t xor_gate(int32_t a, int32_t b) {
  int32_t out = ++variables;
  clause(-out, a, b), clause(-out, -a, -b), clause(out, -a, b), clause(out, a, -b);
  return out;
}

static inline Word declare(void) {
  Word word;
  for (int i = 0; i < BITS; i++) word.bit[i] = ++variables;
  return word;
}

static inline void begin_formula(void) {
  solver = ipasir_init();
  clause(TRUE, TRUE, TRUE);
}

/* Adds `term` to the bits of `sum` from `first` on. */
static inline Word add_from(int first, Word sum, Word term) {
  for (int32_t i = first, carry = -TRUE; i < BITS; i++) {
    int32_t half = xor_gate(sum.bit[i], term.bit[i]);
    int32_t both = and_gate(sum.bit[i], term.bit[i]), passed = and_gate(half, carry);
    sum.bit[i] = xor_gate(half, carry), carry = -and_gate(-both, -passed);
  }
  return sum;
}

static inline Word add(Word a, Word b) { return add_from(0, a, b); }

static inline Word multiply(Word a, Word b) {
  Word sum, term;
  for (int i = 0; i < BITS; i++) sum.bit[i] = term.bit[i] = -TRUE;
  for (int row = 0; row < BITS; row++) {
    for (int i = row; i < BITS; i++) term.bit[i] = and_gate(a.bit[i - row], b.bit[row]);
    sum = add_from(row, sum, term);
  }
  return sum;
}

static inline int32_t equal(Word a, Word b) {
  int32_t same = TRUE;
  for (int i = 0; i < BITS; i++) same = and_gate(same, -xor_gate(a.bit[i], b.bit[i]));
  return same;
}
