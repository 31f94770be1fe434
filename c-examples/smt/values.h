/* What terms stand for, and the operations on that. They build formulas, and tell the theory of atoms. */
#ifndef SMT_VALUES_H
#define SMT_VALUES_H

#include "reader.h"
#include "skeleton.h"
#include "theory.h"

/* Declared sorts have the numbers after these. */
enum { BOOL, INT, FIRST_DECLARED_SORT };

typedef struct {
  int sort;
  int32_t id;      /* A formula, or a node of the theory. */
  int plus, minus; /* An integer is plus - minus + constant. The unknown 0 is zero. */
  int64_t constant;
} Value;

void values_start(Theory *theory);

static inline Value truth_value(Formula formula) { return (Value){.sort = BOOL, .id = formula}; }
Value new_constant(int sort);
Value application(int function, int sort, const Value *arguments, size_t count);

/* These refuse what difference logic cannot say, and name the place `at`. */
Value sum(const Expression *at, Value a, Value b);
Value negative(Value a);
Formula is_at_most(const Expression *at, Value a, Value b, int slack); /* a <= b + slack */
Formula are_equal(const Expression *at, Value a, Value b);
Value if_then_else(const Expression *at, Formula condition, Value then, Value otherwise);

#endif
