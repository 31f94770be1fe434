/* Reads safety problems in AIGER 1.9, binary or ASCII, and checks and prints their witnesses. */
#ifndef EXAMPLES_AIGER_H
#define EXAMPLES_AIGER_H

#include <stdbool.h>

#include "util.h"

/* A wire is twice a node, plus one if negated. Node 0 is false. Then come the inputs, the latches and the
 * gates, each gate after its operands. */
typedef unsigned Wire;

typedef struct {
  unsigned inputs, latches, gates, nodes;
  Wire *next;          /* For each latch. */
  int *reset;          /* For each latch: 0, 1, or -1 for any value. */
  Wire (*operands)[2]; /* For each gate. */
  Wire bad;            /* The first bad-state property, or else the first output. */
  ARRAY(Wire) constraints;
  bool *matters;       /* For each node: can it influence the property or a constraint? */
} Aiger;

static inline unsigned first_latch(const Aiger *aiger) { return 1 + aiger->inputs; }
static inline unsigned first_gate(const Aiger *aiger) { return 1 + aiger->inputs + aiger->latches; }

/* The latches' first values, then the inputs' values in each step: each a 0 or a 1. */
typedef Ints Trace;

Aiger aiger_read(const char *path);
void aiger_free(Aiger *aiger);

/* Simulates the trace, and dies unless it obeys resets and constraints and ends in a bad state. */
void aiger_print_counterexample(const Aiger *aiger, Trace trace, size_t steps);

/* Adds the clauses of a gate. `lit_of` has each node's solver literal. */
void aiger_encode_gate(const Aiger *aiger, unsigned node, const int32_t *lit_of, void *solver);

static inline int32_t wire_lit(const int32_t *lit_of, Wire wire) { return wire & 1 ? -lit_of[wire / 2] : lit_of[wire / 2]; }

#endif
