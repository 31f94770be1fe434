/* An SMT solver for QF_UF and QF_IDL, with the theories on every thread. See docs/propagator.md.
 * usage: smt [--no-hints] [--statistics] FILE
 *
 *   reader -> terms -> values -> skeleton -> clauses
 *                            \-> theory   -> equality, difference
 *
 * This file runs the commands of a script. */
#include <inttypes.h>

#include "cleave.h"
#include "symmetry.h"
#include "terms.h"

/* What is asserted in a scope holds while its guard is assumed. A pop makes the guard false for good. */
typedef struct { int32_t guard; size_t declarations; } Scope;

static void *solver;
static Theory *theory;
static ARRAY(Scope) scopes;
static ARRAY(Expression) definitions;

static void push(const Expression *command, size_t count) {
  enum { MAX_SCOPES = 1 << 24 }; /* A mistyped number must not take all memory. */
  if (scopes.count + count > MAX_SCOPES) REFUSE(command, "more than %d scopes are not supported", MAX_SCOPES);
  while (count--) PUSH(scopes, (Scope){0, count_declarations()});
}

static void pop(const Expression *command, size_t count) {
  if (count > scopes.count) REFUSE(command, "only %zu scopes are open", scopes.count);
  while (count--) {
    Scope last = scopes.at[--scopes.count];
    if (last.guard) cleave_add_clause(solver, (int32_t[]){-last.guard}, 1);
    forget_declarations(last.declarations);
  }
}

static void assert_term(const Expression *term) {
  Formula formula = evaluate_formula(term);
  Scope *scope = scopes.count ? &scopes.at[scopes.count - 1] : NULL;
  if (scope && !scope->guard) scope->guard = new_variable();
  require(formula, scope ? scope->guard : 0);
}

static void check(const Expression *terms, size_t count) {
  Ints assumed = {0};
  for (size_t i = 0; i < count; i++) {
    PUSH(assumed, evaluate_formula(&terms[i]));
    ipasir_assume(solver, literal_of_formula(assumed.at[i]));
  }
  int32_t without_symmetry = break_symmetry(theory, assumed);
  if (without_symmetry) ipasir_assume(solver, without_symmetry);
  EACH(i, scopes) if (scopes.at[i].guard) ipasir_assume(solver, scopes.at[i].guard);
  int answer = ipasir_solve(solver);
  if (!answer) die("%s", cleave_last_error(solver));
  puts(answer == 10 ? "sat" : "unsat");
  fflush(stdout);
  if (without_symmetry) cleave_add_clause(solver, (int32_t[]){-without_symmetry}, 1);
  FREE(assumed);
}

static bool is(const Expression *command, const char *name, size_t least_arguments, size_t most_arguments) {
  if (strcmp(text_of(command->items), name)) return false;
  expect_items(command, 1 + least_arguments, 1 + most_arguments);
  return true;
}

/* Gives false at the script's own end. */
static bool run(Expression *command) {
  expect_items(command, 1, SIZE_MAX);
  const Expression *item = command->items;
  if (is(command, "assert", 1, 1)) {
    assert_term(&item[1]);
  } else if (is(command, "declare-fun", 3, 3)) {
    expect_items(&item[2], 0, SIZE_MAX);
    declare_function(&item[1], item[2].items, item[2].count, &item[3]);
  } else if (is(command, "declare-const", 2, 2)) {
    declare_function(&item[1], NULL, 0, &item[2]);
  } else if (is(command, "declare-sort", 1, 2)) {
    if (command->count == 3 && numeral_of(&item[2])) REFUSE(command, "%s has parameters, which is not supported", text_of(&item[1]));
    declare_sort(&item[1]);
  } else if (is(command, "define-fun", 4, 4)) {
    define_function(&item[1], &item[2], &item[3], &item[4]);
    PUSH(definitions, *command);
    *command = (Expression){0};
  } else if (is(command, "push", 0, 1)) {
    push(command, command->count > 1 ? numeral_of(&item[1]) : 1);
  } else if (is(command, "pop", 0, 1)) {
    pop(command, command->count > 1 ? numeral_of(&item[1]) : 1);
  } else if (is(command, "check-sat", 0, 0)) {
    check(NULL, 0);
  } else if (is(command, "check-sat-assuming", 1, 1)) {
    expect_items(&item[1], 0, SIZE_MAX);
    check(item[1].items, item[1].count);
  } else if (!strncmp(text_of(item), "get-", 4)) {
    /* A question changes no later answer, so the script goes on. */
    printf("unsupported ; %s: this solver only says sat or unsat\n", text_of(item));
  } else if (is(command, "exit", 0, 0)) {
    return false;
  } else if (strncmp(text_of(item), "set-", 4)) {
    REFUSE(command, "the command %s is not supported", text_of(item));
  }
  return true;
}

static void print_statistics(void) {
  const char *const names[] = {"conflicts", "merged_by_facts", "forks", "atoms_adopted"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    uint64_t count = 0;
    cleave_get_statistic(solver, names[i], &count);
    printf("; %s %" PRIu64 "\n", names[i], count);
  }
}

int main(int argc, char **argv) {
  bool has_hints = true, has_statistics = false;
  for (; argc > 2 && argv[1][0] == '-'; argc--, argv++) {
    if (!strcmp(argv[1], "--no-hints")) has_hints = false;
    else if (!strcmp(argv[1], "--statistics")) has_statistics = true;
    else break;
  }
  if (argc != 2) die("usage: smt [--no-hints] [--statistics] FILE");
  FILE *file = strcmp(argv[1], "-") ? fopen(argv[1], "r") : stdin;
  if (!file) die("cannot open %s", argv[1]);

  solver = ipasir_init();
  theory = theory_attach(solver, has_hints);
  skeleton_start(solver), values_start(theory), terms_start();
  Expression command;
  for (bool goes_on = true; goes_on && read_expression(file, &command); free_expression(&command)) goes_on = run(&command);
  if (ferror(file)) die("cannot read %s", argv[1]);
  if (has_statistics) print_statistics();
  ipasir_release(solver);
  theory_free(theory);
  fclose(file);
  return 0;
}
