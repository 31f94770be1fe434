// The tracers of CaDiCaL's own headers, as far as their order of virtual functions goes.
#include "layouts.hpp"

namespace CaDiCaL {

// These classes are never made here. They must keep external linkage, or the compiler would know that.
struct Tracer21 {
  typedef uint64_t Id;
  virtual ~Tracer21();
  virtual void add_original_clause(Id, bool, const Lits &, bool) = 0;
  virtual void add_derived_clause(Id, bool, const Lits &, const std::vector<Id> &) = 0;
  virtual void delete_clause(Id, bool, const Lits &) = 0;
  virtual void weaken_minus() = 0;
  virtual void strengthen() = 0;
  virtual void report_status(int, Id) = 0;
  virtual void finalize_clause(Id, const Lits &) = 0;
  virtual void begin_proof() = 0;
  virtual void solve_query() = 0;
  virtual void add_assumption(int) = 0;
  virtual void add_constraint(const Lits &) = 0;
  virtual void reset_assumptions() = 0;
  virtual void add_assumption_clause(Id, const Lits &, const std::vector<Id> &) = 0;
  virtual void conclude_unsat(ConclusionType, const std::vector<Id> &) = 0;
  virtual void conclude_sat(const Lits &) = 0;
  virtual void conclude_unknown(const Lits &) = 0;
};

struct Tracer22 {
  typedef int64_t Id;
  virtual ~Tracer22();
  virtual void add_original_clause(Id, bool, const Lits &, bool) = 0;
  virtual void add_derived_clause(Id, bool, int, const Lits &, const Ids &) = 0;
  virtual void delete_clause(Id, bool, const Lits &) = 0;
  virtual void demote_clause() = 0;
  virtual void weaken_minus() = 0;
  virtual void strengthen() = 0;
  virtual void report_status(int, Id) = 0;
  virtual void finalize_clause(Id, const Lits &) = 0;
  virtual void begin_proof() = 0;
  virtual void solve_query() = 0;
  virtual void add_assumption(int) = 0;
  virtual void add_constraint(const Lits &) = 0;
  virtual void reset_assumptions() = 0;
  virtual void add_assumption_clause(Id, const Lits &, const Ids &) = 0;
  virtual void conclude_unsat(ConclusionType, const Ids &) = 0;
  virtual void conclude_sat(const Lits &) = 0;
  virtual void conclude_unknown(const Lits &) = 0;
  virtual void notify_equivalence() = 0;
};

template <class Base> struct WithStatistics : Base {
  virtual void connect_internal() = 0;
  virtual void print_stats() = 0;
};

template <class Base> struct WithFile : Base {
  virtual void connect_internal() = 0;
  virtual bool closed() = 0;
  virtual void close(bool) = 0;
  virtual void flush(bool) = 0;
};

namespace {

void add_derived(Tracer21 &to, int64_t id, const Lits &clause, const Ids &chain) {
  to.add_derived_clause(id, true, clause, {chain.begin(), chain.end()});
}

template <class Signed> void add_derived(Signed &to, int64_t id, const Lits &clause, const Ids &chain) {
  to.add_derived_clause(id, true, 0, clause, chain);
}

template <class Target, class Id> struct Adapter final : Audience {
  Target &to;

  Adapter(void *target, TracerKind kind) : to(*static_cast<Target *>(target)) {
    if (kind == TracerKind::STATISTICS) print_statistics = [target] { static_cast<WithStatistics<Target> *>(target)->print_stats(); };
    if (kind != TracerKind::FILE) return;
    WithFile<Target> *file = static_cast<WithFile<Target> *>(target);
    flush = [file](bool print) { if (!file->closed()) file->flush(print); };
    close = [file](bool print) { if (!file->closed()) file->close(print); };
  }

  static std::vector<Id> converted(const Ids &ids) { return {ids.begin(), ids.end()}; }

  void original(int64_t id, const Lits &clause) override { to.add_original_clause(Id(id), false, clause, false); }
  void derived(int64_t id, const Lits &clause, const Ids &chain) override { add_derived(to, id, clause, wants_antecedents ? chain : Ids()); }
  void deleted(int64_t id, bool is_redundant, const Lits &clause) override { to.delete_clause(Id(id), is_redundant, clause); }
  void finalized(int64_t id, const Lits &clause) override { to.finalize_clause(Id(id), clause); }
  void assumption(int lit) override { to.add_assumption(lit); }
  void constraint(const Lits &clause) override { to.add_constraint(clause); }
  void reset() override { to.reset_assumptions(); }
  void query() override { to.solve_query(); }
  void status(int status, int64_t empty_clause) override { to.report_status(status, Id(empty_clause)); }
  void assumption_clause(int64_t id, const Lits &clause, const Ids &chain) override { to.add_assumption_clause(Id(id), clause, converted(chain)); }
  void unsatisfiable(ConclusionType type, const Ids &clauses) override { to.conclude_unsat(type, converted(clauses)); }
  void satisfiable(const Lits &model) override { to.conclude_sat(model); }
  void unknown(const Lits &trail) override { to.conclude_unknown(trail); }
};

} // namespace

std::unique_ptr<Audience> audience_for(void *tracer, Layout layout, TracerKind kind, bool antecedents, bool finalizes) {
  std::unique_ptr<Audience> audience;
  if (layout == Layout::OWN) audience.reset(new Adapter<Tracer, int64_t>(tracer, kind));
  if (layout == Layout::CADICAL_2_1) audience.reset(new Adapter<Tracer21, Tracer21::Id>(tracer, kind));
  if (layout == Layout::CADICAL_2_2) audience.reset(new Adapter<Tracer22, Tracer22::Id>(tracer, kind));
  if (audience) audience->tracer = tracer, audience->wants_antecedents = antecedents, audience->wants_finalizing = finalizes;
  return audience;
}

} // namespace CaDiCaL
