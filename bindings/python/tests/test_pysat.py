"""PySAT's own tools on Cleave, against their answers on CaDiCaL."""

import copy
import random
import subprocess
import sys

import cleave
import pytest
from formulas import all_models, random_3sat
from pysat.engines import BooleanEngine
from pysat.examples.genhard import PHP
from pysat.examples.hitman import Hitman
from pysat.examples.lbx import LBX
from pysat.examples.musx import MUSX
from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import CNF, WCNF, CNFPlus
from pysat.solvers import NoSuchSolverError, Solver

PEER = "cadical195"
cleave.register_with_pysat()


def weighted(seed, variables, hard, soft):
    formula, rng = WCNF(), random.Random(seed)
    formula.extend(random_3sat(seed, variables, hard))
    for clause in random_3sat(seed + 1000, variables, soft):
        formula.append(clause[: rng.randint(1, 2)], weight=rng.randint(1, 9))
    return formula


def test_the_name_gives_cleave_and_leaves_the_others_alone():
    cleave.register_with_pysat()
    with Solver(name="Cleave", bootstrap_with=CNF(from_clauses=[[1], [-1, 2]])) as solver:
        solver.configure({"threads": 1})
        assert solver.solver.get_option("threads") == 1 and solver.solve() and solver.get_model() == [1, 2]
    assert not isinstance(Solver(name=PEER).solver, cleave.Solver)
    with pytest.raises(NoSuchSolverError):
        Solver(name="cleaver")


def test_at_most_constraints_have_the_models_that_minicard_finds():
    draw = random.Random(1)
    for _ in range(30):
        formula = CNFPlus()
        formula.append(list(range(1, 9)))
        for _ in range(3):
            lits = [var * draw.choice((1, -1)) for var in draw.sample(range(1, 9), 5)]
            formula.append([lits, draw.randrange(4)], is_atmost=True)
        solvers = (Solver(name=name, bootstrap_with=formula) for name in ("cleave", "minicard"))
        own, expected = (sorted(solver.enum_models()) for solver in solvers)
        assert own == expected


def test_weights_count_and_bad_bounds_are_refused():
    with Solver(name="cleave", native_card=True) as solver:
        solver.add_atmost([1, 2, 3], 4, weights=[3, 2, 9])
        assert solver.supports_atmost() and solver.solve([1])
        assert not solver.solve([1, 2]) and not solver.solve([3])
        with pytest.raises(ValueError, match="negative"):
            solver.add_atmost([1], -1)


def test_a_script_for_cadical_keeps_its_keywords_and_options():
    with cleave.Solver(name=PEER, bootstrap_with=[[1, 2]], native_card=True) as solver:
        solver.configure({"elim": 0, "restartint": 50, "phase": 0})
        assert solver.solve() and not solver.get_option("eliminate")


def test_a_clause_that_refutes_the_formula_ends_the_model():
    with Solver(name="cleave", bootstrap_with=[[1]]) as solver:
        assert solver.solve() and solver.add_clause([-1], no_return=False) is False
        assert solver.get_status() is False and solver.get_model() is None


@pytest.mark.parametrize("is_lasting", [False, True])
def test_a_budget_lasts_only_if_asked_to(is_lasting):
    cleave.register_with_pysat(lasting_budgets=is_lasting)
    solver = Solver(name="cleave", bootstrap_with=PHP(7).clauses)
    cleave.register_with_pysat()
    solver.conf_budget(1)
    assert solver.solve_limited() is None
    assert solver.solve_limited() is (None if is_lasting else False)


def test_a_copy_goes_its_own_way():
    for original in (Solver(name="cleave"), cleave.Solver()):
        original.add_clause([1, 2])
        twin = copy.copy(original)
        twin.add_clause([-1])
        assert original.solve([1]) and not twin.solve([1])
        original.delete()
        assert twin.solve() and twin.get_model() == [-1, 2]


def test_the_package_does_not_import_pysat():
    script = "import sys, cleave; assert cleave.Solver().solve() and 'pysat' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("tool", [RC2, RC2Stratified])
def test_rc2_finds_the_same_optimum(tool, seed):
    def optimum(name):
        formula = weighted(seed, 25, 50, 70)
        with tool(formula, solver=name, adapt=True, exhaust=True, minz=True, trim=2) as rc2:
            true = set(rc2.compute())
            lost = (weight for soft, weight in zip(formula.soft, formula.wght, strict=True) if not true & set(soft))
            return rc2.cost, sum(lost)

    assert optimum("cleave") == optimum(PEER)


@pytest.mark.parametrize("seed", range(8))
def test_musx_finds_a_core_that_cadical_calls_minimal(seed):
    clauses = random_3sat(seed, 20, 140)
    with MUSX(CNF(from_clauses=clauses).weighted(), solver="cleave", verbosity=0) as musx:
        core = [clauses[number - 1] for number in musx.compute()]
    with MUSX(CNF(from_clauses=core).weighted(), solver=PEER, verbosity=0) as musx:
        assert musx.compute() == list(range(1, len(core) + 1))


@pytest.mark.parametrize("seed", range(8))
def test_lbx_enumerates_the_same_correction_sets(seed):
    def correction_sets(name):
        with LBX(weighted(seed, 10, 15, 18), use_cld=seed % 2 == 0, solver_name=name) as lbx:
            return sorted((lbx.block(found), sorted(found))[1] for found in lbx.enumerate())

    assert correction_sets("cleave") == correction_sets(PEER) != []


@pytest.mark.parametrize("seed", range(8))
def test_hitman_enumerates_the_same_hitting_sets_by_phases(seed):
    sets = [[abs(lit) for lit in clause] for clause in random_3sat(seed, 14, 15)]

    def hitting_sets(name, kind):
        with Hitman(bootstrap_with=sets, solver=name, htype=kind) as hitman:
            return sorted(map(sorted, hitman.enumerate()))

    assert hitting_sets("cleave", "sat") == hitting_sets(PEER, "sorted")


@pytest.mark.parametrize("seed", range(8))
def test_pysats_engine_for_linear_constraints_works_as_a_propagator(seed):
    formula = [*random_3sat(seed, 9, 10), [9, -9]]
    engine = BooleanEngine(bootstrap_with=[("linear", [list(range(1, 10)), 3])], adaptive=seed % 2 == 0)
    with Solver(name="cleave", bootstrap_with=formula) as solver:
        solver.connect_propagator(engine)
        engine.setup_observe(solver)
        models = sorted(solver.enum_models())
    assert models == [model for model in all_models(formula, 9) if sum(lit > 0 for lit in model) <= 3]
