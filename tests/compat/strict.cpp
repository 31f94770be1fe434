// Random incremental runs with a propagator and a tracer that refuse whatever CaDiCaL would not do.
// It compiles with Cleave's headers and with CaDiCaL's, and passes on the real CaDiCaL 2.2.1 too.
#include <cadical.hpp>
#include <tracer.hpp>

#include <algorithm>
#include <map>
#include <random>
#include <set>

#include "check.hpp"

#ifdef CADICAL_MAJOR
typedef int64_t Id;
#define WITNESS int,
#else
typedef uint64_t Id;
#define WITNESS
#endif

static const int VARIABLES = 12;
static std::mt19937 dice;

static Lits random_clause(size_t size) {
  Lits clause;
  while (clause.size() < size) {
    const int var = 1 + dice() % VARIABLES;
    if (!has(clause, var) && !has(clause, -var)) clause.push_back(dice() % 2 ? var : -var);
  }
  return clause;
}

static bool has_model(const std::vector<Lits> &clauses, const Lits &units) {
  for (int model = 0; model < 1 << VARIABLES; model++) {
    const auto is_true = [&](int lit) { return (model >> (std::abs(lit) - 1) & 1) == (lit > 0); };
    const auto holds = [&](const Lits &clause) { return std::any_of(clause.begin(), clause.end(), is_true); };
    if (std::all_of(units.begin(), units.end(), is_true) && std::all_of(clauses.begin(), clauses.end(), holds)) return true;
  }
  return false;
}

// Enforces clauses that the solver has not been given.
struct Hider : CaDiCaL::ExternalPropagator {
  CaDiCaL::Solver &solver;
  std::vector<Lits> hidden, levels{Lits()};
  std::map<int, Lits> reasons;
  Lits assumptions, reading;
  // Whether `cb_propagate` has had its say on this trail, and whether a level is owed.
  bool is_settled = false, has_decided = false;

  explicit Hider(CaDiCaL::Solver &solver) : solver(solver) {}

  bool is_true(int lit) const {
    return std::any_of(levels.begin(), levels.end(), [&](const Lits &lits) { return has(lits, lit); });
  }

  // The literals that are not false.
  Lits rest_of(Lits clause) const {
    clause.erase(std::remove_if(clause.begin(), clause.end(), [&](int lit) { return is_true(-lit); }), clause.end());
    return clause;
  }

  int open_variables() const {
    int count = 0;
    for (int var = 1; var <= VARIABLES; var++) count += !is_true(var) && !is_true(-var);
    return count;
  }

  void notify_assignment(const Lits &lits) override {
    CHECK(!lits.empty() && !has_decided);
    for (int lit : lits) CHECK(!is_true(-lit)), levels.back().push_back(lit);
    is_settled = false;
  }

  void notify_new_decision_level() override { levels.emplace_back(), is_settled = has_decided = false; }

  void notify_backtrack(size_t level) override {
    CHECK(level + 1 < levels.size() && !has_decided);
    levels.resize(level + 1), is_settled = false;
  }

  int cb_propagate() override {
    CHECK(!has_decided);
    is_settled = true;
    for (const Lits &clause : hidden) {
      const Lits rest = rest_of(clause);
      if (rest.size() != 1 || is_true(rest[0]) || dice() % 4 == 0) continue;
      reasons[rest[0]] = clause, is_settled = false;
      return rest[0];
    }
    return 0;
  }

  int cb_add_reason_clause_lit(int lit) override {
    if (reading.empty()) reading = reasons.at(lit), reading.insert(reading.begin(), 0);
    return cb_add_external_clause_lit();
  }

  int cb_decide() override {
    CHECK(is_settled && open_variables() > 0 && levels.size() > std::set<int>(assumptions.begin(), assumptions.end()).size());
    has_decided = true;
    const int lit = random_clause(1)[0];
    return is_true(lit) || is_true(-lit) ? 0 : lit;
  }

