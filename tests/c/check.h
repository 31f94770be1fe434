/* What the C tests share. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#define _DEFAULT_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cleave.h"

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), exit(1)))

/* Adds clauses, each closed by a 0. */
#define ADD(solver, ...) add_all(solver, (int32_t[]){__VA_ARGS__}, sizeof((int32_t[]){__VA_ARGS__}) / sizeof(int32_t))

static inline void add_all(void *solver, const int32_t *lits, size_t count) {
  for (size_t i = 0; i < count; i++) ipasir_add(solver, lits[i]);
}

/* Unsatisfiable, unless `escape` is a literal and true. */
static inline void add_pigeons(void *solver, int holes, int32_t escape) {
  for (int pigeon = 0; pigeon <= holes; pigeon++) {
    for (int hole = 1; hole <= holes; hole++) {
      for (int other = 0; other < pigeon; other++) ADD(solver, -(pigeon * holes + hole), -(other * holes + hole), 0);
    }
    for (int hole = 1; hole <= holes; hole++) ipasir_add(solver, pigeon * holes + hole);
    if (escape) ipasir_add(solver, escape);
    ipasir_add(solver, 0);
  }
}

static inline int32_t random_literal(uint64_t *state, int32_t variables) {
  *state = *state * 6364136223846793005u + 1442695040888963407u;
  return (int32_t)((*state >> 33) % variables + 1) * (*state >> 32 & 1 ? 1 : -1);
}

/* Far too hard to finish, unless the variable 1000 is true. */
static inline void add_hopeless(void *solver) {
  uint64_t state = 1;
  for (int i = 0; i < 4100; i++) {
    for (int k = 0; k < 3; k++) ipasir_add(solver, random_literal(&state, 900));
    ADD(solver, 1000, 0);
  }
}

static inline void *solver_with_threads(const char *threads) {
  void *solver = ipasir_init();
  CHECK(cleave_set_option(solver, "threads", threads) == CLEAVE_OK);
  return solver;
}

static inline uint64_t statistic(void *solver, const char *name) {
  uint64_t count = 0;
  CHECK(cleave_get_statistic(solver, name, &count) == CLEAVE_OK);
  return count;
}

/* Runs `test` in a child, which must end normally and print nothing on stdout. Gives what it put on stderr. */
static inline const char *in_child(void (*test)(void)) {
  static char text[4096];
  FILE *out = tmpfile(), *errors = tmpfile();
  fflush(NULL);
  pid_t child = fork();
  if (!child) {
    dup2(fileno(out), 1), dup2(fileno(errors), 2);
    test();
    exit(0);
  }
  int status;
  CHECK(waitpid(child, &status, 0) == child);
  rewind(out), rewind(errors);
  text[fread(text, 1, sizeof text - 1, errors)] = 0;
  if (status) fputs(text, stderr);
  CHECK(status == 0 && getc(out) == EOF);
  fclose(out), fclose(errors);
  return text;
}

#endif
