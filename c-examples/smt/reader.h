/* Reads the S-expressions of SMT-LIB 2, one command at a time. */
#ifndef SMT_READER_H
#define SMT_READER_H

#include <stdbool.h>

#include "../util.h"

typedef struct Expression {
  enum { LIST, SYMBOL, NUMERAL, OTHER } kind; /* Keywords, strings and other kinds of numbers are `OTHER`. */
  int line, name;                             /* The same text has the same name. */
  size_t count;
  struct Expression *items;
} Expression;

/* Gives false at the end of the file. */
bool read_expression(FILE *file, Expression *expression);
void free_expression(Expression *expression);

/* Names are numbered from 0, in the order in which they first come. */
int name_of(const char *text);
const char *text_of(const Expression *expression);

#define REFUSE(expression, format, ...) die("line %d: " format, (expression)->line, __VA_ARGS__)

#endif
