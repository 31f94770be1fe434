#include "terms.h"

#include <limits.h>

#include "difference.h"

enum { NONE = -1 };

/* They get the first names, in this order. */
enum { NOT, AND, OR, IMPLIES, XOR, EQUAL, DISTINCT, ITE, PLUS, MINUS, LESS, AT_MOST, GREATER, AT_LEAST, LET, ANNOTATED, OPERATORS };
static const char *const operators[] = {"not", "and", "or", "=>", "xor", "=", "distinct", "ite", "+", "-", "<", "<=", ">", ">=", "let", "!"};

typedef struct {
  int name;
  enum { SORT, CONSTANT, FUNCTION, MACRO } kind;
  Value value; /* Of all but a constant, only the sort counts. */
  int number;
  size_t first_sort, arity;
  const Expression *parameters, *body;
} Declaration;

typedef struct { int name, shadowed; Value value; } Local;
typedef struct { int sort, function, local; } Meanings;

static ARRAY(Declaration) declarations;
static ARRAY(Meanings) meanings;
static ARRAY(Local) locals;
/* The body of a macro sees neither the locals of its caller, nor itself and what was declared after it. */
static int first_visible_local, first_hidden_declaration = INT_MAX;
static ARRAY(Value) stack;
static Ints argument_sorts, operands;
static int next_number = FIRST_DECLARED_SORT;

void expect_items(const Expression *list, size_t least, size_t most) {
  if (list->kind != LIST) REFUSE(list, "a list is expected, not %s", text_of(list));
  if (list->count < least || list->count > most)
    REFUSE(list, "(%s ...) has too %s items", list->count ? text_of(list->items) : "", list->count < least ? "few" : "many");
}

int64_t numeral_of(const Expression *numeral) {
  if (numeral->kind != NUMERAL) REFUSE(numeral, "%s is no whole number, and no other constants are supported", text_of(numeral));
  long long number = strtoll(text_of(numeral), NULL, 10);
  if (number > MAX_BOUND) REFUSE(numeral, "numbers beyond %lld are not supported", (long long)MAX_BOUND);
  return number;
}

/* ---- Names ---- */

static Meanings *meanings_of(const Expression *name) {
  if (name->kind != SYMBOL) REFUSE(name, "only a plain name is supported in the place of %s", text_of(name));
  while (meanings.count <= (size_t)name->name) PUSH(meanings, (Meanings){NONE, NONE, NONE});
  return &meanings.at[name->name];
}

static void declare(const Expression *name, Declaration declaration) {
  int *meaning = declaration.kind == SORT ? &meanings_of(name)->sort : &meanings_of(name)->function;
  if (*meaning != NONE || name->name < OPERATORS) REFUSE(name, "%s is declared already", text_of(name));
  declaration.name = name->name;
  *meaning = PUSH(declarations, declaration);
}

static int sort_of(const Expression *name) {
  int index = meanings_of(name)->sort;
  if (index == NONE) REFUSE(name, "the sort %s is not declared, and only Bool and Int are built in", text_of(name));
  return declarations.at[index].value.sort;
}

void terms_start(void) {
  for (int i = 0; i < OPERATORS; i++) name_of(operators[i]);
  declare(&(Expression){.kind = SYMBOL, .name = name_of("Bool")}, (Declaration){.kind = SORT, .value.sort = BOOL});
  declare(&(Expression){.kind = SYMBOL, .name = name_of("Int")}, (Declaration){.kind = SORT, .value.sort = INT});
  declare(&(Expression){.kind = SYMBOL, .name = name_of("true")}, (Declaration){.kind = CONSTANT, .value = truth_value(TRUTH)});
  declare(&(Expression){.kind = SYMBOL, .name = name_of("false")}, (Declaration){.kind = CONSTANT, .value = truth_value(-TRUTH)});
}

void declare_sort(const Expression *name) { declare(name, (Declaration){.kind = SORT, .value.sort = next_number++}); }

