/* Loads the library, solves on several threads and unloads it, again and again, from threads that then exit. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>

#define LOAD(result, name, ...) result (*name)(__VA_ARGS__) = (result (*)(__VA_ARGS__))dlsym(library, #name)

static void *visit(void *path) {
  void *library = dlopen(path, RTLD_NOW);
  if (!library) return fputs(dlerror(), stderr), NULL;
  LOAD(void *, ipasir_init, void);
  LOAD(void, ipasir_release, void *);
  LOAD(int, ipasir_solve, void *);
  LOAD(int, cleave_set_option, void *, const char *, const char *);
  LOAD(int, cleave_hint_equal, void *, int32_t, int32_t);
  LOAD(int, cleave_get_statistic, void *, const char *, uint64_t *);

  uint64_t parallel_calls = 0;
  void *solver = ipasir_init();
  cleave_set_option(solver, "threads", "3"), cleave_set_option(solver, "parallel_delay", "0");
  cleave_hint_equal(solver, 1, 2);
  int answer = ipasir_solve(solver);
  cleave_get_statistic(solver, "parallel_calls", &parallel_calls);
  ipasir_release(solver);
  return !dlclose(library) && answer == 10 && parallel_calls == 1 ? path : NULL;
}

int main(int argc, char **argv) {
  for (int round = 0; round < 30; round++) {
    pthread_t thread;
    void *result = NULL;
    if (argc != 2 || pthread_create(&thread, NULL, visit, argv[1]) || pthread_join(thread, &result) || !result) return 1;
  }
  return !visit(argv[1]);
}
