"""The solver, with the interface of `pysat.solvers.Solver`."""

import operator
from collections.abc import Iterable, Iterator, Mapping
from time import process_time
from typing import NoReturn, Self, SupportsIndex, TypeAlias

from ._native import NativeSolver

Literals: TypeAlias = Iterable[SupportsIndex]
Formula: TypeAlias = Iterable[Literals]
OptionValue: TypeAlias = bool | int | str

MAX_BUDGET = 2**63


class Solver:
    """An incremental SAT solver. Literals are non-zero integers, as in DIMACS.

    Further keywords set Cleave's options. `name`, `incr` and `warm_start` choose among PySAT's solvers and their
    modes: they are accepted, and every call is incremental and warm. As in PySAT, a deleted solver answers `None`.
    """

    def __init__(
        self,
        name: str = "cleave",
        bootstrap_with: Formula | None = None,
        use_timer: bool = False,
        **keywords: OptionValue,
    ) -> None:
        self._native: NativeSolver | None = None
        self.new(name, bootstrap_with, use_timer, **keywords)

    def new(
        self,
        name: str = "cleave",
        bootstrap_with: Formula | None = None,
        use_timer: bool = False,
        **keywords: OptionValue,
    ) -> None:
        """Starts afresh, if the solver has been deleted."""
        if not isinstance(name, str):
            raise TypeError("the first argument is a name; give a formula as bootstrap_with")
        if self._native:
            return
        self._native = NativeSolver(bool(keywords.pop("with_proof", False)))
        self._use_timer = use_timer
        self._status: bool | None = None
        self._time = self._total_time = 0.0
        self._conflicts = self._propagations = self._decisions = 0
        self._observed: set[int] = set()
        for option in keywords.keys() - {"incr", "warm_start"}:
            if self._native.option(option) is None:
                raise TypeError(f"unexpected keyword argument {option!r}")
            self.set_option(option, keywords[option])
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def delete(self) -> None:
        """Frees the solver's memory at once."""
        self._native, self._status = None, None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    # ---- The formula ----

    def add_clause(self, clause: Literals, no_return: bool = True) -> bool | None:
        """Adds a clause. Without `no_return`, tells whether unit propagation still finds no conflict."""
        if self._native:
            self._native.add_clause(clause)
        return None if no_return else self._is_consistent()

    def append_formula(self, formula: Formula, no_return: bool = True) -> bool | None:
        """Adds each clause of an iterable, or each row of an array. Those before a bad one stay."""
        if getattr(formula, "atmosts", None):
            self.add_atmost()
        if self._native:
            self._native.add_clauses(formula)
        return None if no_return else self._is_consistent()

    def _is_consistent(self) -> bool | None:
        if not self._native:
            return None
        is_consistent, _ = self._native.propagate((), False)
        return is_consistent

    def add_xor_clause(self, lits: Literals, value: bool = True) -> None:
        """Adds that the exclusive or of `lits` has this value."""
        if self._native:
            self._native.add_xor(lits, bool(value))

    def supports_atmost(self) -> bool:
        """There are no native cardinality constraints. Cleave recognises their usual encodings."""
        return False

    def add_atmost(self, *args: object, **kwargs: object) -> NoReturn:
        """Raises `NotImplementedError`, as it does with most of PySAT's solvers."""
        raise NotImplementedError("Cleave has no native cardinality constraints: encode them as clauses")

    def hint_equal(self, a: SupportsIndex, b: SupportsIndex) -> None:
        """States that two literals are equal. It means the clauses `[-a, b]` and `[a, -b]`."""
        if self._native:
            self._native.hint_equal(a, b)

    def hint_equal_if(self, guard: SupportsIndex, a: SupportsIndex, b: SupportsIndex) -> None:
        """States that two literals are equal whenever `guard` is true."""
        if self._native:
            self._native.hint_equal_if(guard, a, b)

    def hint_candidate(self, a: SupportsIndex, b: SupportsIndex) -> None:
        """Guesses that two literals are equal. A wrong guess changes no answer."""
        if self._native:
            self._native.hint_candidate(a, b)

    # ---- Solving ----

    def solve(self, assumptions: Literals = ()) -> bool | None:
        """Whether there is a model in which the assumptions hold. Other threads run meanwhile."""
        return self._solve(assumptions, None)

    def solve_limited(self, assumptions: Literals = (), expect_interrupt: bool = False) -> bool | None:
        """The same, but `None` if a budget runs out or `interrupt` is called, which is always expected."""
        status = self._solve(assumptions, (self._conflicts, self._propagations, self._decisions))
        self._conflicts = self._propagations = self._decisions = 0
        return status

    def _solve(self, assumptions: Literals, budgets: tuple[int, int, int] | None) -> bool | None:
        if not self._native:
            return None
        started = process_time() if self._use_timer else 0.0
        self._status = None
        self._status = self._native.solve(assumptions, budgets)
        if self._use_timer:
            self._stop_timer(started)
        return self._status

    def _stop_timer(self, started: float) -> None:
        self._time = process_time() - started
        self._total_time += self._time

    def conf_budget(self, budget: int = -1) -> None:
        """Limits the conflicts of the next `solve_limited`. 0 and -1 mean no limit."""
        self._conflicts = clamped(budget)

    def prop_budget(self, budget: int = -1) -> None:
        """The same for propagations."""
        self._propagations = clamped(budget)

    def dec_budget(self, budget: int = -1) -> None:
        """The same for decisions."""
        self._decisions = clamped(budget)

    def interrupt(self) -> None:
        """Stops `solve_limited`, from any thread, and every later one until `clear_interrupt`."""
        if native := self._native:
            native.set_interrupted(True)

    def clear_interrupt(self) -> None:
        """Takes `interrupt` back."""
        if self._native:
            self._native.set_interrupted(False)

    def propagate(self, assumptions: Literals = (), phase_saving: int = 0) -> tuple[bool, list[int]] | None:
        """Whether unit propagation of the assumptions meets no conflict, and the literals that it assigns."""
        if not self._native:
            return None
        started = process_time() if self._use_timer else 0.0
        result = self._native.propagate(assumptions, bool(phase_saving))
        if self._use_timer:
            self._stop_timer(started)
        return result

    def enum_models(self, assumptions: Literals = (), projection: Iterable[int] = ()) -> Iterator[list[int]]:
        """Yields every model, or its part on the variables of `projection`. Each is then ruled out for good."""
        assumptions, variables = list(assumptions), list(projection)
        if any(var <= 0 for var in variables) or len(set(variables)) < len(variables):
            raise ValueError("a projection consists of different positive variables")
        while self.solve(assumptions):
            model = self.get_model() or []
            if variables:
                if max(variables) > len(model):
                    raise ValueError(f"the formula has no variable {max(variables)}")
                model = [model[var - 1] for var in variables]
            self.add_clause([-lit for lit in model])
            yield model

    def set_phases(self, literals: Literals = (), hard: bool = False) -> None:
        """Makes decisions on these variables pick these literals, in all later calls. So they are always `hard`."""
        if self._native:
            self._native.set_phases(literals)

    def start_mode(self, warm: bool = False) -> None:
        """Accepted for PySAT's tools. A call always starts from what it shares with the last one."""

    # ---- Results ----

    def get_status(self) -> bool | None:
        """What the last solve answered."""
        return self._status

    def get_model(self) -> list[int] | None:
        """After a satisfiable solve, a literal for each variable from 1 to the largest."""
        return self._native.model() if self._native and self._status else None

    def get_core(self) -> list[int] | None:
        """After an unsatisfiable solve, assumptions that suffice for it. As in PySAT, `None` if it needed none."""
        return (self._native.core() or None) if self._native and self._status is False else None

    def get_proof(self) -> list[str] | None:
        """With `with_proof`, the lines of a DRUP proof. Under assumptions, it derives the negated core."""
        return self._native.proof() if self._native else None

    def accum_stats(self) -> dict[str, int] | None:
        """The four counts that PySAT's solvers have."""
        counts = self.statistics()
        return counts and {name: counts[name] for name in ("restarts", "conflicts", "decisions", "propagations")}

    def statistics(self) -> dict[str, int] | None:
        """All of Cleave's counts."""
        return dict(sorted(self._native.statistics().items())) if self._native else None

    def time(self) -> float:
        """With `use_timer`, the processor seconds of the last solve."""
        return self._time

    def time_accum(self) -> float:
        """The same for all solves."""
        return self._total_time

    def nof_vars(self) -> int | None:
        """The largest variable so far."""
        return self._native.variables() if self._native else None

    def nof_clauses(self) -> int | None:
        """The clauses that the solver holds now, without units and learned ones."""
        return self._native.clauses() if self._native else None

    # ---- Options ----

    def set_option(self, name: str, value: OptionValue) -> None:
        """Sets one of Cleave's options. An unknown name or a bad value is a `ValueError`."""
        if self._native:
            self._native.set_option(name, str(value).lower())

    def configure(self, parameters: Mapping[str, OptionValue]) -> None:
        """Sets several options."""
        for name, value in parameters.items():
            self.set_option(name, value)

    def get_option(self, name: str) -> OptionValue | None:
        """The value of an option."""
        if not self._native:
            return None
        text = self._native.option(name)
        if text is None:
            raise ValueError(f"there is no option {name!r}")
        if text in ("true", "false"):
            return text == "true"
        return int(text) if text.isdigit() else text

    # ---- Propagators ----

    def connect_propagator(self, propagator: object) -> None:
        """Attaches an object with the methods of `Propagator`, in place of the last one. No variable is observed."""
        if self._native:
            self._native.set_propagator(propagator)
            self._observed.clear()

    def disconnect_propagator(self) -> None:
        """Detaches it."""
        self.connect_propagator(None)

    def enable_propagator(self) -> None:
        """Takes `disable_propagator` back."""
        if self._native:
            self._native.set_propagator_active(True)

    def disable_propagator(self) -> None:
        """The propagator is no longer asked to propagate or decide. It still follows the trail and checks models."""
        if self._native:
            self._native.set_propagator_active(False)

    def propagator_active(self) -> bool:
        """Whether a propagator is connected and enabled."""
        return bool(self._native and self._native.is_propagator_active())

    def observe(self, var: int) -> None:
        """Makes the propagator see a variable, which may be new."""
        if self._native:
            self._native.observe(var)
            self._observed.add(abs(var))

    def ignore(self, var: int) -> None:
        """Hides a variable from the propagator again."""
        if self._native:
            self._native.unobserve(var)
            self._observed.discard(abs(var))

    def reset_observed(self) -> None:
        """Hides all variables from the propagator."""
        for var in sorted(self._observed):
            self.ignore(var)

    def is_decision(self, lit: int) -> bool:
        """Whether an observed variable got its value by a decision or as an assumption."""
        return bool(self._native and self._native.is_decision(lit))


def clamped(budget: int) -> int:
    return min(max(operator.index(budget), 0), MAX_BUDGET)
