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
from .settings import Parameter, Settings, View
from .studies.region import trusted_region
from .studies.verdicts import Verdicts, judge
from .truncated.basis import FormalPowers
from .truncated.series import Series, characteristic, series
from .truncated.tails import Tail

__all__ = [
    "RULES",
    "Boundary",
    "End",
    "FormalPowers",
    "Formula",
    "InputError",
    "Parameter",
    "Problem",
    "Series",
    "Settings",
    "SolverError",
    "Spectrum",
    "SppsError",
    "Tail",
    "Verdicts",
    "View",
    "characteristic",
    "classify_ends",
    "decode",
    "dumps",
    "film_residuals",
    "from_dict",
    "judge",
    "limits",
    "load",
    "loads",
    "read_text",
    "read_toml",
    "series",
    "solve",
    "to_dict",
    "trusted_region",
]
