"""What a series is computed on: the cut problem, u0 and the subintervals. Costly parts are reused."""

import math
from itertools import pairwise

import numpy as np

from ..arithmetic import Array, exact, to_double
from ..domain import Domain
from ..domain.mesh import Mesh, panel_rule, refine
from ..errors import SppsError
from ..memo import FOR_A_CLASS, Memo
from ..method.quadrature import Grid
from ..method.subdivision import Transfers
from ..problem.limits import node_count
from ..problem.problem import Problem
from ..problem.settings import Chosen
from ..solver.chain import Chain, transfers_on
from ..solver.estimates import Estimates, Wanted
from ..solver.ordered import LevelSearch
from ..solver.reuse import key_of, resolved_mesh, shared_mesh
from ..solver.search import find_eigenvalues
from .basis import Basis
from .particular import Particular, particular_solution
from .tails import Pieces
from .walls import Walled, has_huge_wall, held_at, within_walls

# For the highest state kept, the next, and the rest. A longer cut would need a far higher N.
OPEN_TIGHTNESS = (0.3, 0.6, 0.8)
STATES_KEPT = 4

_STATES: Memo[Estimates] = Memo(keep=FOR_A_CLASS)
_DOMAINS: Memo[Domain] = Memo(keep=FOR_A_CLASS)
_PARTICULARS: Memo[Particular] = Memo(keep=8)
_TRANSFERS: Memo[Transfers] = Memo(keep=FOR_A_CLASS)
_BASES: Memo[Basis] = Memo(keep=4)


def series_domain(problem: Problem, center: complex, digits: int | None) -> Domain:
    """The problem as the series sees it: finite, and without the depths of huge walls."""
    key = problem.key, problem.settings.center, center, digits
    return _DOMAINS.get(key, lambda: _walled_domain(problem, center, digits))


def _walled_domain(problem: Problem, center: complex, digits: int | None) -> Domain:
    domain = _finite_domain(problem, center, digits)
    mesh = resolved_mesh(domain)
    if problem.coupling or not has_huge_wall(mesh, center):
        return domain
    try:
        reach = states_near(problem, center).values[-1:].tolist()
        if not domain.direction and reach and abs(center) > abs(reach[0]):
            reach = [center]
        cuts = within_walls(mesh, reach[0]) if reach else (None, None)
    except SppsError:
        return domain
    if cuts == (None, None):
        return domain
    return _finite_domain(held_at(problem, cuts), center, digits, Walled)


def _finite_domain(
    problem: Problem, center: complex, digits: int | None, kind: type[Domain] = Domain
) -> Domain:
    """Cut an infinite interval so that the first few bound states past the centre fit inside."""
    domain = kind(problem, center, digits)
    if not domain.open_ends:
        # Toward an end where solutions die away, their size feels the cut far longer than eigenvalues do.
        dies_away = domain.is_cut and any(domain.exponent(side) for side in (0, 1))
        return kind(problem, center, digits, tightness=2) if dies_away else domain
    states = states_near(problem, center)
    guess = domain.direction * min(end.ground[0] for end in domain.open_ends)
    reach = states.values[::-1] if len(states) else np.array([guess])
    tightness = np.minimum(np.arange(len(reach)), 2).choose(OPEN_TIGHTNESS)
    return kind(problem, reach, None, tightness).with_digits(digits)


def states_near(problem: Problem, center: complex) -> Estimates:
    """A few eigenvalues on each side of the centre; or the first few, where zeros cannot order them."""

    def compute() -> Estimates:
        domain = Domain(problem)
        below = LevelSearch(domain).count_below(domain.direction * center.real) if domain.direction else 0
        start = max(below - STATES_KEPT, 0)
        return find_eigenvalues(domain, Wanted(start, max(STATES_KEPT, below + 2) - start))

    return _STATES.get((problem.key, center), compute)


def particular_for(domain: Domain, center: complex) -> Particular:
    return _PARTICULARS.get(
        key_of(domain, center), lambda: particular_solution(resolved_mesh(domain), center)
    )


