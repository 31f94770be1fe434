#include "theory.h"

#include "cleave.h"
#include "difference.h"
#include "table.h"

/* What an atom means. Cleave gives the same variable for the same key in every fork. It has no padding. */
typedef struct { int64_t is_bound, left, right, bound; } Key;

typedef struct { size_t equality, difference; } Marks;
typedef struct { int64_t bound; int32_t variable; int next; } Rung;
typedef enum { UNKNOWN, OPEN, IS_TRUE, IS_FALSE } State;

struct Theory {
  void *solver;
  bool gives_hints;
  Equality *equality;
  Difference *difference;
  ARRAY(char) states;
  Ints trail, clause;
  ARRAY(size_t) levels;
  ARRAY(Marks) marks; /* One from before each literal of the trail that the theories have taken. */
  Table pairs;        /* The bounds on one pair of unknowns form a ladder. */
  Ints first_rungs;
  ARRAY(Rung) rungs;
};

#define EACH_ARRAY(DO, t) \
  DO((t)->states), DO((t)->trail), DO((t)->clause), DO((t)->levels), DO((t)->marks), DO((t)->first_rungs), DO((t)->rungs)

static State state_making_true(int32_t lit) { return lit > 0 ? IS_TRUE : IS_FALSE; }

const Equality *theory_equality(const Theory *t) { return t->equality; }

/* ---- Atoms ---- */

static bool is_new(Theory *t, int32_t variable) {
  while (t->states.count <= (size_t)variable) PUSH(t->states, UNKNOWN);
  if (t->states.at[variable] != UNKNOWN) return false;
  t->states.at[variable] = OPEN;
  return true;
}

static void define(Theory *t, int32_t variable, Key key) {
  if (key.is_bound) difference_bound(t->difference, variable, key.left, key.right, key.bound);
  else equality_equation(t->equality, variable, key.left, key.right);
}

/* A bound implies the next weaker one. As clauses, the solver propagates that by itself. */
static void add_rung(Theory *t, int32_t variable, Key key) {
  size_t pair = table_number(&t->pairs, (int[]){key.left, key.right}, 2 * sizeof(int));
  if (pair == t->first_rungs.count) PUSH(t->first_rungs, -1);
  int rung = PUSH(t->rungs, (Rung){key.bound, variable, -1}), *place = &t->first_rungs.at[pair];
  int32_t stronger = 0;
  for (; *place >= 0 && t->rungs.at[*place].bound < key.bound; place = &t->rungs.at[*place].next) stronger = t->rungs.at[*place].variable;
  if (stronger) cleave_add_clause(t->solver, (int32_t[]){-stronger, variable}, 2);
  if (*place >= 0) cleave_add_clause(t->solver, (int32_t[]){-variable, t->rungs.at[*place].variable}, 2);
  t->rungs.at[rung].next = *place;
  *place = rung;
}

static int32_t atom(Theory *t, Key key) {
  int32_t variable = cleave_atom(t->solver, &key, sizeof key);
  if (!variable) die("%s", cleave_last_error(t->solver));
  if (is_new(t, variable)) {
    define(t, variable, key);
    if (key.is_bound) add_rung(t, variable, key);
  }
  return variable;
}

int32_t theory_equation(Theory *t, int left, int right) {
  return atom(t, left < right ? (Key){false, left, right, 0} : (Key){false, right, left, 0});
}

int32_t theory_bound(Theory *t, int x, int y, int64_t bound) {
  return x < y ? atom(t, (Key){true, x, y, bound}) : -atom(t, (Key){true, y, x, -bound - 1});
}

int theory_term(Theory *t, int function, const int *arguments, size_t count, int32_t variable) {
  int node = equality_term(t->equality, function, arguments, count, variable);
  if (variable && is_new(t, variable)) cleave_observe(t->solver, variable);
  return node;
}

/* ---- Callbacks ---- */

