// Which CaDiCaL a program has, if this library takes its place at run time.
//
// The replaced CaDiCaL is still loaded, so it is asked for its version. One process may hold several, each inside
// another library. So the one to ask is that of the library whose code makes the solver.
#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>

#include "layouts.hpp"

namespace CaDiCaL {

namespace {

// The versions whose clients are tested. cvc5 builds the second.
const struct {
  const char *version;
  Layout layout;
} KNOWN[] = {{"2.1.3", Layout::CADICAL_2_1}, {"2.1.3-elevate", Layout::CADICAL_2_1}, {"2.2.1", Layout::CADICAL_2_2}, {"3.0.1", Layout::CADICAL_2_2}};

const char *const VERSION_FUNCTION = "_ZN7CaDiCaL6Solver7versionEv";

const void *library_at(const void *address) {
  Dl_info info;
  return dladdr(address, &info) ? info.dli_fbase : nullptr;
}

// NULL if neither that library nor one that it needs has a CaDiCaL.
const char *version_seen_from(const char *library) {
  void *handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
  void *function = handle ? dlsym(handle, VERSION_FUNCTION) : nullptr;
  if (handle) dlclose(handle);
  // The main program has no handle of its own, and would find this library first.
  if (!function || library_at(function) == library_at(KNOWN)) function = dlsym(RTLD_NEXT, VERSION_FUNCTION);
  return function ? reinterpret_cast<const char *(*)()>(function)() : nullptr;
}

// `cleave run` looks for this file when the program has ended.
void leave_mark() {
  const char *path = std::getenv("CLEAVE_RUN_MARK");
  const int file = path ? open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600) : -1;
  if (file >= 0) close(file);
}

Layout find_layout(const void *caller) {
  leave_mark();
  Dl_info info;
  const char *library = dladdr(caller, &info) ? info.dli_fname : "the program";
  const char *version = version_seen_from(library);
  for (const auto &known : KNOWN)
    if (version && !std::strcmp(version, known.version)) return known.layout;
  // A constructor cannot report an error, and any call on the solver could corrupt the program.
  std::fprintf(stderr, "cleave: error: %s has CaDiCaL %s, and Cleave can only stand in for", library, version ? version : "of an unknown version");
  for (const auto &known : KNOWN) std::fprintf(stderr, " %s", known.version);
  std::fprintf(stderr, "\n"), std::fflush(nullptr), _exit(1);
}

} // namespace

Layout layout_of(const void *caller) {
  static std::mutex mutex;
  // Never freed, since a solver may be made while the process exits.
  static auto &found = *new std::map<const void *, Layout>;
  std::unique_lock<std::mutex> lock(mutex);
  auto known = found.find(caller);
  if (known != found.end()) return known->second;
  // The dynamic linker has a lock of its own, under which a library's constructor may make a solver.
  lock.unlock();
  const Layout layout = find_layout(caller);
  lock.lock();
  return found[caller] = layout;
}

} // namespace CaDiCaL
