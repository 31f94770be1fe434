/* Cleave behind the C interface of CaDiCaL 2. Each function means what its namesake in cadical.hpp does. */
#ifndef CLEAVE_COMPAT_CCADICAL_H
#define CLEAVE_COMPAT_CCADICAL_H

#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct CCaDiCaL CCaDiCaL;

const char *ccadical_signature(void);
CCaDiCaL *ccadical_init(void);
void ccadical_release(CCaDiCaL *solver);

void ccadical_add(CCaDiCaL *solver, int lit_or_zero);
int ccadical_vars(CCaDiCaL *solver);
int ccadical_declare_more_variables(CCaDiCaL *solver, int count);
int ccadical_declare_one_more_variable(CCaDiCaL *solver);
void ccadical_freeze(CCaDiCaL *solver, int lit);
void ccadical_melt(CCaDiCaL *solver, int lit);
int ccadical_frozen(CCaDiCaL *solver, int lit);
void ccadical_phase(CCaDiCaL *solver, int lit);
void ccadical_unphase(CCaDiCaL *solver, int lit);
int ccadical_fixed(CCaDiCaL *solver, int lit);

void ccadical_assume(CCaDiCaL *solver, int lit);
void ccadical_constrain(CCaDiCaL *solver, int lit_or_zero);
void ccadical_limit(CCaDiCaL *solver, const char *name, int value);
int ccadical_solve(CCaDiCaL *solver);
int ccadical_simplify(CCaDiCaL *solver);
void ccadical_terminate(CCaDiCaL *solver);
int ccadical_val(CCaDiCaL *solver, int lit);
int ccadical_failed(CCaDiCaL *solver, int lit);
int ccadical_constraint_failed(CCaDiCaL *solver);

void ccadical_set_terminate(CCaDiCaL *solver, void *state, int (*terminate)(void *state));
void ccadical_set_learn(CCaDiCaL *solver, void *state, int max_length, void (*learn)(void *state, int *clause));

int ccadical_trace_proof(CCaDiCaL *solver, FILE *file, const char *name);
void ccadical_close_proof(CCaDiCaL *solver);
void ccadical_conclude(CCaDiCaL *solver);

void ccadical_set_option(CCaDiCaL *solver, const char *name, int value);
int ccadical_get_option(CCaDiCaL *solver, const char *name);
int64_t ccadical_active(CCaDiCaL *solver);
int64_t ccadical_irredundant(CCaDiCaL *solver);
void ccadical_print_statistics(CCaDiCaL *solver);

/* What ABC's copy of CaDiCaL adds. */
void ccadical_resize(CCaDiCaL *solver, int min_max_var);
void ccadical_reserve(CCaDiCaL *solver, int min_max_var);
int ccadical_is_inconsistent(CCaDiCaL *solver);
int ccadical_clauses(CCaDiCaL *solver);
int ccadical_conflicts(CCaDiCaL *solver);
int ccadical_learned(CCaDiCaL *solver);

/* The older names, which Boolector uses. */
#define ccadical_reset ccadical_release
#define ccadical_sat ccadical_solve
#define ccadical_deref ccadical_val

#ifdef __cplusplus
}
#endif

#endif
