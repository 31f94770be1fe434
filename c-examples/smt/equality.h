/* Equality with uninterpreted functions: a congruence closure that explains and undoes its merges.
 * It knows literals, but no SAT solver. Nodes may be added at any time, and stay. */
#ifndef SMT_EQUALITY_H
#define SMT_EQUALITY_H

#include <stdbool.h>

#include "../util.h"

typedef struct Equality Equality;

enum { NO_NODE = -1 };
enum { EQUALS = -1 }; /* The function of an equation. */
typedef struct { int function, arity; const int *arguments; } Term;

/* What it has found out. The caller empties the arrays. */
typedef struct {
  Ints implied;   /* Literals that follow from those asserted. */
  Ints ties;      /* Pairs of literals that are equivalent under them. */
  Ints shortcuts; /* Triples a, b, c of nodes such that explanations often go from a over b to c. */
} Findings;

Equality *equality_new(void);
Equality *equality_copy(const Equality *);
void equality_free(Equality *);
Findings *equality_findings(Equality *);

/* A node for a function, which is any number from 0 on, of earlier nodes. If the node is a truth value, `variable`
 * stands for it. Otherwise that is 0. */
int equality_term(Equality *, int function, const int *arguments, size_t count, int32_t variable);
/* The variable is true just if the nodes are equal. */
void equality_equation(Equality *, int32_t variable, int left, int right);

/* The nodes as they were added. Those of true and false come first. */
int equality_count_nodes(const Equality *);
Term equality_view(const Equality *, int node);
int equality_node_of(const Equality *, int32_t lit);

size_t equality_mark(const Equality *);
void equality_undo(Equality *, size_t mark);

/* Takes in the nodes that are new since the last call or the last undo. It must come before the next assertion. */
void equality_update(Equality *);
/* Ignores foreign literals. On a contradiction it gives false and fills `conflict` with a clause. Undo it then. */
bool equality_assert(Equality *, int32_t lit, Ints *conflict);
/* Appends the negations of the asserted literals that implied `lit`. */
void equality_explain(Equality *, int32_t lit, Ints *clause);

#endif
