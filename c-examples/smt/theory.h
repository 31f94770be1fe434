/* Both theories as one propagator that can fork. */
#ifndef SMT_THEORY_H
#define SMT_THEORY_H

#include "equality.h"

typedef struct Theory Theory;

/* With hints, it tells the solver which atoms are equivalent on level 0, which in a case is under its conditions. */
Theory *theory_attach(void *solver, bool gives_hints);
void theory_free(Theory *);
const Equality *theory_equality(const Theory *);

/* As equality_term. Terms are added between solves, so all forks have the same. */
int theory_term(Theory *, int function, const int *arguments, size_t count, int32_t variable);

/* The literals of left = right, for different terms, and of x - y <= bound, for different unknowns. */
int32_t theory_equation(Theory *, int left, int right);
int32_t theory_bound(Theory *, int x, int y, int64_t bound);

#endif
