/* The SAT side of ic3.c: one step of the circuit in a solver, and queries with a temporary clause.
 * It is plain IPASIR, unless CLEAVE_EXTENSIONS is defined. */
#ifndef EXAMPLES_IC3_QUERIES_H
#define EXAMPLES_IC3_QUERIES_H

#include "aiger.h"
#include "ipasir.h"
#ifdef CLEAVE_EXTENSIONS
#include "cleave.h"
#endif

/* Node n is variable n + 1. A latch's next value is simply the literal of its next-state wire. */
typedef struct {
  const Aiger *aiger;
  void *solver;
  int32_t variables;
  int32_t activation; /* Switches on the last query's temporary clause. */
  Ints assumptions, temporary;
  Ints domain;        /* For the extensions: the variables that matter, those that always do first. */
  size_t always;
  size_t queried;     /* The size of the cube that the rest of the domain was collected for. */
  bool *in_domain;
} Step;

static inline int32_t lit_of_wire(Wire wire) { return (int32_t)(wire / 2 + 1) * (wire & 1 ? -1 : 1); }

static inline int32_t next_of(const Aiger *aiger, int32_t latch_lit) {
  return lit_of_wire(aiger->next[abs(latch_lit) - 1 - first_latch(aiger)] ^ (latch_lit < 0));
}

#ifdef CLEAVE_EXTENSIONS
/* Gates outside the cone of a query can always take their values afterwards, so the solver may skip them. */
static void add_cone(Step *step, int32_t lit) {
  size_t next = step->domain.count;
  unsigned node = abs(lit) - 1;
  if (node >= step->aiger->nodes || step->in_domain[node]) return;
  for (step->in_domain[node] = true, PUSH(step->domain, node + 1); next < step->domain.count; next++) {
    if ((node = step->domain.at[next] - 1) < first_gate(step->aiger)) continue;
    for (int side = 0; side < 2; side++) {
      unsigned operand = step->aiger->operands[node - first_gate(step->aiger)][side] / 2;
      if (!step->in_domain[operand]) step->in_domain[operand] = true, PUSH(step->domain, operand + 1);
    }
  }
}

static void forget_cones_of_query(Step *step) {
  while (step->domain.count > step->always) step->in_domain[step->domain.at[--step->domain.count] - 1] = false;
  step->queried = SIZE_MAX;
}

static void matters_always(Step *step, int32_t lit) {
  forget_cones_of_query(step);
  add_cone(step, lit);
  step->always = step->domain.count;
}

static bool domain_covers(const Step *step, Ints lits) {
  EACH(i, lits) if ((unsigned)abs(lits.at[i]) <= step->aiger->nodes && !step->in_domain[abs(lits.at[i]) - 1]) return false;
  return true;
}

static int solve(Step *step) {
  /* Generalising asks about smaller and smaller cubes. One domain serves them, until they are much smaller. */
  size_t size = step->temporary.count;
  if (2 * size <= step->queried || !domain_covers(step, step->assumptions) || !domain_covers(step, step->temporary)) {
    forget_cones_of_query(step);
    EACH(i, step->assumptions) add_cone(step, step->assumptions.at[i]);
    EACH(i, step->temporary) add_cone(step, step->temporary.at[i]);
    step->queried = size;
  }
  cleave_set_domain(step->solver, step->domain.at, step->domain.count);
  if (step->temporary.count) cleave_add_temporary_clause(step->solver, step->temporary.at, step->temporary.count);
  EACH(i, step->assumptions) ipasir_assume(step->solver, step->assumptions.at[i]);
  return ipasir_solve(step->solver);
}
#else
static void matters_always(Step *step, int32_t lit) { (void)step, (void)lit; }

static int solve(Step *step) {
  if (step->activation) ipasir_add(step->solver, -step->activation), ipasir_add(step->solver, 0);
  step->activation = step->temporary.count ? ++step->variables : 0;
  EACH(i, step->assumptions) ipasir_assume(step->solver, step->assumptions.at[i]);
  if (step->activation) {
    EACH(i, step->temporary) ipasir_add(step->solver, step->temporary.at[i]);
    ipasir_add(step->solver, -step->activation), ipasir_add(step->solver, 0);
    ipasir_assume(step->solver, step->activation);
  }
  return ipasir_solve(step->solver);
}
#endif

/* Solves under the assumptions and the temporary clause, and clears both. */
static bool is_satisfiable(Step *step) {
  int answer = solve(step);
  if (!answer) die("the solver gave up");
  step->assumptions.count = step->temporary.count = 0;
  return answer == 10;
}

/* Adds the clause that says: not `cube`, or else `unless` if that is not 0. */
static void exclude(Step *step, Ints cube, int32_t unless) {
  EACH(i, cube) ipasir_add(step->solver, -cube.at[i]), matters_always(step, cube.at[i]);
  if (unless) ipasir_add(step->solver, unless);
  ipasir_add(step->solver, 0);
}

static Step step_new(const Aiger *aiger, bool is_constrained) {
  Step step = {.aiger = aiger, .solver = ipasir_init(), .variables = aiger->nodes};
  step.in_domain = zeroed(aiger->nodes, sizeof(bool));
  int32_t *lit_of = zeroed(aiger->nodes, sizeof *lit_of);
  for (unsigned node = 0; node < aiger->nodes; node++) lit_of[node] = node + 1;
  exclude(&step, (Ints){lit_of, 1, 1}, 0);
  for (unsigned node = first_gate(aiger); node < aiger->nodes; node++)
    if (aiger->matters[node]) aiger_encode_gate(aiger, node, lit_of, step.solver);
  for (size_t i = 0; is_constrained && i < aiger->constraints.count; i++) {
    int32_t violated = -lit_of_wire(aiger->constraints.at[i]);
    exclude(&step, (Ints){&violated, 1, 1}, 0);
  }
  free(lit_of);
  return step;
}

static void step_free(Step *step) {
  ipasir_release(step->solver);
  free(step->assumptions.at), free(step->temporary.at), free(step->domain.at), free(step->in_domain);
}

#endif
