#include "skeleton.h"

#include <stdbool.h>

#include "cleave.h"
#include "table.h"

typedef struct { Kind kind; size_t first_operand, operands, uses; int32_t variable; uint64_t seen_in; } Gate;

static void *solver;
static ARRAY(Gate) gates;
static Table gates_by_key;
static Ints operands, undefined; /* The second has the gates that have a variable, but no clauses yet. */
static Ints requirements, key, clause, to_flatten;
static int32_t last_variable;

/* The theory takes variables too. The solver has heard of all of ours by then, so it keeps them apart. */
int32_t new_variable(void) {
  if (last_variable < cleave_max_variable(solver)) last_variable = cleave_max_variable(solver);
  return ++last_variable;
}

/* A leaf is told from others by its `parts`, but has no operands. */
static Formula gate(Kind kind, const int32_t *parts, size_t count) {
  key.count = 0;
  PUSH(key, kind);
  for (size_t i = 0; i < count; i++) PUSH(key, parts[i]);
  size_t number = 1 + table_number(&gates_by_key, key.at, key.count * sizeof *key.at);
  if (number < gates.count) return number;
  PUSH(gates, (Gate){kind, operands.count, kind == LEAF ? 0 : count, 0, 0, 0});
  for (size_t i = 0; i < gates.at[number].operands; i++) PUSH(operands, parts[i]), gates.at[abs(parts[i])].uses++;
  return number;
}

Formula proposition(void) { return gate(LEAF, (int32_t[]){0, gates.count}, 2); }

Formula formula_of_literal(int32_t lit) {
  Formula leaf = gate(LEAF, (int32_t[]){abs(lit)}, 1);
  gates.at[leaf].variable = abs(lit);
  return lit > 0 ? leaf : -leaf;
}

void skeleton_start(void *new_solver) {
  solver = new_solver;
  PUSH(gates, (Gate){0});
  int32_t truth = literal_of_formula(proposition());
  cleave_add_clause(solver, &truth, 1);
}

static int by_gate(const void *a, const void *b) { return abs(*(const Formula *)a) - abs(*(const Formula *)b); }

Formula conjunction(Formula *parts, size_t count) {
  size_t kept = 0;
  if (count) qsort(parts, count, sizeof *parts, by_gate);
  for (size_t i = 0; i < count; i++) {
    Formula previous = kept ? parts[kept - 1] : TRUTH;
    if (parts[i] == -previous) return -TRUTH;
    if (parts[i] != previous) parts[kept++] = parts[i];
  }
  return kept > 1 ? gate(AND_GATE, parts, kept) : kept ? parts[0] : TRUTH;
}

Formula choice(Formula condition, Formula then, Formula otherwise) {
  if (condition < 0) return choice(-condition, otherwise, then);
  if (condition == TRUTH || then == otherwise) return then;
  if (then < 0) return -choice(condition, -then, -otherwise);
  if (then == TRUTH) return -conjunction((Formula[]){-condition, -otherwise}, 2);
  if (otherwise == TRUTH) return -conjunction((Formula[]){condition, -then}, 2);
  if (otherwise == -TRUTH) return conjunction((Formula[]){condition, then}, 2);
  return gate(CHOICE, (Formula[]){condition, then, otherwise}, 3);
}

static int32_t name(Formula formula) {
  Gate *it = &gates.at[abs(formula)];
  if (!it->variable) it->variable = new_variable(), PUSH(undefined, abs(formula));
  return formula > 0 ? it->variable : -it->variable;
}

static void push_operands(Ints *stack, Formula formula) {
  const Gate *it = &gates.at[formula];
  for (size_t i = it->operands; i-- > 0;) PUSH(*stack, operands.at[it->first_operand + i]);
}

/* A conjunction inside another needs no variable, unless something else uses it too. */
static bool dissolves(Formula formula) {
  return formula > 0 && gates.at[formula].kind == AND_GATE && gates.at[formula].uses <= 1 && !gates.at[formula].variable;
}

/* Fills `clause` with the literals that say that a formula is false. */
static void deny(Formula formula, bool is_opened) {
  clause.count = 0;
  if (is_opened) push_operands(&to_flatten, formula);
  else PUSH(to_flatten, formula);
  while (to_flatten.count) {
    Formula part = to_flatten.at[--to_flatten.count];
    if (dissolves(part)) push_operands(&to_flatten, part);
    else PUSH(clause, -name(part));
  }
}

void add_clause(Ints lits) { cleave_add_clause(solver, lits.at, lits.count); }

static void define_named_gates(void) {
  while (undefined.count) {
    Formula formula = undefined.at[--undefined.count];
    Gate it = gates.at[formula];
    if (it.kind == AND_GATE) {
      deny(formula, true);
      EACH(i, clause) cleave_add_clause(solver, (int32_t[]){-it.variable, -clause.at[i]}, 2);
      PUSH(clause, it.variable);
      add_clause(clause);
    } else if (it.kind == CHOICE) {
      const Formula *parts = &operands.at[it.first_operand];
      int32_t condition = name(parts[0]), then = name(parts[1]), otherwise = name(parts[2]);
      for (int sign = -1; sign <= 1; sign += 2) {
        cleave_add_clause(solver, (int32_t[]){-condition, sign * then, -sign * it.variable}, 3);
        cleave_add_clause(solver, (int32_t[]){condition, sign * otherwise, -sign * it.variable}, 3);
      }
    }
  }
}

int32_t literal_of_formula(Formula formula) {
  int32_t lit = name(formula);
  define_named_gates();
  return lit;
}

void require(Formula formula, int32_t guard) {
  static Ints conjuncts;
  for (PUSH(conjuncts, formula); conjuncts.count;) {
    Formula part = conjuncts.at[--conjuncts.count];
    if (dissolves(part)) {
      push_operands(&conjuncts, part);
      continue;
    }
    deny(-part, part < 0 && gates.at[-part].kind == AND_GATE);
    if (guard) PUSH(clause, -guard);
    add_clause(clause);
    define_named_gates();
  }
  PUSH(requirements, guard ? -conjunction((Formula[]){formula_of_literal(guard), -formula}, 2) : formula);
}

size_t count_gates(void) { return gates.count; }

GateView view_gate(Formula formula) {
  const Gate *it = &gates.at[formula];
  return (GateView){it->kind, it->operands ? &operands.at[it->first_operand] : NULL, it->operands, it->variable};
}

Ints conjuncts_of(const Formula *formulas, size_t count) {
  static uint64_t calls;
  Ints conjuncts = {0};
  for (calls++; count;) PUSH(to_flatten, formulas[--count]);
  while (to_flatten.count) {
    Formula part = to_flatten.at[--to_flatten.count];
    if (part < 0 || gates.at[part].kind != AND_GATE) PUSH(conjuncts, part);
    else if (gates.at[part].seen_in != calls) gates.at[part].seen_in = calls, push_operands(&to_flatten, part);
  }
  return conjuncts;
}

Ints all_requirements(void) { return requirements; }
