"""A client of release 0.3's Python package, frozen."""

import copy
import subprocess
import sys

import cleave
from cleave import Solver

with Solver(threads=1, native_card=True) as solver:
    assert solver.supports_atmost()
    solver.activate_atmost()
    solver.add_atmost([1, 2, 3], 2)
    solver.add_atmost([4, 5], 3, weights=[2, 2])
    assert solver.solve(assumptions=[1, 2, 4]) and solver.get_model() == [1, 2, -3, 4, -5]
    twin = copy.copy(solver)
    twin.add_clause([3])
    assert not twin.solve(assumptions=[1, 2]) and solver.solve(assumptions=[1, 2])
    solver.configure({"elim": 0})
    assert solver.get_option("eliminate") is False

with Solver(bootstrap_with=[[1, 2], [3, 4], [5, 6]], lasting_budgets=True) as solver:
    solver.dec_budget(1)
    assert solver.solve_limited() is None

cleave.register_with_pysat(lasting_budgets=True)
subprocess.run([sys.executable, "-m", "cleave", "run", "-m", "this"], check=True, capture_output=True)
