// What a CaDiCaL::Solver keeps beside its Cleave solver.
#ifndef CLEAVE_COMPAT_SESSION_HPP
#define CLEAVE_COMPAT_SESSION_HPP

#define CLEAVE_COMPAT_SOURCE

#include <cstdlib>
#include <exception>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "cadical.hpp"
#include "layouts.hpp"

namespace CaDiCaL {

// The propagator and the listener, which share Cleave's one propagator.
struct Theory {
  ExternalPropagator *propagator = nullptr;
  // The same object, if it offers forks.
  ForkablePropagator *forkable = nullptr;
  FixedAssignmentListener *listener = nullptr;
  // Whether Cleave has the present pair. Their flags may still change after they are connected.
  bool is_attached = true;
  std::unordered_set<int> observed, fixed, decided;
  // The decided variable of each level that the propagator knows, or 0.
  std::vector<int> decisions;
  // Assignments of the last level. They wait until a question is asked, so those of a conflict are never told.
  std::vector<int> untold;
  // Whether a callback runs from which CaDiCaL backtracks at once.
  bool may_backtrack = false;
  Lits lits, reason;

  void tell_assignments();
  void backtrack(size_t level);
};

struct Tracing {
  std::vector<std::unique_ptr<Audience>> audiences;
  bool has_file = false, is_lidrup = false;
  // An assumption clause has an ID that Cleave's proof lacks. These are Cleave's latest IDs at each of them.
  std::vector<uint64_t> gaps;
  uint64_t latest = 0;
  std::unordered_set<uint64_t> originals;
  // Only kept if a tracer wants clauses finalized.
  std::map<int64_t, Lits> live;
  // The last step of Cleave's latest solve: a model, or a core that has yet to become an assumption clause.
  Lits ending;
  int64_t ending_id = 0, empty_clause = 0;
  Ids conclusion;

  template <class Event> void tell(Event event) {
    for (const std::unique_ptr<Audience> &audience : audiences) event(*audience);
  }

  void add_assumption_clause();
};

// What holds for the next solve only. A negative limit is none.
struct Query {
  Lits assumptions, constraint;
  bool has_constraint = false;
  int conflicts = -1, decisions = -1, ticks = -1, polls = -1, preprocessing = 0;
};

struct Session {
  // A call that CaDiCaL takes from any callback, and Cleave only from some.
  struct Deferred {
    int (*function)(void *, int32_t);
    int lit;
  };

  Solver &solver;
  void *cleave;
  Layout layout;
  int max_var = 0;
  // Why no solve can be trusted any more.
  const char *fault = nullptr;

  Query query;
  int polls_left = -1;
  // The core, where it took several of Cleave's solves.
  bool has_own_core = false, has_constraint_failed = false;
  std::unordered_set<int> own_core;

  std::unordered_map<int, unsigned> freezes;
  // Under the option "forcephase", the variables with a phase of their own, and up to which the rest have got one.
  std::unordered_set<int> phased;
  int forced_up_to = 0;
  std::map<std::string, int> options;
  std::string prefix = "c ", message;
  FILE *call_trace = nullptr;
  Terminator *terminator = nullptr;
  Learner *learner = nullptr;
  Theory theory;
  Tracing tracing;
  std::vector<Deferred> deferred;
  std::exception_ptr exception;
  // For a fork, the caller's session. That gets the first exception of any fork, from whichever thread.
  Session *original = nullptr;
  std::mutex fork_mutex;
  std::exception_ptr fork_exception;

  Session(Solver &solver, Layout layout);
  // A fork's, which makes its requests on `handle`.
  Session(Solver &solver, Session &parent, void *handle);
  ~Session() {
    if (!original) ipasir_release(cleave);
  }

  // NULL if the propagator gives no fork.
  Session *fork(void *handle);

  bool is_solving() const { return solver.api_state == SOLVING; }

  void mention(int lit) {
    if (lit != INT32_MIN && std::abs(lit) > max_var) max_var = std::abs(lit);
  }

  void trace_call(const char *name) const {
    if (call_trace) std::fprintf(call_trace, "%s\n", name), std::fflush(call_trace);
  }

  void trace_call(const char *name, int argument) const {
    if (call_trace) std::fprintf(call_trace, "%s %d\n", name, argument), std::fflush(call_trace);
  }

  // Makes `handle` the Cleave solver, with this session's callbacks.
  void adopt(void *handle);
  // Ends the last answer, as any change does.
  void become_steady();
  void call_or_defer(int (*function)(void *, int32_t), int lit);
  void call_deferred();
  void attach_theory();
  void force_phases();
  int solve();
  void conclude(int status);
  void connect(std::unique_ptr<Audience> audience);

  // An exception must not pass through Cleave. It ends the solve, and is thrown again from there.
  template <class Callback> void shielded(Callback callback) {
    try {
      if (!exception) callback();
    } catch (...) {
      exception = std::current_exception();
      if (original) pass_exception_on();
    }
  }

  void rethrow() {
    std::exception_ptr caught = exception ? exception : fork_exception;
    exception = fork_exception = nullptr;
    if (caught) std::rethrow_exception(caught);
  }

private:
  void pass_exception_on();
  int solve_assuming(const Query &asked, int constraint_lit);
  int solve_each_constraint_literal(const Query &asked);
};

// A cleave_literals_callback that appends to the Lits at `data`.
inline void append_literals(void *data, const int32_t *lits, size_t count) noexcept {
  static_cast<Lits *>(data)->insert(static_cast<Lits *>(data)->end(), lits, lits + count);
}

} // namespace CaDiCaL

#endif
