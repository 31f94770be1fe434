/* Integer difference logic: bounds are edges, and a negative cycle is a conflict. */
#ifndef SMT_DIFFERENCE_H
#define SMT_DIFFERENCE_H

#include <stdbool.h>

#include "../util.h"

/* The literal is true just if x - y <= bound. Variables are small numbers, and 0 stands for zero. */
void difference_bound(int32_t lit, int x, int y, int64_t bound);

size_t difference_mark(void);
void difference_undo(size_t mark);

/* If the bound contradicts the others, it is not asserted, and `conflict` gets the clause that says so. */
bool difference_assert(int32_t lit, Ints *conflict);

#endif