static void assigned(void *data, const int32_t *lits, size_t count) {
  Theory *t = data;
  for (size_t i = 0; i < count; i++) {
    Key key;
    /* An atom of another fork comes with a clause that this one has learned from it. */
    if (is_new(t, abs(lits[i])) && cleave_atom_key(t->solver, lits[i], &key, sizeof key)) define(t, abs(lits[i]), key);
    t->states.at[abs(lits[i])] = state_making_true(lits[i]);
    PUSH(t->trail, lits[i]);
  }
}

static void new_level(void *data, int32_t decision) {
  Theory *t = data;
  (void)decision;
  PUSH(t->levels, t->trail.count);
}

static void undo_from(Theory *t, size_t position) {
  if (position >= t->marks.count) return;
  Marks before = t->marks.at[t->marks.count = position];
  equality_undo(t->equality, before.equality);
  difference_undo(t->difference, before.difference);
}

static void backtrack(void *data, size_t level) {
  Theory *t = data;
  size_t kept = t->levels.at[t->levels.count = level];
  while (t->trail.count > kept) t->states.at[abs(t->trail.at[--t->trail.count])] = OPEN;
  undo_from(t, kept);
}

static void add_shortcuts(Theory *t, Ints *triples) {
  for (; triples->count; triples->count -= 3) {
    const int *node = &triples->at[triples->count - 3];
    int32_t first = theory_equation(t, node[0], node[1]), second = theory_equation(t, node[1], node[2]);
    cleave_add_clause(t->solver, (int32_t[]){-first, -second, theory_equation(t, node[0], node[2])}, 3);
  }
}

static int32_t propagate(void *data) {
  Theory *t = data;
  Findings *found = equality_findings(t->equality);
  for (add_shortcuts(t, &found->shortcuts);;) {
    equality_update(t->equality);
    while (found->implied.count) {
      int32_t lit = found->implied.at[--found->implied.count];
      if (t->states.at[abs(lit)] != (char)state_making_true(lit)) return lit;
    }
    if (t->gives_hints && !t->levels.count)
      for (size_t i = 0; i < found->ties.count; i += 2) cleave_hint_equal(t->solver, found->ties.at[i], found->ties.at[i + 1]);
    found->ties.count = 0;
    if (t->marks.count == t->trail.count) return 0;

    int32_t lit = t->trail.at[t->marks.count];
    PUSH(t->marks, (Marks){equality_mark(t->equality), difference_mark(t->difference)});
    t->clause.count = 0;
    if (!difference_assert(t->difference, lit, &t->clause) || !equality_assert(t->equality, lit, &t->clause)) {
      undo_from(t, t->marks.count - 1);
      cleave_add_lemma(t->solver, t->clause.at, t->clause.count);
      return 0;
    }
  }
}

static const int32_t *reason(void *data, int32_t lit) {
  Theory *t = data;
  t->clause.count = 0;
  PUSH(t->clause, lit);
  equality_explain(t->equality, lit, &t->clause);
  PUSH(t->clause, 0);
  return t->clause.at;
}

static void *fork_theory(void *data, void *solver) {
  Theory *t = duplicate(data, 1, sizeof *t);
  t->solver = solver;
  t->equality = equality_copy(t->equality);
  t->difference = difference_copy(t->difference);
  t->pairs = table_copy(&t->pairs);
  EACH_ARRAY(UNSHARE, t);
  return t;
}

void theory_free(Theory *t) {
  equality_free(t->equality), difference_free(t->difference), table_free(&t->pairs);
  EACH_ARRAY(FREE, t), free(t);
}

static void release(void *data) { theory_free(data); }

/* There is no check_model, since both theories have seen every literal of a model by the time it is complete. */
Theory *theory_attach(void *solver, bool gives_hints) {
  Theory *t = zeroed(1, sizeof *t);
  *t = (Theory){.solver = solver, .gives_hints = gives_hints, .equality = equality_new(), .difference = difference_new()};
  cleave_propagator propagator = {.size = sizeof propagator, .data = t, .assigned = assigned, .new_level = new_level,
                                  .backtrack = backtrack, .propagate = propagate, .reason = reason,
                                  .fork = fork_theory, .release = release};
  if (cleave_set_propagator(solver, &propagator)) die("%s", cleave_last_error(solver));
  return t;
}
