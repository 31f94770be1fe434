/* If every term t with "t = c1 or ... or t = cn" may take any of these values alike, then the first such term can be c1,
 * the second c1 or c2, and so on. See Deharbe, Fontaine, Merz and Woltzenlogel Paleo, "Exploiting symmetry in SMT
 * problems" (2011). */
#include "symmetry.h"

#include "equality.h"
#include "table.h"

/* Deeper formulas are taken to have no symmetry, so that the stack holds. */
enum { MAX_DEPTH = 5000 };
enum { SHAPE_OF_CONSTANT = -2, SHAPE_OF_LEAF = -3, SHAPE_OF_AND = -4, SHAPE_OF_CHOICE = -5, TOO_DEEP = -6 };

static const Equality *graph;
static Ints domain, terms; /* Each of the terms is equal to a constant of the domain. */
static Ints images, scratch;
static Table shapes;
static int *shape_of_node, *shape_of_gate;

static int by_number(const void *a, const void *b) { return (*(const int *)a > *(const int *)b) - (*(const int *)a < *(const int *)b); }

static void make_set_from(Ints *list, size_t start) {
  if (list->count > start) qsort(list->at + start, list->count - start, sizeof *list->at, by_number);
  size_t kept = start;
  for (size_t i = start; i < list->count; i++)
    if (kept == start || list->at[kept - 1] != list->at[i]) list->at[kept++] = list->at[i];
  list->count = kept;
}

static const int *place_in_domain(int node) { return bsearch(&node, domain.at, domain.count, sizeof node, by_number); }

/* ---- Shapes are numbers. Two terms have the same if they differ only in the order of what commutes. ---- */

static int shape_from(size_t start, int kind) {
  PUSH(scratch, kind);
  int shape = 1 + table_number(&shapes, scratch.at + start, (scratch.count - start) * sizeof *scratch.at);
  scratch.count = start;
  return shape;
}

/* Arguments come before their terms. */
static void shape_nodes(void) {
  for (int node = 0; node < equality_count_nodes(graph); node++) {
    Term term = equality_view(graph, node);
    const int *place = place_in_domain(node);
    if (!term.arity) PUSH(scratch, place ? images.at[place - domain.at] : node);
    for (int i = 0; i < term.arity; i++) PUSH(scratch, shape_of_node[term.arguments[i]]);
    if (term.function == EQUALS) make_set_from(&scratch, 0);
    shape_of_node[node] = shape_from(0, term.arity ? term.function : SHAPE_OF_CONSTANT);
  }
}

static int shape(Formula formula, int depth);

static int shape_of_conjunction(const Formula *formulas, size_t count, int depth) {
  size_t start = scratch.count;
  Ints parts = conjuncts_of(formulas, count);
  EACH(i, parts) {
    int part = shape(parts.at[i], depth + 1);
    PUSH(scratch, part);
  }
  FREE(parts);
  make_set_from(&scratch, start);
  return shape_from(start, SHAPE_OF_AND);
}

static int shape(Formula formula, int depth) {
  if (formula < 0) return -shape(-formula, depth);
  if (shape_of_gate[formula]) return shape_of_gate[formula];
  GateView gate = view_gate(formula);
  size_t start = scratch.count;
  if (depth > MAX_DEPTH) return PUSH(scratch, shapes.entries.count), shape_from(start, TOO_DEEP);
  if (gate.kind == AND_GATE) return shape_of_gate[formula] = shape_of_conjunction(gate.operands, gate.count, depth);
  int node = gate.kind == LEAF ? equality_node_of(graph, gate.variable) : NO_NODE;
  if (node != NO_NODE) return shape_of_gate[formula] = shape_of_node[node];
  if (gate.kind == LEAF) PUSH(scratch, formula);
  for (size_t i = 0; i < gate.count; i++) {
    int operand = shape(gate.operands[i], depth + 1);
    PUSH(scratch, operand);
  }
  return shape_of_gate[formula] = shape_from(start, gate.kind == LEAF ? SHAPE_OF_LEAF : SHAPE_OF_CHOICE);
}

/* The shape of the whole, with the first `rotated` constants of the domain each replaced by the next. */
static int shape_of_problem(Ints problem, size_t rotated) {
  images.count = 0;
  EACH(i, domain) PUSH(images, domain.at[i < rotated ? (i + 1) % rotated : i]);
  shape_of_node = zeroed(equality_count_nodes(graph), sizeof(int)), shape_of_gate = zeroed(count_gates(), sizeof(int));
  shape_nodes();
  int whole = shape_of_conjunction(problem.at, problem.count, 0);
  free(shape_of_node), free(shape_of_gate);
  return whole;
}

