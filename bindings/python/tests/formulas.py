"""Formulas for the tests, and what brute force says of them."""

import itertools
import random


def random_3sat(seed, variables, clauses):
    rng = random.Random(seed)
    return [[var * rng.choice((1, -1)) for var in rng.sample(range(1, variables + 1), 3)] for _ in range(clauses)]


def hopeless():
    """No solver decides it in the time of a test."""
    return random_3sat(1, 1000, 4400)


def satisfies(model, formula):
    true = set(model)
    return all(true.intersection(clause) for clause in formula)


def all_models(formula, variables):
    assignments = itertools.product(*((-var, var) for var in range(1, variables + 1)))
    return sorted(list(model) for model in assignments if satisfies(model, formula))


def unit_propagation(formula, assumed):
    """The true literals, or None after a conflict."""
    true = set(assumed)
    while not any(-lit in true for lit in true):
        rests = [{lit for lit in clause if -lit not in true} for clause in formula if not true.intersection(clause)]
        if set() in rests:
            return None
        units = {lit for rest in rests if len(rest) == 1 for lit in rest}
        if not units:
            return true
        true |= units
    return None
