#include "skeleton.h"

#include "cleave.h"
#include "difference.h"
#include "equality.h"

/* What a Z3 term has become. The table is indexed by Z3's own IDs. */
typedef struct {
  int32_t lit;
  Z3_ast pure; /* Without if-then-else or Boolean arguments: a fresh constant stands for each. */
  int term;    /* In the equality theory, plus one. */
  int number;  /* In difference logic. */
} Image;

static Z3_context z3;
static void *solver;
static Skeleton skeleton;
static ARRAY(Image) images;
static int32_t variables = TRUE_LIT;
static int numbers, truth[2];

static int32_t encode(Z3_ast formula);

/* Valid until the next call. */
static Image *image(Z3_ast ast) {
  while (images.count <= Z3_get_ast_id(z3, ast)) PUSH(images, (Image){0});
  return &images.at[Z3_get_ast_id(z3, ast)];
}

static Z3_func_decl function_of(Z3_ast ast) {
  if (!Z3_is_app(z3, ast)) die("quantifiers are not supported");
  return Z3_get_app_decl(z3, Z3_to_app(z3, ast));
}

static Z3_decl_kind operator_of(Z3_ast ast) { return Z3_get_decl_kind(z3, function_of(ast)); }
static Z3_sort_kind sort_of(Z3_ast ast) { return Z3_get_sort_kind(z3, Z3_get_sort(z3, ast)); }
static unsigned arity(Z3_ast ast) { return Z3_get_app_num_args(z3, Z3_to_app(z3, ast)); }
static Z3_ast argument(Z3_ast ast, unsigned index) { return Z3_get_app_arg(z3, Z3_to_app(z3, ast), index); }

static void add_ternary(int32_t a, int32_t b, int32_t c) { cleave_add_clause(solver, (int32_t[]){a, b, c}, 3); }

/* Takes over the list. */
static int32_t conjunction(Ints lits) {
  int32_t out = ++variables;
  EACH(i, lits) cleave_add_clause(solver, (int32_t[]){-out, lits.at[i]}, 2), lits.at[i] = -lits.at[i];
  PUSH(lits, out);
  cleave_add_clause(solver, lits.at, lits.count);
  free(lits.at);
  return out;
}

static int32_t choice(int32_t condition, int32_t then, int32_t otherwise) {
  int32_t out = ++variables;
  add_ternary(-condition, -then, out), add_ternary(-condition, then, -out);
  add_ternary(condition, -otherwise, out), add_ternary(condition, otherwise, -out);
  return out;
}

static int32_t add_atom(Atom atom) {
  atom.lit = image(atom.formula)->lit = ++variables;
  PUSH(skeleton.atoms, atom);
  return atom.lit;
}

static int term_of(Z3_ast pure) {
  if (image(pure)->term) return image(pure)->term - 1;
  Ints arguments = {0};
  for (unsigned i = 0; i < arity(pure); i++) {
    int term = term_of(argument(pure, i));
    PUSH(arguments, term);
  }
  int term = equality_term(Z3_get_func_decl_id(z3, function_of(pure)), arguments);
  image(pure)->term = term + 1;
  if (sort_of(pure) == Z3_BOOL_SORT) {
    int32_t lit = add_atom((Atom){.kind = PREDICATE, .formula = pure, .left = term});
    equality_equation(lit, term, truth[1]), equality_equation(-lit, term, truth[0]);
  }
  return term;
}

static Z3_ast purify(Z3_ast ast);

static Z3_ast with_pure_arguments(Z3_ast ast) {
  Z3_ast *arguments = zeroed(arity(ast), sizeof *arguments);
  for (unsigned i = 0; i < arity(ast); i++) arguments[i] = purify(argument(ast, i));
  Z3_ast pure = arity(ast) ? Z3_update_term(z3, ast, arity(ast), arguments) : ast;
  free(arguments);
  return pure;
}

static Z3_ast purify(Z3_ast ast) {
  if (image(ast)->pure) return image(ast)->pure;
  bool is_boolean = sort_of(ast) == Z3_BOOL_SORT;
  Z3_ast pure = is_boolean || operator_of(ast) == Z3_OP_ITE ? Z3_mk_fresh_const(z3, "pure", Z3_get_sort(z3, ast)) : with_pure_arguments(ast);
  image(ast)->pure = pure, image(pure)->pure = pure;
  if (is_boolean) {
    term_of(pure);
    int32_t lit = encode(ast), name = image(pure)->lit;
    add_ternary(-lit, name, name), add_ternary(lit, -name, -name);
  } else if (operator_of(ast) == Z3_OP_ITE) {
    int32_t condition = encode(argument(ast, 0));
    for (unsigned branch = 1; branch <= 2; branch++) {
      int32_t is_taken = encode(Z3_mk_eq(z3, pure, argument(ast, branch)));
      add_ternary(branch == 1 ? -condition : condition, is_taken, is_taken);
    }
  }
  return pure;
}

/* Adds `sign` times a sum to the left side of x - y <= bound. False if that is no longer a difference. */
static bool add_to_difference(Z3_ast sum, int sign, Atom *atom) {
  int64_t constant;
  if (Z3_is_numeral_ast(z3, sum))
    return Z3_get_numeral_int64(z3, sum, &constant) && llabs(constant) < INT32_MAX && (atom->bound -= sign * constant, true);
  Z3_decl_kind operator = operator_of(sum);
  if (operator == Z3_OP_ADD || operator == Z3_OP_SUB || operator == Z3_OP_UMINUS) {
    for (unsigned i = 0; i < arity(sum); i++) {
      bool is_subtracted = operator == Z3_OP_UMINUS || (operator == Z3_OP_SUB && i > 0);
      if (!add_to_difference(argument(sum, i), is_subtracted ? -sign : sign, atom)) return false;
    }
    return true;
  }
  int *slot = sign > 0 ? &atom->left : &atom->right;
  if (*slot) return false;
  if (!image(sum)->number) image(sum)->number = ++numbers;
  return *slot = image(sum)->number, true;
}

