"""The solver, with the interface of `pysat.solvers.Solver`."""

import operator
from collections.abc import Iterable, Iterator, Mapping
from time import process_time
from typing import Any, Self, SupportsIndex, TypeAlias

from ._native import NativeSolver

Literals: TypeAlias = Iterable[SupportsIndex]
Formula: TypeAlias = Iterable[Literals]
OptionValue: TypeAlias = bool | int | str

MAX_BUDGET = 2**63
# A weight lists its literal so many times, so large ones would take too much memory.
MAX_TOTAL_WEIGHT = 2**24
# They choose among PySAT's solvers and their modes. Cleave is always incremental and warm, has at-most constraints,
# and invents no variable that a caller could name.
KEYWORDS_OF_PYSAT = {"incr", "warm_start", "native_card", "sync_with"}


class Solver:
    """An incremental SAT solver. Literals are non-zero integers, as in DIMACS.

    With `lasting_budgets`, a budget holds until it is changed. Further keywords set Cleave's options, and those of
    PySAT's solvers are accepted. As in PySAT, a deleted solver answers `None`.
    """

    def __init__(
        self,
        name: str = "cleave",
        bootstrap_with: Formula | None = None,
        use_timer: bool = False,
        **keywords: object,
    ) -> None:
        self._native: NativeSolver | None = None
        self.new(name, bootstrap_with, use_timer, **keywords)

    def new(
        self,
        name: str = "cleave",
        bootstrap_with: Formula | None = None,
        use_timer: bool = False,
        **keywords: object,
    ) -> None:
        """Starts afresh, if the solver has been deleted."""
        if not isinstance(name, str):
            raise TypeError("the first argument is a name; give a formula as bootstrap_with")
        if self._native:
            return
        self._native = NativeSolver(bool(keywords.pop("with_proof", False)))
        self._use_timer = use_timer
        self._has_lasting_budgets = bool(keywords.pop("lasting_budgets", False))
        self._status: bool | None = None
        self._time = self._total_time = 0.0
        self._conflicts = self._propagations = self._decisions = 0
        self._observed: set[int] = set()
        for option in keywords.keys() - KEYWORDS_OF_PYSAT:
            if self._native.option(option) is None:
                raise TypeError(f"unexpected keyword argument {option!r}")
            self.set_option(option, str(keywords[option]))
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def delete(self) -> None:
        """Frees the solver's memory at once."""
        self._native, self._status = None, None

    def __copy__(self) -> Self:
        """An independent solver with the same formula and settings. It has no proof and no propagator."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin._native, twin._observed = self._native.copy() if self._native else None, set()
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self.__copy__()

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
        atmosts = getattr(formula, "atmosts", ())
        if self._native:
            # PySAT's CNFPlus yields its constraints among its clauses.
            self._native.add_clauses(getattr(formula, "clauses", ()) if atmosts else formula)
        for constraint in atmosts:
            self.add_atmost(*constraint)
        return None if no_return else self._is_consistent()

    def _is_consistent(self) -> bool | None:
        if not self._native:
            return None
        is_consistent, _ = self._native.propagate((), False)
        if not is_consistent and self._status is not False:
            # It answers at once, and so ends the last model. A core still holds.
            self._status = self._native.solve((), None)
        return is_consistent

    def add_xor_clause(self, lits: Literals, value: bool = True) -> None:
        """Adds that the exclusive or of `lits` has this value."""
        if self._native:
            self._native.add_xor(lits, bool(value))

    def supports_atmost(self) -> bool:
        """At-most constraints are native."""
        return True

    def activate_atmost(self) -> None:
        """Accepted for scripts that were written for PySAT's CaDiCaL. At-most constraints are always active."""

    def add_atmost(
        self,
        lits: Literals,
        k: SupportsIndex,
        weights: Literals | Mapping[int, SupportsIndex] = (),
        no_return: bool = True,
    ) -> bool | None:
        """Adds that at most `k` of `lits` are true. A literal counts as often as it is listed, times its weight."""
        most, listed = operator.index(k), [operator.index(lit) for lit in lits]
        if most < 0:
            raise ValueError(f"the bound {most} is negative")
        repeated = repeated_by_weight(listed, weights, most)
        if self._native:
            self._native.add_at_most(repeated, min(most, len(repeated)))
        return None if no_return else self._is_consistent()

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
        if not self._has_lasting_budgets:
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
        """Limits the conflicts of the next `solve_limited`, or of each if budgets last. 0 and -1 mean no limit."""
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
        """Sets several options. One of CaDiCaL's sets Cleave's switch for the same technique, or is dropped."""
        for name, value in parameters.items():
            switch = NativeSolver.cadical_switch(name)
            own = self._native.option(name) if self._native else None
            if switch is None or isinstance(value, str) or (own is not None and own.isdigit()):
                self.set_option(name, value)
            elif switch or own is not None:
                self.set_option(switch or name, bool(value))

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


def repeated_by_weight(lits: list[int], weights: Literals | Mapping[int, SupportsIndex], most: int) -> list[int]:
    listed = [weights[lit] for lit in lits] if isinstance(weights, Mapping) and weights else list(weights)
    if not listed:
        return lits
    # Any weight above the bound rules its literal out alike.
    counts = [min(operator.index(weight), most + 1) for weight in listed]
    if len(counts) != len(lits) or min(counts) < 0:
        raise ValueError("each literal needs one weight, and none may be negative")
    if sum(counts) > MAX_TOTAL_WEIGHT:
        raise ValueError(f"the weights add up to more than {MAX_TOTAL_WEIGHT}")
    return [lit for lit, count in zip(lits, counts, strict=True) for _ in range(count)]
