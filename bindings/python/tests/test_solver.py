"""The behaviour that PySAT's users expect, and Cleave's additions."""

import array
import importlib.metadata
import importlib.resources
import os
import random
import signal
import threading

import cleave
import numpy as np
import pytest
from cleave import Solver
from formulas import all_models, hopeless, random_3sat, satisfies, unit_propagation


def test_the_package_has_its_version_and_types_and_needs_no_other():
    assert cleave.__version__ == importlib.metadata.version("cleave-sat")
    assert not importlib.metadata.requires("cleave-sat")
    assert {"py.typed", "_native.pyi"} <= {file.name for file in importlib.resources.files("cleave").iterdir()}


@pytest.mark.parametrize("seed", range(40))
def test_random_calls_agree_with_brute_force(seed):
    rng, formula = random.Random(seed), []
    with Solver() as solver:
        for clause in random_3sat(seed, 8, 45):
            solver.add_clause(clause)
            formula.append(clause)
            assumptions = [var * rng.choice((1, -1)) for var in rng.sample(range(1, 9), rng.randrange(4))]
            units = [[lit] for lit in assumptions]
            assert solver.solve(assumptions) == bool(all_models(formula + units, 8)) == solver.get_status()
            if solver.get_status():
                model = solver.get_model()
                assert [abs(lit) for lit in model] == list(range(1, solver.nof_vars() + 1))
                assert satisfies(model, formula + units) and solver.get_core() is None
            else:
                core = solver.get_core() or []
                assert set(core) <= set(assumptions) and solver.get_model() is None
                assert not all_models(formula + [[lit] for lit in core], 8)


def test_a_model_and_a_core_outlast_changes_until_the_next_solve():
    solver = Solver("glucose4", [[1], [-2, 4]], incr=True)
    assert (solver.get_status(), solver.get_model(), solver.nof_vars(), solver.nof_clauses()) == (None, None, 4, 1)
    assert solver.solve([2])
    solver.add_clause([-4, 9])
    assert solver.get_model() == [1, 2, -3, 4]
    assert not solver.solve([3, 2, -9])
    assert solver.add_clause([-1], no_return=False) is False
    assert solver.get_core() == [-9, 2]
    assert solver.solve([2]) is False and solver.get_core() is None


def test_no_return_false_tells_of_a_conflict_by_propagation():
    solver = Solver()
    assert solver.append_formula([[-1, 2], [-1, -2]], no_return=False) is True
    assert solver.add_clause([3]) is None
    assert solver.add_clause([1], no_return=False) is False


def test_a_deleted_solver_answers_none_and_can_start_afresh():
    with Solver(bootstrap_with=[[1]]) as solver:
        assert solver.solve()
    assert [solver.solve(), solver.get_model(), solver.get_status(), solver.add_clause([1])] == [None] * 4
    solver.new(bootstrap_with=[[-1]])
    assert solver.solve() and solver.get_model() == [-1]


@pytest.mark.parametrize("seed", range(10))
def test_enumeration_gives_every_model_once(seed):
    formula = [*random_3sat(seed, 9, 20), [9, -9]]
    expected = all_models(formula, 9)
    assert sorted(Solver(bootstrap_with=formula).enum_models()) == expected
    projected = Solver(bootstrap_with=formula).enum_models(iter([2]), projection=[5, 1])
    assert sorted(map(tuple, projected)) == sorted({(model[4], model[0]) for model in expected if 2 in model})


CLAUSE = [1, -2, 3]


@pytest.mark.parametrize(
    "clause",
    [
        tuple(CLAUSE),
        set(CLAUSE),
        iter(CLAUSE),
        dict.fromkeys(CLAUSE),
        array.array("i", CLAUSE),
        [np.int64(lit) for lit in CLAUSE],
        np.array([1, 0, -2, 0, 3])[::2],
        np.array(CLAUSE)[::-1],
        np.frombuffer(b"\0" + array.array("i", CLAUSE).tobytes(), dtype="i4", offset=1),
        *(np.array(CLAUSE, dtype=kind) for kind in ("i1", "i2", "i4", "i8", "longlong", ">i4", "<i4", ">i8", object)),
    ],
    ids=lambda clause: type(clause).__name__,
)
def test_a_clause_is_any_iterable_of_integers(clause):
    solver = Solver()
    solver.add_clause(clause)
    assert sorted(solver.enum_models()) == all_models([CLAUSE], 3)


class Uniterable(np.ndarray):
    def __iter__(self):
        raise AssertionError("a buffer is read without a loop")


@pytest.mark.parametrize("order", "CF")
def test_an_array_is_read_as_a_buffer_with_a_clause_in_each_row(order):
    formula = random_3sat(3, 8, 25)
    solver = Solver(bootstrap_with=np.array(formula, order=order).view(Uniterable))
    solver.add_clause(np.array([1, 2], dtype="u2").view(Uniterable))
    assert sorted(solver.enum_models()) == all_models([*formula, [1, 2]], 8)
    assert Solver(bootstrap_with=np.zeros((0, 3), dtype=int)).solve()
    assert not Solver(bootstrap_with=np.zeros((1, 0), dtype=int)).solve()


@pytest.mark.parametrize(
    ("bad", "exception"),
    [
        ([7, 0], ValueError),
        (np.array([7, 0]), ValueError),
        ([7, 1.0], TypeError),
        (np.array([7.0]), TypeError),
        ([7, "1"], TypeError),
        ([7, None], TypeError),
        (np.array([[7, 8]]), TypeError),
        (7, TypeError),
        ([7, 2**31], OverflowError),
        ([7, -(2**31)], OverflowError),
        ([7, 10**30], OverflowError),
        (np.array([7, 2**32 + 1]), OverflowError),
        (np.array([7, 2**64 - 1], dtype="u8"), OverflowError),
    ],
)
def test_bad_input_raises_and_adds_nothing(bad, exception):
    solver = Solver(bootstrap_with=[[1]])
    for call in (solver.add_clause, solver.solve, solver.propagate, solver.set_phases, solver.add_xor_clause):
        with pytest.raises(exception):
            call(bad)
    with pytest.raises(exception):
        solver.append_formula([[2], bad, [3]])
    assert solver.solve() and solver.get_model() == [1, 2]