void declare_function(const Expression *name, const Expression *sorts, size_t arity, const Expression *result) {
  Declaration it = {.kind = FUNCTION, .value.sort = sort_of(result), .number = next_number++, .first_sort = argument_sorts.count, .arity = arity};
  if (!arity) it.kind = CONSTANT, it.value = new_constant(it.value.sort);
  for (size_t i = 0; i < arity; i++) {
    if (it.value.sort == INT || sort_of(&sorts[i]) == INT) REFUSE(name, "%s is a function from or to Int, which is not supported", text_of(name));
    PUSH(argument_sorts, sort_of(&sorts[i]));
  }
  declare(name, it);
}

size_t count_declarations(void) { return declarations.count; }

void forget_declarations(size_t kept) {
  while (declarations.count > kept) {
    const Declaration *last = &declarations.at[--declarations.count];
    *(last->kind == SORT ? &meanings.at[last->name].sort : &meanings.at[last->name].function) = NONE;
  }
}

/* ---- Terms ---- */

static Value evaluate(const Expression *term);

static Value of_sort(int sort, Value value, const Expression *term) {
  if (value.sort != sort) REFUSE(term, "%s has the wrong sort", text_of(term->count ? term->items : term));
  return value;
}

Formula evaluate_formula(const Expression *term) { return of_sort(BOOL, evaluate(term), term).id; }

/* The first item of each pair names one of the values on top of the stack. */
static Value evaluate_with(const Expression *pairs, const Expression *body) {
  stack.count -= pairs->count;
  for (size_t i = 0; i < pairs->count; i++) {
    const Expression *name = pairs->items[i].items;
    int *meaning = &meanings_of(name)->local;
    *meaning = PUSH(locals, (Local){name->name, *meaning, stack.at[stack.count + i]});
  }
  Value value = evaluate(body);
  for (size_t i = 0; i < pairs->count; i++) {
    const Local *last = &locals.at[--locals.count];
    meanings.at[last->name].local = last->shadowed;
  }
  return value;
}

static void push_value_of(const Expression *term) {
  Value value = evaluate(term);
  PUSH(stack, value);
}

static Value evaluate_let(const Expression *term) {
  expect_items(term, 3, 3);
  const Expression *bindings = &term->items[1];
  expect_items(bindings, 1, SIZE_MAX);
  for (size_t i = 0; i < bindings->count; i++) {
    expect_items(&bindings->items[i], 2, 2);
    push_value_of(&bindings->items[i].items[1]);
  }
  return evaluate_with(bindings, &term->items[2]);
}

static Value evaluate_annotated(const Expression *term) {
  expect_items(term, 3, SIZE_MAX);
  Value value = evaluate(&term->items[1]);
  for (size_t i = 2; i + 1 < term->count; i++)
    if (!strcmp(text_of(&term->items[i]), ":named")) declare(&term->items[i + 1], (Declaration){.kind = CONSTANT, .value = value});
  return value;
}

static Formula relate(const Expression *term, Value a, Value b) {
  switch (term->items->name) {
    case EQUAL: return are_equal(term, a, b);
    case DISTINCT: return -are_equal(term, a, b);
    case LESS: return is_at_most(term, a, b, -1);
    case AT_MOST: return is_at_most(term, a, b, 0);
    case GREATER: return is_at_most(term, b, a, -1);
    default: return is_at_most(term, b, a, 0);
  }
}

