// Clauses, solves and their results.
#include <climits>
#include <cstring>
#include <new>

#include "state.hpp"

namespace CaDiCaL {

typedef Solver::State State;

static int should_stop(void *data) {
  State &state = *static_cast<State *>(data);
  bool stops = false;
  state.shielded([&] { stops = state.terminator && state.terminator->terminate(); });
  return stops || state.exception;
}

static void pass_learned(void *data, int32_t *clause) {
  State &state = *static_cast<State *>(data);
  int size = 0;
  while (clause[size]) size++;
  state.shielded([&] {
    if (state.learner->learning(size))
      for (int index = 0; index <= size; index++) state.learner->learn(clause[index]);
  });
}

Solver::Solver() : state(new State) {
  state->cleave = ipasir_init();
  if (!state->cleave) {
    delete state;
    throw std::bad_alloc();
  }
  // CaDiCaL's callers expect one thread, and the same model on every run.
  if (!std::getenv("CLEAVE_THREADS")) cleave_set_option(state->cleave, "threads", "1");
  ipasir_set_terminate(state->cleave, state, should_stop);
}

Solver::~Solver() {
  state->tracing.connections.clear();
  ipasir_release(state->cleave);
  delete state;
}

const char *Solver::signature() { return ipasir_signature(); }

const char *Solver::version() {
  static const std::string text = std::string("2.1.3-") + ipasir_signature();
  return text.c_str();
}

void Solver::add(int lit_or_zero) {
  if (state->tracing.ending >= 0) conclude();
  state->status = UNKNOWN;
  state->mention(lit_or_zero);
  ipasir_add(state->cleave, lit_or_zero);
  if (state->exception) state->rethrow();
}

void Solver::clause(const int *lits, size_t count) {
  for (size_t index = 0; index < count; index++) add(lits[index]);
  add(0);
}

bool Solver::inconsistent() { return cleave_is_refuted(state->cleave); }

void Solver::copy(Solver &other) const {
  void *twin = cleave_clone(state->cleave);
  if (!twin) throw std::bad_alloc();
  State &to = *other.state;
  ipasir_release(to.cleave);
  to.cleave = twin, to.max_var = state->max_var, to.options = state->options, to.fault = state->fault;
  to.theory.is_attached = false;
  ipasir_set_terminate(twin, &to, should_stop);
  other.connect_learner(to.learner);
}

int Solver::vars() { return state->max_var; }

void Solver::resize(int min_max_var) { state->mention(min_max_var > 0 ? min_max_var : 0); }

int Solver::declare_more_variables(int count) { return state->max_var += count; }

void Solver::freeze(int lit) {
  state->mention(lit);
  state->freezes[std::abs(lit)]++;
  cleave_freeze(state->cleave, lit);
}

void Solver::melt(int lit) {
  if (!frozen(lit)) return;
  if (!--state->freezes[std::abs(lit)]) state->freezes.erase(std::abs(lit));
  cleave_melt(state->cleave, lit);
}

bool Solver::frozen(int lit) const { return state->freezes.count(std::abs(lit)); }

void Solver::phase(int lit) { state->call_or_defer(cleave_set_phase, lit); }

void Solver::unphase(int lit) { state->call_or_defer(cleave_clear_phase, lit); }

int Solver::fixed(int lit) const {
  int32_t true_lit = cleave_root_value(state->cleave, lit);
  return true_lit == 0 ? 0 : true_lit == lit ? 1 : -1;
}

void Solver::assume(int lit) {
  conclude();
  state->status = UNKNOWN;
  state->mention(lit);
  state->assumptions.push_back(lit);
}

void Solver::reset_assumptions() { state->assumptions.clear(); }

void Solver::constrain(int lit_or_zero) {
  if (state->has_constraint) reset_constraint();
  state->status = UNKNOWN;
  state->mention(lit_or_zero);
  state->has_constraint = lit_or_zero == 0;
  if (lit_or_zero) state->constraint.push_back(lit_or_zero);
}

void Solver::reset_constraint() {
  state->constraint.clear();
  state->has_constraint = false;
}

bool Solver::is_valid_limit(const char *name) {
  for (const char *known : {"conflicts", "decisions", "preprocessing", "localsearch"})
    if (!std::strcmp(name, known)) return true;
  return false;
}

bool Solver::limit(const char *name, int value) {
  if (!std::strcmp(name, "conflicts")) state->conflict_limit = value;
  if (!std::strcmp(name, "decisions")) state->decision_limit = value;
  return is_valid_limit(name);
}

// Hands Cleave what holds for this solve only.
static void pass_request(State &state) {
  void *cleave = state.cleave;
  for (int lit : state.assumptions) ipasir_assume(cleave, lit);
  if (state.conflict_limit >= 0) cleave_limit_conflicts(cleave, state.conflict_limit);
  if (state.decision_limit >= 0) cleave_limit_decisions(cleave, state.decision_limit);
  if (state.has_constraint && cleave_add_temporary_clause(cleave, state.constraint.data(), state.constraint.size()))
    state.fault = "a constraint was refused: it cannot go with a tracer or LIDRUP";
}

int Solver::solve() {
  conclude();
  state->attach_theory();
  pass_request(*state);
  reset_assumptions(), reset_constraint();
  state->conflict_limit = state->decision_limit = -1;
  if (state->fault) {
    std::fprintf(stderr, "cleave: cannot solve: %s\n", state->fault);
    return state->status = UNKNOWN;
  }
  state->is_solving = true;
  state->status = ipasir_solve(state->cleave);
  state->is_solving = false;
  if (state->exception) state->status = UNKNOWN;
  state->rethrow();
  // Tracers look at a refutation as soon as the solve returns. A model waits until it is read.
  if (state->status != SATISFIABLE) conclude();
  return state->status;
}

int Solver::simplify(int) {
  state->decision_limit = 0;
  return solve();
}

void Solver::terminate() { cleave_interrupt(state->cleave); }

int Solver::status() const { return state->status; }

int Solver::val(int lit, bool) {
  if (state->tracing.ending >= 0) conclude();
  int32_t true_lit = ipasir_val(state->cleave, lit);
  return true_lit ? true_lit : -std::abs(lit);
}

bool Solver::failed(int lit) { return ipasir_failed(state->cleave, lit); }

bool Solver::constraint_failed() { return cleave_temporary_clauses_failed(state->cleave); }

void Solver::connect_terminator(Terminator *terminator) { state->terminator = terminator; }

void Solver::connect_learner(Learner *learner) {
  state->learner = learner;
  ipasir_set_learn(state->cleave, state, INT_MAX, learner ? pass_learned : nullptr);
}

} // namespace CaDiCaL
