// CaDiCaL's options, counts, and all that is printed.
#include <sys/resource.h>

#include <algorithm>
#include <cinttypes>
#include <cstring>

#include "session.hpp"

namespace CaDiCaL {

namespace {

struct Option {
  const char *name;
  int initial, least, most;
  bool is_preprocessing;
  const char *own_switch;
};

const Option OPTIONS[] = {
#define OPTION(name, initial, least, most, is_preprocessing, own_switch) {#name, initial, least, most, is_preprocessing, own_switch},
#include "options.def"
#undef OPTION
};

const char *const CONFIGURATIONS[] = {"default", "plain", "sat", "unsat"};

// These would promise a proof format that Cleave does not give.
const char *const REFUSED[] = {"frat", "idrup", "veripb"};

template <size_t N> bool is_among(const char *name, const char *const (&names)[N]) {
  return std::any_of(names, names + N, [&](const char *known) { return !std::strcmp(name, known); });
}

// The table is sorted by name.
const Option *find_option(const char *name) {
  const Option *found = std::lower_bound(std::begin(OPTIONS), std::end(OPTIONS), name,
                                         [](const Option &option, const char *wanted) { return std::strcmp(option.name, wanted) < 0; });
  return found != std::end(OPTIONS) && !std::strcmp(found->name, name) ? found : nullptr;
}

// Reads --name, --no-name or --name=value.
bool parse_long_option(const char *argument, std::string &name, int &value) {
  if (std::strncmp(argument, "--", 2)) return false;
  const std::string text(argument + 2);
  const size_t equals = text.find('=');
  if (equals == std::string::npos) return value = text.compare(0, 3, "no-") != 0, name = text.substr(value ? 0 : 3), true;
  const std::string given = text.substr(equals + 1);
  name = text.substr(0, equals);
  if (given == "true" || given == "false") return value = given == "true", true;
  char *end;
  const double number = std::strtod(given.c_str(), &end);
  return !given.empty() && !*end && number >= INT32_MIN && number <= INT32_MAX && (value = int(number), true);
}

} // namespace

bool Solver::is_valid_option(const char *name) { return find_option(name); }

bool Solver::is_preprocessing_option(const char *name) { return find_option(name) && find_option(name)->is_preprocessing; }

bool Solver::is_valid_long_option(const char *argument) {
  std::string name;
  int value;
  return parse_long_option(argument, name, value) && is_valid_option(name.c_str());
}

bool Solver::is_valid_configuration(const char *name) { return is_among(name, CONFIGURATIONS); }

bool Solver::configure(const char *name) {
  if (!std::strcmp(name, "sat")) set("stabilizeonly", 1);
  if (!std::strcmp(name, "unsat")) set("stabilize", 0), set("walk", 0);
  if (!std::strcmp(name, "plain"))
    for (const Option &option : OPTIONS)
      if (option.is_preprocessing) set(option.name, 0);
  return is_valid_configuration(name);
}

bool Solver::set(const char *name, int value) {
  if (session->call_trace) session->trace_call(("set " + std::string(name)).c_str(), value);
  const Option *option = find_option(name);
  if (!option || (value && is_among(name, REFUSED))) return false;
  session->options[name] = value = std::min(std::max(value, option->least), option->most);
  const auto pass = [&](const char *own, int number) { cleave_set_option(session->cleave, own, std::to_string(number).c_str()); };
  if (*option->own_switch) pass(option->own_switch, value != 0);
  if (!std::strcmp(name, "stabilizeonly")) pass("focused", !value);
  if (!std::strcmp(name, "seed")) pass("seed", value);
  // Checkers of CaDiCaL's LRAT may know only the formula's own variables.
  if (!std::strcmp(name, "lrat") && value) pass("invent", false);
  return true;
}

bool Solver::set_long_option(const char *argument) {
  std::string name;
  int value;
  return parse_long_option(argument, name, value) && set(name.c_str(), value);
}

void Solver::optimize(int level) {
  const int usual_percent = 100, highest_level = 9;
  if (level >= 0) cleave_set_option(session->cleave, "effort", std::to_string(usual_percent << std::min(level, highest_level)).c_str());
}

int Solver::get(const char *name) {
  auto found = session->options.find(name);
  if (found != session->options.end()) return found->second;
  return find_option(name) ? find_option(name)->initial : 0;
}

int Solver::active() const { return int(get_statistic_value("variables")); }

int64_t Solver::irredundant() const { return get_statistic_value("irredundant"); }

int64_t Solver::redundant() const { return get_statistic_value("redundant"); }

int64_t Solver::get_statistic_value(const char *name) const {
  size_t variables = 0, clauses = 0, learned = 0;
  uint64_t count = 0;
  cleave_get_size(session->cleave, &variables, &clauses, &learned);
  if (!std::strcmp(name, "variables")) return variables;
  if (!std::strcmp(name, "irredundant")) return clauses;
  if (!std::strcmp(name, "redundant")) return learned;
  if (!std::strcmp(name, "clauses")) return clauses + learned;
  return cleave_get_statistic(session->cleave, name, &count) ? -1 : int64_t(count);
}

void Solver::build(FILE *file, const char *prefix) { std::fprintf(file, "%sVersion %s\n", prefix, version()); }

void Solver::usage() {
  for (const Option &option : OPTIONS) std::printf("  --%s=%d..%d [%d]\n", option.name, option.least, option.most, option.initial);
}

void Solver::configurations() {
  for (const char *name : CONFIGURATIONS) std::printf("  --%s\n", name);
}

void Solver::prefix(const char *start_of_each_line) { session->prefix = start_of_each_line; }

void Solver::statistics() {
  if (get("quiet")) return;
  for (size_t index = 0; const char *name = cleave_statistic_name(index); index++)
    std::printf("%s%s: %" PRId64 "\n", session->prefix.c_str(), name, get_statistic_value(name));
  session->tracing.tell([](Audience &it) { if (it.print_statistics) it.print_statistics(); });
}

void Solver::resources() {
  rusage used;
  if (get("quiet") || getrusage(RUSAGE_SELF, &used)) return;
  const double seconds = used.ru_utime.tv_sec + used.ru_stime.tv_sec + (used.ru_utime.tv_usec + used.ru_stime.tv_usec) / 1e6;
  std::printf("%sprocess time: %.2f seconds\n%speak memory: %.2f MB\n", session->prefix.c_str(), seconds, session->prefix.c_str(), used.ru_maxrss / 1024.0);
}

void Solver::options() {
  for (const auto &option : session->options)
    if (!get("quiet")) std::printf("%s--%s=%d\n", session->prefix.c_str(), option.first.c_str(), option.second);
}

} // namespace CaDiCaL