def test_a_formula_in_place_of_the_name_is_refused():
    with pytest.raises(TypeError, match="bootstrap_with"):
        Solver([[1], [-1]])


def test_the_largest_variable_costs_nothing():
    solver = Solver(bootstrap_with=[[2**31 - 1]])
    assert not solver.solve([1 - 2**31]) and solver.get_core() == [1 - 2**31]


@pytest.mark.parametrize(
    ("budget", "count"), [("conf_budget", "conflicts"), ("prop_budget", "propagations"), ("dec_budget", "decisions")]
)
def test_a_budget_stops_the_next_limited_solve_only(budget, count):
    solver = Solver(bootstrap_with=hopeless(), threads=1)
    for _ in range(3):
        before = solver.accum_stats()[count]
        getattr(solver, budget)(5000)
        assert solver.solve_limited() is None and solver.get_status() is None
        assert 5000 <= solver.accum_stats()[count] - before <= 7000

    solver = Solver(bootstrap_with=random_3sat(2, 100, 600))
    getattr(solver, budget)(1)
    assert solver.solve_limited() is None
    assert solver.solve_limited() is False


def test_another_thread_runs_during_a_solve_and_interrupts_it():
    solver, refusals = Solver(bootstrap_with=hopeless()), []

    def meddle():
        try:
            while True:
                solver.nof_vars()
        except RuntimeError as refusal:
            refusals.append(refusal)
        solver.interrupt()

    threading.Thread(target=meddle).start()
    assert solver.solve_limited(expect_interrupt=True) is None and refusals
    assert solver.solve_limited([1, -1]) is None
    assert solver.solve([1, -1]) is False
    solver.clear_interrupt()
    assert solver.solve_limited([1, -1]) is False


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_solve_and_leaves_the_solver_usable(threads):
    solver = Solver(bootstrap_with=[[*clause, 1001] for clause in hopeless()], threads=threads)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        solver.solve([-1001])
    assert solver.get_status() is None
    assert solver.solve([1001]) and solver.get_model()[-1] == 1001


def test_propagate_gives_the_assumed_and_implied_literals():
    solver = Solver(bootstrap_with=[[-1, 2], [-2, 3], [-3, -4], [5]])
    assert solver.propagate([5, 1]) == (True, [1, 2, 3, -4])
    assert solver.propagate([1, 4]) == (False, [1, 2, 3, -4])
    assert solver.propagate([-5]) == (False, [])
    solver.hint_equal(3, -6)
    assert sorted(solver.propagate([-6])[1]) == [-6, -4, 3]


def test_propagate_sees_variables_that_a_solve_has_removed():
    chain = [[-var, var + 1] for var in range(301, 340)]
    solver = Solver(bootstrap_with=[*([*clause, 300] for clause in random_3sat(1, 180, 850)), *chain], threads=1)
    assert not solver.solve([-300])
    assert solver.statistics()["eliminated"] + solver.statistics()["pure_literals"] >= 30
    assert solver.propagate([310]) == (True, list(range(310, 341)))


def test_phases_hold_in_every_later_call():
    solver = Solver(bootstrap_with=[[1, 2, 3], [-1, -2, 4]])
    for phases in ([1, -2, 3, -4], [-1, 2, -3, 4]):
        solver.set_phases(phases)
        assert [(solver.solve(), solver.get_model()) for _ in range(2)] == [(True, phases)] * 2


def test_the_proof_refutes_the_formula_by_unit_propagation():
    formula = random_3sat(4, 30, 190)
    solver = Solver(bootstrap_with=formula, with_proof=True)
    assert not solver.solve() and Solver().get_proof() is None
    clauses = [set(clause) for clause in formula]
    for line in solver.get_proof():
        *lits, end = map(int, line.removeprefix("d ").split())
        assert end == 0
        if line.startswith("d"):
            clauses.remove(set(lits))
        else:
            assert unit_propagation(clauses, [-lit for lit in lits]) is None
            clauses.append(set(lits))
    assert set() in clauses


def test_hints_and_xors_mean_their_clauses():
    solver = Solver()
    solver.hint_equal(1, -2)
    solver.hint_equal_if(3, 2, 4)
    solver.hint_candidate(1, 2)
    solver.add_xor_clause([4, 5], value=False)
    solver.add_xor_clause([], value=False)
    assert sorted(solver.enum_models()) == all_models([[1, 2], [-1, -2], [-3, -2, 4], [-3, 2, -4], [4, -5], [-4, 5]], 5)
    with pytest.raises(ValueError):
        solver.hint_equal(0, 1)


def test_options_are_checked_and_read_back():
    solver = Solver(threads=2, vivify=False)
    solver.configure({"strategy": "portfolio"})
    assert [solver.get_option(name) for name in ("threads", "vivify", "strategy")] == [2, False, "portfolio"]
    with pytest.raises(ValueError):
        solver.set_option("threads", "many")
    with pytest.raises(ValueError):
        solver.get_option("thread")
    with pytest.raises(TypeError):
        Solver(thread=1)


def test_the_timer_adds_up():
    solver = Solver(bootstrap_with=random_3sat(2, 100, 600), use_timer=True)
    solver.solve()
    first = solver.time()
    solver.solve()
    assert first > 0 and solver.time_accum() == first + solver.time()
