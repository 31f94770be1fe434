/* The Boolean skeleton of a script: a circuit over atoms, whose gates become clauses once an assertion needs them. */
#ifndef SMT_SKELETON_H
#define SMT_SKELETON_H

#include "../util.h"

/* The number of a gate. Its negative is its negation. */
typedef int32_t Formula;
enum { TRUTH = 1 };

typedef enum { LEAF, AND_GATE, CHOICE } Kind;
typedef struct { Kind kind; const Formula *operands; size_t count; int32_t variable; } GateView;

void skeleton_start(void *solver);

int32_t new_variable(void);
Formula formula_of_literal(int32_t lit);
int32_t literal_of_formula(Formula formula);

Formula proposition(void);
Formula conjunction(Formula *operands, size_t count); /* It reorders the operands. */
Formula choice(Formula condition, Formula then, Formula otherwise);

/* The formula must hold wherever the literal `guard` does, or everywhere if that is 0. */
void require(Formula formula, int32_t guard);

/* Adds a clause that is no requirement of the script's. */
void add_clause(Ints lits);

size_t count_gates(void);
GateView view_gate(Formula gate);
Ints all_requirements(void);
/* A new array of the formulas, with each conjunction replaced by its operands, as often as that goes. */
Ints conjuncts_of(const Formula *formulas, size_t count);

#endif
