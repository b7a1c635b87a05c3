"""What to do when u0 overflows. Each piece of advice is tried before it is given."""

from contextlib import suppress

import numpy as np

from ..arithmetic import Array
from ..domain import Domain
from ..domain.mesh import resolve
from ..errors import SppsError
from ..problem.problem import Problem
from ..solver.estimates import Wanted
from ..solver.search import find_eigenvalues
from .layout import particular_for, series_domain, states_near
from .walls import held_at, within_walls

CANDIDATES = 3


def overflow_advice(problem: Problem, center: complex) -> str:
    with suppress(SppsError):
        states = states_near(problem, center).values
        nearest = [_short(lam, states) for lam in states[np.argsort(abs(states - center))[:CANDIDATES]]]
        for lam in nearest:
            if _has_u0(problem, lam):
                return f"set the centre to {_typed(lam)}, which is near an eigenvalue"
        lowest = find_eigenvalues(Domain(problem), Wanted(0, CANDIDATES + 1)).values
        for lam in (_short(lam, lowest) for lam in lowest[:CANDIDATES]):
            cuts = within_walls(resolve(Domain(problem, lam)), lam, one_well=True)
            places = np.array([*problem.ends(), *(cut for cut in cuts if cut is not None)])
            left, right = (None if cut is None else _short(cut, places).real for cut in cuts)
            if not (problem.coupling and None in cuts) and _has_u0(held_at(problem, (left, right)), lam):
                ends = " and ".join(
                    f"{end} = {cut!r}" for end, cut in (("a", left), ("b", right)) if cut is not None
                )
                return (
                    f"take one well at a time: set {ends} with u = 0 there, and the centre to {_typed(lam)}"
                )
    return "no single series spans this problem, but its converged eigenvalues (`solve`) do not need one"


def _has_u0(problem: Problem, center: complex) -> bool:
    try:
        particular_for(series_domain(problem, center, None), center)
    except SppsError:
        return False
    return True


def _short(value: complex, others: Array) -> complex:
    """Rounded to about a hundredth of its distance from the nearest other."""
    gaps = abs(others - value)
    gap = gaps[gaps > 1e-9 * abs(value)].min(initial=abs(value) or 1.0)
    rounded = complex(np.round(value, 2 - int(np.floor(np.log10(gap)))))
    return rounded if rounded.imag else rounded.real


def _typed(lam: complex) -> str:
    return f"{lam.real:.15g}" + (f"{lam.imag:+.15g}i" if lam.imag else "")
