#define _POSIX_C_SOURCE 200809L
#include "reader.h"

#include <ctype.h>

#include "table.h"

/* Terms are read and encoded by recursion, and this many levels fit the usual stack. */
enum { MAX_DEPTH = 10000 };

static Table names;
static ARRAY(char) token;
static ARRAY(Expression) unfinished;
static int line = 1;

int name_of(const char *text) { return table_number(&names, text, strlen(text)); }

const char *text_of(const Expression *expression) { return expression->kind == LIST ? "(...)" : table_key(&names, expression->name); }

static int next_character(FILE *file) {
  int character = getc_unlocked(file);
  line += character == '\n';
  return character;
}

static int skip_blanks(FILE *file) {
  for (bool is_comment = false;;) {
    int character = next_character(file);
    is_comment = character == ';' || (is_comment && character != '\n' && character != '\r');
    if (character == EOF || (!is_comment && !isspace(character))) return character;
  }
}

/* A doubled quote in a string reads as two strings, which is as good where strings are ignored. */
static Expression read_word(FILE *file, int first) {
  Expression word = {first == '"' || first == ':' || first == '#' ? OTHER : isdigit(first) ? NUMERAL : SYMBOL, line, 0, 0, NULL};
  int character;
  token.count = 0;
  if (first != '|') PUSH(token, first);
  if (first == '|' || first == '"') {
    while ((character = next_character(file)) != first) {
      if (character == EOF) REFUSE(&word, "this %c is never closed", first);
      PUSH(token, character);
    }
  } else {
    while ((character = getc_unlocked(file)) != EOF && !isspace(character) && !strchr("();|\"", character)) {
      if (word.kind == NUMERAL && !isdigit(character)) word.kind = OTHER;
      PUSH(token, character);
    }
    ungetc(character, file);
  }
  word.name = table_number(&names, token.count ? token.at : "", token.count);
  return word;
}

static Expression read_from(FILE *file, int first, int depth) {
  Expression list = {LIST, line, -1, 0, NULL};
  if (first == ')') REFUSE(&list, "this %c closes nothing", first);
  if (first != '(') return read_word(file, first);
  if (depth == MAX_DEPTH) REFUSE(&list, "terms nested more than %d deep are not supported", MAX_DEPTH);
  for (int character; (character = skip_blanks(file)) != ')'; list.count++) {
    if (character == EOF) REFUSE(&list, "this %c is never closed", first);
    Expression item = read_from(file, character, depth + 1);
    PUSH(unfinished, item);
  }
  unfinished.count -= list.count;
  if (list.count) list.items = duplicate(unfinished.at + unfinished.count, list.count, sizeof list);
  return list;
}

bool read_expression(FILE *file, Expression *expression) {
  int first = skip_blanks(file);
  if (first != EOF) *expression = read_from(file, first, 0);
  return first != EOF;
}

void free_expression(Expression *expression) {
  for (size_t i = 0; i < expression->count; i++) free_expression(&expression->items[i]);
  free(expression->items);
}
