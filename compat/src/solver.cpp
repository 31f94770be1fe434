// A solver's life, its clauses and its variables.
#include <climits>
#include <new>

#include "session.hpp"

namespace CaDiCaL {

static int should_stop(void *data) {
  Session &session = *static_cast<Session *>(data);
  bool stops = session.polls_left > 0 && --session.polls_left == 0;
  session.shielded([&] { stops = stops || (session.terminator && session.terminator->terminate()); });
  std::lock_guard<std::mutex> lock(session.fork_mutex);
  return stops || session.exception || session.fork_exception;
}

static void pass_learned(void *data, int32_t *clause) {
  Session &session = *static_cast<Session *>(data);
  int size = 0;
  while (clause[size]) size++;
  session.shielded([&] {
    if (session.learner->learning(size))
      for (int index = 0; index <= size; index++) session.learner->learn(clause[index]);
  });
}

Session::Session(Solver &solver, Layout layout) : solver(solver), cleave(nullptr), layout(layout) {
  adopt(ipasir_init());
  // CaDiCaL's callers expect one thread, and the same model on every run.
  if (!std::getenv("CLEAVE_THREADS")) cleave_set_option(cleave, "threads", "1");
}

void Session::adopt(void *handle) {
  if (!handle) throw std::bad_alloc();
  ipasir_release(cleave);
  cleave = handle;
  ipasir_set_terminate(cleave, this, should_stop);
  ipasir_set_learn(cleave, this, INT_MAX, learner ? pass_learned : nullptr);
}

void Session::become_steady() {
  if (solver.api_state & (SATISFIED | UNSATISFIED | INCONCLUSIVE)) {
    solver.api_state = STEADY;
    tracing.tell([](Audience &it) { it.reset(); });
  }
  if (is_solving()) return;
  theory.backtrack(0);
  solver.api_state = solver.is_adding_clause || solver.is_adding_constraint ? ADDING : STEADY;
}

Solver::Solver() : Solver(__builtin_return_address(0)) {}

Solver::Solver(const void *caller) : session(new Session(*this, layout_of(caller))) {}

Solver::~Solver() {
  session->trace_call("reset");
  session->tracing.audiences.clear();
  delete session;
}

const char *Solver::signature() { return ipasir_signature(); }

const char *Solver::version() {
  static const std::string text = std::string("2.1.3-") + ipasir_signature();
  return text.c_str();
}

void *Solver::cleave() {
  session->become_steady();
  return session->cleave;
}

void Solver::add(int lit_or_zero) {
  session->trace_call("add", lit_or_zero);
  is_adding_clause = lit_or_zero != 0;
  session->become_steady();
  session->mention(lit_or_zero);
  ipasir_add(session->cleave, lit_or_zero);
  if (session->exception) session->rethrow();
}

void Solver::clause(const int *lits, size_t count) {
  for (size_t index = 0; index < count; index++) add(lits[index]);
  add(0);
}

void Solver::clause(const std::vector<int> &lits) { clause(lits.data(), lits.size()); }
void Solver::clause(int a) { add(a), add(0); }
void Solver::clause(int a, int b) { add(a), clause(b); }
void Solver::clause(int a, int b, int c) { add(a), clause(b, c); }
void Solver::clause(int a, int b, int c, int d) { add(a), clause(b, c, d); }
void Solver::clause(int a, int b, int c, int d, int e) { add(a), clause(b, c, d, e); }

bool Solver::inconsistent() { return cleave_is_refuted(session->cleave); }

int Solver::vars() { return session->max_var; }

void Solver::resize(int min_max_var) {
  session->trace_call("resize", min_max_var);
  session->mention(min_max_var > 0 ? min_max_var : 0);
}

void Solver::reserve(int min_max_var) { resize(min_max_var); }

int Solver::declare_more_variables(int count) {
  session->trace_call("declare_more_variables", count);
  return session->max_var += count;
}

int Solver::declare_one_more_variable() { return declare_more_variables(1); }

void Solver::freeze(int lit) {
  session->trace_call("freeze", lit);
  session->mention(lit);
  session->freezes[std::abs(lit)]++;
  // Freezing is only advice, which a callback cannot give.
  if (!session->is_solving()) cleave_freeze(session->cleave, lit);
}

void Solver::melt(int lit) {
  session->trace_call("melt", lit);
  if (!frozen(lit)) return;
  if (!--session->freezes[std::abs(lit)]) session->freezes.erase(std::abs(lit));
  if (!session->is_solving()) cleave_melt(session->cleave, lit);
}

bool Solver::frozen(int lit) const { return session->freezes.count(std::abs(lit)) || session->theory.observed.count(std::abs(lit)); }

void Solver::phase(int lit) {
  session->trace_call("phase", lit);
  session->phased.insert(std::abs(lit));
  session->call_or_defer(cleave_set_phase, lit);
}

void Solver::unphase(int lit) {
  session->trace_call("unphase", lit);
  const int var = std::abs(lit);
  session->phased.erase(var);
  if (var > session->forced_up_to) return session->call_or_defer(cleave_clear_phase, lit);
  session->call_or_defer(cleave_set_phase, get("phase") ? var : -var);
}

void Session::force_phases() {
  for (int sign = solver.get("phase") ? 1 : -1; forced_up_to < max_var;)
    if (!phased.count(++forced_up_to)) cleave_set_phase(cleave, sign * forced_up_to);
}

int Solver::fixed(int lit) const {
  const std::unordered_set<int> &told = session->theory.fixed;
  if (session->is_solving()) return int(told.count(lit)) - int(told.count(-lit));
  int32_t true_lit = cleave_root_value(session->cleave, lit);
  return true_lit == 0 ? 0 : true_lit == lit ? 1 : -1;
}

void Solver::connect_terminator(Terminator *terminator) { session->terminator = terminator; }

void Solver::disconnect_terminator() { connect_terminator(nullptr); }

void Solver::connect_learner(Learner *learner) {
  session->learner = learner;
  ipasir_set_learn(session->cleave, session, INT_MAX, learner ? pass_learned : nullptr);
}

void Solver::disconnect_learner() { connect_learner(nullptr); }

} // namespace CaDiCaL
