// The meanings that CaDiCaL's callers rely on.
#include <cadical/cadical.hpp>
#include <cadical/tracer.hpp>
#include <ccadical.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <set>
#include <stdexcept>

#include "check.hpp"

using CaDiCaL::Solver;

// One more pigeon than holes, on the variables from 1 on, unless `escape` is true.
static void add_pigeons(Solver &solver, int holes, int escape) {
  for (int pigeon = 0; pigeon <= holes; pigeon++) {
    for (int hole = 1; hole <= holes; hole++) solver.add(pigeon * holes + hole);
    solver.add(escape), solver.add(0);
    for (int other = 0; other < pigeon; other++)
      for (int hole = 1; hole <= holes; hole++) solver.clause(-(pigeon * holes + hole), -(other * holes + hole));
  }
}

static void values() {
  Solver solver, twin;
  CHECK(std::strstr(Solver::signature(), "cleave") && std::strstr(Solver::version(), "cleave"));
  solver.clause(-1), solver.clause(1, 2), solver.clause(3, 4), solver.phase(-3), solver.resize(9);
  CHECK(solver.solve() == 10 && solver.status() == 10 && solver.vars() == 9 && solver.declare_more_variables(2) == 11);
  CHECK(solver.val(1) == -1 && solver.val(-1) == -1 && solver.val(2) == 2 && solver.val(3) == -3 && solver.val(9) == -9);
  CHECK(solver.fixed(-1) == 1 && solver.fixed(-2) == -1 && solver.fixed(3) == 0 && solver.irredundant() == 1);
  solver.freeze(3), solver.freeze(-3), solver.melt(3);
  CHECK(solver.frozen(3) && !solver.frozen(4));
  solver.copy(twin), twin.clause(1);
  CHECK(twin.inconsistent() && !solver.inconsistent() && twin.vars() == 11);
}

static void constraints() {
  Solver solver;
  solver.clause(1, 2);
  solver.constrain(5), solver.constrain(0), solver.constrain(-1), solver.constrain(0), solver.assume(-2), solver.assume(-5);
  CHECK(solver.solve() == 20 && solver.constraint_failed() && solver.failed(-2) && !solver.failed(-5));
  solver.constrain(7), solver.constrain(0), solver.assume(-1), solver.assume(-2);
  CHECK(solver.solve() == 20 && !solver.constraint_failed());
  solver.constrain(0);
  CHECK(solver.solve() == 20 && solver.constraint_failed() && solver.solve() == 10);
}

static void limits_and_options() {
  Solver solver;
  add_pigeons(solver, 5, 100), solver.assume(-100);
  CHECK(solver.limit("decisions", 0) && !solver.limit("speed", 1) && solver.solve() == 0);
  solver.assume(1), solver.assume(6), solver.limit("decisions", 0);
  CHECK(solver.solve() == 20);
  solver.assume(-100), solver.limit("conflicts", 2);
  CHECK(solver.solve() == 0 && solver.get_statistic_value("conflicts") == 2 && solver.get_statistic_value("speed") == -1);
  solver.assume(-100), solver.limit("conflicts", 2), solver.limit("conflicts", -1);
  CHECK(solver.solve() == 20);
  CHECK(solver.set("shrink", 0) && solver.set("frat", 0) && !solver.set("frat", 1) && !solver.set("speed", 1));
  CHECK(solver.set_long_option("--elimint=2e3") && solver.get("elimint") == 2000 && solver.set_long_option("--no-phase"));
  CHECK(!solver.set_long_option("--seed=x") && !solver.get("phase") && solver.get("binary"));
}

// Lets at most one of the variables 1 to 4 be true.
struct AtMostOne : CaDiCaL::ExternalPropagator, CaDiCaL::FixedAssignmentListener {
  Solver &solver;
  std::vector<Lits> levels{Lits()};
  Lits clause, fixed;
  int cause_of[5] = {}, decisions = 0;
  bool throws = false;

  explicit AtMostOne(Solver &solver) : solver(solver) {}

  bool has(int lit) const {
    return std::any_of(levels.begin(), levels.end(), [&](const Lits &lits) { return std::count(lits.begin(), lits.end(), lit); });
  }

  void notify_assignment(const Lits &lits) override {
    for (int lit : lits) {
      CHECK(!solver.is_decision(lit) || levels.back().empty());
      CHECK(levels.size() > 1 || solver.fixed(lit) == 1);
      decisions += solver.is_decision(lit);
      levels.back().push_back(lit);
    }
  }

  void notify_fixed_assignment(int lit) override { fixed.push_back(lit); }
  void notify_new_decision_level() override { levels.emplace_back(), solver.phase(9); }
  void notify_backtrack(size_t level) override { levels.resize(level + 1); }

  int cb_propagate() override {
    for (int first = 1; first <= 4; first++)
      for (int other = 1; other <= 4 && has(first); other++)
        if (other != first && !has(-other)) return cause_of[other] = first, -other;
    return 0;
  }

  int cb_add_reason_clause_lit(int lit) override {
    if (clause.empty()) clause = {0, lit, -cause_of[-lit]};
    return cb_add_external_clause_lit();
  }

