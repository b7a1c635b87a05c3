"""Spectral parameter power series for Sturm-Liouville problems."""

from . import limits
from .boundary import Boundary
from .converged.spectrum import Spectrum, solve
from .decoding import decode, read_text
from .domain import End, classify_ends
from .errors import InputError, SolverError, SppsError
from .film.series import film_residuals
from .formula import Formula
from .limits import RULES
from .problem import Problem
from .problem_file import dumps, from_dict, load, loads, read_toml, to_dict
from .settings import BoundaryValues, InitialValues, Parameter, Settings, View
from .studies.bands import hill
from .studies.budget import Budget, error_budget
from .studies.convergence import Convergence, DigitMap, convergence, digit_map
from .studies.expansion import expand
from .studies.levels import levels
from .studies.portrait import phase_portrait
from .studies.region import trusted_region
from .studies.shift import Shift, next_shift
from .studies.sweep import sweep
from .studies.value_problems import boundary_value, initial_value
from .studies.verdicts import Verdicts, judge
from .truncated.basis import FormalPowers
from .truncated.series import Series, characteristic, series
from .truncated.tails import Tail

__all__ = [
    "RULES",
    "Boundary",
    "BoundaryValues",
    "Budget",
    "Convergence",
    "DigitMap",
    "End",
    "FormalPowers",
    "Formula",
    "InitialValues",
    "InputError",
    "Parameter",
    "Problem",
    "Series",
    "Settings",
    "Shift",
    "SolverError",
    "Spectrum",
    "SppsError",
    "Tail",
    "Verdicts",
    "View",
    "boundary_value",
    "characteristic",
    "classify_ends",
    "convergence",
    "decode",
    "digit_map",
    "dumps",
    "error_budget",
    "expand",
    "film_residuals",
    "from_dict",
    "hill",
    "initial_value",
    "judge",
    "levels",
    "limits",
    "load",
    "loads",
    "next_shift",
    "phase_portrait",
    "read_text",
    "read_toml",
    "series",
    "solve",
    "sweep",
    "to_dict",
    "trusted_region",
]
