"""What a series is computed on: the cut problem, u0 and the grid. Costly parts are reused."""

import copy
import math
from collections.abc import Hashable

import numpy as np
from flint import acb, arb

from ..arithmetic import Array, Number, exact, lift, to_double
from ..converged.chain import Chain
from ..converged.mesh import Mesh, refine, resolve
from ..converged.ordered import Search
from ..converged.spectrum import Spectrum, solve
from ..domain import Domain
from ..errors import InputError
from ..memo import Memo
from ..problem import Problem
from ..quadrature import Grid, node_count, panel_rule
from .basis import Basis
from .particular import Particular, particular_solution

# For the highest state kept, the next, and the rest. A longer cut would need a far higher N.
OPEN_TIGHTNESS = (0.3, 0.6, 0.8)
STATES_KEPT = 4

_STATES: Memo[Spectrum] = Memo(keep=8)
_PARTICULARS: Memo[Particular] = Memo(keep=8)
_CHAINS: Memo[Chain] = Memo(keep=96)  # small, and each visitor's plots use two
_BASES: Memo[Basis] = Memo(keep=4)


def as_decimal(value: Number, digits: int | None) -> Number:
    """A double in the series' arithmetic, read as the decimal that it prints as."""
    if digits is None or not isinstance(value, float | complex):
        return lift(value, digits)
    parts = arb(repr(float(value.real))).mid(), arb(repr(float(value.imag))).mid()
    return acb(*parts) if value.imag else parts[0]


def series_domain(problem: Problem, center: Number, digits: int | None) -> Domain:
    """Cut an infinite interval so that the first few bound states past the centre fit inside."""
    domain = Domain(problem, center, digits)
    open_ends = [survey for survey in domain.surveys if survey and not survey.settled]
    if not open_ends:
        # Toward an end where solutions die away, their size feels the cut far longer than eigenvalues do.
        dies_away = domain.is_cut and any(domain.exponent(side) for side in (0, 1))
        return Domain(problem, center, digits, tightness=2) if dies_away else domain
    key = None if problem.has_callables else (problem.equation_key, problem.left, problem.right, center)
    states = _STATES.get(key, lambda: _states_near(domain, center, min(end.continuum for end in open_ends)))
    guess = domain.direction * min(end.ground[0] for end in open_ends)
    reach = states.eigenvalues[::-1] if len(states) else np.array([guess])
    tightness = np.minimum(np.arange(len(reach)), 2).choose(OPEN_TIGHTNESS)
    return Domain(problem, reach, None, tightness).with_digits(digits)


def _states_near(domain: Domain, center: Number, continuum: float) -> Spectrum:
    level = domain.direction * center.real
    below = Search(domain, 0).count_below(level) if domain.direction and level < continuum else 0
    return solve(domain.problem, max(STATES_KEPT, below + 2))


def _key(domain: Domain, center: Number) -> Hashable | None:
    problem = domain.problem
    if problem.has_callables:
        return None
    return problem.equation_key, problem.settings.center, domain.knots.tobytes(), domain.digits, center


def particular_for(domain: Domain, center: Number) -> Particular:
    return _PARTICULARS.get(
        _key(domain, center), lambda: particular_solution(domain, as_decimal(center, domain.digits))
    )


def chain_for(domain: Domain, center: float, radius: float) -> Chain:
    """The converged transfer matrices for a disc of λ. They do not depend on the conditions."""
    key = _key(domain, center)
    shared = _CHAINS.get(
        key and (key, radius), lambda: Chain(refine(resolve(domain), center, radius), center, radius)
    )
    chain = copy.copy(shared)
    chain.domain = domain
    return chain


def base_point(domain: Domain, x0: float | None) -> float:
    """The t of the base point, which is the left end unless given."""
    a, b = domain.problem.ends()
    if x0 is not None and not a <= x0 <= b:
        raise InputError("x0", f"must lie in the interval [{a:.6g}, {b:.6g}]")
    t = -math.inf if x0 is None else domain.chart.coordinate(np.array([x0]))[0]
    return float(np.clip(t, domain.knots[0], domain.knots[-1]))


def basis_for(domain: Domain, center: Number, M: int, rule: str, x0: float | None) -> Basis:
    def compute() -> Basis:
        particular, base = particular_for(domain, center), base_point(domain, x0)
        edges = _edges(particular.mesh, M, base)
        lifted = exact(domain.lift(edges))
        grid = Grid(lifted[:-1], lifted[1:], panel_rule(node_count(rule, domain.digits), domain.digits))
        basis = Basis(particular, grid, int(np.searchsorted(edges, base)))
        basis.companion = particular  # so that a change of M finds u0 again
        return basis

    key = _key(domain, center)
    return _BASES.get(key and (key, M, rule, x0), compute)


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
    inverse_p, _, r = mesh.coefficients
    travel = np.cumsum((np.sqrt(abs(inverse_p * r)) * mesh.grid.weights).ravel())
    t, first = np.unique(to_double(mesh.grid.nodes).ravel(), return_index=True)
    shares = (travel[first] - travel[0]) / (travel[first[-1]] - travel[0])
    return t, (np.interp(t, guide, steps) + shares) / 2
