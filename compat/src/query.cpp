// One solve: what is asked of it, and what can be read afterwards.
#include <algorithm>
#include <cstring>

#include "session.hpp"

namespace CaDiCaL {

void Solver::assume(int lit) {
  session->trace_call("assume", lit);
  session->become_steady();
  session->mention(lit);
  session->query.assumptions.push_back(lit);
  session->tracing.tell([&](Audience &it) { it.assumption(lit); });
}

void Solver::reset_assumptions() {
  session->trace_call("reset_assumptions");
  session->become_steady();
  if (!session->query.assumptions.empty()) session->tracing.tell([](Audience &it) { it.reset(); });
  session->query.assumptions.clear();
}

void Solver::constrain(int lit_or_zero) {
  session->trace_call("constrain", lit_or_zero);
  Query &query = session->query;
  if (query.has_constraint) query.constraint.clear();
  is_adding_constraint = lit_or_zero != 0;
  session->become_steady();
  session->mention(lit_or_zero);
  query.has_constraint = lit_or_zero == 0;
  if (lit_or_zero) return query.constraint.push_back(lit_or_zero);
  session->tracing.tell([&](Audience &it) { it.constraint(query.constraint); });
}

void Solver::reset_constraint() {
  session->trace_call("reset_constraint");
  session->query.constraint.clear();
  session->query.has_constraint = is_adding_constraint = false;
  session->become_steady();
}

bool Solver::is_valid_limit(const char *name) {
  for (const char *known : {"conflicts", "decisions", "ticks", "terminate", "preprocessing", "localsearch"})
    if (!std::strcmp(name, known)) return true;
  return false;
}

bool Solver::limit(const char *name, int value) {
  if (session->call_trace) session->trace_call(("limit " + std::string(name)).c_str(), value);
  Query &query = session->query;
  if (!std::strcmp(name, "conflicts")) query.conflicts = value;
  if (!std::strcmp(name, "decisions")) query.decisions = value;
  if (!std::strcmp(name, "ticks")) query.ticks = value;
  if (!std::strcmp(name, "terminate")) query.polls = value;
  if (!std::strcmp(name, "preprocessing")) query.preprocessing = value;
  return is_valid_limit(name);
}

// One solve of Cleave's, which also assumes `constraint_lit` unless that is 0.
int Session::solve_assuming(const Query &asked, int constraint_lit) {
  for (int lit : asked.assumptions) ipasir_assume(cleave, lit);
  if (constraint_lit) ipasir_assume(cleave, constraint_lit);
  if (asked.conflicts >= 0) cleave_limit_conflicts(cleave, asked.conflicts);
  if (asked.decisions >= 0) cleave_limit_decisions(cleave, asked.decisions);
  if (asked.ticks >= 0) cleave_limit_ticks(cleave, asked.ticks);
  return ipasir_solve(cleave);
}

// Cleave's temporary clause needs a variable of its own, which an incremental proof cannot hold.
int Session::solve_each_constraint_literal(const Query &asked) {
  has_own_core = has_constraint_failed = true;
  for (int constraint_lit : asked.constraint) {
    const int status = solve_assuming(asked, constraint_lit);
    if (status != UNSATISFIABLE) return status;
    if (!ipasir_failed(cleave, constraint_lit)) {
      has_own_core = has_constraint_failed = false;
      tracing.conclusion.clear();
      break;
    }
    for (int lit : asked.assumptions)
      if (ipasir_failed(cleave, lit)) own_core.insert(lit);
    tracing.add_assumption_clause();
  }
  return UNSATISFIABLE;
}

int Session::solve() {
  become_steady();
  attach_theory();
  if (!options.empty() && solver.get("forcephase")) force_phases();
  Query asked;
  std::swap(asked, query);
  has_own_core = has_constraint_failed = false, own_core.clear(), polls_left = asked.polls;
  if (fault) {
    std::fprintf(stderr, "cleave: cannot solve: %s\n", fault);
    return UNKNOWN;
  }
  tracing.tell([](Audience &it) { it.query(); });
  solver.api_state = SOLVING;
  if (asked.preprocessing > 0) {
    Lits kept = asked.assumptions;
    kept.insert(kept.end(), asked.constraint.begin(), asked.constraint.end());
    cleave_simplified_release(cleave_simplify(cleave, kept.data(), kept.size()));
  }
  int status = UNKNOWN;
  shielded([&] {
    if (asked.has_constraint && (tracing.is_lidrup || !tracing.audiences.empty())) {
      status = solve_each_constraint_literal(asked);
    } else if (!asked.has_constraint || !cleave_add_temporary_clause(cleave, asked.constraint.data(), asked.constraint.size())) {
      status = solve_assuming(asked, 0);
    }
  });
  if (exception || fork_exception) status = UNKNOWN;
  // CaDiCaL 2.1 has no state for an unknown answer.
  const State unknown = layout == Layout::CADICAL_2_1 ? STEADY : INCONCLUSIVE;
  solver.api_state = status == SATISFIABLE ? SATISFIED : status == UNSATISFIABLE ? UNSATISFIED : unknown;
  // Forks may have introduced atoms.
  if (theory.forkable) mention(cleave_max_variable(cleave));
  rethrow();
  conclude(status);
  if (solver.api_state == STEADY) tracing.tell([](Audience &it) { it.reset(); });
  return status;
}

int Solver::solve() {
  session->trace_call("solve");
  return session->solve();
}

int Solver::propagate() {
  session->trace_call("propagate_assumptions");
  session->query.decisions = 0;
  return session->solve();
}

int Solver::simplify(int rounds) {
  session->trace_call("simplify", rounds);
  session->query.preprocessing = rounds, session->query.decisions = 0;
  return session->solve();
}

void Solver::implied(std::vector<int> &lits) {
  lits.clear();
  cleave_implied(session->cleave, &lits, append_literals);
}

void Solver::get_entrailed_literals(std::vector<int> &lits) { implied(lits); }

void Solver::terminate() { cleave_interrupt(session->cleave); }

int Solver::val(int lit, bool) {
  session->trace_call("val", lit);
  int32_t true_lit = ipasir_val(session->cleave, lit);
  return true_lit ? true_lit : -std::abs(lit);
}

int Solver::val(int lit) { return val(lit, true); }

bool Solver::flippable(int lit) { return session->trace_call("flippable", lit), cleave_is_flippable(session->cleave, lit); }

bool Solver::flip(int lit) { return session->trace_call("flip", lit), cleave_flip(session->cleave, lit); }

bool Solver::failed(int lit) {
  session->trace_call("failed", lit);
  return api_state == UNSATISFIED && (session->has_own_core ? session->own_core.count(lit) : ipasir_failed(session->cleave, lit));
}

bool Solver::constraint_failed() {
  return api_state == UNSATISFIED && (session->has_constraint_failed || cleave_temporary_clauses_failed(session->cleave));
}

// The cubes of a copy in which the assumptions are units. None if they contradict the formula.
static std::vector<Lits> split(Session &session, int depth) {
  std::unique_ptr<void, void (*)(void *)> copy(cleave_clone(session.cleave), ipasir_release);
  if (!copy) throw std::bad_alloc();
  const Lits &assumptions = session.query.assumptions;
  for (int lit : assumptions) cleave_add_clause(copy.get(), &lit, 1);
  cleave_limit_decisions(copy.get(), 0);
  if (ipasir_solve(copy.get()) == UNSATISFIABLE) return {};
  Lits numbers, cube = assumptions;
  cleave_set_option(copy.get(), "strategy", "lookahead");
  if (cleave_propose_partition(copy.get(), std::max(depth, 0), &numbers, append_literals)) throw std::bad_alloc();
  // Each literal is followed by a 0, and each part by another.
  std::vector<Lits> cubes;
  for (size_t at = 0; at < numbers.size(); at++) {
    if (numbers[at]) cube.push_back(numbers[at++]);
    else cubes.push_back(cube), cube = assumptions;
  }
  return cubes;
}

Solver::CubesWithStatus Solver::generate_cubes(int depth, int) {
  session->trace_call("lookahead_cubes");
  const std::vector<Lits> cubes = split(*session, depth);
  return {cubes.empty() ? UNSATISFIABLE : UNKNOWN, cubes};
}

int Solver::lookahead() {
  session->trace_call("lookahead");
  const std::vector<Lits> cubes = split(*session, 1);
  if (cubes.size() > 1) return cubes[0].back();
  // There is nothing to split, so propagation may have the answer.
  session->query.decisions = 0;
  session->solve();
  return 0;
}

} // namespace CaDiCaL
