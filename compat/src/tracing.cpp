// Proof files and tracers.
#include <algorithm>

#include "session.hpp"

namespace CaDiCaL {

static int64_t outer_id(const Tracing &tracing, uint64_t id) {
  return id + (std::lower_bound(tracing.gaps.begin(), tracing.gaps.end(), id) - tracing.gaps.begin());
}

// A restored clause was never deleted, so it is no news to a tracer. Queries are told as the caller makes them.
static void pass_step(Tracing &tracing, const cleave_proof_step &step) {
  const Lits lits(step.lits, step.lits + step.count);
  const int64_t id = outer_id(tracing, step.id);
  tracing.latest = std::max(tracing.latest, step.id);
  if (step.kind == CLEAVE_STEP_ORIGINAL) {
    tracing.originals.insert(step.id);
    tracing.tell([&](Audience &it) { it.original(id, lits); });
  } else if (step.kind == CLEAVE_STEP_DERIVED) {
    Ids chain;
    for (size_t index = 0; index < step.antecedent_count; index++) chain.push_back(outer_id(tracing, step.antecedents[index]));
    if (lits.empty()) tracing.empty_clause = id;
    tracing.tell([&](Audience &it) { it.derived(id, lits, chain); });
  } else if (step.kind == CLEAVE_STEP_DELETED) {
    const bool is_redundant = !tracing.originals.erase(step.id);
    tracing.live.erase(id);
    return tracing.tell([&](Audience &it) { it.deleted(id, is_redundant, lits); });
  } else {
    if (step.kind == CLEAVE_STEP_SATISFIABLE || step.kind == CLEAVE_STEP_UNSATISFIABLE) tracing.ending = lits, tracing.ending_id = id;
    return;
  }
  tracing.tell([&](Audience &it) { if (it.wants_finalizing) tracing.live.emplace(id, lits); });
}

static void on_step(void *data, const cleave_proof_step *step) {
  Session &session = *static_cast<Session *>(data);
  // A tracer that has missed a step cannot go on.
  if (session.exception) session.tracing.audiences.clear();
  session.shielded([&] { pass_step(session.tracing, *step); });
}

// Negates the core of Cleave's latest solve.
void Tracing::add_assumption_clause() {
  const int64_t id = outer_id(*this, latest + 1);
  gaps.push_back(latest), conclusion.push_back(id);
  for (int &lit : ending) lit = -lit;
  tell([&](Audience &it) { it.assumption_clause(id, ending, ending_id ? Ids{ending_id} : Ids()); });
}

void Session::conclude(int status) {
  if (!tracing.audiences.empty()) {
    tracing.tell([&](Audience &it) {
      for (const auto &clause : tracing.live)
        if (it.wants_finalizing) it.finalized(clause.first, clause.second);
      it.status(status, tracing.empty_clause);
    });
    if (status == SATISFIABLE) tracing.tell([&](Audience &it) { it.satisfiable(tracing.ending); });
    if (status == UNKNOWN) solver.implied(tracing.ending), tracing.tell([&](Audience &it) { it.unknown(tracing.ending); });
    if (status == UNSATISFIABLE) {
      const ConclusionType type = tracing.empty_clause ? CONFLICT : has_constraint_failed ? CONSTRAINT : ASSUMPTIONS;
      if (type == CONFLICT) tracing.conclusion = {tracing.empty_clause};
      if (type == ASSUMPTIONS) tracing.add_assumption_clause();
      tracing.tell([&](Audience &it) { it.unsatisfiable(type, tracing.conclusion); });
    }
  }
  tracing.conclusion.clear();
}

void Solver::conclude() { session->trace_call("conclude"); }

void Session::connect(std::unique_ptr<Audience> audience) {
  if (!audience) {
    fault = "cannot tell which version of CaDiCaL's tracer.hpp the tracer was compiled with: use Cleave's";
  } else if (tracing.latest || (tracing.audiences.empty() && cleave_set_proof_callback(cleave, this, on_step))) {
    fault = "a tracer must be connected before the first clause, and cannot go with a proof file";
  } else {
    tracing.audiences.push_back(std::move(audience));
  }
}

// Each kind of tracer starts with its Tracer, so the pointers are the same.
#define CONNECT(Type, kind) \
  void Solver::connect_proof_tracer(Type *tracer, bool antecedents, bool finalize_clauses, OwnTracer) { \
    session->connect(audience_for(tracer, Layout::OWN, kind, antecedents, finalize_clauses)); \
  } \
  void Solver::connect_proof_tracer(Type *tracer, bool antecedents, bool finalize_clauses) { \
    session->connect(audience_for(tracer, session->layout, kind, antecedents, finalize_clauses)); \
  }
CONNECT(Tracer, TracerKind::PLAIN)
CONNECT(InternalTracer, TracerKind::PLAIN)
CONNECT(StatTracer, TracerKind::STATISTICS)
CONNECT(FileTracer, TracerKind::FILE)

bool Solver::disconnect_proof_tracer(Tracer *tracer) {
  std::vector<std::unique_ptr<Audience>> &all = session->tracing.audiences;
  auto found = std::find_if(all.begin(), all.end(), [&](const std::unique_ptr<Audience> &it) { return it->tracer == tracer; });
  if (found == all.end()) return false;
  all.erase(found);
  if (all.empty()) cleave_close_proof(session->cleave);
  return true;
}

bool Solver::disconnect_proof_tracer(StatTracer *tracer) { return disconnect_proof_tracer(static_cast<Tracer *>(tracer)); }

bool Solver::disconnect_proof_tracer(FileTracer *tracer) { return disconnect_proof_tracer(static_cast<Tracer *>(tracer)); }

static int proof_format(Solver &solver) {
  if (solver.get("lidrup")) return CLEAVE_PROOF_LIDRUP;
  if (solver.get("lrat")) return solver.get("binary") ? CLEAVE_PROOF_BINARY_LRAT : CLEAVE_PROOF_LRAT;
  return solver.get("binary") ? CLEAVE_PROOF_BINARY_DRAT : CLEAVE_PROOF_DRAT;
}

static bool note_file(Session &session, int code) {
  if (code == CLEAVE_OK) session.tracing.has_file = true, session.tracing.is_lidrup = session.solver.get("lidrup");
  return code == CLEAVE_OK;
}

bool Solver::trace_proof(const char *path) { return note_file(*session, cleave_open_proof(session->cleave, path, proof_format(*this))); }

bool Solver::trace_proof(FILE *file, const char *) {
  return note_file(*session, cleave_open_proof_stream(session->cleave, file, proof_format(*this)));
}

// Each solve flushes Cleave's own file. But that holds back LRAT, and DRAT with invented variables, while clauses may
// still come. After a refutation nothing more is needed, so the file is finished.
void Solver::flush_proof_trace(bool print) {
  session->trace_call("flush_proof_trace");
  if (session->tracing.has_file && !session->tracing.is_lidrup && inconsistent()) close_proof_trace(print);
  session->tracing.tell([&](Audience &it) { if (it.flush) it.flush(print); });
}

void Solver::close_proof_trace(bool print) {
  session->trace_call("close_proof_trace");
  if (session->tracing.has_file) cleave_close_proof(session->cleave);
  session->tracing.has_file = session->tracing.is_lidrup = false;
  session->tracing.tell([&](Audience &it) { if (it.close) it.close(print); });
}

} // namespace CaDiCaL
