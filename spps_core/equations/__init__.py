"""The kinds of equation. This is the one place that chooses between them."""

from ..problem.forms import FILM
from ..problem.problem import Problem, require_problem
from .film.equation import Film
from .kind import Equation
from .sturm_liouville import SturmLiouville

__all__ = ["Equation", "equation_of"]


def equation_of(problem: Problem) -> Equation:
    require_problem(problem)
    return Film(problem) if problem.fixed is FILM else SturmLiouville(problem)
