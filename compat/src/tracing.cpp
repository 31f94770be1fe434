// Proof files and tracers.
#include <algorithm>

#include "state.hpp"

namespace CaDiCaL {

typedef Solver::State State;

static int64_t outer_id(const Tracing &tracing, uint64_t id) {
  return id + (std::lower_bound(tracing.gaps.begin(), tracing.gaps.end(), id) - tracing.gaps.begin());
}

static void pass_step(Tracing &tracing, const cleave_proof_step &step) {
  const std::vector<int> lits(step.lits, step.lits + step.count);
  const int64_t id = outer_id(tracing, step.id);
  std::vector<int64_t> chain, none;
  for (size_t index = 0; index < step.antecedent_count; index++) chain.push_back(outer_id(tracing, step.antecedents[index]));
  tracing.latest = std::max(tracing.latest, step.id);
  if (step.kind == CLEAVE_STEP_ORIGINAL) tracing.originals.insert(step.id);
  const bool is_original = step.kind == CLEAVE_STEP_DELETED && tracing.originals.erase(step.id);
  const int status = step.kind == CLEAVE_STEP_SATISFIABLE     ? SATISFIABLE
                     : step.kind == CLEAVE_STEP_UNSATISFIABLE ? UNSATISFIABLE
                     : step.kind == CLEAVE_STEP_UNKNOWN       ? UNKNOWN
                                                              : -1;
  if (status >= 0) tracing.ending = status, tracing.ending_id = step.id, tracing.ending_lits = lits;
  // A restored clause was never deleted, so it is no news to a tracer.
  for (const Tracing::Connection &connection : tracing.connections) {
    Tracer &tracer = *connection.tracer;
    if (step.kind == CLEAVE_STEP_ORIGINAL) tracer.add_original_clause(id, false, lits, false);
    if (step.kind == CLEAVE_STEP_DERIVED) tracer.add_derived_clause(id, true, 0, lits, connection.wants_antecedents ? chain : none);
    if (step.kind == CLEAVE_STEP_DELETED) tracer.delete_clause(id, !is_original, lits);
    if (status >= 0) tracer.report_status(status, lits.empty() ? id : int64_t(0));
    if (step.kind == CLEAVE_STEP_QUERY) {
      tracer.reset_assumptions();
      for (int lit : lits) tracer.add_assumption(lit);
      tracer.solve_query();
    }
  }
}

static void on_step(void *data, const cleave_proof_step *step) {
  State &state = *static_cast<State *>(data);
  // A tracer that has missed a step cannot go on.
  if (state.exception) state.tracing.connections.clear();
  state.shielded([&] { pass_step(state.tracing, *step); });
}

void Solver::conclude() {
  Tracing &tracing = state->tracing;
  const int ending = tracing.ending;
  if (ending < 0) return;
  tracing.ending = -1;
  const bool has_assumptions = ending == UNSATISFIABLE && !tracing.ending_lits.empty();
  const std::vector<int64_t> chain(1, outer_id(tracing, tracing.ending_id)), own(1, outer_id(tracing, tracing.latest + 1));
  if (has_assumptions) {
    tracing.gaps.push_back(tracing.latest);
    for (int &lit : tracing.ending_lits) lit = -lit;
  }
  for (const Tracing::Connection &connection : tracing.connections) {
    Tracer &tracer = *connection.tracer;
    if (has_assumptions) tracer.add_assumption_clause(own[0], tracing.ending_lits, chain);
    if (ending == UNSATISFIABLE) tracer.conclude_unsat(has_assumptions ? ASSUMPTIONS : CONFLICT, has_assumptions ? own : chain);
    if (ending == SATISFIABLE) tracer.conclude_sat(tracing.ending_lits);
    if (ending == UNKNOWN) tracer.conclude_unknown(tracing.ending_lits);
  }
}

void Solver::connect_proof_tracer(Tracer *tracer, bool antecedents, bool finalize_clauses) {
  Tracing &tracing = state->tracing;
  if (finalize_clauses) state->fault = "a tracer asked for clauses to be finalized";
  if (tracing.latest || (tracing.connections.empty() && cleave_set_proof_callback(state->cleave, state, on_step)))
    state->fault = "a tracer must be connected before the first clause, and cannot go with a proof file";
  tracing.connections.push_back({tracer, antecedents});
}

bool Solver::disconnect_proof_tracer(Tracer *tracer) {
  std::vector<Tracing::Connection> &all = state->tracing.connections;
  auto found = std::find_if(all.begin(), all.end(), [&](const Tracing::Connection &it) { return it.tracer == tracer; });
  if (found == all.end()) return false;
  all.erase(found);
  if (all.empty()) cleave_close_proof(state->cleave);
  return true;
}

static int proof_format(Solver &solver) {
  if (solver.get("lidrup")) return CLEAVE_PROOF_LIDRUP;
  if (solver.get("lrat")) return solver.get("binary") ? CLEAVE_PROOF_BINARY_LRAT : CLEAVE_PROOF_LRAT;
  return solver.get("binary") ? CLEAVE_PROOF_BINARY_DRAT : CLEAVE_PROOF_DRAT;
}

bool Solver::trace_proof(const char *path) { return !cleave_open_proof(state->cleave, path, proof_format(*this)); }

bool Solver::trace_proof(FILE *file, const char *) { return !cleave_open_proof_stream(state->cleave, file, proof_format(*this)); }

void Solver::close_proof_trace(bool) {
  if (state->tracing.connections.empty()) cleave_close_proof(state->cleave);
}

} // namespace CaDiCaL
