/* Breaks the symmetry of constants that stand for the elements of a finite domain. */
#ifndef SMT_SYMMETRY_H
#define SMT_SYMMETRY_H

#include "skeleton.h"
#include "theory.h"

/* Gives a literal to assume, or 0. Under it, the requirements so far and the `assumed` formulas have a model just if
 * they have one without it. Any later requirement may spoil that. */
int32_t break_symmetry(Theory *theory, Ints assumed);

#endif
