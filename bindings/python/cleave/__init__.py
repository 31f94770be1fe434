"""An incremental, parallel, certifying SAT solver with PySAT's interface and equivalence hints."""

from ._native import __version__
from .propagator import Propagator
from .pysat_plugin import register_with_pysat
from .solver import Solver

__all__ = ["Propagator", "Solver", "__version__", "register_with_pysat"]