  bool cb_check_found_model(const Lits &model) override {
    if (throws) throw std::runtime_error("from the theory");
    Lits negated;
    for (int lit : model)
      if (lit > 0 && lit <= 4) negated.push_back(-lit);
    if (negated.size() > 1) clause = {0, negated[0], negated[1]};
    return clause.empty();
  }

  bool cb_has_external_clause(bool &) override { return !clause.empty(); }

  int cb_add_external_clause_lit() override {
    int lit = clause.back();
    clause.pop_back();
    return lit;
  }
};

static void propagator(bool is_lazy) {
  Solver solver;
  AtMostOne theory(solver);
  solver.connect_fixed_listener(&theory), solver.connect_external_propagator(&theory);
  theory.is_lazy = is_lazy;
  for (int var = 1; var <= 5; var++) solver.add_observed_var(var);
  solver.clause(1, 2, 3), solver.clause(2, 3, 4), solver.clause(-5), solver.clause(5, 6);
  CHECK(solver.solve() == 10 && (solver.val(2) > 0) + (solver.val(3) > 0) == 1 && solver.val(1) < 0 && solver.val(4) < 0);
  CHECK(std::count(theory.fixed.begin(), theory.fixed.end(), -5) == 1 && std::count(theory.fixed.begin(), theory.fixed.end(), 6) == 1);
  CHECK((theory.decisions == 0) == is_lazy && theory.has(-5) != is_lazy);
  solver.assume(1);
  CHECK(solver.solve() == 20 && solver.failed(1));
  theory.throws = true;
  try {
    solver.solve();
  } catch (const std::runtime_error &) {
    theory.throws = false;
  }
  CHECK(!theory.throws && solver.solve() == 10);
  solver.disconnect_external_propagator();
  CHECK(solver.solve() == 10);
}

// Checks each step by propagation, with the unsigned IDs of CaDiCaL 2.1.
struct Checker : CaDiCaL::Tracer {
  std::vector<Lits> clauses{Lits()};
  std::vector<Lits> conclusions;
  Lits model;

  void add_original_clause(uint64_t id, bool, const Lits &clause, bool) override {
    CHECK(id == clauses.size());
    clauses.push_back(clause);
  }

  void add_derived_clause(uint64_t id, bool, const Lits &clause, const std::vector<uint64_t> &chain) override {
    std::set<int> falsified(clause.begin(), clause.end());
    Lits open{0};
    for (uint64_t antecedent : chain) {
      open.clear();
      for (int lit : clauses.at(antecedent))
        if (!falsified.count(lit)) open.push_back(lit);
      CHECK(open.size() <= 1);
      if (open.empty()) break;
      falsified.insert(-open[0]);
    }
    CHECK(open.empty());
    add_original_clause(id, true, clause, false);
  }

  void add_assumption_clause(uint64_t id, const Lits &clause, const std::vector<uint64_t> &chain) override {
    add_derived_clause(id, true, clause, chain);
  }

  void conclude_unsat(CaDiCaL::ConclusionType type, const std::vector<uint64_t> &ids) override {
    conclusions.push_back(clauses.at(ids.at(0)));
    CHECK((type == CaDiCaL::CONFLICT) == conclusions.back().empty());
  }

  void conclude_sat(const Lits &lits) override { model = lits; }
};

static void tracer() {
  Solver solver;
  Checker checker;
  solver.connect_proof_tracer(&checker, true);
  add_pigeons(solver, 5, 100);
  for (int round = 0; round < 2; round++) solver.assume(-100), CHECK(solver.solve() == 20);
  CHECK(solver.solve() == 10 && solver.val(100) == 100 && checker.model.back() == 100);
  solver.clause(-100);
  CHECK(solver.solve() == 20 && checker.conclusions == (std::vector<Lits>{{100}, {100}, {}}));
  CHECK(solver.disconnect_proof_tracer(&checker) && !solver.disconnect_proof_tracer(&checker));
}

static void c_functions() {
  int polls = 0, learned = 0;
  CCaDiCaL *solver = ccadical_init();
  for (int lit : {1, 2, 3, 0, 1, 2, -3, 0, 1, -2, 3, 0, 1, -2, -3, 0}) ccadical_add(solver, lit);
  ccadical_set_terminate(solver, &polls, [](void *polls) { return int(++*static_cast<int *>(polls) == 1); });
  ccadical_set_learn(solver, &learned, 2, [](void *learned, int *) { ++*static_cast<int *>(learned); });
  CHECK(ccadical_sat(solver) == 0 && ccadical_clauses(solver) == 4);
  ccadical_assume(solver, -1);
  CHECK(ccadical_sat(solver) == 20 && ccadical_failed(solver, -1) && learned > 0 && ccadical_conflicts(solver) > 0);
  CHECK(ccadical_sat(solver) == 10 && ccadical_deref(solver, 1) == 1 && ccadical_fixed(solver, 1) == 1);
  ccadical_reset(solver);
}

int main() {
  values();
  constraints();
  limits_and_options();
  propagator(false), propagator(true);
  tracer();
  c_functions();
}
