// Cleave's proof callback, behind the tracer of CaDiCaL 2.1 to 3.0.
#ifndef CLEAVE_COMPAT_TRACER_HPP
#define CLEAVE_COMPAT_TRACER_HPP

#include <cstdint>
#include <vector>

namespace CaDiCaL {

struct Internal;

enum ConclusionType { CONFLICT = 1, ASSUMPTIONS = 2, CONSTRAINT = 4 };

// IDs are unsigned up to CaDiCaL 2.1 and signed from 2.2 on. Override either form: the signed one is called, and
// passes on to the other.
class Tracer {
public:
  virtual ~Tracer() {}

  virtual void add_original_clause(uint64_t, bool, const std::vector<int> &, bool = false) {}
  virtual void add_original_clause(int64_t id, bool is_redundant, const std::vector<int> &clause, bool is_restored = false) {
    add_original_clause(uint64_t(id), is_redundant, clause, is_restored);
  }

  // Read backwards, the chain resolves to exactly the clause.
  virtual void add_derived_clause(uint64_t, bool, const std::vector<int> &, const std::vector<uint64_t> &) {}
  virtual void add_derived_clause(int64_t id, bool is_redundant, int /* witness */, const std::vector<int> &clause,
                                  const std::vector<int64_t> &chain) {
    add_derived_clause(uint64_t(id), is_redundant, clause, std::vector<uint64_t>(chain.begin(), chain.end()));
  }

  virtual void delete_clause(uint64_t, bool, const std::vector<int> &) {}
  virtual void delete_clause(int64_t id, bool is_redundant, const std::vector<int> &clause) {
    delete_clause(uint64_t(id), is_redundant, clause);
  }

  virtual void add_assumption(int) {}
  virtual void add_constraint(const std::vector<int> &) {}
  virtual void reset_assumptions() {}
  virtual void solve_query() {}

  // Each live clause at the end of a solve, for a tracer that was connected with `finalize_clauses`.
  virtual void finalize_clause(uint64_t, const std::vector<int> &) {}
  virtual void finalize_clause(int64_t id, const std::vector<int> &clause) { finalize_clause(uint64_t(id), clause); }

  // The ID is that of the empty clause, if there is one.
  virtual void report_status(int, uint64_t) {}
  virtual void report_status(int status, int64_t id) { report_status(status, uint64_t(id)); }

  // The negation of the failed assumptions. It has no chain if they are a literal and its negation.
  virtual void add_assumption_clause(uint64_t, const std::vector<int> &, const std::vector<uint64_t> &) {}
  virtual void add_assumption_clause(int64_t id, const std::vector<int> &clause, const std::vector<int64_t> &chain) {
    add_assumption_clause(uint64_t(id), clause, std::vector<uint64_t>(chain.begin(), chain.end()));
  }

  virtual void conclude_unsat(ConclusionType, const std::vector<uint64_t> &) {}
  virtual void conclude_unsat(ConclusionType type, const std::vector<int64_t> &ids) { conclude_unsat(type, std::vector<uint64_t>(ids.begin(), ids.end())); }
  virtual void conclude_sat(const std::vector<int> &) {}
  virtual void conclude_unknown(const std::vector<int> &) {}

  // Cleave has no such steps. They are declared so that a tracer which overrides them compiles.
  virtual void begin_proof(uint64_t) {}
  virtual void begin_proof(int64_t) {}
  virtual void weaken_minus(uint64_t, const std::vector<int> &) {}
  virtual void weaken_minus(int64_t, const std::vector<int> &) {}
  virtual void strengthen(uint64_t) {}
  virtual void strengthen(int64_t) {}
  virtual void demote_clause(uint64_t, const std::vector<int> &) {}
  virtual void notify_equivalence(int, int) {}
};

// Cleave has no `Internal`, so `connect_internal` is never called.
struct InternalTracer : Tracer {
  virtual void connect_internal(Internal *) {}
};

// Takes part in `Solver::statistics`.
class StatTracer : public InternalTracer {
public:
  virtual void print_stats() {}
};

// Takes part in `Solver::flush_proof_trace` and `Solver::close_proof_trace`.
class FileTracer : public InternalTracer {
public:
  virtual bool closed() = 0;
  virtual void close(bool print = false) = 0;
  virtual void flush(bool print = false) = 0;
};

} // namespace CaDiCaL

#endif
