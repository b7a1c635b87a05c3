"""A solution u0 at the centre that vanishes nowhere: found, or given and checked."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arithmetic import Array, Number, exact, lift, to_double
from ..converged.mesh import Mesh, refine, resolve
from ..converged.shooting import Shooter
from ..domain import Domain
from ..errors import InputError, SolverError
from ..memo import Memo
from ..quadrature import Grid

_REAL_SLOPES = np.array([0, *np.outer([1, -1], [0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.5]).ravel()])
_COMPLEX_SLOPES = np.add.outer([0, 0.3, -0.3, 0.8, -0.8], 1j * np.array([1, 0.7, 1.4, 0.45, 0.25])).ravel()
REAL_PREFERENCE = 4.0  # a real u0 is taken even if its c is this many times larger
ROUGHNESS_WEIGHT = 12  # quadrature error grows as about this power of how fast u0 turns
MOST_GROWTH = 320  # e-folds; u0² must fit in a double
_OVERFLOW = (
    "u0 overflows: solutions at this centre grow by more than 138 orders of magnitude; "
    "move the centre toward the eigenvalues or shorten the interval"
)


@dataclass(frozen=True, eq=False)
class Particular:
    """u0 and its flux, accurate whatever rule the series uses. No `values` means the problem's own u0."""

    mesh: Mesh
    grid: Grid
    values: Array | None
    pieces: Memo[Any] = field(default_factory=lambda: Memo(keep=2))  # what the tail plot builds on it

    def on(self, grid: Grid, p: Array) -> Array:
        """(u0, flux) at a grid's nodes, where the domain's p is known."""
        if self.values is None:
            return _given(self.mesh.domain, grid, p)
        return self.grid.interpolate(self.values, grid.nodes)


def particular_solution(domain: Domain, center: Number) -> Particular:
    problem, resolved = domain.problem, resolve(domain)
    inverse_p, q, r = resolved.coefficients
    rates = np.sqrt((to_double(center) * r - q) * inverse_p + 0j).real
    if (rates * resolved.grid.weights).sum() > 2 * MOST_GROWTH:
        raise SolverError(_OVERFLOW)
    mesh = refine(resolved, to_double(center), 0.0)
    if problem.u0 is not None:
        defect = _defect(mesh, to_double(center))
        if defect is None:
            _check_non_vanishing(mesh)
            return Particular(mesh, mesh.grid, None)
        # A u0 given for the problem's own centre gives way to a computed one when the centre moves.
        home = problem.settings.center or 0.0
        if _defect(refine(resolved, home, 0.0), home) is not None:
            raise InputError("u0", f"does not solve the equation at λ = {to_double(center):g}: {defect}")
    shooter = Shooter(_in_doubles(mesh), to_double(center))
    edge, slope = _best_start(shooter, to_double(center))
    if domain.digits:
        shooter = Shooter(mesh, center, nodes_per_digit=0.7)
    values = _solution(shooter, edge, lift(np.array([1, slope]), domain.digits))
    return Particular(mesh, shooter.sampled.grid, values)


def _in_doubles(mesh: Mesh) -> Mesh:
    return replace(mesh, domain=mesh.domain.with_digits(None))


def _solution(shooter: Shooter, edge: int, state: Array) -> Array:
    states, logs = shooter.carry(edge, state)
    return shooter.fill(states * np.exp(logs)[:, None])


