/* Encodes the Boolean skeleton of Z3 terms, and registers its atoms with the theories. */
#ifndef SMT_SKELETON_H
#define SMT_SKELETON_H

#include <stdbool.h>
#include <z3.h>

#include "../util.h"

enum { TRUE_LIT = 1 };

typedef struct {
  enum { EQUATION, PREDICATE, BOUND, OTHER } kind;
  int32_t lit;
  Z3_ast formula; /* With no Boolean structure inside. */
  int left, right; /* Terms of the equality theory, or x and y of x - y <= bound. */
  int64_t bound;
} Atom;

typedef struct {
  ARRAY(Atom) atoms;
  Ints units; /* The literals that the assertions state outright. */
} Skeleton;

Skeleton skeleton_encode(Z3_context z3, Z3_ast_vector assertions, void *solver);

#endif
