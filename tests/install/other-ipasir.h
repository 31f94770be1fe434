/* Stands for another solver's header of the early kind: literals are ints, and C++ is not provided for. */
#ifndef ipasir_h_INCLUDED
#define ipasir_h_INCLUDED

const char *ipasir_signature(void);
void *ipasir_init(void);
void ipasir_release(void *), ipasir_add(void *, int), ipasir_assume(void *, int);
int ipasir_solve(void *), ipasir_val(void *, int), ipasir_failed(void *, int);
void ipasir_set_terminate(void *, void *, int (*)(void *));

#endif