def _best_start(shooter: Shooter, center: Number) -> tuple[int, Number]:
    """Where to start u0 at 1, and with what flux, for a small c and a smooth 1/u0².

    The start is where solutions oscillate most: from there they grow into barriers and do not dip. A
    complex flux there makes u0 = v1 + i v2, scaled to the local wavelength so that |u0| hardly ripples.
    """
    grid, (inverse_p, q, r) = shooter.mesh.grid, shooter.mesh.coefficients
    waves = ((q - center * r) * inverse_p)[:, 0]
    length = grid.right[-1] - grid.left[0]
    off_centre = abs(grid.left - grid.left[0] - length / 2) / length
    edge = int(np.argmax(waves.real - 1e-3 * (abs(waves.real.max()) + length**-2) * off_centre))
    unit = math.sqrt(abs(waves[edge]) + length**-2) / abs(inverse_p[edge, 0])
    v1, v2 = (_solution(shooter, edge, state)[0, :, ::3].ravel() for state in np.diag([1.0, unit]))
    if not max(abs(v1).max(), abs(v2).max()) < math.exp(MOST_GROWTH):
        raise SolverError(_OVERFLOW)
    drift = math.log(abs(inverse_p[edge, -1] / inverse_p[edge, 0])) / grid.width[edge, 0]
    turning = _COMPLEX_SLOPES + drift / 2 / abs(inverse_p[edge, 0]) / unit
    slopes = np.concatenate([_REAL_SLOPES, turning, *[turning.conj()] * np.iscomplexobj(v1)])
    candidates = v1 + slopes[:, None] * v2
    r_weight = abs(candidates) ** 2 * abs(r[:, ::3]).ravel()
    p_weight = abs(inverse_p[:, ::3]).ravel()[:-1] / _distances_from_zero(candidates) ** 2
    turn = abs(np.angle(candidates[:, 1:] / candidates[:, :-1])).max(axis=1)
    gentlest = max(turn[len(_REAL_SLOPES) :].min(), 0.1)
    costs = np.log(r_weight.max(axis=1)) + np.log(p_weight.max(axis=1))
    costs += ROUGHNESS_WEIGHT * np.log(np.maximum(turn / gentlest, 1))
    costs[: len(_REAL_SLOPES)] -= math.log(REAL_PREFERENCE)
    slope = slopes[np.nanargmin(costs + 1e-9 * np.arange(len(slopes)))] * unit
    return edge, slope if slope.imag else slope.real


def _distances_from_zero(values: Array) -> Array:
    """How near to 0 each straight step between neighbouring values passes."""
    start, step = values[..., :-1], np.diff(values)
    share = np.clip(-(start * step.conj()).real / (abs(step) ** 2 + 1e-300), 0, 1)
    crosses = (share > 0) & (share < 1) & ((start * step.conj()).imag == 0)
    return np.where(crosses, 0, abs(start + share * step))


def _given(domain: Domain, grid: Grid, p: Array) -> Array:
    x, speed = domain.chart.position(grid.inner_nodes, grid.rule.digits)
    u0, slope = domain.problem.sample_u0(x)
    return exact(np.array([u0, slope * p * speed]))


def _defect(mesh: Mesh, center: Number) -> str | None:
    """Where the given u0 departs from a true solution, if it does."""
    shooter = Shooter(_in_doubles(mesh), center)
    given = _given(mesh.domain, mesh.grid, 1 / mesh.coefficients[0])
    starts = np.append(given[:, :, 0], given[:, -1:, -1], axis=1).T
    sizes = abs(given[0]).max(axis=1)
    inside = abs(shooter.fill(starts)[0] - given[0]).max(axis=1)
    compliance = abs(mesh.coefficients[0]).max(axis=1) * mesh.grid.width[:, 0]
    jumps = abs(given[:, :, -1] - starts[1:].T) * [np.ones(len(sizes)), compliance]
    wrong = ~(np.maximum(inside, jumps.max(axis=0)) <= 1e-7 * sizes)
    if not wrong.any():
        return None
    place = _position(mesh, int(np.argmax(wrong)) * given.shape[-1])
    return f"it departs from a solution near x = {place:.4g}"


def _check_non_vanishing(mesh: Mesh) -> None:
    u0 = _given(mesh.domain, mesh.grid, 1 / mesh.coefficients[0])[0]
    sizes = np.repeat(abs(u0).max(axis=1), u0.shape[1])[1:]
    closeness = _distances_from_zero(u0.ravel()) / (sizes + 1e-300)
    if closeness.min() < 1e-10:
        place = round(_position(mesh, int(np.argmin(closeness))), 10)
        raise InputError("u0", f"vanishes near x = {place:.4g}, and the method divides by its square")


def _position(mesh: Mesh, node: int) -> float:
    return float(mesh.domain.chart.position(mesh.grid.nodes.ravel()[[node]])[0][0])
