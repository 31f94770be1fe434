// The C functions, on the C++ class.
#include "ccadical.h"

#include <new>

#include "session.hpp"

struct CCaDiCaL final : CaDiCaL::Terminator, CaDiCaL::Learner {
  CaDiCaL::Solver solver;
  void *terminate_state = nullptr, *learn_state = nullptr;
  int (*should_terminate)(void *) = nullptr;
  void (*take_learned)(void *, int *) = nullptr;
  int max_length = 0;
  std::vector<int> learned;

  explicit CCaDiCaL(const void *caller) : solver(caller) {}

  bool terminate() override { return should_terminate(terminate_state); }

  bool learning(int size) override { return size <= max_length; }

  void learn(int lit) override {
    learned.push_back(lit);
    if (lit) return;
    take_learned(learn_state, learned.data());
    learned.clear();
  }
};

CCaDiCaL *ccadical_init(void) {
  try {
    return new CCaDiCaL(__builtin_return_address(0));
  } catch (const std::bad_alloc &) {
    return nullptr;
  }
}

void ccadical_set_terminate(CCaDiCaL *it, void *state, int (*terminate)(void *)) {
  it->terminate_state = state, it->should_terminate = terminate;
  it->solver.connect_terminator(terminate ? it : nullptr);
}

void ccadical_set_learn(CCaDiCaL *it, void *state, int max_length, void (*learn)(void *, int *)) {
  it->learn_state = state, it->take_learned = learn, it->max_length = max_length;
  it->solver.connect_learner(learn ? it : nullptr);
}

const char *ccadical_signature(void) { return CaDiCaL::Solver::signature(); }
void ccadical_release(CCaDiCaL *it) { delete it; }
void ccadical_add(CCaDiCaL *it, int lit_or_zero) { it->solver.add(lit_or_zero); }
int ccadical_vars(CCaDiCaL *it) { return it->solver.vars(); }
int ccadical_declare_more_variables(CCaDiCaL *it, int count) { return it->solver.declare_more_variables(count); }
int ccadical_declare_one_more_variable(CCaDiCaL *it) { return it->solver.declare_one_more_variable(); }
void ccadical_freeze(CCaDiCaL *it, int lit) { it->solver.freeze(lit); }
void ccadical_melt(CCaDiCaL *it, int lit) { it->solver.melt(lit); }
int ccadical_frozen(CCaDiCaL *it, int lit) { return it->solver.frozen(lit); }
void ccadical_phase(CCaDiCaL *it, int lit) { it->solver.phase(lit); }
void ccadical_unphase(CCaDiCaL *it, int lit) { it->solver.unphase(lit); }
int ccadical_fixed(CCaDiCaL *it, int lit) { return it->solver.fixed(lit); }
void ccadical_assume(CCaDiCaL *it, int lit) { it->solver.assume(lit); }
void ccadical_constrain(CCaDiCaL *it, int lit_or_zero) { it->solver.constrain(lit_or_zero); }
void ccadical_limit(CCaDiCaL *it, const char *name, int value) { it->solver.limit(name, value); }
int ccadical_solve(CCaDiCaL *it) { return it->solver.solve(); }
int ccadical_simplify(CCaDiCaL *it) { return it->solver.simplify(); }
void ccadical_terminate(CCaDiCaL *it) { it->solver.terminate(); }
int ccadical_val(CCaDiCaL *it, int lit) { return it->solver.val(lit, true); }
int ccadical_failed(CCaDiCaL *it, int lit) { return it->solver.failed(lit); }
int ccadical_constraint_failed(CCaDiCaL *it) { return it->solver.constraint_failed(); }
int ccadical_trace_proof(CCaDiCaL *it, FILE *file, const char *name) { return it->solver.trace_proof(file, name); }
void ccadical_close_proof(CCaDiCaL *it) { it->solver.close_proof_trace(); }
void ccadical_conclude(CCaDiCaL *it) { it->solver.conclude(); }
void ccadical_set_option(CCaDiCaL *it, const char *name, int value) { it->solver.set(name, value); }
int ccadical_get_option(CCaDiCaL *it, const char *name) { return it->solver.get(name); }
int64_t ccadical_active(CCaDiCaL *it) { return it->solver.active(); }
int64_t ccadical_irredundant(CCaDiCaL *it) { return it->solver.irredundant(); }
void ccadical_print_statistics(CCaDiCaL *it) { it->solver.statistics(); }
void ccadical_resize(CCaDiCaL *it, int min_max_var) { it->solver.resize(min_max_var); }
void ccadical_reserve(CCaDiCaL *it, int min_max_var) { it->solver.reserve(min_max_var); }
int ccadical_is_inconsistent(CCaDiCaL *it) { return it->solver.inconsistent(); }
int ccadical_clauses(CCaDiCaL *it) { return int(it->solver.irredundant()); }
int ccadical_conflicts(CCaDiCaL *it) { return int(it->solver.get_statistic_value("conflicts")); }
int ccadical_learned(CCaDiCaL *it) { return int(it->solver.redundant()); }
