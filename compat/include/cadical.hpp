// Cleave behind the C++ interface of CaDiCaL 2, for programs that were written against that.
// docs/smt-solvers.md says what is covered and what differs.
#ifndef CLEAVE_COMPAT_CADICAL_HPP
#define CLEAVE_COMPAT_CADICAL_HPP

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <vector>

namespace CaDiCaL {

enum Status { UNKNOWN = 0, SATISFIABLE = 10, UNSATISFIABLE = 20 };

class Tracer;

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
  virtual bool cb_has_external_clause(bool &is_forgettable) = 0;
  virtual int cb_add_external_clause_lit() = 0;
  virtual int cb_decide() { return 0; }
  virtual int cb_propagate() { return 0; }
  virtual int cb_add_reason_clause_lit(int /* propagated_lit */) { return 0; }
};

class Solver {
public:
  Solver();
  ~Solver();
  Solver(const Solver &) = delete;
  Solver &operator=(const Solver &) = delete;

  // Names Cleave and its version.
  static const char *signature();
  // Starts with the version of CaDiCaL whose interface this is, since build systems compare that.
  static const char *version();

  // ---- The formula ----
  void add(int lit_or_zero);
  void clause(const int *lits, size_t count);
  void clause(const std::vector<int> &lits) { clause(lits.data(), lits.size()); }
  void clause(int a) { clause(std::vector<int>{a}); }
  void clause(int a, int b) { clause(std::vector<int>{a, b}); }
  void clause(int a, int b, int c) { clause(std::vector<int>{a, b, c}); }
  void clause(int a, int b, int c, int d) { clause(std::vector<int>{a, b, c, d}); }
  void clause(int a, int b, int c, int d, int e) { clause(std::vector<int>{a, b, c, d, e}); }
  bool inconsistent();
  // Gives `other`, which must be new, this formula and these options.
  void copy(Solver &other) const;

  // ---- Variables. Those that the solver invents never take a number of yours. ----
  int vars();
  void resize(int min_max_var);
  void reserve(int min_max_var) { resize(min_max_var); }
  int declare_more_variables(int count);
  int declare_one_more_variable() { return declare_more_variables(1); }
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
  // "conflicts" and "decisions" bound the next solve, unless they are negative.
  bool limit(const char *name, int value);
  bool is_valid_limit(const char *name);
  int solve();
  // A solve without decisions.
  int simplify(int rounds = 3);
  // May be called from any thread.
  void terminate();
  int status() const;
  // `lit` if that is true, or else `-lit`. A variable that is in no clause is false.
  int val(int lit, bool use_default_value_for_declared_but_not_used_variable = true);
  bool failed(int lit);
  bool constraint_failed();

  // ---- Callbacks ----
  void connect_terminator(Terminator *terminator);
  void disconnect_terminator() { connect_terminator(nullptr); }
  void connect_learner(Learner *learner);
  void disconnect_learner() { connect_learner(nullptr); }
  void connect_fixed_listener(FixedAssignmentListener *listener);
  void disconnect_fixed_listener() { connect_fixed_listener(nullptr); }
  void connect_external_propagator(ExternalPropagator *propagator);
  void disconnect_external_propagator() { connect_external_propagator(nullptr); }
  void add_observed_var(int var);
  void remove_observed_var(int var);
  void reset_observed_vars();
  bool is_decision(int lit);
  void force_backtrack(int new_level);

  // ---- Proofs: a file or tracers, from before the first clause on ----
  bool trace_proof(const char *path);
  bool trace_proof(FILE *file, const char *name);
  void close_proof_trace(bool print = false);
  void connect_proof_tracer(Tracer *tracer, bool antecedents, bool finalize_clauses = false);
  bool disconnect_proof_tracer(Tracer *tracer);
  // Tells the tracers how the last solve ended, unless they know.
  void conclude();

  // ---- Options and counts ----
  static bool is_valid_option(const char *name);
  static bool is_valid_configuration(const char *name);
  // False if the option is unknown, or would promise something that Cleave does not keep.
  bool set(const char *name, int value);
  // Takes --name, --no-name and --name=value.
  bool set_long_option(const char *argument);
  bool configure(const char *name);
  int get(const char *name);
  int active() const;
  int64_t irredundant() const;
  int64_t redundant() const;
  // One of Cleave's statistics, or "variables", "clauses", "irredundant" or "redundant". -1 if there is none.
  int64_t get_statistic_value(const char *name) const;
  // Prints them all, unless the option "quiet" is on.
  void statistics();

  struct State;

private:
  State *state;
};

} // namespace CaDiCaL

#endif
