// A tracer's virtual functions lie in another order in each version of CaDiCaL. Calling the wrong one would
// corrupt the program, so the version is always found out, and never assumed.
#ifndef CLEAVE_COMPAT_LAYOUTS_HPP
#define CLEAVE_COMPAT_LAYOUTS_HPP

#include <functional>
#include <memory>

#include "tracer.hpp"

namespace CaDiCaL {

typedef std::vector<int> Lits;
typedef std::vector<int64_t> Ids;

// Which header a program was compiled with. CaDiCaL 3.0 has the layout of 2.2.
enum class Layout { OWN, CADICAL_2_1, CADICAL_2_2, UNKNOWN };

// The layout of the program whose code is at `caller`. linked.cpp has it for libcadical.a, preload.cpp for `cleave run`.
Layout layout_of(const void *caller);

// A connected tracer, whatever its layout.
struct Audience {
  const void *tracer;
  bool wants_antecedents, wants_finalizing;
  // Set for a file tracer, and for one with statistics.
  std::function<void(bool print)> flush, close;
  std::function<void()> print_statistics;

  virtual ~Audience() {}
  virtual void original(int64_t id, const Lits &clause) = 0;
  virtual void derived(int64_t id, const Lits &clause, const Ids &chain) = 0;
  virtual void deleted(int64_t id, bool is_redundant, const Lits &clause) = 0;
  virtual void finalized(int64_t id, const Lits &clause) = 0;
  virtual void assumption(int lit) = 0;
  virtual void constraint(const Lits &clause) = 0;
  virtual void reset() = 0;
  virtual void query() = 0;
  virtual void status(int status, int64_t empty_clause) = 0;
  virtual void assumption_clause(int64_t id, const Lits &clause, const Ids &chain) = 0;
  virtual void unsatisfiable(ConclusionType type, const Ids &clauses) = 0;
  virtual void satisfiable(const Lits &model) = 0;
  virtual void unknown(const Lits &trail) = 0;
};

enum class TracerKind { PLAIN, STATISTICS, FILE };

// NULL if the layout is unknown.
std::unique_ptr<Audience> audience_for(void *tracer, Layout layout, TracerKind kind, bool antecedents, bool finalizes);

} // namespace CaDiCaL

#endif
