// The functions that look at a formula or a model as a whole, the options, and the way to Cleave's own functions.
#include <cadical.hpp>
#include <tracer.hpp>

#include <cstring>
#include <set>
#include <string>

#include "check.hpp"

using CaDiCaL::Solver;

// 1 implies 2, and so on up to `length`.
static void add_chain(Solver &solver, int length) {
  for (int var = 1; var < length; var++) solver.clause(-var, var + 1);
}

static void states() {
  Solver solver;
  CHECK(solver.state() == CaDiCaL::CONFIGURING);
  solver.add(1), CHECK(solver.state() == CaDiCaL::ADDING);
  solver.add(2), solver.add(0), CHECK(solver.state() == CaDiCaL::STEADY);
  CHECK(solver.propagate() == 0 && solver.state() == CaDiCaL::INCONCLUSIVE);
  CHECK(solver.solve() == 10 && solver.state() == CaDiCaL::SATISFIED);
  solver.assume(-1), solver.assume(-2), CHECK(solver.state() == CaDiCaL::STEADY);
  CHECK(solver.propagate() == 20 && solver.state() == CaDiCaL::UNSATISFIED && solver.failed(-1));
}

static void implied_and_flips() {
  Solver solver;
  Lits implied;
  add_chain(solver, 4), solver.clause(5), solver.clause(5, 6, 7), solver.clause(8, 9);
  solver.assume(3);
  CHECK(solver.propagate() == 0), solver.implied(implied), std::sort(implied.begin(), implied.end());
  CHECK(implied == (Lits{3, 4, 5}));
  solver.phase(8), solver.phase(9);
  CHECK(solver.solve() == 10 && !solver.flippable(5) && solver.flip(8) && solver.val(8) == -8 && !solver.flip(9));
}

struct Collector : CaDiCaL::ClauseIterator, CaDiCaL::WitnessIterator {
  std::vector<Lits> clauses;
  std::set<int> true_variables;

  bool clause(const Lits &lits) override { return clauses.push_back(lits), true; }

  bool witness(const Lits &lits, const Lits &witness, int64_t) override {
    if (std::none_of(lits.begin(), lits.end(), [&](int lit) { return true_variables.count(std::abs(lit)) == (lit > 0); }))
      for (int lit : witness) lit > 0 ? true_variables.insert(lit).second : true_variables.erase(-lit);
    return true;
  }
};

static void simplified_formula() {
  Solver solver;
  Collector collector;
  add_chain(solver, 50), solver.freeze(1), solver.freeze(50);
  CHECK(solver.simplify(0) == 0 && solver.irredundant() == 49 && solver.simplify() == 0 && solver.active() == 2);
  CHECK(solver.traverse_clauses(collector) && collector.clauses.size() == 1 && has(collector.clauses[0], -1) && has(collector.clauses[0], 50));
  collector.true_variables = {1, 50};
  CHECK(solver.traverse_witnesses_backward(collector) && collector.true_variables.size() == 50);
}

static void files(const std::string &folder) {
  const std::string path = folder + "/formula.cnf", packed = path + ".gz";
  Solver writer, reader, queried;
  int vars = 0;
  add_chain(writer, 3);
  CHECK(!writer.write_dimacs(path.c_str(), 7) && !writer.write_extension((folder + "/extension").c_str()) && writer.write_dimacs(folder.c_str()));
  CHECK(!std::system(("gzip -f " + path).c_str()) && !reader.read_dimacs(packed.c_str(), vars) && vars == 7 && reader.vars() == 7);
  reader.assume(1), reader.assume(-3), CHECK(reader.solve() == 20);
  CHECK(std::strstr(reader.read_dimacs(path.c_str(), vars), "No such file"));

  char miscounted[] = "p cnf 2 2\n1 2 0\n", incremental[] = "p inccnf\n1 2 0\na -1 0\na 2 1 0\n";
  for (int strict = 0; strict < 2; strict++) {
    FILE *file = fmemopen(miscounted, sizeof miscounted - 1, "r");
    const char *error = reader.read_dimacs(file, "text", vars, strict);
    CHECK(strict ? error && std::strstr(error, "text:1: ") : !error), std::fclose(file);
  }
  FILE *file = fmemopen(incremental, sizeof incremental - 1, "r");
  bool has_queries = false;
  Lits cubes;
  CHECK(!queried.read_dimacs(file, "text", vars, 1, has_queries, cubes) && has_queries && cubes == (Lits{-1, 0, 2, 1, 0})), std::fclose(file);
}

