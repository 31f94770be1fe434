/* After Nieuwenhuis and Oliveras, "Proof-producing congruence closure", RTA 2005. */
#include "equality.h"

#include <stdbool.h>

enum { NONE = -1, BY_CONGRUENCE = 0, BUCKETS = 1 << 16 };

typedef struct {
  unsigned function;
  Ints arguments, parents, equations;
  int root, size, next; /* The members of a class form a ring. */
  int towards;          /* An edge of the proof forest, and the literal that it stands for. */
  int32_t because;
  unsigned on_path, explained;
} Term;

typedef struct { int32_t lit; int left, right; } Equation;
typedef struct { int term, next; unsigned bucket; } Signature;
typedef struct { int moved, left, right; size_t signatures; } Merge;

static ARRAY(Term) terms;
static ARRAY(Equation) equations, pending;
static ARRAY(Signature) signatures; /* A hash table whose newest entries can be popped. */
static ARRAY(Merge) merges;
static int buckets[BUCKETS];        /* An index into the signatures, plus one. */
static Ints equation_of, implied;   /* The first is indexed by literal. */

static size_t slot_of(int32_t lit) { return 2 * (size_t)abs(lit) + (lit < 0); }

int equality_class(int term) { return terms.at[term].root; }

/* A term with the same function of the same classes. If there is none, this one is entered. */
static int congruent_term(int term) {
  const Term *it = &terms.at[term];
  unsigned hash = it->function;
  EACH(i, it->arguments) hash = (hash + equality_class(it->arguments.at[i])) * 2654435761u;
  unsigned bucket = hash >> 16;
  for (int entry = buckets[bucket]; entry; entry = signatures.at[entry - 1].next) {
    const Term *other = &terms.at[signatures.at[entry - 1].term];
    bool is_same = other != it && other->function == it->function && other->arguments.count == it->arguments.count;
    EACH(i, it->arguments) is_same = is_same && equality_class(it->arguments.at[i]) == equality_class(other->arguments.at[i]);
    if (is_same) return other - terms.at;
  }
  PUSH(signatures, (Signature){term, buckets[bucket], bucket});
  buckets[bucket] = signatures.count;
  return term;
}

int equality_term(unsigned function, Ints arguments) {
  int term = terms.count;
  PUSH(terms, (Term){.function = function, .arguments = arguments, .root = term, .size = 1, .next = term, .towards = NONE});
  EACH(i, arguments) PUSH(terms.at[arguments.at[i]].parents, term);
  if (arguments.count) congruent_term(term);
  return term;
}

void equality_equation(int32_t lit, int left, int right) {
  while (equation_of.count <= slot_of(lit)) PUSH(equation_of, NONE);
  equation_of.at[slot_of(lit)] = equations.count;
  PUSH(terms.at[left].equations, equations.count), PUSH(terms.at[right].equations, equations.count);
  PUSH(equations, (Equation){lit, left, right});
}

static void swap_rings(int a, int b) {
  int next = terms.at[a].next;
  terms.at[a].next = terms.at[b].next, terms.at[b].next = next;
}

#define EACH_MEMBER(member, first) for (int member = first, more = 1; more; member = terms.at[member].next, more = member != first)

static void merge(Equation it) {
  if (terms.at[equality_class(it.left)].size > terms.at[equality_class(it.right)].size) it = (Equation){it.lit, it.right, it.left};
  int moved = equality_class(it.left), root = equality_class(it.right);
  if (moved == root) return;
  PUSH(merges, (Merge){moved, it.left, it.right, signatures.count});
  /* Turns the smaller tree round, so that it hangs from the new edge. */
  int32_t because = it.lit;
  for (int term = it.left, towards = it.right; term != NONE;) {
    Term old = terms.at[term];
    terms.at[term].towards = towards, terms.at[term].because = because;
    towards = term, term = old.towards, because = old.because;
  }
  EACH_MEMBER(member, moved) EACH(i, terms.at[member].equations) {
    Equation other = equations.at[terms.at[member].equations.at[i]];
    if (other.lit != it.lit && equality_class(other.left + other.right - member) == root) PUSH(implied, other.lit);
  }
  EACH_MEMBER(member, moved) terms.at[member].root = root;
  EACH_MEMBER(member, moved) EACH(i, terms.at[member].parents) {
    int parent = terms.at[member].parents.at[i], twin = congruent_term(parent);
    if (equality_class(twin) != equality_class(parent)) PUSH(pending, (Equation){BY_CONGRUENCE, parent, twin});
  }
  swap_rings(moved, root);
  terms.at[root].size += terms.at[moved].size;
}

void equality_assert(int32_t lit) {
  if (slot_of(lit) >= equation_of.count || equation_of.at[slot_of(lit)] == NONE) return;
  for (PUSH(pending, equations.at[equation_of.at[slot_of(lit)]]); pending.count;) merge(pending.at[--pending.count]);
}

size_t equality_mark(void) { return merges.count; }

void equality_undo(size_t mark) {
  while (merges.count > mark) {
    Merge it = merges.at[--merges.count];
    int root = equality_class(it.moved);
    swap_rings(it.moved, root);
    terms.at[root].size -= terms.at[it.moved].size;
    EACH_MEMBER(member, it.moved) terms.at[member].root = it.moved;
    terms.at[terms.at[it.left].towards == it.right ? it.left : it.right].towards = NONE;
    for (; signatures.count > it.signatures; signatures.count--)
      buckets[signatures.at[signatures.count - 1].bucket] = signatures.at[signatures.count - 1].next;
  }
}

int32_t equality_next_implied(void) {
  while (implied.count) {
    int32_t lit = implied.at[--implied.count];
    Equation it = equations.at[equation_of.at[slot_of(lit)]];
    if (equality_class(it.left) == equality_class(it.right)) return lit; /* Otherwise it was undone meanwhile. */
  }
  return 0;
}

void equality_explain(int32_t lit, Ints *clause) {
  static unsigned path, explanation;
  explanation++;
  for (PUSH(pending, equations.at[equation_of.at[slot_of(lit)]]); pending.count;) {
    Equation it = pending.at[--pending.count];
    int meeting = it.right;
    path++;
    for (int term = it.left; term != NONE; term = terms.at[term].towards) terms.at[term].on_path = path;
    while (terms.at[meeting].on_path != path) meeting = terms.at[meeting].towards;
    for (int side = 0; side < 2; side++)
      for (Term *term = &terms.at[side ? it.right : it.left]; term != &terms.at[meeting]; term = &terms.at[term->towards]) {
        if (term->explained == explanation) continue;
        term->explained = explanation;
        if (term->because != BY_CONGRUENCE) PUSH(*clause, -term->because);
        else EACH(i, term->arguments) PUSH(pending, (Equation){0, term->arguments.at[i], terms.at[term->towards].arguments.at[i]});
      }
  }
}
