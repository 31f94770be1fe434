"""Propagators that are written in Python."""

import gc
import weakref

import pytest
from cleave import Propagator, Solver
from formulas import all_models, random_3sat

VARIABLES = range(1, 10)


class AtMostTwo(Propagator):
    def __init__(self, is_lazy=False):
        self.is_lazy = is_lazy
        self.levels, self.reasons, self.clauses, self.explained = [[]], {}, [], 0

    def on_assignment(self, lit, fixed=False):
        assert fixed == (len(self.levels) == 1)
        self.levels[-1].append(lit)

    def on_new_level(self):
        self.levels.append([])

    def on_backtrack(self, to):
        del self.levels[to + 1 :]

    def propagate(self):
        trail = [lit for level in self.levels for lit in level]
        true = [lit for lit in trail if lit > 0][:2]
        implied = [-var for var in VARIABLES if len(true) == 2 and var not in true and -var not in trail]
        self.reasons |= {lit: [lit, -true[0], -true[1]] for lit in implied}
        return implied

    def provide_reason(self, lit):
        self.explained += 1
        return self.reasons[lit]

    def check_model(self, model):
        true = [lit for lit in model if lit > 0]
        self.clauses += [[-lit for lit in true[:3]]] if len(true) > 2 else []
        return len(true) <= 2

    def add_clause(self):
        return self.clauses.pop() if self.clauses else []


def connected(propagator, formula=()):
    solver = Solver(bootstrap_with=formula)
    solver.connect_propagator(propagator)
    for var in VARIABLES:
        solver.observe(var)
    return solver


def expected_models(formula):
    return [model for model in all_models(formula, 9) if sum(lit > 0 for lit in model) <= 2]


@pytest.mark.parametrize("mode", ["eager", "lazy", "disabled"])
def test_a_theory_leaves_exactly_its_models(mode):
    explained = 0
    for seed in range(15):
        formula, theory = random_3sat(seed, 9, 12), AtMostTwo(is_lazy=mode == "lazy")
        solver = connected(theory, formula)
        if mode == "disabled":
            solver.disable_propagator()
        assert solver.propagator_active() == (mode != "disabled")
        assert sorted(solver.enum_models()) == expected_models(formula)
        explained += theory.explained
    assert (explained > 0) == (mode == "eager")


@pytest.mark.parametrize("method", ["propagate", "provide_reason", "decide", "check_model", "add_clause"])
def test_an_exception_is_raised_from_the_solve_which_can_be_repeated(method):
    formula, theory, models = random_3sat(1, 9, 8), AtMostTwo(), []

    def fail_once(*arguments):
        delattr(theory, method)
        raise KeyboardInterrupt

    setattr(theory, method, fail_once)
    solver = connected(theory, formula)
    with pytest.raises(KeyboardInterrupt):
        models.extend(solver.enum_models())
    assert solver.get_model() is None
    assert sorted([*models, *solver.enum_models()]) == expected_models(formula)


def test_a_refusal_without_a_clause_is_an_error():
    theory = Propagator()
    theory.check_model = lambda model: False
    solver = connected(theory)
    with pytest.raises(RuntimeError, match="no clause"):
        solver.solve()
    solver.disconnect_propagator()
    assert solver.solve() and not solver.propagator_active()


def test_has_clause_makes_an_empty_list_the_empty_clause():
    theory, announcements = Propagator(), [True]
    theory.has_clause = lambda: bool(announcements) and announcements.pop()
    assert connected(theory).solve() is False


def test_a_callback_can_call_the_solver_but_not_solve():
    class Meddler(Propagator):
        def decide(self):
            return -1

        def check_model(self, model):
            self.last = model
            if len(model) == 9:
                assert solver.is_decision(1)
                solver.observe(10)
                solver.hint_equal(10, 1)
                solver.add_clause([10, 2])
                with pytest.raises(RuntimeError, match="middle of a solve"):
                    solver.solve()
            return True

    theory = Meddler()
    solver = connected(theory)
    assert solver.solve() and theory.last == solver.get_model()
    assert {-1, 2, -10} <= set(theory.last)
    solver.reset_observed()
    assert solver.solve() and theory.last == []


def test_a_propagator_that_holds_its_solver_is_collected():
    theory = Propagator()
    theory.solver = connected(theory)
    watched = weakref.ref(theory)
    del theory
    gc.collect()
    assert watched() is None
