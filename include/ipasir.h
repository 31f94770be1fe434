/* IPASIR, the standard interface of incremental SAT solvers, as Cleave implements it.
 * Generated from src/ffi by `make headers`. MIT OR Apache-2.0. */

#ifndef ipasir_h_INCLUDED
#define ipasir_h_INCLUDED

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The name and version of the library.
 */
const char *ipasir_signature(void);

/**
 * Creates a solver for the empty formula. NULL if there is no memory for one.
 */
void *ipasir_init(void);

/**
 * Frees a solver, in any state. NULL is allowed.
 */
void ipasir_release(void *solver);

/**
 * Appends a literal to the current clause, or with 0 adds that clause for good.
 */
void ipasir_add(void *solver, int32_t lit_or_zero);

/**
 * Assumes a literal in the next solve.
 */
void ipasir_assume(void *solver, int32_t lit);

/**
 * Solves under the assumptions, and clears them.
 * Returns 10 if satisfiable, 20 if not, and 0 if stopped or after an error.
 */
int ipasir_solve(void *solver);

/**
 * After a solve that returned 10: whichever of `lit` and `-lit` is true.
 * 0 for a variable that never appeared, and in any other state.
 */
int32_t ipasir_val(void *solver, int32_t lit);

/**
 * After a solve that returned 20: 1 if the assumption `lit` is one of those that contradict the formula.
 * 0 for any other literal, and in any other state.
 */
int ipasir_failed(void *solver, int32_t lit);

/**
 * Sets a callback that is polled during a solve, which returns 0 once it answers non-zero.
 * NULL clears it. Every callback runs on the thread that called solve.
 */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/**
 * Sets a callback for the learned clauses of up to `max_length` literals. Each ends with a 0, and is
 * valid during the callback only. NULL clears it.
 */
void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *data, int32_t *clause));

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* ipasir_h_INCLUDED */
