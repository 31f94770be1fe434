// The formula as a whole: traversing, copying, reading and writing it.
#include <algorithm>
#include <cerrno>
#include <cstring>
#include <new>

#include "session.hpp"

namespace CaDiCaL {

namespace {

// What cleave_traverse gives. It is kept, so that an iterator may call the solver, or throw.
struct Traversal {
  struct Removed {
    Lits clause, witness;
  };
  std::vector<Lits> clauses;
  std::vector<Removed> removed;
  bool is_whole = true;

  explicit Traversal(const Session &session) {
    Lits kept(session.theory.observed.begin(), session.theory.observed.end());
    for (const auto &frozen : session.freezes) kept.push_back(frozen.first);
    kept.insert(kept.end(), session.query.assumptions.begin(), session.query.assumptions.end());
    kept.insert(kept.end(), session.query.constraint.begin(), session.query.constraint.end());
    std::sort(kept.begin(), kept.end());
    if (cleave_traverse(session.cleave, kept.data(), kept.size(), this, take) || !is_whole) throw std::bad_alloc();
  }

  static void take(void *data, const int32_t *lits, size_t count, const int32_t *witness, size_t witness_count) {
    Traversal &it = *static_cast<Traversal *>(data);
    try {
      if (witness_count) it.removed.push_back({Lits(lits, lits + count), Lits(witness, witness + witness_count)});
      else it.clauses.emplace_back(lits, lits + count);
    } catch (const std::bad_alloc &) {
      it.is_whole = false;
    }
  }
};

typedef std::unique_ptr<FILE, int (*)(FILE *)> OpenFile;

const char *complain(Session &session, const std::string &name, const std::string &cause) {
  return (session.message = name + ":" + cause).c_str();
}

void print_literals(FILE *file, const Lits &lits, char end) {
  for (int lit : lits) std::fprintf(file, "%d ", lit);
  std::fprintf(file, "0%c", end);
}

template <class Print> const char *write_file(Session &session, const char *path, Print print) {
  const char *ending = std::strrchr(path, '.');
  for (const char *packed : {".gz", ".xz", ".bz2", ".lzma", ".7z"})
    if (ending && !std::strcmp(ending, packed)) return complain(session, path, " a formula is only written as plain text");
  OpenFile file(std::fopen(path, "w"), std::fclose);
  if (file) print(file.get());
  return file && !std::ferror(file.get()) && !std::fclose(file.release()) ? nullptr : complain(session, path, std::string(" ") + std::strerror(errno));
}

void append_cube(void *data, const int32_t *lits, size_t count) noexcept {
  append_literals(data, lits, count), static_cast<Lits *>(data)->push_back(0);
}

// Without `cubes`, a query is an error.
const char *read_stream(Session &session, FILE *file, const char *name, int &vars, int strict, Lits *cubes) {
  session.become_steady();
  vars = 0;
  const int code = cleave_read_dimacs(session.cleave, file, strict, &vars, cubes, cubes ? append_cube : nullptr);
  session.mention(vars), session.rethrow();
  return code ? complain(session, name, cleave_last_error(session.cleave)) : nullptr;
}

} // namespace

bool Solver::traverse_clauses(ClauseIterator &iterator) const {
  const Traversal all(*session);
  for (const Lits &clause : all.clauses)
    if (!iterator.clause(clause)) return false;
  return !session->query.has_constraint || iterator.clause(session->query.constraint);
}

bool Solver::traverse_witnesses_forward(WitnessIterator &iterator) const {
  const Traversal all(*session);
  return std::all_of(all.removed.begin(), all.removed.end(), [&](const Traversal::Removed &it) { return iterator.witness(it.clause, it.witness); });
}

bool Solver::traverse_witnesses_backward(WitnessIterator &iterator) const {
  const Traversal all(*session);
  return std::all_of(all.removed.rbegin(), all.removed.rend(), [&](const Traversal::Removed &it) { return iterator.witness(it.clause, it.witness); });
}

void Solver::copy(Solver &other) const {
  Session &to = *other.session;
  if (to.tracing.has_file || !to.tracing.audiences.empty()) {
    // A proof needs every clause as an input, and nothing that was learned elsewhere.
    for (const auto &option : session->options) other.set(option.first.c_str(), option.second);
    const Traversal all(*session);
    for (const Lits &clause : all.clauses) other.clause(clause);
    for (const Traversal::Removed &removed : all.removed) other.clause(removed.clause);
  } else {
    to.adopt(cleave_clone(session->cleave));
    to.options = session->options, to.phased = session->phased, to.theory.is_attached = false;
  }
  to.become_steady();
  to.mention(session->max_var);
  if (session->fault) to.fault = session->fault;
}

const char *Solver::read_dimacs(FILE *file, const char *name, int &vars, int strict) {
  return read_stream(*session, file, name, vars, strict, nullptr);
}

const char *Solver::read_dimacs(FILE *file, const char *name, int &vars, int strict, bool &incremental, std::vector<int> &cubes) {
  const size_t before = cubes.size();
  const char *error = read_stream(*session, file, name, vars, strict, &cubes);
  incremental = cubes.size() > before;
  return error;
}

const char *Solver::read_dimacs(const char *path, int &vars, int strict) {
  OpenFile file(std::fopen(path, "rb"), std::fclose);
  return file ? read_dimacs(file.get(), path, vars, strict) : complain(*session, path, std::string(" ") + std::strerror(errno));
}

const char *Solver::read_dimacs(const char *path, int &vars, int strict, bool &incremental, std::vector<int> &cubes) {
  OpenFile file(std::fopen(path, "rb"), std::fclose);
  return file ? read_dimacs(file.get(), path, vars, strict, incremental, cubes) : complain(*session, path, std::string(" ") + std::strerror(errno));
}

const char *Solver::write_dimacs(const char *path, int min_max_var) {
  Traversal all(*session);
  if (session->query.has_constraint) all.clauses.push_back(session->query.constraint);
  for (const Lits &clause : all.clauses)
    for (int lit : clause) min_max_var = std::max(min_max_var, std::abs(lit));
  return write_file(*session, path, [&](FILE *file) {
    std::fprintf(file, "p cnf %d %zu\n", min_max_var, all.clauses.size());
    for (const Lits &clause : all.clauses) print_literals(file, clause, '\n');
  });
}

const char *Solver::write_extension(const char *path) {
  const Traversal all(*session);
  return write_file(*session, path, [&](FILE *file) {
    for (auto it = all.removed.rbegin(); it != all.removed.rend(); ++it) print_literals(file, it->clause, ' '), print_literals(file, it->witness, '\n');
  });
}

void Solver::trace_api_calls(FILE *file) {
  session->call_trace = file;
  session->trace_call("init");
}

} // namespace CaDiCaL
