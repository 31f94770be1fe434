"""The methods through which a theory takes part in the search."""

from collections.abc import Iterable


class Propagator:
    """A base class for `Solver.connect_propagator`, with the methods of `pysat.engines.Propagator`.

    It sees only observed variables. An exception from a method ends the solve, and is raised from it. All methods
    but `on_new_level` and `on_backtrack` may call the solver to add clauses, hints and phases, and to observe.
    """

    is_lazy: bool = False
    """Whether it only checks models. This is read when it is connected."""

    def on_assignment(self, lit: int, fixed: bool = False) -> None:
        """`lit` became true. If it is `fixed`, it stays so for good."""

    def on_new_level(self) -> None:
        """A decision level was opened."""

    def on_backtrack(self, to: int) -> None:
        """The levels above `to` were undone, with their literals."""

    def propagate(self) -> Iterable[int]:
        """Observed literals that the theory implies now."""
        return []

    def provide_reason(self, lit: int) -> Iterable[int]:
        """Why `propagate` gave `lit`: a clause of `lit` and of literals that were false then."""
        raise NotImplementedError("a propagator that propagates must give reasons")

    def decide(self) -> int:
        """An observed literal to decide, or 0 to leave that to the solver."""
        return 0

    def check_model(self, model: list[int]) -> bool:
        """Whether to accept these observed literals. After a refusal, `add_clause` must rule them out."""
        return True

    def add_clause(self) -> Iterable[int]:
        """A clause to add. It is asked again and again, until it gives an empty one.

        A subclass that has a method `has_clause` is asked that first, and can then give the empty clause too.
        """
        return []
