"""The formal powers of the film's bounded solution φ."""

import math
from collections.abc import Iterator

import numpy as np

from ...arithmetic import Array, as_decimal, exact, lift, to_double
from ...errors import InputError
from ...method.powers import following_terms
from ...problem.limits import node_count
from ...truncated.basis import Basis, Hats, thinned
from .chain import FilmChain
from .damping import Damping, reach

SHOWN_REACH = 10.0  # beyond this |s|, a plot cannot tell x from 0 or π
SIDES = np.array([-1, 1])


def film_basis(viscosity: float, center: complex, M: int, rule: str, digits: int | None) -> Basis:
    """On both halves of (-π, π), with dφ/ds as the flux. u2 is unbounded, and left out."""
    # Panels widen smoothly towards both ends, on a binary grid so that their widths are exact.
    edges = 2 * np.sinh(np.linspace(-1, 1, M + 1) * math.asinh(reach(digits) / 2))
    damping = Damping(viscosity, np.round(edges * 2.0**36) / 2.0**36, node_count(rule, digits), digits)
    grid, (u0, flux0) = damping.grid, _particular(viscosity, center, damping)
    force = exact(lift(1j * SIDES, digits)[:, None, None] * damping.sech * u0 * u0)

    def terms(r_weight: Array, p_weight: Array) -> Iterator[Array]:
        one, zero = np.ones_like(r_weight), 0 * r_weight
        return following_terms(
            np.array([[one, zero], [zero, zero]]),
            lambda f: np.array([damping.throughout(f[0] * r_weight), zero]),
            grid.integral(p_weight),
        )

    def bounding() -> Iterator[Array]:
        return terms(abs(force), 1 / abs(u0 * u0))  # the damping's kernel is positive

    s = to_double(grid.nodes).ravel()
    half, positions = thinned(grid, 200 if digits else 500), 2 * np.arctan(np.exp(s))
    half = np.append(half[abs(s[half]) < SHOWN_REACH], half[-1])
    kept, right = np.append(half[::-1], half + len(s)), np.append(positions[half[:-1]], math.pi)
    x = np.append(-right[::-1], right)
    p = np.where(abs(x) < math.pi, np.sin(x), np.nan)  # u' may be infinite at ±π
    weights = np.tile((to_double(damping.sech) * grid.weights).ravel(), 2)
    measure = Hats(x, np.outer(SIDES, positions).ravel()).gathered(weights)
    at_kept = x, x, u0.ravel()[kept], flux0.ravel()[kept], p, measure
    return Basis(terms(force, 1 / (u0 * u0)), bounding, kept, digits, *at_kept, has_u2=False)


def _particular(viscosity: float, center: complex, damping: Damping) -> Array:
    """u0 = φ(x, centre) and du0/ds on both halves: 1 and 0 at the centre 0."""
    digits, nodes = damping.digits, damping.grid.nodes
    if not center:
        return lift(np.array([1 + 0j, 0])[:, None, None, None] * np.ones((2, *nodes.shape)), digits)
    chain, lam = FilmChain(viscosity, abs(center), digits, spare_nodes=4), as_decimal(center, digits)
    halves = np.stack([chain.solution(side * lam) for side in (-1, 1)], axis=1)
    sizes = to_double(halves[0])
    if not center.real and (sizes.real <= 0).any():
        raise InputError("center", "makes the film's u0 vanish; move it off the imaginary axis")
    if not abs(sizes).max() < 1e140:
        raise InputError("center", "is so far out that the film's u0 overflows")
    return chain.grid.interpolate(halves, nodes)