static Value apply_operator(const Expression *term, const Value *values, size_t count) {
  int operator = term->items->name, sort = operator <= XOR ? BOOL : operator >= PLUS ? INT : NONE;
  size_t fixed_count = operator == NOT ? 1 : operator == ITE ? 3 : 0;
  expect_items(term, 1 + (fixed_count ? fixed_count : operator <= OR || operator == MINUS ? 1 : 2), fixed_count ? 1 + fixed_count : SIZE_MAX);
  for (size_t i = 0; i < count; i++)
    of_sort(operator == ITE && !i ? BOOL : sort == NONE ? values[count - 1].sort : sort, values[i], &term->items[1 + i]);

  Value result = values[0];
  operands.count = 0;
  switch (operator) {
    case NOT: return truth_value(-result.id);
    case ITE: return if_then_else(term, result.id, values[1], values[2]);
    case AND:
      for (size_t i = 0; i < count; i++) PUSH(operands, values[i].id);
      break;
    case OR:
    case IMPLIES:
      for (size_t i = 0; i < count; i++) PUSH(operands, operator == OR || i + 1 == count ? -values[i].id : values[i].id);
      return truth_value(-conjunction(operands.at, operands.count));
    case XOR:
      for (size_t i = 1; i < count; i++) result.id = -are_equal(term, result, values[i]);
      return result;
    case PLUS:
    case MINUS:
      for (size_t i = 1; i < count; i++) result = sum(term, result, operator == PLUS ? values[i] : negative(values[i]));
      return count == 1 ? negative(result) : result;
    default:
      for (size_t i = 1; i < count; i++)
        for (size_t k = operator == DISTINCT ? 0 : i - 1; k < i; k++) PUSH(operands, relate(term, values[k], values[i]));
  }
  return truth_value(conjunction(operands.at, operands.count));
}

static const Declaration *declaration_of(const Expression *name) {
  int index = meanings_of(name)->function;
  if (index == NONE || index >= first_hidden_declaration) REFUSE(name, "%s is neither declared nor supported", text_of(name));
  return &declarations.at[index];
}

/* The arguments are on top of the stack. */
static Value apply_function(const Expression *term, int function) {
  Declaration it = declarations.at[function];
  expect_items(term, 1 + it.arity, 1 + it.arity);
  const Value *values = stack.at + stack.count - it.arity;
  for (size_t i = 0; i < it.arity; i++) of_sort(argument_sorts.at[it.first_sort + i], values[i], &term->items[1 + i]);
  if (it.kind == FUNCTION) return application(it.number, it.value.sort, values, it.arity);
  int callers_first_local = first_visible_local, callers_first_hidden = first_hidden_declaration;
  first_visible_local = locals.count, first_hidden_declaration = function;
  Value value = of_sort(it.value.sort, evaluate_with(it.parameters, it.body), it.body);
  first_visible_local = callers_first_local, first_hidden_declaration = callers_first_hidden;
  return value;
}

static Value evaluate(const Expression *term) {
  if (term->kind == SYMBOL) {
    int local = meanings_of(term)->local;
    if (local >= first_visible_local) return locals.at[local].value;
    if (declaration_of(term)->kind != CONSTANT) REFUSE(term, "%s lacks its arguments", text_of(term));
    return declaration_of(term)->value;
  }
  if (term->kind != LIST) return (Value){.sort = INT, .constant = numeral_of(term)};
  expect_items(term, 2, SIZE_MAX);
  const Expression *head = term->items;
  bool is_operator = head->kind == SYMBOL && head->name < OPERATORS;
  if (is_operator && head->name >= LET) return head->name == LET ? evaluate_let(term) : evaluate_annotated(term);
  size_t function = is_operator ? 0 : declaration_of(head) - declarations.at, base = stack.count;
  for (size_t i = 1; i < term->count; i++) push_value_of(&term->items[i]);
  Value value = is_operator ? apply_operator(term, stack.at + base, term->count - 1) : apply_function(term, function);
  stack.count = base;
  return value;
}

void define_function(const Expression *name, const Expression *parameters, const Expression *result, const Expression *body) {
  expect_items(parameters, 0, SIZE_MAX);
  Declaration it = {.kind = MACRO, .value.sort = sort_of(result), .first_sort = argument_sorts.count, .arity = parameters->count,
                    .parameters = parameters, .body = body};
  for (size_t i = 0; i < it.arity; i++) {
    expect_items(&parameters->items[i], 2, 2);
    PUSH(argument_sorts, sort_of(&parameters->items[i].items[1]));
  }
  if (!it.arity) it.kind = CONSTANT, it.value = of_sort(it.value.sort, evaluate(body), body);
  declare(name, it);
}
