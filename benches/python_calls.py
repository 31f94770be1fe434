"""Times the Python package beside PySAT's CaDiCaL, where the cost of a call matters more than the search."""

import random
import time
from collections.abc import Callable

import cleave
import pysat.solvers

ROUNDS = 3
Formula = list[list[int]]
Factory = Callable[[], cleave.Solver]
CONTESTANTS: dict[str, Factory] = {
    "cleave": cleave.Solver,
    "cadical153": lambda: pysat.solvers.Solver(name="cadical153"),
    "cadical195": lambda: pysat.solvers.Solver(name="cadical195"),
}


def random_clauses(variables: int, count: int, width: int) -> Formula:
    rng = random.Random(0)
    return [[var * rng.choice((1, -1)) for var in rng.sample(range(1, variables + 1), width)] for _ in range(count)]


def add_one_by_one(solver: cleave.Solver, clauses: Formula) -> None:
    for clause in clauses:
        solver.add_clause(clause)


def solve_and_read(solver: cleave.Solver, formula: Formula, queries: Formula) -> None:
    solver.append_formula(formula)
    for assumptions in queries:
        if solver.solve(assumptions):
            solver.get_model()


def main() -> None:
    million, easy, queries = (
        random_clauses(250_000, 10**6, 3),
        random_clauses(100, 200, 3),
        random_clauses(100, 10**5, 3),
    )
    tasks: dict[str, Callable[[cleave.Solver], object]] = {
        "a million calls of add_clause": lambda solver: add_one_by_one(solver, million),
        "append_formula of a million clauses": lambda solver: solver.append_formula(million),
        "100,000 easy solves with their models": lambda solver: solve_and_read(solver, easy, queries),
    }
    for title, task in tasks.items():
        best = dict.fromkeys(CONTESTANTS, float("inf"))
        for name in list(CONTESTANTS) * ROUNDS:
            with CONTESTANTS[name]() as solver:
                started = time.process_time()
                task(solver)
                best[name] = min(best[name], time.process_time() - started)
        print(f"{title}:", ", ".join(f"{name} {seconds:.2f} s" for name, seconds in best.items()))


main()
