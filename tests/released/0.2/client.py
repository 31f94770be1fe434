"""A client of release 0.2's Python package, frozen."""

from cleave import Solver

with Solver(bootstrap_with=[[1, 2], [-2, 3]], threads=1) as solver:
    solver.set_option("seed", 7)
    solver.configure({"vivify": False})
    assert solver.get_option("seed") == 7
    solver.add_clause([-3, 4])
    solver.append_formula([[5, 6]])
    solver.add_xor_clause([5, 6])
    solver.hint_equal(1, 2)
    solver.hint_equal_if(7, 4, 5)
    solver.hint_candidate(3, 4)
    solver.set_phases([-7])
    assert solver.solve(assumptions=[7]) and solver.get_model() == [1, 2, 3, 4, 5, -6, 7]
    assert not solver.solve(assumptions=[6, 7]) and sorted(solver.get_core()) == [6, 7]
    assert solver.propagate(assumptions=[7])[0] and solver.nof_vars() == 7
    solver.conf_budget(1000)
    assert solver.solve_limited() and solver.statistics()["calls"] >= 3
    solver.interrupt()
    assert solver.solve_limited() is None
    solver.clear_interrupt()
    assert len(list(solver.enum_models())) == 3

with Solver(bootstrap_with=[[1, 2], [1, -2], [-1, 2], [-1, -2]], with_proof=True) as solver:
    assert not solver.solve() and solver.get_proof()