/* A swap and a full rotation generate all permutations. */
static bool is_symmetric(Ints problem) {
  int original = shape_of_problem(problem, 0);
  bool is_same = original == shape_of_problem(problem, 2) && original == shape_of_problem(problem, domain.count);
  table_free(&shapes), shapes = (Table){0};
  return is_same;
}

/* ---- Domains ---- */

/* If the formula says that one term equals one of some constants, gives the term and leaves those in `scratch`. */
static int term_with_domain(Formula formula) {
  Ints denials = conjuncts_of((Formula[]){-formula}, 1);
  int term = NO_NODE;
  scratch.count = 0;
  EACH(i, denials) {
    int node = denials.at[i] < 0 && view_gate(-denials.at[i]).kind == LEAF ? equality_node_of(graph, view_gate(-denials.at[i]).variable) : NO_NODE;
    if (node == NO_NODE || equality_view(graph, node).function != EQUALS) break;
    for (int side = 0; side < 2; side++) PUSH(scratch, equality_view(graph, node).arguments[side]);
  }
  if (denials.count > 1 && scratch.count == 2 * denials.count) {
    term = scratch.at[scratch.at[1] == scratch.at[2] || scratch.at[1] == scratch.at[3]];
    EACH(i, denials) {
      int left = scratch.at[2 * i], right = scratch.at[2 * i + 1];
      scratch.at[i] = left == term ? right : left;
      if ((left != term && right != term) || equality_view(graph, scratch.at[i]).arity) term = NO_NODE;
    }
    scratch.count = denials.count;
    make_set_from(&scratch, 0);
  }
  FREE(denials);
  return term;
}

/* Takes the largest domain. */
static void find_domain(Ints problem) {
  domain.count = terms.count = 0;
  EACH(i, problem) {
    int term = problem.at[i] < 0 ? term_with_domain(problem.at[i]) : NO_NODE;
    if (term == NO_NODE || scratch.count < domain.count) continue;
    if (scratch.count > domain.count) {
      domain.count = terms.count = 0;
      EACH(k, scratch) PUSH(domain, scratch.at[k]);
    }
    if (!memcmp(domain.at, scratch.at, domain.count * sizeof *domain.at)) PUSH(terms, term);
  }
  scratch.count = 0;
}

/* For each term, the constants of the domain in it, as bits. */
static uint64_t *find_mentions(void) {
  uint64_t *mentions = zeroed(equality_count_nodes(graph), sizeof *mentions);
  for (int node = 0; node < equality_count_nodes(graph); node++) {
    Term term = equality_view(graph, node);
    if (place_in_domain(node)) mentions[node] = UINT64_C(1) << (place_in_domain(node) - domain.at);
    for (int i = 0; i < term.arity; i++) mentions[node] |= mentions[term.arguments[i]];
  }
  return mentions;
}

static int count_bits(uint64_t bits) { return bits ? 1 + count_bits(bits & (bits - 1)) : 0; }

/* A constant is used up once a restricted term mentions it or may equal it. The others are still alike. */
static void restrict_terms(Theory *theory, int32_t guard) {
  uint64_t *mentions = find_mentions(), used = 0;
  while (terms.count) {
    int *best = terms.at;
    EACH(i, terms) if (count_bits(mentions[terms.at[i]] & ~used) < count_bits(mentions[*best] & ~used)) best = &terms.at[i];
    int term = *best;
    *best = terms.at[--terms.count];
    used |= mentions[term];
    used |= used + 1;
    if ((size_t)count_bits(used) >= domain.count) break;
    EACH(i, domain) if (used >> i & 1) PUSH(scratch, theory_equation(theory, term, domain.at[i]));
    PUSH(scratch, -guard);
    add_clause(scratch);
    scratch.count = 0;
  }
  free(mentions);
}

int32_t break_symmetry(Theory *theory, Ints assumed) {
  graph = theory_equality(theory);
  Ints problem = conjuncts_of(all_requirements().at, all_requirements().count);
  find_domain(problem);
  EACH(i, assumed) PUSH(problem, assumed.at[i]);
  int32_t guard = domain.count > 2 && domain.count < 64 && is_symmetric(problem) ? new_variable() : 0;
  /* The equations of the clauses are all atoms already, so none can take the guard's variable. */
  if (guard) restrict_terms(theory, guard);
  FREE(problem);
  return guard;
}
