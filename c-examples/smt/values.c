#include "values.h"

#include "difference.h"
#include "table.h"

/* Keys of terms that no declared function makes. */
enum { CHOSEN = -1, TRUTH_AS_ARGUMENT = -2 };

static Theory *theory;
static Table terms;
static ARRAY(Value) value_of_term;
static int last_unknown;

void values_start(Theory *new_theory) { theory = new_theory; }

/* Each term is made once. Gives its number, and a value of no sort if it is new. */
static int number_term(const void *key, size_t size) {
  size_t number = table_number(&terms, key, size);
  if (number == value_of_term.count) PUSH(value_of_term, (Value){.sort = -1});
  return number;
}

Value new_constant(int sort) {
  if (sort == BOOL) return truth_value(proposition());
  if (sort != INT) return (Value){.sort = sort, .id = theory_term(theory, 0, NULL, 0, 0)};
  if (++last_unknown == MAX_UNKNOWNS) die("more than %d integers are not supported", MAX_UNKNOWNS);
  return (Value){.sort = INT, .plus = last_unknown};
}

static int node_of(Value value) {
  if (value.sort != BOOL) return value.id;
  int number = number_term((int[]){TRUTH_AS_ARGUMENT, value.id}, 2 * sizeof(int));
  if (value_of_term.at[number].sort < 0) {
    int32_t variable = new_variable();
    value_of_term.at[number] = (Value){.id = theory_term(theory, 0, NULL, 0, variable)};
    Formula twin = formula_of_literal(variable);
    require(-conjunction((Formula[]){twin, -value.id}, 2), 0);
    require(-conjunction((Formula[]){-twin, value.id}, 2), 0);
  }
  return value_of_term.at[number].id;
}

Value application(int function, int sort, const Value *arguments, size_t count) {
  static Ints key;
  key.count = 0;
  PUSH(key, function);
  for (size_t i = 0; i < count; i++) PUSH(key, node_of(arguments[i]));
  int number = number_term(key.at, key.count * sizeof *key.at);
  if (value_of_term.at[number].sort < 0) {
    int32_t variable = sort == BOOL ? new_variable() : 0;
    int node = theory_term(theory, function, key.at + 1, count, variable);
    value_of_term.at[number] = (Value){.sort = sort, .id = variable ? formula_of_literal(variable) : node};
  }
  return value_of_term.at[number];
}

Value negative(Value a) { return (Value){INT, 0, a.minus, a.plus, -a.constant}; }

Value sum(const Expression *at, Value a, Value b) {
  if (a.plus == b.minus) a.plus = b.minus = 0;
  if (a.minus == b.plus) a.minus = b.plus = 0;
  if ((a.plus && b.plus) || (a.minus && b.minus)) REFUSE(at, "%s", "a sum of two unknowns is outside difference logic");
  if (llabs(a.constant + b.constant) > MAX_BOUND) REFUSE(at, "numbers beyond %lld are not supported", (long long)MAX_BOUND);
  return (Value){INT, 0, a.plus + b.plus, a.minus + b.minus, a.constant + b.constant};
}

Formula is_at_most(const Expression *at, Value a, Value b, int slack) {
  Value gap = sum(at, a, negative(b));
  if (gap.plus == gap.minus) return gap.constant <= slack ? TRUTH : -TRUTH;
  return formula_of_literal(theory_bound(theory, gap.plus, gap.minus, slack - gap.constant));
}

Formula are_equal(const Expression *at, Value a, Value b) {
  if (a.sort == BOOL) return choice(a.id, b.id, -b.id);
  if (a.sort != INT) return a.id == b.id ? TRUTH : formula_of_literal(theory_equation(theory, a.id, b.id));
  Formula from_below = is_at_most(at, a, b, 0);
  return conjunction((Formula[]){from_below, is_at_most(at, b, a, 0)}, 2);
}

/* The choice gets a constant of its own. That constrains nothing else, so its definition may outlive a pop. */
Value if_then_else(const Expression *at, Formula condition, Value then, Value otherwise) {
  if (then.sort == BOOL) return truth_value(choice(condition, then.id, otherwise.id));
  if (abs(condition) == TRUTH) return condition > 0 ? then : otherwise;
  const int64_t key[] = {CHOSEN, condition, then.id, then.plus, then.minus, then.constant,
                         otherwise.id, otherwise.plus, otherwise.minus, otherwise.constant};
  int number = number_term(key, sizeof key);
  if (value_of_term.at[number].sort < 0) {
    Value chosen = value_of_term.at[number] = new_constant(then.sort);
    require(-conjunction((Formula[]){condition, -are_equal(at, chosen, then)}, 2), 0);
    require(-conjunction((Formula[]){-condition, -are_equal(at, chosen, otherwise)}, 2), 0);
  }
  return value_of_term.at[number];
}
