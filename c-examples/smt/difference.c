/* Keeps values that meet all asserted bounds, and repairs them for each new one (Cotton and Maler, SAT 2006). */
#include "difference.h"

typedef struct { int x, y; int64_t bound; bool exists; } Bound;

typedef struct {
  int64_t value, saved;
  Ints bounds_from;  /* The asserted literals in which it is y. */
  int32_t lowered_by; /* During a repair, the last literal that changed it. */
  bool is_queued;
} Variable;

static ARRAY(Bound) bounds; /* Indexed by the solver's variable. */
static ARRAY(Variable) variables;
static Ints asserted, queue;

void difference_bound(int32_t lit, int x, int y, int64_t bound) {
  while (bounds.count <= (size_t)lit) PUSH(bounds, (Bound){0});
  while (variables.count <= (size_t)(x > y ? x : y)) PUSH(variables, (Variable){0});
  bounds.at[lit] = (Bound){x, y, bound, true};
}

static Bound bound_of(int32_t lit) {
  Bound it = bounds.at[abs(lit)];
  return lit > 0 ? it : (Bound){it.y, it.x, -it.bound - 1, true};
}

/* Lowers x as far as the bound needs. Tells whether it had to. */
static bool enforce(int32_t lit) {
  Bound it = bound_of(lit);
  Variable *x = &variables.at[it.x];
  if (x->value <= variables.at[it.y].value + it.bound) return false;
  if (!x->lowered_by) x->saved = x->value;
  x->value = variables.at[it.y].value + it.bound, x->lowered_by = lit;
  if (!x->is_queued) x->is_queued = true, PUSH(queue, it.x);
  return true;
}

bool difference_assert(int32_t lit, Ints *conflict) {
  if ((size_t)abs(lit) >= bounds.count || !bounds.at[abs(lit)].exists) return true;
  int source = bound_of(lit).y;
  enforce(lit);
  /* Any new cycle runs through the new bound, so it shows by lowering that bound's own y. */
  for (size_t next = 0; next < queue.count && !variables.at[source].lowered_by; next++) {
    Variable *y = &variables.at[queue.at[next]];
    y->is_queued = false;
    EACH(i, y->bounds_from) enforce(y->bounds_from.at[i]);
  }
  bool is_consistent = !variables.at[source].lowered_by;
  for (int x = source, more = !is_consistent; more; x = bound_of(variables.at[x].lowered_by).y, more = x != source)
    PUSH(*conflict, -variables.at[x].lowered_by);
  while (queue.count) {
    Variable *x = &variables.at[queue.at[--queue.count]];
    if (!is_consistent) x->value = x->saved;
    x->lowered_by = 0, x->is_queued = false;
  }
  if (is_consistent) PUSH(asserted, lit), PUSH(variables.at[source].bounds_from, lit);
  return is_consistent;
}

size_t difference_mark(void) { return asserted.count; }

void difference_undo(size_t mark) {
  while (asserted.count > mark) variables.at[bound_of(asserted.at[--asserted.count]).y].bounds_from.count--;
}
