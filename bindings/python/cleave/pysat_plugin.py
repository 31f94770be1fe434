"""Teaches PySAT the solver name "cleave"."""

import copy
import functools
from collections.abc import Callable

from .solver import Formula, Solver

NAME = "cleave"
# What the latest registration has asked for.
KEYWORDS: dict[str, bool] = {}
# PySAT passes these on only to solver classes that it lists by name.
RESTRICTED_METHODS = (
    "configure",
    "activate_atmost",
    "connect_propagator",
    "disconnect_propagator",
    "enable_propagator",
    "disable_propagator",
    "propagator_active",
    "observe",
    "ignore",
    "reset_observed",
    "is_decision",
)


def register_with_pysat(lasting_budgets: bool = False) -> None:
    """Makes the name "cleave" work wherever PySAT and its tools take the name of a solver.

    It also holds for tools that are imported already. Without PySAT it raises `ImportError`. Solvers that are
    made from now on get `lasting_budgets`, which RC2's core minimisation relies on.
    """
    from pysat import solvers

    KEYWORDS["lasting_budgets"] = lasting_budgets
    if hasattr(solvers.SolverNames, NAME):
        return
    solvers.SolverNames.cleave = (NAME,)
    # Hitman's pure SAT mode takes only solvers that always follow their phases. It knows those by these names.
    solvers.SolverNames.lingeling += (NAME,)
    new_of_pysat = solvers.Solver.new

    @functools.wraps(new_of_pysat)
    def new(
        self: solvers.Solver,
        name: str = "m22",
        bootstrap_with: Formula | None = None,
        use_timer: bool = False,
        **kwargs: bool,
    ) -> None:
        if name.lower() != NAME:
            new_of_pysat(self, name, bootstrap_with, use_timer, **kwargs)
        elif not self.solver:
            self.solver = Solver(NAME, bootstrap_with, use_timer, **(KEYWORDS | kwargs))

    def copy_of(self: solvers.Solver) -> solvers.Solver:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        if isinstance(self.solver, Solver):
            twin.solver = copy.copy(self.solver)
        return twin

    solvers.Solver.new = new
    solvers.Solver.__copy__ = copy_of
    for method in RESTRICTED_METHODS:
        if hasattr(solvers.Solver, method):
            setattr(solvers.Solver, method, also_for_cleave(getattr(solvers.Solver, method)))


def also_for_cleave(method: Callable[..., object]) -> Callable[..., object]:
    @functools.wraps(method)
    def forward(self: object, *args: object, **kwargs: object) -> object:
        backend = getattr(self, "solver", None)
        if isinstance(backend, Solver):
            return getattr(backend, method.__name__)(*args, **kwargs)
        return method(self, *args, **kwargs)

    return forward