def chain_for(domain: Domain, center: float, radius: float) -> Chain:
    def compute() -> Transfers:
        return transfers_on(refine(resolved_mesh(domain), center, radius), center, radius)

    return Chain(domain, _TRANSFERS.get(key_of(domain, center, radius), compute), center, radius)


def base_point(domain: Domain, x0: float | None) -> float:
    """The t of the base point, which is the left end unless given."""
    t = -math.inf if x0 is None else domain.chart.coordinate(np.clip([x0], *domain.problem.ends()))[0]
    return float(np.clip(t, domain.knots[0], domain.knots[-1]))


def basis_for(domain: Domain, chosen: Chosen) -> Basis:
    def compute() -> Basis:
        particular, base = particular_for(domain, chosen.center), base_point(domain, chosen.x0)
        basis = _basis_on(particular, _edges(particular.mesh, chosen.M, base), chosen.rule, base)
        basis.companion = particular, shared_mesh(domain)  # so that the next change finds them again
        return basis

    return _BASES.get(key_of(domain, chosen.center, chosen.M, chosen.rule, chosen.x0), compute)


def pieces_of(particular: Particular, count: int, base: float, panels: int = 8) -> Pieces:
    """With at least so many panels on each piece. Several pieces each have their base at their left end."""
    mesh, domain = particular.mesh, particular.mesh.domain
    cuts = np.linspace(domain.knots[0], domain.knots[-1], count + 1)
    needed = np.concatenate([mesh.grid.left, cuts, [base]])
    even = _edges(mesh, max(panels * count, 16) * (2 if domain.is_cut else 1), base)
    edges = np.union1d(needed, even[abs(even[:, None] - needed).min(axis=1) > 1e-9 * np.ptp(cuts)])
    bases = [
        _basis_on(
            particular, edges[(start <= edges) & (edges <= stop)], "chebyshev", base if count == 1 else start
        )
        for start, stop in pairwise(cuts)
    ]
    return Pieces(bases, _caveat(domain))


def _caveat(domain: Domain) -> str:
    if any(survey and survey.infinite for survey in domain.surveys):
        return "The paper's bound needs a finite interval."
    place = "end" if any(domain.surveys) else "point"
    return "" if domain.chart.is_identity else f"The paper's bound fails at a singular {place}."


def _basis_on(particular: Particular, edges: Array, rule: str, base: float) -> Basis:
    domain = particular.mesh.domain
    grid = Grid.between(exact(domain.lift(edges)), panel_rule(node_count(rule, domain.digits), domain.digits))
    return particular.basis(grid, int(np.searchsorted(edges, base)))


def _edges(mesh: Mesh, M: int, base: float) -> Array:
    """M subintervals, as even as they can be while every jump and the base point is an edge.

    On a cut problem "even" follows the converged mesh: even steps in t would starve the interior.
    """
    knots = np.union1d(mesh.domain.knots, [base])
    guide = np.append(mesh.grid.left, knots[-1]) if mesh.domain.is_cut else knots[[0, -1]]
    steps = np.linspace(0, 1, len(guide))
    if mesh.domain.is_cut:
        guide, steps = _even_in_x_too(mesh, guide, steps)
    places = np.interp(knots, guide, steps)
    spare, ranks = max(M - len(knots) + 1, 0), np.arange(len(knots))
    numbers = np.maximum.accumulate(np.clip(np.round(places * M) - ranks, 0, spare)).astype(int) + ranks
    edges = np.interp(np.interp(np.arange(numbers[-1] + 1), numbers, places), steps, guide)
    edges[numbers] = knots
    return edges


def _even_in_x_too(mesh: Mesh, guide: Array, steps: Array) -> tuple[Array, Array]:
    """Give half of the subintervals to where high modes will oscillate, which u0 alone does not show."""
    travel = np.cumsum(mesh.travel)
    t, first = np.unique(to_double(mesh.grid.nodes).ravel(), return_index=True)
    shares = (travel[first] - travel[0]) / (travel[first[-1]] - travel[0])
    return t, (np.interp(t, guide, steps) + shares) / 2
