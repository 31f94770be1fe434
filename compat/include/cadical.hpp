// Cleave behind the C++ interface of CaDiCaL 2.1 to 3.0, for programs that were written against that.
// The classes have CaDiCaL's binary layout, so the order of members and of virtual functions is fixed.
// docs/smt-solvers.md says what differs.
#ifndef CLEAVE_COMPAT_CADICAL_HPP
#define CLEAVE_COMPAT_CADICAL_HPP

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <string>
#include <vector>

#include "cleave.h"

#define CADICAL_MAJOR 2
#define CADICAL_MINOR 2
#define CADICAL_PATCH 1
// A front end can test this, and then give Solver::cleave() to the functions of cleave.h.
#define CADICAL_IS_CLEAVE 1

namespace CaDiCaL {

enum Status { UNKNOWN = 0, SATISFIABLE = 10, UNSATISFIABLE = 20 };

enum State {
  INITIALIZING = 1,
  CONFIGURING = 2,
  STEADY = 4,
  ADDING = 8,
  SOLVING = 16,
  SATISFIED = 32,
  UNSATISFIED = 64,
  DELETING = 128,
  INCONCLUSIVE = 256,
  READY = CONFIGURING | STEADY | SATISFIED | UNSATISFIED | INCONCLUSIVE,
  VALID = READY | ADDING,
  INVALID = INITIALIZING | DELETING
};

class Tracer;
struct InternalTracer;
class StatTracer;
class FileTracer;
struct Session;

// Polled during a solve, which gives up once this says yes.
class Terminator {
public:
  virtual ~Terminator() {}
  virtual bool terminate() = 0;
};

// Gets each learned clause whose size it wants, one literal at a time and then 0.
class Learner {
public:
  virtual ~Learner() {}
  virtual bool learning(int size) = 0;
  virtual void learn(int lit) = 0;
};

// Hears once of each literal that is true for good, during a solve.
class FixedAssignmentListener {
public:
  virtual ~FixedAssignmentListener() {}
  virtual void notify_fixed_assignment(int lit) = 0;
};

// A theory that takes part in the search. Clauses come one literal at a time, and end with 0.
class ExternalPropagator {
public:
  // Both are read when a solve starts after connecting, or when a variable is first observed.
  bool is_lazy = false;
  bool are_reasons_forgettable = false;

  virtual ~ExternalPropagator() {}
  virtual void notify_assignment(const std::vector<int> &lits) = 0;
  virtual void notify_new_decision_level() = 0;
  virtual void notify_backtrack(size_t new_level) = 0;
  virtual bool cb_check_found_model(const std::vector<int> &model) = 0;
  virtual int cb_decide() { return 0; }
  virtual int cb_propagate() { return 0; }
  virtual int cb_add_reason_clause_lit(int /* propagated_lit */) { return 0; }
  virtual bool cb_has_external_clause(bool &is_forgettable) = 0;
  virtual int cb_add_external_clause_lit() = 0;
};

class Solver;

// Only Cleave has this: a propagator that gives each worker a theory of its own. See cleave_propagator in cleave.h.
class ForkablePropagator : public ExternalPropagator {
public:
  // An independent copy as it is on level 0, or NULL. The copy must use `solver` in place of the original's: to
  // observe, to backtrack, for phases and atoms, and for hints on `solver.cleave()`.
  virtual ForkablePropagator *fork(Solver &solver) = 0;
  virtual void release() { delete this; }
};

// Both iterators end the traversal by returning false.
class ClauseIterator {
public:
  virtual ~ClauseIterator() {}
  virtual bool clause(const std::vector<int> &lits) = 0;
};

// Gets a clause that was set aside, and the literals to make true if a model leaves it false.
class WitnessIterator {
public:
  virtual ~WitnessIterator() {}
  virtual bool witness(const std::vector<int> &clause, const std::vector<int> &witness, int64_t id = 0) = 0;
};

class Solver {
public:
  Solver();
  ~Solver();
  Solver(const Solver &) = delete;
  Solver &operator=(const Solver &) = delete;

