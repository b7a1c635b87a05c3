"""Walls in which u0 would outgrow its subintervals, or overflow. No state gets that far into them."""

import numpy as np

from ..arithmetic import Array, Number
from ..domain import Domain
from ..domain.mesh import Mesh, refine
from ..method.particular import MOST_GROWTH
from ..problem.boundary import Boundary
from ..problem.problem import Problem

DEPTH = 20.0  # e-folds into a wall; a cut there moves an eigenvalue by less than a double's rounding
DEPTH_PER_DIGIT = 1.2
HUGE = 3  # a wall this many times deeper than needed is cut

Cuts = tuple[float | None, float | None]


class Walled(Domain):
    """The domain of a problem that `held_at` has shortened."""

    is_cut = True


def _waves(mesh: Mesh, lam: Number) -> Array:
    """The square of the local wavenumber: negative in a wall."""
    inverse_p, q, r = mesh.coefficients
    return ((q - lam * r) * inverse_p).ravel()


def growth(mesh: Mesh, lam: Number) -> Array:
    """Roughly how many e-folds a solution can grow from the left end to each node."""
    return np.cumsum(np.sqrt(0j - _waves(mesh, lam)).real * mesh.grid.weights.ravel())


def _wells(mesh: Mesh, lam: Number, only_one: bool = False) -> Array:
    """The nodes at which solutions oscillate, or else come nearest to it."""
    waves = _waves(mesh, lam).real
    return np.flatnonzero(waves >= min(waves.max(), 0)) if not only_one else np.argmax(waves, keepdims=True)


def _depth(mesh: Mesh) -> float:
    return DEPTH + DEPTH_PER_DIGIT * (mesh.domain.digits or 0)


def has_huge_wall(mesh: Mesh, center: complex) -> bool:
    depths, wells = growth(mesh, center), _wells(mesh, center)
    deepest = max(depths[wells[0]], depths[-1] - depths[wells[-1]])
    return deepest > HUGE * _depth(mesh) or (deepest > MOST_GROWTH and mesh.domain.problem.u0 is None)


def within_walls(resolved: Mesh, lam: Number, one_well: bool = False) -> Cuts:
    """The x on each side beyond which states up to λ have died away; None where they reach the end."""
    domain, depth = resolved.domain, min(_depth(resolved), MOST_GROWTH / 2)
    mesh = refine(resolved, lam, top=lam.real if domain.direction else None)
    depths, wells = growth(mesh, lam), _wells(mesh, lam, one_well)
    x = domain.chart.position(mesh.grid.nodes.ravel())[0]
    before, after = x[depths < depths[wells[0]] - depth], x[depths > depths[wells[-1]] + depth]
    return float(before[-1]) if len(before) else None, float(after[0]) if len(after) else None


def held_at(problem: Problem, cuts: Cuts) -> Problem:
    """The problem with u = 0 at each cut, in place of the end beyond it."""
    interval = tuple(end if cut is None else cut for end, cut in zip(problem.interval, cuts))
    held = {side: Boundary() for side, cut in zip(("left", "right"), cuts) if cut is not None}
    return problem.replace(interval=interval, coupling=None, **held)
