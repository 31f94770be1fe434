// What a CaDiCaL::Solver keeps beside its Cleave solver.
#ifndef CLEAVE_COMPAT_STATE_HPP
#define CLEAVE_COMPAT_STATE_HPP

#include <cstdlib>
#include <exception>
#include <map>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "cadical.hpp"
#include "cleave.h"
#include "tracer.hpp"

namespace CaDiCaL {

// The propagator and the listener, which share Cleave's one propagator.
struct Theory {
  ExternalPropagator *propagator = nullptr;
  FixedAssignmentListener *listener = nullptr;
  // Whether Cleave has the present pair. Their flags may still change after they are connected.
  bool is_attached = true;
  std::unordered_set<int> observed, reported;
  size_t level = 0;
  std::vector<int> lits, reason;
};

struct Tracing {
  struct Connection {
    Tracer *tracer;
    bool wants_antecedents;
  };
  std::vector<Connection> connections;
  // An assumption clause has an ID that Cleave's proof lacks. These are Cleave's latest IDs at each of them.
  std::vector<uint64_t> gaps;
  uint64_t latest = 0;
  std::unordered_set<uint64_t> originals;
  // The ending that the tracers have not been told yet, or -1.
  int ending = -1;
  uint64_t ending_id = 0;
  std::vector<int> ending_lits;
};

struct Solver::State {
  // A call that CaDiCaL takes from any callback, and Cleave only from some.
  struct Deferred {
    int (*function)(void *, int32_t);
    int lit;
  };

  void *cleave;
  int status = UNKNOWN, max_var = 0;
  bool is_solving = false;
  // Why no solve can be trusted any more.
  const char *fault = nullptr;

  std::vector<int> assumptions, constraint;
  bool has_constraint = false;
  int conflict_limit = -1, decision_limit = -1;

  std::unordered_map<int, unsigned> freezes;
  std::map<std::string, int> options;
  Terminator *terminator = nullptr;
  Learner *learner = nullptr;
  Theory theory;
  Tracing tracing;
  std::vector<Deferred> deferred;
  std::exception_ptr exception;

  void mention(int lit) {
    if (lit != INT32_MIN && std::abs(lit) > max_var) max_var = std::abs(lit);
  }

  void call_or_defer(int (*function)(void *, int32_t), int lit);
  void call_deferred();
  void attach_theory();

  // An exception must not pass through Cleave. It ends the solve, and is thrown again from there.
  template <class Callback> void shielded(Callback callback) {
    try {
      if (!exception) callback();
    } catch (...) {
      exception = std::current_exception();
    }
  }

  void rethrow() {
    std::exception_ptr caught = exception;
    exception = nullptr;
    if (caught) std::rethrow_exception(caught);
  }
};

} // namespace CaDiCaL

#endif
