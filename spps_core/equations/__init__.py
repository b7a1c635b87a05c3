"""The kinds of equation. This is the one place that chooses between them."""

from ..domain.meaning import meaning_of
from ..problem.forms import FILM
from ..problem.problem import Problem, require_problem
from .film.equation import Film
from .kind import Equation
from .sturm_liouville import SturmLiouville

__all__ = ["Equation", "equation_of"]


def equation_of(problem: Problem) -> Equation:
    require_problem(problem)
    if problem.fixed is FILM:
        return Film(problem)
    meaning = meaning_of(problem)
    return SturmLiouville(meaning.problem, (*problem.remarks, *meaning.notes))
