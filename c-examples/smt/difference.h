/* Integer difference logic: bounds are edges, and a negative cycle is a conflict.
 * It knows literals, but no SAT solver. Bounds may be added at any time, and stay. */
#ifndef SMT_DIFFERENCE_H
#define SMT_DIFFERENCE_H

#include <stdbool.h>

#include "../util.h"

/* Up to here, no sum along a path can overflow. */
#define MAX_BOUND (INT64_C(1) << 36)
enum { MAX_UNKNOWNS = 1 << 22 };

typedef struct Difference Difference;

Difference *difference_new(void);
Difference *difference_copy(const Difference *);
void difference_free(Difference *);

/* The variable is true just if x - y <= bound. The unknowns x and y are different small numbers. */
void difference_bound(Difference *, int32_t variable, int x, int y, int64_t bound);

size_t difference_mark(const Difference *);
void difference_undo(Difference *, size_t mark);

/* Ignores foreign literals. On a contradiction it asserts nothing, gives false and fills `conflict` with a clause. */
bool difference_assert(Difference *, int32_t lit, Ints *conflict);

#endif
