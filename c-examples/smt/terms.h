/* The names that a script declares, and the values of its terms. */
#ifndef SMT_TERMS_H
#define SMT_TERMS_H

#include "values.h"

/* It must come before anything is read. */
void terms_start(void);

void declare_sort(const Expression *name);
void declare_function(const Expression *name, const Expression *sorts, size_t arity, const Expression *result);
/* The expressions must stay. */
void define_function(const Expression *name, const Expression *parameters, const Expression *result, const Expression *body);

size_t count_declarations(void);
void forget_declarations(size_t kept);

Formula evaluate_formula(const Expression *term);

/* Refuses anything but a list of so many items. */
void expect_items(const Expression *list, size_t least, size_t most);
int64_t numeral_of(const Expression *numeral);

#endif
