/* An SMT solver for QF_UF and QF_IDL on Cleave's hints and its external propagator.
 * usage: smt [--no-hints] [--statistics] FILE
 *
 * Z3 parses the file. Two small theories follow the search, and Z3 has the last word on each model: it only
 * ever checks a conjunction of atoms. The assertions of the file are taken as one problem. */
#include <inttypes.h>
#include <string.h>

#include "cleave.h"
#include "difference.h"
#include "equality.h"
#include "skeleton.h"

typedef struct { size_t trail, equality, difference; } Level;

static Z3_context z3;
static Skeleton skeleton;
static Ints trail, clause;
static size_t digested; /* How much of the trail the theories have. */
static ARRAY(Level) levels;
static Ints atom_of; /* For each variable, its index in the skeleton. */

static void assigned(void *solver, const int32_t *lits, size_t count) {
  (void)solver;
  for (size_t i = 0; i < count; i++) PUSH(trail, lits[i]);
}

/* A level's marks are taken when the theories get to it. */
static void new_level(void *solver, int32_t decision) {
  (void)solver, (void)decision;
  PUSH(levels, (Level){trail.count, SIZE_MAX, SIZE_MAX});
}

static void backtrack(void *solver, size_t level) {
  (void)solver;
  Level it = levels.at[levels.count = level];
  equality_undo(it.equality), difference_undo(it.difference);
  trail.count = it.trail;
  if (digested > it.trail) digested = it.trail;
}

static int32_t propagate(void *solver) {
  for (;; digested++) {
    int32_t implied = equality_next_implied();
    if (implied) return implied;
    for (size_t level = levels.count; level-- > 0 && levels.at[level].trail >= digested;)
      if (levels.at[level].trail == digested) levels.at[level] = (Level){digested, equality_mark(), difference_mark()};
    if (digested == trail.count) return 0;
    clause.count = 0;
    if (!difference_assert(trail.at[digested], &clause)) return cleave_add_lemma(solver, clause.at, clause.count), 0;
    equality_assert(trail.at[digested]);
  }
}

static const int32_t *reason(void *solver, int32_t lit) {
  (void)solver;
  clause.count = 0;
  PUSH(clause, lit);
  equality_explain(lit, &clause);
  PUSH(clause, 0);
  return clause.at;
}

static int check_model(void *solver, const int32_t *model, size_t count) {
  Z3_ast *conjuncts = zeroed(count, sizeof *conjuncts);
  for (size_t i = 0; i < count; i++) {
    Z3_ast atom = abs(model[i]) == TRUE_LIT ? Z3_mk_true(z3) : skeleton.atoms.at[atom_of.at[abs(model[i])]].formula;
    conjuncts[i] = model[i] > 0 ? atom : Z3_mk_not(z3, atom);
  }
  Z3_solver checker = Z3_mk_simple_solver(z3);
  Z3_solver_inc_ref(z3, checker);
  Z3_lbool verdict = Z3_solver_check_assumptions(z3, checker, count, conjuncts);
  if (verdict == Z3_L_UNDEF) die("Z3 cannot decide a conjunction of atoms");
  if (verdict == Z3_L_FALSE) {
    Z3_ast_vector core = Z3_solver_get_unsat_core(z3, checker);
    clause.count = 0;
    for (unsigned k = 0; k < Z3_ast_vector_size(z3, core); k++)
      for (size_t i = 0; i < count; i++)
        if (conjuncts[i] == Z3_ast_vector_get(z3, core, k)) PUSH(clause, -model[i]);
    cleave_add_clause(solver, clause.at, clause.count);
  }
  Z3_solver_dec_ref(z3, checker);
  free(conjuncts);
  return verdict == Z3_L_TRUE;
}

static int by_meaning(const void *first, const void *second) {
  const Atom *a = first, *b = second;
  const int64_t differences[] = {(int)a->kind - (int)b->kind, a->left - b->left, a->right - b->right, a->bound - b->bound};
  for (int i = 0; i < 4; i++)
    if (differences[i]) return differences[i] < 0 ? -1 : 1;
  return 0;
}

/* Brings the atoms into a normal form, and tells the solver which turn out equal or opposite.
 * Equations and predicates are compared under the asserted equalities. Bounds are turned so that x < y. */
static void give_hints(void *solver) {
  ARRAY(Atom) normal = {0};
  EACH(i, skeleton.units) equality_assert(skeleton.units.at[i]);
  EACH(i, skeleton.atoms) {
    Atom it = skeleton.atoms.at[i];
    if (it.kind == EQUATION || it.kind == PREDICATE) it.left = equality_class(it.left);
    if (it.kind == EQUATION) it.right = equality_class(it.right);
    if (it.kind != PREDICATE && it.left > it.right) {
      it = (Atom){it.kind, it.lit, it.formula, it.right, it.left, it.bound};
      if (it.kind == BOUND) it.lit = -it.lit, it.bound = -it.bound - 1;
    }
    if (it.kind != OTHER) PUSH(normal, it);
  }
  equality_undo(0);
  if (normal.count) qsort(normal.at, normal.count, sizeof *normal.at, by_meaning);
  for (size_t i = 1; i < normal.count; i++)
    if (!by_meaning(&normal.at[i - 1], &normal.at[i])) cleave_hint_equal(solver, normal.at[i - 1].lit, normal.at[i].lit);
  free(normal.at);
}

static void refuse(Z3_context context, Z3_error_code code) { die("%s", Z3_get_error_msg(context, code)); }

int main(int argc, char **argv) {
  bool has_hints = true, has_statistics = false;
  for (; argc > 2 && argv[1][0] == '-'; argc--, argv++) {
    if (!strcmp(argv[1], "--no-hints")) has_hints = false;
    else if (!strcmp(argv[1], "--statistics")) has_statistics = true;
    else break;
  }
  if (argc != 2) die("usage: smt [--no-hints] [--statistics] FILE");
  Z3_config config = Z3_mk_config();
  z3 = Z3_mk_context(config);
  Z3_del_config(config);
  Z3_set_error_handler(z3, refuse);
  Z3_ast_vector assertions = Z3_parse_smtlib2_file(z3, argv[1], 0, NULL, NULL, 0, NULL, NULL);
  Z3_ast_vector_inc_ref(z3, assertions);

  void *solver = ipasir_init();
  skeleton = skeleton_encode(z3, assertions, solver);
  if (has_hints) give_hints(solver);
  cleave_propagator propagator = {.size = sizeof propagator, .data = solver, .assigned = assigned, .new_level = new_level,
                                  .backtrack = backtrack, .propagate = propagate, .reason = reason, .check_model = check_model};
  cleave_set_propagator(solver, &propagator);
  cleave_observe(solver, TRUE_LIT);
  EACH(i, skeleton.atoms) {
    while (atom_of.count <= (size_t)skeleton.atoms.at[i].lit) PUSH(atom_of, i);
    cleave_observe(solver, skeleton.atoms.at[i].lit);
  }

  int answer = ipasir_solve(solver);
  if (!answer) die("%s", cleave_last_error(solver));
  puts(answer == 10 ? "sat" : "unsat");
  uint64_t merged = 0;
  cleave_get_statistic(solver, "merged_by_facts", &merged);
  if (has_statistics) printf("; %zu atoms, %" PRIu64 " merged by hints\n", skeleton.atoms.count, merged);
  ipasir_release(solver);
  Z3_ast_vector_dec_ref(z3, assertions);
  Z3_del_context(z3);
  return 0;
}
