// The external propagator and the listener for fixed literals.
#include "state.hpp"

namespace CaDiCaL {

typedef Solver::State State;

void State::call_or_defer(int (*function)(void *, int32_t), int lit) {
  mention(lit);
  deferred.push_back({function, lit});
  if (!is_solving) call_deferred();
}

void State::call_deferred() {
  for (const Deferred &call : deferred) call.function(cleave, call.lit);
  deferred.clear();
}

namespace {

// Runs a callback from which Cleave takes requests, and makes those that have been waiting.
template <class Callback> void asking(void *data, Callback callback) {
  State &state = *static_cast<State *>(data);
  state.shielded([&] { callback(state, state.theory); });
  state.call_deferred();
}

// Tells whether there was any.
bool take_clauses(State &state, Theory &theory) {
  bool has_any = false, is_forgettable = false;
  for (; theory.propagator->cb_has_external_clause(is_forgettable); is_forgettable = false) {
    theory.lits.clear();
    while (int lit = theory.propagator->cb_add_external_clause_lit()) state.mention(lit), theory.lits.push_back(lit);
    (is_forgettable ? cleave_add_lemma : cleave_add_clause)(state.cleave, theory.lits.data(), theory.lits.size());
    has_any = true;
  }
  return has_any;
}

void assigned(void *data, const int32_t *lits, size_t count) {
  asking(data, [&](State &, Theory &theory) {
    theory.lits.assign(lits, lits + count);
    theory.propagator->notify_assignment(theory.lits);
  });
}

void fixed(void *data, const int32_t *lits, size_t count) {
  asking(data, [&](State &, Theory &theory) {
    for (size_t index = 0; index < count; index++)
      if (theory.reported.insert(lits[index]).second) theory.listener->notify_fixed_assignment(lits[index]);
  });
}

void new_level(void *data, int32_t) {
  State &state = *static_cast<State *>(data);
  state.theory.level++;
  state.shielded([&] { state.theory.propagator->notify_new_decision_level(); });
}

void backtrack(void *data, size_t level) {
  State &state = *static_cast<State *>(data);
  state.theory.level = level;
  state.shielded([&] { state.theory.propagator->notify_backtrack(level); });
}

int32_t propagate(void *data) {
  int lit = 0;
  asking(data, [&](State &state, Theory &theory) {
    lit = theory.propagator->cb_propagate();
    if (!lit) take_clauses(state, theory);
  });
  return lit;
}

const int32_t *reason(void *data, int32_t propagated) {
  std::vector<int> &clause = static_cast<State *>(data)->theory.reason;
  clause.clear();
  asking(data, [&](State &, Theory &theory) {
    while (int lit = theory.propagator->cb_add_reason_clause_lit(propagated)) clause.push_back(lit);
  });
  // Half a reason would be a wrong clause. None at all is an error that ends the solver.
  if (static_cast<State *>(data)->exception) clause.clear();
  clause.push_back(0);
  return clause.data();
}

int32_t decide(void *data) {
  int lit = 0;
  asking(data, [&](State &, Theory &theory) { lit = theory.propagator->cb_decide(); });
  return lit;
}

int check_model(void *data, const int32_t *model, size_t count) {
  bool is_accepted = true;
  asking(data, [&](State &state, Theory &theory) {
    is_accepted = theory.propagator->cb_check_found_model(std::vector<int>(model, model + count));
    // CaDiCaL asks again after a refusal that adds nothing. Cleave wants a request, if only an empty one.
    if (!is_accepted && !take_clauses(state, theory)) cleave_backtrack(state.cleave, SIZE_MAX);
  });
  return is_accepted || static_cast<State *>(data)->exception;
}

} // namespace

void State::attach_theory() {
  if (!theory.is_attached) {
    cleave_propagator callbacks = {};
    callbacks.size = sizeof callbacks, callbacks.data = this, callbacks.is_lazy = true;
    if (theory.listener) callbacks.fixed = CaDiCaL::fixed;
    if (theory.propagator) {
      if (theory.level) theory.propagator->notify_backtrack(0);
      callbacks.assigned = assigned, callbacks.new_level = new_level, callbacks.backtrack = backtrack;
      callbacks.propagate = propagate, callbacks.reason = reason;
      callbacks.decide = decide, callbacks.check_model = check_model;
      callbacks.is_lazy = theory.propagator->is_lazy;
      callbacks.keeps_reasons = !theory.propagator->are_reasons_forgettable;
    }
    cleave_set_propagator(cleave, theory.propagator || theory.listener ? &callbacks : nullptr);
    for (int var : theory.observed) cleave_observe(cleave, var);
    theory.is_attached = true, theory.level = 0;
  }
  call_deferred();
}

void Solver::connect_fixed_listener(FixedAssignmentListener *listener) {
  state->theory.listener = listener;
  state->theory.reported.clear();
  state->theory.is_attached = false;
}

void Solver::connect_external_propagator(ExternalPropagator *propagator) {
  Theory &theory = state->theory;
  theory.observed.clear();
  theory.propagator = propagator, theory.is_attached = false, theory.level = 0;
}

void Solver::add_observed_var(int var) {
  if (!state->is_solving) state->attach_theory();
  if (state->theory.observed.insert(std::abs(var)).second) state->call_or_defer(cleave_observe, var);
}

void Solver::remove_observed_var(int var) {
  if (state->theory.observed.erase(std::abs(var))) state->call_or_defer(cleave_unobserve, var);
}

void Solver::reset_observed_vars() {
  for (int var : std::unordered_set<int>(state->theory.observed)) remove_observed_var(var);
}

bool Solver::is_decision(int lit) { return cleave_is_decision(state->cleave, lit); }

void Solver::force_backtrack(int new_level) {
  if (new_level >= 0) cleave_backtrack(state->cleave, new_level);
}

} // namespace CaDiCaL
