/* Equality with uninterpreted functions: congruence closure that can explain and undo its merges. */
#ifndef SMT_EQUALITY_H
#define SMT_EQUALITY_H

#include "../util.h"

/* Terms and equations are all added before the first literal is asserted. */
int equality_term(unsigned function, Ints arguments); /* Takes over the arguments. */
void equality_equation(int32_t lit, int left, int right); /* The literal is true just if the terms are equal. */

/* The least that must be undone later is the returned mark. */
size_t equality_mark(void);
void equality_undo(size_t mark);
void equality_assert(int32_t lit);

int equality_class(int term);

/* A literal that the asserted ones imply, or 0. It may be false, which is how conflicts show. */
int32_t equality_next_implied(void);

/* Appends the negations of the asserted literals that implied `lit`. */
void equality_explain(int32_t lit, Ints *clause);

#endif
