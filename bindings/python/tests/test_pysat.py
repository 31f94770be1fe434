"""PySAT's own tools on Cleave, against their answers on CaDiCaL."""

import random
import subprocess
import sys

import cleave
import pytest
from formulas import all_models, random_3sat
from pysat.engines import BooleanEngine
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


def test_native_cardinality_constraints_are_refused_and_not_lost():
    formula = CNFPlus()
    formula.append([[1, 2, 3], 1], is_atmost=True)
    with pytest.raises(NotImplementedError):
        Solver(name="cleave", bootstrap_with=formula)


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
