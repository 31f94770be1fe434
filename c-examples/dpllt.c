/* DPLL(T) in a page: Cleave searches the Boolean skeleton, and a propagator knows that equality is transitive.
 *
 * The problem is a chain of diamonds: each x[i] equals x[i+1] by way of y[i] or of z[i]. */
#include <stdbool.h>
#include <string.h>

#include "cleave.h"
#include "util.h"

enum { DIAMONDS = 6, TERMS = 3 * DIAMONDS + 1, MAX_ATOMS = 64 };

/* Atom i, which is variable i, says that two terms are equal. */
static struct { int left, right; } atoms[MAX_ATOMS];
static int32_t atom_count;

/* The propagator's copy of the trail. */
static int32_t trail[MAX_ATOMS];
static size_t trail_size, level_starts[4 * MAX_ATOMS], levels;
static int32_t reasons[MAX_ATOMS][TERMS + 1];

static void assigned(void *solver, const int32_t *lits, size_t count) {
  (void)solver;
  memcpy(trail + trail_size, lits, count * sizeof *lits);
  trail_size += count;
}

static void new_level(void *solver, int32_t decision) {
  (void)solver, (void)decision;
  level_starts[levels++] = trail_size;
}

static void backtrack(void *solver, size_t level) {
  (void)solver;
  trail_size = level_starts[levels = level];
}

/* Looks for a path of true atoms from `term` to `goal`, and appends their negations and a 0 to `clause`. */
static bool find_path(int term, int goal, bool *visited, int32_t *clause) {
  *clause = 0;
  if (term == goal) return true;
  visited[term] = true;
  for (size_t i = 0; i < trail_size; i++) {
    int32_t atom = trail[i];
    if (atom < 0 || (atoms[atom].left != term && atoms[atom].right != term)) continue;
    int other = atoms[atom].left + atoms[atom].right - term;
    if (!visited[other] && find_path(other, goal, visited, clause + 1)) return *clause = -atom, true;
  }
  return false;
}

/* Any atom whose terms are connected is true. If the solver has it false, that is the conflict. */
static int32_t propagate(void *solver) {
  (void)solver;
  bool is_true[MAX_ATOMS] = {false};
  for (size_t i = 0; i < trail_size; i++)
    if (trail[i] > 0) is_true[trail[i]] = true;
  for (int32_t atom = 1; atom <= atom_count; atom++) {
    bool visited[TERMS] = {false};
    if (!is_true[atom] && find_path(atoms[atom].left, atoms[atom].right, visited, reasons[atom] + 1)) return reasons[atom][0] = atom;
  }
  return 0;
}

static const int32_t *reason(void *solver, int32_t atom) {
  (void)solver;
  return reasons[atom];
}

static int32_t equal(void *solver, int left, int right) {
  int32_t atom = ++atom_count;
  atoms[atom].left = left, atoms[atom].right = right;
  cleave_observe(solver, atom);
  /* The theory knows that a = b and b = a are one atom. As a hint, that merges their variables. */
  for (int32_t other = 1; other < atom; other++)
    if (atoms[other].left == right && atoms[other].right == left) cleave_hint_equal(solver, atom, other);
  return atom;
}

int main(void) {
  void *solver = ipasir_init();
  cleave_propagator propagator = {.size = sizeof propagator, .data = solver, .assigned = assigned, .new_level = new_level,
                                  .backtrack = backtrack, .propagate = propagate, .reason = reason};
  if (cleave_set_propagator(solver, &propagator) != CLEAVE_OK) die("%s", cleave_last_error(solver));

  for (int x = 0; x + 3 < TERMS; x += 3) {
    int32_t ways[2][2];
    for (int way = 0; way < 2; way++) ways[way][0] = equal(solver, x, x + 1 + way), ways[way][1] = equal(solver, x + 1 + way, x + 3);
    for (int i = 0; i < 4; i++) cleave_add_clause(solver, (int32_t[]){ways[0][i / 2], ways[1][i % 2]}, 2);
  }
  int32_t forwards = equal(solver, 0, TERMS - 1), backwards = equal(solver, TERMS - 1, 0);

  int chain = ipasir_solve(solver);
  printf("the chain alone: %s\n", chain == 10 && ipasir_val(solver, forwards) > 0 ? "sat, with equal ends" : "wrong");
  ipasir_assume(solver, -backwards);
  int apart = ipasir_solve(solver);
  printf("with its ends apart: %s\n", apart == 20 ? "unsat" : "wrong");

  ipasir_release(solver);
  return chain == 10 && apart == 20 ? 0 : 1;
}
