"""What the dashboard needs beyond the public API. These names keep working, like the public ones."""

from .domain import End
from .equations import equation_of
from .numerals import RightDigits, right_digits
from .problem import limits
from .problem.decoding import read_text
from .problem.file import from_dict, to_dict
from .problem.forms import FIXED_FORMS
from .problem.formula import Formula
from .problem.limits import RULES
from .problem.problem import Problem
from .problem.settings import BoundaryValues, InitialValues, Settings, finite_number
from .problem.settings import FirstView as View
from .studies.bands import Hill, hill
from .studies.budget import Budget, error_budget
from .studies.convergence import Convergence, DigitMap, convergence, digit_map
from .studies.levels import Levels, levels
from .studies.motion import Modes, normal_modes
from .studies.portrait import PhasePortrait, phase_portrait
from .studies.region import trusted_region
from .studies.shapes import RootShape, root_shape
from .studies.shift import Shift, next_shift

__all__ = [
    "FIXED_FORMS",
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
    "Modes",
    "PhasePortrait",
    "RightDigits",
    "RootShape",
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
    "normal_modes",
    "phase_portrait",
    "read_text",
    "right_digits",
    "root_shape",
    "to_dict",
    "trusted_region",
]


def classify_ends(problem: Problem) -> tuple[End, End]:
    """Describe both ends, and suggest a condition where the given one makes no sense."""
    return equation_of(problem).ends()
