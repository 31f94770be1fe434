// A C++ client, with a lambda for a callback.
#include <cleave.h>

#include <memory>

int main() {
  std::unique_ptr<void, void (*)(void *)> solver(ipasir_init(), ipasir_release);
  int polls = 0;
  ipasir_set_terminate(solver.get(), &polls, [](void *count) { return ++*static_cast<int *>(count) * 0; });
  cleave_hint_equal(solver.get(), 1, -2);
  ipasir_assume(solver.get(), 1);
  return ipasir_solve(solver.get()) == 10 && ipasir_val(solver.get(), 2) == -2 && polls > 0 ? 0 : 1;
}
