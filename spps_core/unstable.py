"""What the dashboard needs beyond the public API. Any of it may change or go in any release."""

from . import limits
from .decoding import read_text
from .domain import End, classify_ends
from .formula import Formula
from .limits import RULES
from .problem_file import from_dict, to_dict
from .settings import BoundaryValues, InitialValues, Settings, View, finite_number
from .studies.bands import Hill, hill
from .studies.budget import Budget, error_budget
from .studies.convergence import Convergence, DigitMap, convergence, digit_map
from .studies.levels import Levels, levels
from .studies.portrait import PhasePortrait, phase_portrait
from .studies.region import trusted_region
from .studies.shift import Shift, next_shift

__all__ = [
    "RULES",
    "BoundaryValues",
    "Budget",
    "Convergence",
    "DigitMap",
    "End",
    "Formula",
    "Hill",
    "InitialValues",
    "Levels",
    "PhasePortrait",
    "Settings",
    "Shift",
    "View",
    "classify_ends",
    "convergence",
    "digit_map",
    "error_budget",
    "finite_number",
    "from_dict",
    "hill",
    "levels",
    "limits",
    "next_shift",
    "phase_portrait",
    "read_text",
    "to_dict",
    "trusted_region",
]