static int32_t encode_atom(Z3_ast formula) {
  Z3_ast pure = with_pure_arguments(formula);
  Z3_decl_kind operator = operator_of(pure);
  if (operator == Z3_OP_UNINTERPRETED) return term_of(pure), image(pure)->lit;
  if (image(pure)->lit) return image(pure)->lit;
  Atom atom = {.kind = OTHER, .formula = pure};
  if (operator == Z3_OP_EQ) {
    atom.kind = EQUATION, atom.left = term_of(argument(pure, 0)), atom.right = term_of(argument(pure, 1));
    if (atom.left == atom.right) return TRUE_LIT;
  } else if (operator >= Z3_OP_LE && operator <= Z3_OP_GT && arity(pure) == 2 && sort_of(argument(pure, 0)) == Z3_INT_SORT) {
    int sign = operator == Z3_OP_LE || operator == Z3_OP_LT ? 1 : -1;
    atom.bound = -(operator == Z3_OP_LT || operator == Z3_OP_GT);
    if (add_to_difference(argument(pure, 0), sign, &atom) && add_to_difference(argument(pure, 1), -sign, &atom)) atom.kind = BOUND;
  }
  int32_t lit = add_atom(atom);
  if (atom.kind == EQUATION) equality_equation(lit, atom.left, atom.right);
  if (atom.kind == BOUND) difference_bound(lit, atom.left, atom.right, atom.bound);
  return lit;
}

static int32_t encode_equality(Z3_ast formula) {
  Z3_ast left = argument(formula, 0), right = argument(formula, 1);
  if (sort_of(left) == Z3_BOOL_SORT) {
    int32_t a = encode(left), b = encode(right);
    return choice(a, b, -b);
  }
  if (sort_of(left) != Z3_INT_SORT) return encode_atom(formula);
  /* The negation of an equation is no bound, but that of either half is. */
  int32_t at_most = encode(Z3_mk_le(z3, left, right)), at_least = encode(Z3_mk_ge(z3, left, right));
  return choice(at_most, at_least, -TRUE_LIT);
}

static int32_t encode_new(Z3_ast formula) {
  Z3_decl_kind operator = operator_of(formula);
  unsigned count = arity(formula);
  Ints lits = {0};
  int32_t lit = 0;
  switch (operator) {
  case Z3_OP_TRUE: return TRUE_LIT;
  case Z3_OP_FALSE: return -TRUE_LIT;
  case Z3_OP_NOT: return -encode(argument(formula, 0));
  case Z3_OP_AND: case Z3_OP_OR: case Z3_OP_IMPLIES:
    for (unsigned i = 0; i < count; i++) {
      lit = encode(argument(formula, i));
      PUSH(lits, operator == Z3_OP_OR || (operator == Z3_OP_IMPLIES && i + 1 == count) ? -lit : lit);
    }
    return operator == Z3_OP_AND ? conjunction(lits) : -conjunction(lits);
  case Z3_OP_XOR:
    lit = encode(argument(formula, 0));
    for (unsigned i = 1; i < count; i++) lit = choice(encode(argument(formula, i)), -lit, lit);
    return lit;
  case Z3_OP_ITE: {
    int32_t condition = encode(argument(formula, 0)), then = encode(argument(formula, 1));
    return choice(condition, then, encode(argument(formula, 2)));
  }
  case Z3_OP_EQ: case Z3_OP_IFF: case Z3_OP_DISTINCT:
    if (operator != Z3_OP_DISTINCT && count == 2) return encode_equality(formula);
    for (unsigned i = 0; i < count; i++)
      for (unsigned j = 0; j < i; j++) {
        lit = encode(Z3_mk_eq(z3, argument(formula, j), argument(formula, i)));
        PUSH(lits, operator == Z3_OP_DISTINCT ? -lit : lit);
      }
    return conjunction(lits);
  default: return operator == Z3_OP_UNINTERPRETED && !count ? ++variables : encode_atom(formula);
  }
}

static int32_t encode(Z3_ast formula) {
  int32_t lit = image(formula)->lit ? image(formula)->lit : encode_new(formula);
  return image(formula)->lit = lit;
}

static void assert_formula(Z3_ast formula) {
  if (operator_of(formula) == Z3_OP_AND) {
    for (unsigned i = 0; i < arity(formula); i++) assert_formula(argument(formula, i));
    return;
  }
  int32_t lit = encode(formula);
  PUSH(skeleton.units, lit);
  cleave_add_clause(solver, &lit, 1);
}

Skeleton skeleton_encode(Z3_context context, Z3_ast_vector assertions, void *sat_solver) {
  z3 = context, solver = sat_solver;
  for (int value = 0; value < 2; value++) truth[value] = equality_term(value, (Ints){0});
  equality_equation(-TRUE_LIT, truth[0], truth[1]);
  assert_formula(Z3_mk_true(z3));
  for (unsigned i = 0; i < Z3_ast_vector_size(z3, assertions); i++) assert_formula(Z3_ast_vector_get(z3, assertions, i));
  return skeleton;
}
