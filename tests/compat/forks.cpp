// A theory on several threads, behind cadical.hpp: it hides that no two pigeons share a hole.
#include <cadical/cadical.hpp>

#include <atomic>
#include <stdexcept>

#include "check.hpp"

enum { HOLES = 7, VARIABLES = (HOLES + 1) * HOLES };

static std::atomic<int> made, alive;

struct Holes : CaDiCaL::ForkablePropagator {
  CaDiCaL::Solver &solver;
  bool is_fork, forks_throw;
  Lits pending;

  Holes(CaDiCaL::Solver &solver, bool is_fork, bool forks_throw) : solver(solver), is_fork(is_fork), forks_throw(forks_throw) {
    is_lazy = true, made++, alive++;
  }
  ~Holes() override { alive--; }
  ForkablePropagator *fork(CaDiCaL::Solver &own) override { return new Holes(own, true, forks_throw); }

  void notify_assignment(const Lits &) override {}
  void notify_new_decision_level() override {}
  void notify_backtrack(size_t) override {}

  bool cb_check_found_model(const Lits &model) override {
    if (is_fork && forks_throw) throw std::domain_error("from a fork");
    int guest[HOLES] = {};
    for (int lit : model) {
      if (lit < 0 || lit > VARIABLES) continue;
      int &other = guest[(lit - 1) % HOLES];
      if (other) {
        const std::string key = std::to_string(other) + " " + std::to_string(lit);
        const int atom = solver.atom(key);
        CHECK(atom > VARIABLES && solver.atom_key(-atom) == key);
        pending.insert(pending.end(), {0, -other, atom, 0, -lit, -atom});
      }
      other = lit;
    }
    return pending.empty();
  }
  bool cb_has_external_clause(bool &is_forgettable) override { return is_forgettable = false, !pending.empty(); }
  int cb_add_external_clause_lit() override {
    const int lit = pending.back();
    return pending.pop_back(), lit;
  }
};

static int solve_pigeons(bool forks_throw) {
  CaDiCaL::Solver solver;
  Holes theory(solver, false, forks_throw);
  solver.connect_forkable_propagator(&theory);
  for (int var = 1; var <= VARIABLES; var++) {
    solver.add(var);
    if (var % HOLES == 0) solver.add(0);
  }
  for (int var = 1; var <= VARIABLES; var++) solver.add_observed_var(var);
  int answer = -1;
  try {
    answer = solver.solve();
    CHECK(solver.vars() > VARIABLES);
  } catch (const std::domain_error &) {
  }
  CHECK(made.exchange(0) > 1 && alive == 1);
  solver.disconnect_external_propagator();
  return answer;
}

int main() {
  setenv("CLEAVE_THREADS", "3", 1), setenv("CLEAVE_PARALLEL_DELAY", "0", 1), setenv("CLEAVE_DETERMINISTIC", "true", 1);
  CHECK(solve_pigeons(false) == 20 && solve_pigeons(true) == -1);
}
