/* A bounded model checker on plain IPASIR: unrolls the circuit one step at a time, and asks for a bad state.
 * usage: bmc MODEL [BOUND]
 * Prints an AIGER witness. Exits with 10 for a counterexample, and 0 if steps 0 to BOUND have none. */
#include "aiger.h"
#include "ipasir.h"

enum { TRUE_LIT = 1 };

typedef struct {
  Aiger aiger;
  void *solver;
  int32_t variables;
  int32_t *lit_of;  /* For each node, in the latest step. */
  Ints trace_lits;  /* The literals that a trace gives values to, in its order. */
} Unrolling;

static void add_unit(void *solver, int32_t lit) { ipasir_add(solver, lit), ipasir_add(solver, 0); }

static void unroll(Unrolling *it, bool is_first) {
  const Aiger *aiger = &it->aiger;
  int32_t *now = zeroed(aiger->nodes, sizeof *now);
  now[0] = -TRUE_LIT;
  for (unsigned latch = 0, node = first_latch(aiger); latch < aiger->latches; latch++, node++) {
    int reset = aiger->reset[latch];
    if (is_first) PUSH(it->trace_lits, now[node] = reset < 0 ? ++it->variables : reset ? TRUE_LIT : -TRUE_LIT);
    else if (aiger->matters[node]) now[node] = wire_lit(it->lit_of, aiger->next[latch]);
  }
  for (unsigned node = 1; node < first_latch(aiger); node++)
    PUSH(it->trace_lits, now[node] = aiger->matters[node] ? ++it->variables : -TRUE_LIT);
  for (unsigned node = first_gate(aiger); node < aiger->nodes; node++) {
    if (!aiger->matters[node]) continue;
    now[node] = ++it->variables;
    aiger_encode_gate(aiger, node, now, it->solver);
  }
  EACH(i, aiger->constraints) add_unit(it->solver, wire_lit(now, aiger->constraints.at[i]));
  free(it->lit_of);
  it->lit_of = now;
}

int main(int argc, char **argv) {
  if (argc < 2 || argc > 3) die("usage: bmc MODEL [BOUND]");
  size_t bound = argc == 3 ? strtoul(argv[2], NULL, 10) : SIZE_MAX;
  Unrolling it = {.aiger = aiger_read(argv[1]), .solver = ipasir_init(), .variables = TRUE_LIT};
  add_unit(it.solver, TRUE_LIT);

  int answer = 20;
  size_t steps = 0;
  while (answer == 20 && steps <= bound) {
    unroll(&it, steps++ == 0);
    int32_t bad = wire_lit(it.lit_of, it.aiger.bad);
    ipasir_assume(it.solver, bad);
    answer = ipasir_solve(it.solver);
    if (answer == 20) add_unit(it.solver, -bad);
  }
  if (answer == 10) {
    Trace trace = it.trace_lits;
    EACH(i, trace) trace.at[i] = ipasir_val(it.solver, trace.at[i]) == trace.at[i];
    aiger_print_counterexample(&it.aiger, trace, steps);
  } else if (answer == 20) puts("2\nb0\n.");
  else die("the solver gave up");

  ipasir_release(it.solver);
  aiger_free(&it.aiger), free(it.lit_of), free(it.trace_lits.at);
  return answer == 10 ? 10 : 0;
}
