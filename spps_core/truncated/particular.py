"""A solution u0 at the centre that vanishes nowhere: found, or given and checked."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..arithmetic import Array, Number, as_decimal, exact, lift, to_double
from ..domain import Domain
from ..domain.mesh import Mesh, panel_rule, refine
from ..errors import InputError
from ..memo import Memo
from ..method import powers
from ..method.particular import MOST_GROWTH, OVERFLOW, Overflow, best_start, distances_from_zero
from ..method.quadrature import Grid
from ..method.subdivision import filled
from ..method.tails import bounding_terms
from ..solver.shooting import Shooter
from .basis import Basis, Hats, thinned
from .tails import Pieces
from .walls import growth

KEPT_POINTS = 520
KEPT_PRECISE_POINTS = 160


@dataclass(frozen=True, eq=False)
class Particular:
    """u0 and its flux, accurate whatever rule the series uses. No `values` means the problem's own u0."""

    mesh: Mesh
    grid: Grid
    values: Array | None
    pieces: Memo[Pieces] = field(default_factory=lambda: Memo(keep=2))  # what the tail plot builds on it

    def basis(self, grid: Grid, base: int) -> Basis:
        """The formal powers on a grid, from the left end of panel number `base`."""
        domain, digits = self.mesh.domain, grid.rule.digits
        p, q, r = domain.sample(grid.inner_nodes, digits)
        u0, flux0 = (
            _given(domain, grid, p) if self.values is None else self.grid.interpolate(self.values, grid.nodes)
        )
        r_weight, p_weight = powers.weights(u0, p, r)
        t = to_double(grid.nodes).ravel()
        kept = thinned(grid, KEPT_PRECISE_POINTS if digits else KEPT_POINTS)
        x, speed = domain.chart.position(t[kept])
        measure = Hats(t[kept], t).gathered((abs(to_double(r)) * grid.weights).ravel())
        at_kept = t[kept], x, u0.ravel()[kept], flux0.ravel()[kept], to_double(p.ravel()[kept]) * speed
        sizes = abs(to_double(r_weight)).max(), abs(to_double(p_weight)).max()

        def bounding() -> Iterator[Array]:
            rule = panel_rule(len(grid.rule.nodes), None)
            in_doubles = Grid(to_double(grid.left), to_double(grid.right), rule)
            return bounding_terms(in_doubles, to_double(r_weight), to_double(p_weight), base)

        waves = to_double(np.array([q.ravel()[kept], r.ravel()[kept]]) / p.ravel()[kept])
        terms = powers.terms_on(grid, r_weight, p_weight, base)
        return Basis(terms, bounding, kept, digits, *at_kept, measure, domain.sign, sizes, waves)


def particular_solution(resolved: Mesh, center: complex) -> Particular:
    domain, problem = resolved.domain, resolved.domain.problem
    if growth(resolved, center)[-1] > 2 * MOST_GROWTH:
        raise Overflow(OVERFLOW)
    mesh = refine(resolved, center)
    if problem.u0 is not None:
        defect = _defect(mesh, center)
        if defect is None:
            _check_non_vanishing(mesh)
            return Particular(mesh, mesh.grid, None)
        # A u0 given for the problem's own centre gives way to a computed one when the centre moves.
        home = problem.settings.center or 0.0
        if _defect(refine(resolved, home), home) is not None:
            raise InputError("u0", f"does not solve the equation at λ = {center:g}: {defect}")
    shooter = Shooter(mesh.in_doubles(), center)
    edge, slope = best_start(mesh.grid, _without_deltas(mesh, center), center, shooter.local)
    if domain.digits:
        shooter = Shooter(mesh, as_decimal(center, domain.digits), nodes_per_digit=0.7)
    return Particular(mesh, shooter.grid, shooter.shoot(edge, lift(np.array([1, slope]), domain.digits)))


def _without_deltas(mesh: Mesh, center: complex) -> Array:
    """The coefficients, with each delta passed off as a stretch on which solutions turn as sharply."""
    if not mesh.paused.any():
        return mesh.coefficients
    _, q, r = mesh.coefficients
    jumps = ((q - center * r) * mesh.grid.weights).sum(axis=1, keepdims=True)
    plain = np.flatnonzero(~mesh.paused)
    inverse_p, q, r = mesh.coefficients[
        :, plain[np.searchsorted(plain, np.arange(len(q))).clip(max=len(plain) - 1)]
    ]
    return np.array(
        [inverse_p, np.where(mesh.paused[:, None], center * r + jumps * abs(jumps) * inverse_p / 4, q), r]
    )


def _given(domain: Domain, grid: Grid, p: Array) -> Array:
    x, speed = domain.chart.position(grid.inner_nodes, grid.rule.digits)
    u0, slope = domain.problem.sample_u0(x)
    return exact(np.array([u0, slope * p * speed]))


def _defect(mesh: Mesh, center: Number) -> str | None:
    """Where the given u0 departs from a true solution, if it does."""
    shooter = Shooter(mesh.in_doubles(), center)
    given = _given(mesh.domain, mesh.grid, 1 / mesh.coefficients[0])
    starts = np.append(given[:, :, 0], given[:, -1:, -1], axis=1).T
    sizes = abs(given[0]).max(axis=1)
    inside = abs(filled(shooter.local, starts)[0] - given[0]).max(axis=1)
    compliance = abs(mesh.coefficients[0]).max(axis=1) * mesh.grid.width[:, 0]
    jumps = abs(given[:, :, -1] - starts[1:].T) * [np.ones(len(sizes)), compliance]
    wrong = ~(np.maximum(inside, jumps.max(axis=0)) <= 1e-7 * sizes)
    return f"it departs from a solution near {mesh.place(np.argmax(wrong))}" if wrong.any() else None


def _check_non_vanishing(mesh: Mesh) -> None:
    u0 = _given(mesh.domain, mesh.grid, 1 / mesh.coefficients[0])[0]
    sizes = np.repeat(abs(u0).max(axis=1), u0.shape[1])[1:]
    closeness = distances_from_zero(u0.ravel()) / (sizes + 1e-300)
    if closeness.min() < 1e-10:
        place = mesh.place(*divmod(np.argmin(closeness), u0.shape[1]))
        raise InputError("u0", f"vanishes near {place}, and the method divides by its square")
