/* It keeps a solution of the asserted bounds, and repairs it after each new one. See Cotton and Maler, "Fast and
 * flexible difference constraint propagation for DPLL(T)" (2006). A solution stays one when bounds are undone. */
#include "difference.h"

enum { NONE = -1 };
/* Repairs only ever lower values. Below this one, the solution is made anew before it can overflow. */
#define LOWEST_VALUE (-(INT64_C(1) << 61))

/* value[to] <= value[from] + weight */
typedef struct { int from, to; int64_t weight; int32_t lit; int next_from_same; } Edge;

typedef struct {
  int64_t value, drop; /* During a repair, it must get lower by `drop`. */
  int last_edge, pulled_by;
} Unknown;

typedef struct { int64_t drop; int unknown; } Pull;

struct Difference {
  ARRAY(Edge) edge_of_variable, asserted;
  ARRAY(Unknown) unknowns;
  ARRAY(Pull) heap;
  Ints pulled;
};

#define EACH_ARRAY(DO, d) DO((d)->edge_of_variable), DO((d)->asserted), DO((d)->unknowns), DO((d)->heap), DO((d)->pulled)

Difference *difference_new(void) { return zeroed(1, sizeof(Difference)); }

Difference *difference_copy(const Difference *original) {
  Difference *d = duplicate(original, 1, sizeof *d);
  EACH_ARRAY(UNSHARE, d);
  return d;
}

void difference_free(Difference *d) { EACH_ARRAY(FREE, d), free(d); }

void difference_bound(Difference *d, int32_t variable, int x, int y, int64_t bound) {
  while (d->unknowns.count <= (size_t)(x > y ? x : y)) PUSH(d->unknowns, (Unknown){0, 0, NONE, NONE});
  while (d->edge_of_variable.count <= (size_t)variable) PUSH(d->edge_of_variable, (Edge){0});
  d->edge_of_variable.at[variable] = (Edge){y, x, bound, variable, NONE};
}

size_t difference_mark(const Difference *d) { return d->asserted.count; }

void difference_undo(Difference *d, size_t mark) {
  while (d->asserted.count > mark) {
    Edge last = d->asserted.at[--d->asserted.count];
    d->unknowns.at[last.from].last_edge = last.next_from_same;
  }
}

static void push_pull(Difference *d, Pull pull) {
  size_t place = PUSH(d->heap, pull);
  for (; place && d->heap.at[(place - 1) / 2].drop < pull.drop; place = (place - 1) / 2) d->heap.at[place] = d->heap.at[(place - 1) / 2];
  d->heap.at[place] = pull;
}

static Pull pop_strongest_pull(Difference *d) {
  Pull *heap = d->heap.at, strongest = heap[0], last = heap[--d->heap.count];
  size_t place = 0;
  for (size_t child; (child = 2 * place + 1) < d->heap.count; place = child) {
    child += child + 1 < d->heap.count && heap[child + 1].drop > heap[child].drop;
    if (heap[child].drop <= last.drop) break;
    heap[place] = heap[child];
  }
  heap[place] = last;
  return strongest;
}

/* Notes how far an edge pulls its end down, if nothing pulls that harder. */
static void pull_along(Difference *d, int index) {
  const Edge *edge = &d->asserted.at[index];
  Unknown *from = &d->unknowns.at[edge->from], *to = &d->unknowns.at[edge->to];
  int64_t drop = to->value - (from->value - from->drop + edge->weight);
  if (drop <= to->drop) return;
  if (!to->drop) PUSH(d->pulled, edge->to);
  to->drop = drop, to->pulled_by = index;
  push_pull(d, (Pull){drop, edge->to});
}

/* The edge closes a negative cycle just if the repair comes round to pull its own start down. */
static bool add_edge(Difference *d, Edge edge, Ints *conflict) {
  Unknown *unknowns = d->unknowns.at, *start = &unknowns[edge.from];
  edge.next_from_same = start->last_edge;
  start->last_edge = PUSH(d->asserted, edge);
  d->heap.count = d->pulled.count = 0;
  pull_along(d, start->last_edge);
  while (d->heap.count && !start->drop) {
    Pull pull = pop_strongest_pull(d);
    if (pull.drop != unknowns[pull.unknown].drop) continue;
    for (int index = unknowns[pull.unknown].last_edge; index != NONE; index = d->asserted.at[index].next_from_same) pull_along(d, index);
  }
  bool is_consistent = !start->drop;
  if (!is_consistent) {
    const Unknown *on_cycle = start;
    do {
      const Edge *step = &d->asserted.at[on_cycle->pulled_by];
      PUSH(*conflict, -step->lit);
      on_cycle = &unknowns[step->from];
    } while (on_cycle != start);
    difference_undo(d, d->asserted.count - 1);
  }
  EACH(i, d->pulled) {
    Unknown *it = &unknowns[d->pulled.at[i]];
    if (is_consistent) it->value -= it->drop;
    it->drop = 0;
  }
  return is_consistent;
}

static void solve_anew(Difference *d) {
  size_t count = d->asserted.count;
  difference_undo(d, 0);
  EACH(i, d->unknowns) d->unknowns.at[i].value = 0;
  for (size_t i = 0; i < count; i++) add_edge(d, d->asserted.at[i], NULL);
}

bool difference_assert(Difference *d, int32_t lit, Ints *conflict) {
  if ((size_t)abs(lit) >= d->edge_of_variable.count || !d->edge_of_variable.at[abs(lit)].lit) return true;
  Edge edge = d->edge_of_variable.at[abs(lit)];
  if (lit < 0) edge = (Edge){edge.to, edge.from, -edge.weight - 1, lit, NONE};
  if (d->unknowns.at[edge.from].value < LOWEST_VALUE) solve_anew(d);
  return add_edge(d, edge, conflict);
}
