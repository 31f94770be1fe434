"""Teaches PySAT the solver name "cleave"."""

import functools
from collections.abc import Callable

from .solver import Formula, Solver

NAME = "cleave"
# PySAT passes these on only to solver classes that it lists by name.
RESTRICTED_METHODS = (
    "configure",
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


def register_with_pysat() -> None:
    """Makes the name "cleave" work wherever PySAT and its tools take the name of a solver.

    It also holds for tools that are imported already. Without PySAT it raises `ImportError`.
    """
    from pysat import solvers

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
            # PySAT gives these to the solvers that have native constraints or invent variables of the user's.
            kept = {key: value for key, value in kwargs.items() if key not in ("native_card", "sync_with")}
            self.solver = Solver(NAME, bootstrap_with, use_timer, **kept)

    solvers.Solver.new = new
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
