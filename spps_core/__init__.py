"""Spectral parameter power series for Sturm-Liouville problems.

The names here are the public API, which docs/api.md describes. Every submodule is private.
"""

from . import display
from .errors import InputError, SolverError, SppsError
from .problem.boundary import Boundary
from .problem.file import dumps, load, loads
from .problem.problem import Problem
from .problem.settings import Parameter
from .results.series import Series, characteristic, film_residuals, series
from .results.spectrum import Spectrum, solve
from .studies.expansion import Expansion, expand
from .studies.sweep import Branch, Sweep, sweep
from .studies.values.solution import Solution, boundary_value, initial_value
from .studies.verdicts import Verdicts, judge
from .truncated.basis import FormalPowers
from .truncated.tails import Tail

# Attached here because a series shows with its verdicts, which are built on it.
Problem._repr_html_ = display.problem_html  # type: ignore[attr-defined]
Series._repr_html_ = display.series_html  # type: ignore[attr-defined]
Spectrum._repr_html_ = display.spectrum_html  # type: ignore[attr-defined]

__all__ = [
    "Boundary",
    "Branch",
    "Expansion",
    "FormalPowers",
    "InputError",
    "Parameter",
    "Problem",
    "Series",
    "Solution",
    "SolverError",
    "Spectrum",
    "SppsError",
    "Sweep",
    "Tail",
    "Verdicts",
    "boundary_value",
    "characteristic",
    "dumps",
    "expand",
    "film_residuals",
    "initial_value",
    "judge",
    "load",
    "loads",
    "series",
    "solve",
    "sweep",
]
