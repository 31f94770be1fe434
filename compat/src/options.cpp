// CaDiCaL's options, and counts.
#include <cinttypes>
#include <cstring>

#include "state.hpp"

namespace CaDiCaL {

// How the names of CaDiCaL's options begin. Nearly all only tune its search, and change nothing here.
static const char *const FAMILIES[] = {
    "arena",    "backbone",   "binary",      "block",      "bump",       "check",     "chrono",  "compact",  "condition",
    "congruence", "cover",    "decompose",   "deduplicate", "eagersubsume", "elim",   "ema",     "ext",      "factor",
    "fastelim", "flush",      "forcephase",  "frat",       "idrup",      "ilb",       "incdecay", "inprob",  "inprocessing",
    "instantiate", "lidrup",  "log",         "lrat",       "lucky",      "minimize",  "otfs",    "phase",    "preprocess",
    "probe",    "profile",    "quiet",       "radixsort",  "randec",     "realtime",  "recomputetier", "reduce", "reluctant",
    "rephase",  "report",     "restart",     "restore",    "reverse",    "score",     "seed",    "shrink",   "shuffle",
    "stabilize", "stats",     "subsume",     "sweep",      "target",     "terminateint", "ternary", "tier",  "transred",
    "verbose",  "veripb",     "vivify",      "walk",       "warmup"};

// These would promise a proof format or decisions that Cleave does not give.
static const char *const REFUSED[] = {"forcephase", "frat", "idrup", "veripb"};

template <size_t N> static bool is_among(const char *name, const char *const (&names)[N]) {
  for (const char *known : names)
    if (!std::strcmp(name, known)) return true;
  return false;
}

bool Solver::is_valid_option(const char *name) {
  for (const char *family : FAMILIES)
    if (!std::strncmp(name, family, std::strlen(family))) return true;
  return false;
}

bool Solver::is_valid_configuration(const char *name) {
  static const char *const names[] = {"default", "plain", "sat", "unsat"};
  return is_among(name, names);
}

bool Solver::configure(const char *name) { return is_valid_configuration(name); }

bool Solver::set(const char *name, int value) {
  if (!is_valid_option(name) || (value && is_among(name, REFUSED))) return false;
  state->options[name] = value;
  if (!std::strcmp(name, "phase")) cleave_set_option(state->cleave, "phase", value ? "true" : "false");
  if (!std::strcmp(name, "seed")) cleave_set_option(state->cleave, "seed", std::to_string(unsigned(value)).c_str());
  // Checkers of CaDiCaL's LRAT may know only the formula's own variables.
  if (!std::strcmp(name, "lrat") && value) cleave_set_option(state->cleave, "invent", "false");
  return true;
}

bool Solver::set_long_option(const char *argument) {
  if (std::strncmp(argument, "--", 2)) return false;
  const std::string text(argument + 2);
  const size_t equals = text.find('=');
  if (equals == std::string::npos) return text.compare(0, 3, "no-") ? set(text.c_str(), 1) : set(text.c_str() + 3, 0);
  const std::string name = text.substr(0, equals), value = text.substr(equals + 1);
  if (value == "true" || value == "false") return set(name.c_str(), value == "true");
  char *end;
  const double number = std::strtod(value.c_str(), &end);
  return !value.empty() && !*end && number >= INT32_MIN && number <= INT32_MAX && set(name.c_str(), int(number));
}

int Solver::get(const char *name) {
  static const char *const on_by_default[] = {"binary", "phase"};
  auto found = state->options.find(name);
  return found == state->options.end() ? is_among(name, on_by_default) : found->second;
}

int Solver::active() const { return int(get_statistic_value("variables")); }

int64_t Solver::irredundant() const { return get_statistic_value("irredundant"); }

int64_t Solver::redundant() const { return get_statistic_value("redundant"); }

int64_t Solver::get_statistic_value(const char *name) const {
  size_t variables = 0, clauses = 0, learned = 0;
  uint64_t count = 0;
  cleave_get_size(state->cleave, &variables, &clauses, &learned);
  if (!std::strcmp(name, "variables")) return variables;
  if (!std::strcmp(name, "irredundant")) return clauses;
  if (!std::strcmp(name, "redundant")) return learned;
  if (!std::strcmp(name, "clauses")) return clauses + learned;
  return cleave_get_statistic(state->cleave, name, &count) ? -1 : int64_t(count);
}

void Solver::statistics() {
  if (get("quiet")) return;
  for (size_t index = 0; const char *name = cleave_statistic_name(index); index++)
    std::printf("c %s: %" PRId64 "\n", name, get_statistic_value(name));
}

} // namespace CaDiCaL