static void cubes() {
  Solver solver;
  for (int var = 1; var < 8; var++) solver.clause(var, var + 1, var + 2), solver.clause(-var, -var - 1, -var - 2);
  CHECK(solver.lookahead() != 0), solver.assume(1);
  const Solver::CubesWithStatus split = solver.generate_cubes(2);
  CHECK(split.status == 0 && split.cubes.size() > 1 && split.cubes.size() <= 4);
  for (Lits cube : split.cubes) {
    CHECK(cube[0] == 1);
    for (int &lit : cube) lit = -lit;
    solver.clause(cube);
  }
  CHECK(solver.solve() == 20), solver.clause(1);
  CHECK(solver.solve() == 20 && solver.generate_cubes(2).status == 20 && solver.lookahead() == 0 && solver.status() == 20);
}

static void options() {
  Solver solver;
  CHECK(!solver.set("luckyish", 0) && !Solver::is_valid_long_option("--elimx") && Solver::is_valid_long_option("--no-elim"));
  CHECK(solver.get("elimboundmax") == 16 && solver.set("ilb", 7) && solver.get("ilb") == 2 && solver.set("ilbassumptions", 0));
  CHECK(Solver::is_preprocessing_option("elim") && !Solver::is_preprocessing_option("seed") && solver.configure("plain"));
  for (const char *name : {"lucky", "walk", "restart"}) CHECK(solver.set(name, 0) && !std::strcmp(cleave_get_option(solver.cleave(), name), "false"));
  solver.set("forcephase", 1), solver.set("phase", 0), solver.clause(1, 2, 3), solver.assume(1), solver.assume(2);
  CHECK(solver.solve() == 10), solver.assume(3);
  CHECK(solver.solve() == 10 && solver.val(1) < 0 && solver.val(2) < 0);
  solver.limit("terminate", 1), CHECK(solver.solve() == 0 && solver.solve() == 10);
}

static void hints() {
  Solver solver;
  solver.clause(1, 2), CHECK(solver.solve() == 10);
#ifdef CADICAL_IS_CLEAVE
  cleave_hint_equal(solver.cleave(), 1, 2);
#endif
  CHECK(solver.status() == 0), solver.assume(-2), CHECK(solver.solve() == 20);
}

struct Journal : CaDiCaL::FileTracer {
  std::string events;
  std::vector<uint64_t> conclusion;

  bool closed() override { return events.find('x') != std::string::npos; }
  void close(bool) override { events += 'x'; }
  void flush(bool) override { events += 'f'; }
  void add_assumption(int) override { events += 'a'; }
  void add_constraint(const Lits &) override { events += 'k'; }
  void solve_query() override { events += 'q'; }
  void finalize_clause(uint64_t, const Lits &) override { events += events.back() == '.' ? "" : "."; }
  void conclude_unsat(CaDiCaL::ConclusionType type, const std::vector<uint64_t> &ids) override { events += char('0' + type), conclusion = ids; }
};

static void tracers_with_constraints_and_copies() {
  Solver source, target;
  Journal journal;
  add_chain(source, 20), source.simplify();
  target.connect_proof_tracer(&journal, true, true), source.copy(target);
  target.assume(-20), target.assume(30), target.constrain(1), target.constrain(5), target.constrain(0);
  CHECK(target.solve() == 20 && target.constraint_failed() && target.failed(-20) && !target.failed(30) && journal.conclusion.size() == 2);
  target.flush_proof_trace(), target.close_proof_trace(), target.close_proof_trace();
  CHECK(journal.events == "aakq.4fx" && target.disconnect_proof_tracer(&journal));
}

int main(int, char **argv) {
  states();
  implied_and_flips();
  simplified_formula();
  files(argv[1]);
  cubes();
  options();
  hints();
  tracers_with_constraints_and_copies();
}