  // Names Cleave and its version.
  static const char *signature();
  // Starts with the oldest version of CaDiCaL that this stands in for, since build systems compare that.
  static const char *version();
  static void build(FILE *file, const char *prefix = "c ");

  // The solver for the functions of cleave.h, such as hints. Like `add`, asking for it ends the last answer.
  // Ask again for each use: `copy` gives its target another.
  void *cleave();

  // ---- The formula ----
  void add(int lit_or_zero);
  void clause(const int *lits, size_t count);
  void clause(const std::vector<int> &lits);
  void clause(int a);
  void clause(int a, int b);
  void clause(int a, int b, int c);
  void clause(int a, int b, int c, int d);
  void clause(int a, int b, int c, int d, int e);
  bool inconsistent();
  // Gives `other`, which must be new, this formula and these options.
  void copy(Solver &other) const;
  // The simplified formula, and what extends its models when it is taken backwards. Frozen variables keep their values.
  bool traverse_clauses(ClauseIterator &iterator) const;
  bool traverse_witnesses_backward(WitnessIterator &iterator) const;
  bool traverse_witnesses_forward(WitnessIterator &iterator) const;

  // ---- Files. Each function gives NULL, or a message. ----
  const char *read_dimacs(FILE *file, const char *name, int &vars, int strict = 1);
  const char *read_dimacs(const char *path, int &vars, int strict = 1);
  // These also take iCNF, and append its queries to `cubes`, each with a closing 0.
  const char *read_dimacs(FILE *file, const char *name, int &vars, int strict, bool &incremental, std::vector<int> &cubes);
  const char *read_dimacs(const char *path, int &vars, int strict, bool &incremental, std::vector<int> &cubes);
  const char *write_dimacs(const char *path, int min_max_var = 0);
  const char *write_extension(const char *path);
  // Writes each later call that changes the solver, or asks for its answer, as a line.
  void trace_api_calls(FILE *file);

  // ---- Variables. Those that the solver invents never take a number of yours. ----
  int vars();
  void resize(int min_max_var);
  void reserve(int min_max_var);
  int declare_more_variables(int count);
  int declare_one_more_variable();
  void freeze(int lit);
  void melt(int lit);
  bool frozen(int lit) const;
  void phase(int lit);
  void unphase(int lit);
  // 1 if `lit` is known to be true in every model, -1 if false, or else 0.
  int fixed(int lit) const;

  // ---- One solve ----
  void assume(int lit);
  void reset_assumptions();
  // Builds the one clause that holds for the next solve only. A new one replaces it.
  void constrain(int lit_or_zero);
  void reset_constraint();
  // "conflicts", "decisions", "ticks" and "terminate" bound the next solve. "preprocessing" simplifies before it.
  bool limit(const char *name, int value);
  bool is_valid_limit(const char *name);
  int solve();
  // A solve without decisions. `implied` then gives what holds under its assumptions.
  int propagate();
  void implied(std::vector<int> &lits);
  void get_entrailed_literals(std::vector<int> &lits);
  // Simplifies, unless `rounds` is 0, and then propagates.
  int simplify(int rounds = 3);
  // May be called from any thread.
  void terminate();
  const State &state() const { return api_state; }
  int status() const { return api_state == SATISFIED ? SATISFIABLE : api_state == UNSATISFIED ? UNSATISFIABLE : UNKNOWN; }
  // `lit` if that is true, or else `-lit`. A variable that is in no clause is false.
  int val(int lit, bool use_default_value_for_declared_but_not_used_variable = true);
  // Whether the model stays one if this variable alone changes its value. `flip` then changes it.
  bool flippable(int lit);
  bool flip(int lit);
  bool failed(int lit);
  bool constraint_failed();

  // ---- Splitting, under the assumptions so far ----
  // A good literal to split on. 0 if there is none, and the state may then have the answer.
  int lookahead();
  struct CubesWithStatus {
    int status;
    std::vector<std::vector<int>> cubes;
  };
  // Up to 2^depth cubes that cover every model.
  CubesWithStatus generate_cubes(int depth, int min_depth = 0);

