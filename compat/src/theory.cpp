// The external propagator and the listener for fixed literals. They are only called where CaDiCaL would call them.
#include <algorithm>

#include "session.hpp"

namespace CaDiCaL {

void Session::call_or_defer(int (*function)(void *, int32_t), int lit) {
  mention(lit);
  deferred.push_back({function, lit});
  if (!is_solving()) call_deferred();
}

void Session::call_deferred() {
  for (const Deferred &call : deferred) call.function(cleave, call.lit);
  deferred.clear();
}

void Theory::tell_assignments() {
  lits.clear();
  lits.swap(untold);
  if (!lits.empty()) propagator->notify_assignment(lits);
}

// The propagator may have been told already, as CaDiCaL backtracks as soon as it is asked to.
void Theory::backtrack(size_t level) {
  if (level >= decisions.size()) return;
  for (; decisions.size() > level; decisions.pop_back()) decided.erase(decisions.back());
  untold.clear();
  propagator->notify_backtrack(level);
}

namespace {

// Runs a callback from which Cleave takes requests, and makes those that have been waiting.
template <class Callback> void asking(void *data, Callback callback) {
  Session &session = *static_cast<Session *>(data);
  session.shielded([&] { callback(session, session.theory); });
  session.theory.may_backtrack = false;
  session.call_deferred();
}

// Tells whether there was any.
bool take_clauses(Session &session, Theory &theory) {
  bool has_any = false, is_forgettable = false;
  for (; theory.propagator->cb_has_external_clause(is_forgettable); is_forgettable = false) {
    theory.lits.clear();
    while (int lit = theory.propagator->cb_add_external_clause_lit()) session.mention(lit), theory.lits.push_back(lit);
    // The clause may hold variables that have only just been observed.
    session.call_deferred();
    (is_forgettable ? cleave_add_lemma : cleave_add_clause)(session.cleave, theory.lits.data(), theory.lits.size());
    has_any = true;
  }
  return has_any;
}

void assigned(void *data, const int32_t *lits, size_t count) {
  asking(data, [&](Session &, Theory &theory) { theory.untold.insert(theory.untold.end(), lits, lits + count); });
}

void fixed(void *data, const int32_t *lits, size_t count) {
  asking(data, [&](Session &, Theory &theory) {
    for (size_t index = 0; index < count; index++)
      if (theory.fixed.insert(lits[index]).second && theory.listener) theory.listener->notify_fixed_assignment(lits[index]);
  });
}

void new_level(void *data, int32_t decision) {
  Session &session = *static_cast<Session *>(data);
  Theory &theory = session.theory;
  session.shielded([&] {
    theory.tell_assignments();
    theory.decisions.push_back(std::abs(decision));
    if (decision) theory.decided.insert(std::abs(decision));
    theory.propagator->notify_new_decision_level();
  });
}

void backtrack(void *data, size_t level) {
  Session &session = *static_cast<Session *>(data);
  session.shielded([&] { session.theory.backtrack(level); });
}

int32_t propagate(void *data) {
  int lit = 0;
  asking(data, [&](Session &session, Theory &theory) {
    theory.tell_assignments();
    lit = theory.propagator->cb_propagate();
    if (!lit) take_clauses(session, theory);
  });
  return lit;
}

const int32_t *reason(void *data, int32_t propagated) {
  Lits &clause = static_cast<Session *>(data)->theory.reason;
  clause.clear();
  asking(data, [&](Session &, Theory &theory) {
    while (int lit = theory.propagator->cb_add_reason_clause_lit(propagated)) clause.push_back(lit);
  });
  // Half a reason would be a wrong clause. None at all is an error that ends the solver.
  if (static_cast<Session *>(data)->exception) clause.clear();
  clause.push_back(0);
  return clause.data();
}

int32_t decide(void *data) {
  int lit = 0;
  asking(data, [&](Session &, Theory &theory) { theory.may_backtrack = true, lit = theory.propagator->cb_decide(); });
  return lit;
}

// As in CaDiCaL, a refusal only counts if the propagator then adds a clause, observes a variable or backtracks.
int check_model(void *data, const int32_t *lits, size_t count) {
  bool has_clauses = false;
  asking(data, [&](Session &session, Theory &theory) {
    Lits model(lits, lits + count);
    std::sort(model.begin(), model.end(), [](int a, int b) { return std::abs(a) < std::abs(b); });
    const size_t level = theory.decisions.size();
    theory.may_backtrack = true;
    const bool is_accepted = theory.propagator->cb_check_found_model(model);
    theory.may_backtrack = false;
    has_clauses = !is_accepted && theory.decisions.size() == level && take_clauses(session, theory);
  });
  return !has_clauses || static_cast<Session *>(data)->exception;
}

void *fork_theory(void *data, void *handle) { return static_cast<Session *>(data)->fork(handle); }

void release_fork(void *data) {
  Session &session = *static_cast<Session *>(data);
  session.exception = nullptr;
  session.shielded([&] { session.theory.forkable->release(); });
  delete &session.solver;
}

} // namespace

Solver::Solver(Session &original, void *handle) : api_state(SOLVING), session(new Session(*this, original, handle)) {}

Session::Session(Solver &solver, Session &parent, void *handle)
    : solver(solver), cleave(handle), layout(parent.layout), max_var(parent.max_var), original(parent.original ? parent.original : &parent) {
  theory.observed = parent.theory.observed, theory.fixed = parent.theory.fixed, theory.untold = parent.theory.untold;
}

Session *Session::fork(void *handle) {
  Session *forked = nullptr;
  shielded([&] {
    std::unique_ptr<Solver> facade(new Solver(*this, handle));
    Theory &own = facade->session->theory;
    if ((own.propagator = own.forkable = theory.forkable->fork(*facade))) forked = facade.release()->session;
  });
  return forked;
}

void Session::pass_exception_on() {
  std::lock_guard<std::mutex> lock(original->fork_mutex);
  if (!original->fork_exception) original->fork_exception = exception;
}

void Session::attach_theory() {
  if (!theory.is_attached) {
    theory.backtrack(0), theory.untold.clear();
    cleave_propagator callbacks = {};
    callbacks.size = sizeof callbacks, callbacks.data = this, callbacks.is_lazy = true, callbacks.fixed = CaDiCaL::fixed;
    if (theory.propagator) {
      callbacks.assigned = assigned, callbacks.new_level = new_level, callbacks.backtrack = backtrack;
      callbacks.propagate = propagate, callbacks.reason = reason;
      callbacks.decide = decide, callbacks.check_model = check_model;
      callbacks.is_lazy = theory.propagator->is_lazy;
      if (theory.forkable) callbacks.fork = fork_theory, callbacks.release = release_fork;
      callbacks.keeps_reasons = !theory.propagator->are_reasons_forgettable;
    }
    cleave_set_propagator(cleave, theory.propagator || theory.listener ? &callbacks : nullptr);
    for (int var : theory.observed) cleave_observe(cleave, var);
    theory.is_attached = true;
  }
  call_deferred();
}

void Solver::connect_fixed_listener(FixedAssignmentListener *listener) {
  Theory &theory = session->theory;
  theory.listener = listener;
  // A new listener hears of every fixed literal, which Cleave only repeats to a new propagator.
  if (listener) theory.fixed.clear();
  if (listener || !theory.propagator) theory.is_attached = false;
}

void Solver::disconnect_fixed_listener() { connect_fixed_listener(nullptr); }

void Solver::connect_external_propagator(ExternalPropagator *propagator) {
  Theory &theory = session->theory;
  theory.observed.clear(), theory.decisions.clear(), theory.decided.clear();
  theory.propagator = propagator, theory.forkable = nullptr, theory.is_attached = false;
}

void Solver::connect_forkable_propagator(ForkablePropagator *propagator) {
  connect_external_propagator(propagator);
  session->theory.forkable = propagator;
}

int Solver::atom(const std::string &key) {
  if (!session->is_solving()) session->attach_theory(), session->theory.backtrack(0);
  const int var = cleave_atom(session->cleave, key.data(), key.size());
  if (var) session->mention(var), session->theory.observed.insert(var);
  return var;
}

std::string Solver::atom_key(int lit) {
  std::string key(cleave_atom_key(session->cleave, lit, nullptr, 0), 0);
  cleave_atom_key(session->cleave, lit, &key[0], key.size());
  return key;
}

void Solver::disconnect_external_propagator() { connect_external_propagator(nullptr); }

void Solver::add_observed_var(int var) {
  Theory &theory = session->theory;
  if (theory.observed.count(std::abs(var))) return;
  if (!session->is_solving()) session->attach_theory(), theory.backtrack(0);
  theory.observed.insert(std::abs(var));
  session->call_or_defer(cleave_observe, var);
}

void Solver::remove_observed_var(int var) {
  Theory &theory = session->theory;
  if (!theory.observed.erase(std::abs(var))) return;
  if (!session->is_solving()) theory.backtrack(0);
  Lits &untold = theory.untold;
  untold.erase(std::remove_if(untold.begin(), untold.end(), [&](int lit) { return std::abs(lit) == std::abs(var); }), untold.end());
  session->call_or_defer(cleave_unobserve, var);
}

void Solver::reset_observed_vars() {
  for (int var : std::unordered_set<int>(session->theory.observed)) remove_observed_var(var);
}

bool Solver::is_decision(int lit) { return session->theory.decided.count(std::abs(lit)); }

void Solver::force_backtrack(size_t new_level) {
  if (cleave_backtrack(session->cleave, new_level) == CLEAVE_OK && session->theory.may_backtrack) session->theory.backtrack(new_level);
}

void Solver::force_backtrack(int new_level) {
  if (new_level >= 0) force_backtrack(size_t(new_level));
}

} // namespace CaDiCaL
