"""Spectral parameter power series for Sturm-Liouville problems.

The names here are the public API, which docs/api.md describes. Every submodule is private.
"""

from .boundary import Boundary
from .converged.spectrum import Spectrum, solve
from .errors import InputError, SolverError, SppsError
from .film.series import film_residuals
from .problem import Problem
from .problem_file import dumps, load, loads
from .settings import Parameter
from .studies.expansion import Expansion, expand
from .studies.sweep import Branch, Sweep, sweep
from .studies.value_problems import Solution, boundary_value, initial_value
from .studies.verdicts import Verdicts, judge
from .truncated.basis import FormalPowers
from .truncated.series import Series, characteristic, series
from .truncated.tails import Tail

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
