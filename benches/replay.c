/* Replays a recording in iCNF through plain IPASIR, and checks each model. Reading the file is not timed. */
#define _POSIX_C_SOURCE 200809L
#include <string.h>

#include "../c-examples/util.h"
#include "clock.h"
#include "ipasir.h"

/* Stands before the assumptions of a query. No literal has this value. */
#define QUERY INT32_MIN

static Ints read_recording(const char *path) {
  Ints items = {0};
  FILE *file = fopen(path, "r");
  if (!file) die("cannot read %s", path);
  char *line = NULL;
  for (size_t room = 0; getline(&line, &room, file) > 0;) {
    if (*line == 'c' || *line == 'p') continue;
    if (*line == 'a') PUSH(items, QUERY);
    for (char *at = line + (*line == 'a'), *end;; at = end) {
      long lit = strtol(at, &end, 10);
      if (end == at) break;
      PUSH(items, (int32_t)lit);
    }
  }
  free(line), fclose(file);
  return items;
}

static int is_true(void *solver, int32_t lit) { return ipasir_val(solver, abs(lit)) == lit; }

/* Checks the clauses before the query at `query`, and its assumptions. */
static void check_model(void *solver, Ints items, size_t query) {
  int is_satisfied = 0;
  for (size_t at = 0; at < query; at++) {
    int32_t lit = items.at[at];
    if (lit == 0 && !is_satisfied) die("the model breaks a clause");
    is_satisfied = lit == QUERY || (lit != 0 && (is_satisfied || is_true(solver, lit)));
  }
  for (size_t at = query + 1; items.at[at]; at++)
    if (!is_true(solver, items.at[at])) die("the model breaks an assumption");
}

int main(int argc, char **argv) {
  if (argc < 2) die("usage: replay [--check] RECORDING");
  int checks = !strcmp(argv[1], "--check");
  Ints items = read_recording(argv[argc - 1]);
  long satisfiable = 0, unsatisfiable = 0, failed = 0;
  double started = now();
  void *solver = ipasir_init();
  for (size_t at = 0; at < items.count; at++) {
    if (items.at[at] != QUERY) {
      ipasir_add(solver, items.at[at]);
      continue;
    }
    size_t query = at;
    while (items.at[++at]) ipasir_assume(solver, items.at[at]);
    if (ipasir_solve(solver) == 10) {
      satisfiable++;
      if (checks) check_model(solver, items, query);
    } else {
      unsatisfiable++;
      for (size_t assumption = query + 1; assumption < at; assumption++) failed += ipasir_failed(solver, items.at[assumption]);
    }
  }
  printf("answers %ld/%ld\nc failed %ld\nc timed %.4f\n", satisfiable, unsatisfiable, failed, now() - started);
  ipasir_release(solver), free(items.at);
  return 0;
}