  bool cb_check_found_model(const Lits &model) override {
    CHECK(open_variables() == 0 && model.size() == VARIABLES && !has_decided);
    for (int var = 1; var <= VARIABLES; var++) CHECK(std::abs(model[var - 1]) == var && is_true(model[var - 1]));
    return std::none_of(hidden.begin(), hidden.end(), [&](const Lits &clause) { return rest_of(clause).empty(); });
  }

  // Gives a false clause, and each only once for a trail.
  bool cb_has_external_clause(bool &is_forgettable) override {
    auto broken = std::find_if(hidden.begin(), hidden.end(), [&](const Lits &clause) { return rest_of(clause).empty(); });
    if (broken == hidden.end()) return false;
    reading = *broken, reading.insert(reading.begin(), 0), hidden.erase(broken), is_forgettable = false;
    return true;
  }

  int cb_add_external_clause_lit() override {
    const int lit = reading.back();
    reading.pop_back();
    return lit;
  }
};

// Replays each step as resolution.
struct Resolver : CaDiCaL::Tracer {
  std::map<Id, std::set<int>> clauses;
  std::set<int> conclusion;

  void add_original_clause(Id id, bool, const Lits &clause, bool) override { clauses[id] = {clause.begin(), clause.end()}; }

  void add_derived_clause(Id id, bool, WITNESS const Lits &clause, const std::vector<Id> &chain) override { resolve(id, clause, chain); }

  void add_assumption_clause(Id id, const Lits &clause, const std::vector<Id> &chain) override {
    if (!chain.empty()) return resolve(id, clause, chain);
    CHECK(clause.size() == 2 && clause[0] == -clause[1]);
    add_original_clause(id, true, clause, false);
  }

  void conclude_unsat(CaDiCaL::ConclusionType, const std::vector<Id> &ids) override { conclusion = clauses.at(ids.at(0)); }

  void resolve(Id id, const Lits &clause, const std::vector<Id> &chain) {
    CHECK(!chain.empty());
    std::set<int> resolvent;
    for (auto antecedent = chain.rbegin(); antecedent != chain.rend(); ++antecedent) {
      int pivots = 0;
      for (int lit : clauses.at(*antecedent)) resolvent.erase(-lit) ? pivots++ : resolvent.insert(lit).second;
      CHECK(pivots == (antecedent != chain.rbegin()));
    }
    add_original_clause(id, true, clause, false);
    CHECK(resolvent == clauses[id]);
  }
};

static void run(bool has_tracer) {
  CaDiCaL::Solver solver;
  Hider hider(solver);
  Resolver resolver;
  for (const char *option : {"lucky", "walk", "ilb"}) CHECK(solver.set(option, 0));
  solver.set("quiet", 1);
  if (has_tracer) solver.connect_proof_tracer(&resolver, true);
  solver.connect_external_propagator(&hider);
  for (int var = VARIABLES; var > 0; var--) solver.add_observed_var(var);
  std::vector<Lits> all;
  for (int answer = 10; answer == 10 || !hider.assumptions.empty();) {
    for (int count = 0; count < 6; count++) {
      all.push_back(random_clause(2 + dice() % 3));
      if (dice() % 2) hider.hidden.push_back(all.back());
      else solver.clause(all.back());
    }
    hider.assumptions.clear();
    while (dice() % 3) hider.assumptions.push_back(random_clause(1)[0]), solver.assume(hider.assumptions.back());
    answer = solver.solve();
    CHECK(answer == solver.status() && (answer == 10) == has_model(all, hider.assumptions));
    for (int lit : resolver.conclusion) CHECK(answer == 10 || solver.failed(-lit));
  }
  solver.disconnect_external_propagator(), solver.disconnect_proof_tracer(&resolver);
}

int main() {
  for (int seed = 0; seed < 300; seed++) dice.seed(seed), run(seed % 2);
}