  // ---- Callbacks ----
  void connect_terminator(Terminator *terminator);
  void disconnect_terminator();
  void connect_learner(Learner *learner);
  void disconnect_learner();
  void connect_fixed_listener(FixedAssignmentListener *listener);
  void disconnect_fixed_listener();
  void connect_external_propagator(ExternalPropagator *propagator);
  void disconnect_external_propagator();
  // Only Cleave has these three. They are cleave_propagator's `fork`, cleave_atom and cleave_atom_key.
  void connect_forkable_propagator(ForkablePropagator *propagator);
  int atom(const std::string &key);
  std::string atom_key(int lit);
  void add_observed_var(int var);
  void remove_observed_var(int var);
  void reset_observed_vars();
  bool is_decision(int lit);
  void force_backtrack(int new_level);

  // ---- Proofs: a file or tracers, from before the first clause on ----
  bool trace_proof(const char *path);
  bool trace_proof(FILE *file, const char *name);
  void flush_proof_trace(bool print = false);
  void close_proof_trace(bool print = false);
  // The last argument is never given. It tells the library that the tracer comes from Cleave's tracer.hpp.
  struct OwnTracer {};
  void connect_proof_tracer(Tracer *tracer, bool antecedents, bool finalize_clauses = false, OwnTracer = OwnTracer());
  void connect_proof_tracer(InternalTracer *tracer, bool antecedents, bool finalize_clauses = false, OwnTracer = OwnTracer());
  void connect_proof_tracer(StatTracer *tracer, bool antecedents, bool finalize_clauses = false, OwnTracer = OwnTracer());
  void connect_proof_tracer(FileTracer *tracer, bool antecedents, bool finalize_clauses = false, OwnTracer = OwnTracer());
  bool disconnect_proof_tracer(Tracer *tracer);
  bool disconnect_proof_tracer(StatTracer *tracer);
  bool disconnect_proof_tracer(FileTracer *tracer);
  // Each solve has told the tracers how it ended, so nothing is left to do.
  void conclude();

  // ---- Options and counts ----
  static bool is_valid_option(const char *name);
  static bool is_valid_long_option(const char *argument);
  static bool is_preprocessing_option(const char *name);
  static bool is_valid_configuration(const char *name);
  // False if CaDiCaL has no such option, or if it would promise something that Cleave does not keep.
  bool set(const char *name, int value);
  // Takes --name, --no-name and --name=value.
  bool set_long_option(const char *argument);
  bool configure(const char *name);
  // Gives simplification 2^level times its usual budgets.
  void optimize(int level);
  int get(const char *name);
  int active() const;
  int64_t irredundant() const;
  int64_t redundant() const;
  // One of Cleave's statistics, or "variables", "clauses", "irredundant" or "redundant". -1 if there is none.
  int64_t get_statistic_value(const char *name) const;

  // ---- Printing. The option "quiet" silences all but the static functions. ----
  static void usage();
  static void configurations();
  void prefix(const char *start_of_each_line);
  void statistics();
  void resources();
  void options();

#ifdef CLEAVE_COMPAT_SOURCE
  // What programs call that were compiled with one of CaDiCaL's own headers.
  int val(int lit);
  void force_backtrack(size_t new_level);
  void connect_proof_tracer(Tracer *tracer, bool antecedents, bool finalize_clauses);
  void connect_proof_tracer(InternalTracer *tracer, bool antecedents, bool finalize_clauses);
  void connect_proof_tracer(StatTracer *tracer, bool antecedents, bool finalize_clauses);
  void connect_proof_tracer(FileTracer *tracer, bool antecedents, bool finalize_clauses);
  // For the program whose code is at `caller`.
  explicit Solver(const void *caller);
#endif

private:
  bool is_adding_clause = false, is_adding_constraint = false;
  Solver(Session &original, void *handle);
  State api_state = CONFIGURING;
  Session *session;
  friend struct Session;
};

} // namespace CaDiCaL

#endif
