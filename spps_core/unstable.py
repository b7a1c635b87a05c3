"""What the dashboard needs beyond the public API. These names keep working, like the public ones."""

from .arithmetic import Progress
from .domain import End
from .equations import equation_of
from .numerals import RightDigits, right_digits
from .problem import limits
from .problem.decoding import read_text
from .problem.equation import read_equation
from .problem.file import from_dict, loads_with, to_dict
from .problem.forms import FIXED_FORMS
from .problem.formula import Formula
from .problem.formula.relation import has_second_derivative, variable_in
from .problem.formula.scope import Scope
from .problem.limits import RULES
from .problem.names import checked_name, scope_of
from .problem.problem import Problem
from .problem.settings import BoundaryValues, InitialValues, Settings, finite_number
from .problem.settings import FirstView as View
from .problem.sheet import Sheet
from .problem.stated import condition_texts, read_conditions
from .problem.table import INTERPOLATIONS, Table, table_in, table_text
from .studies.bands import Hill, hill
from .studies.budget import Budget, error_budget
from .studies.convergence import Convergence, DigitMap, convergence, digit_map
from .studies.levels import Levels, levels, sampled_eigenfunctions
from .studies.motion import Modes, normal_modes
from .studies.portrait import PhasePortrait, phase_portrait
from .studies.region import trusted_region
from .studies.shapes import RootShape, root_shape
from .studies.shift import Shift, next_shift

__all__ = [
    "FIXED_FORMS",
    "INTERPOLATIONS",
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
    "Progress",
    "RightDigits",
    "RootShape",
    "Scope",
    "Settings",
    "Sheet",
    "Shift",
    "Table",
    "View",
    "checked_name",
    "classify_ends",
    "condition_texts",
    "convergence",
    "digit_map",
    "error_budget",
    "finite_number",
    "from_dict",
    "has_second_derivative",
    "hill",
    "levels",
    "limits",
    "loads_with",
    "next_shift",
    "normal_modes",
    "phase_portrait",
    "read_conditions",
    "read_equation",
    "read_text",
    "right_digits",
    "root_shape",
    "sampled_eigenfunctions",
    "scope_of",
    "table_in",
    "table_text",
    "to_dict",
    "trusted_region",
    "variable_in",
]


def classify_ends(problem: Problem) -> tuple[End, End]:
    """Describe both ends, and suggest a condition where the given one makes no sense."""
    return equation_of(problem).ends()
