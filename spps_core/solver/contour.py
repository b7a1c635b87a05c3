"""The zeros of κ inside a closed path, by the argument principle, and how far each can be trusted.

Along the path, d log κ counts the zeros and gives their power sums, from which they are guessed and then
polished. Paths are polygons in w = log((λ - origin) / heading), so that a circle is one side.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arithmetic import EPSILON, Array, epsilon, exact, guarded, lift, log_abs, pi, precision, to_double
from ..domain import Domain
from ..errors import SolverError
from .chain import Chain
from .estimates import Estimates, rounding_of_ends

MOST_WORK = 3e8  # panels times values of λ for one search in doubles: some seconds
FRUITLESS_WORK = 1e8  # of that, since the last zero was found
MOST_SEGMENTS = 3000
RING = 16  # samples round a root, of whose Fourier modes the upper half are only rounding
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


class Exhausted(SolverError):
    """A search has done all the work that it may."""


@dataclass
class LogPlane:
    """λ = origin + heading · exp(w). If κ has a cut, that runs from the origin along -heading."""

    origin: complex = 0.0
    heading: complex = 1.0
    unit: float = math.inf  # the n-th eigenvalue lies about n² of these out
    work: float = 0.0
    last_find: float = 0.0

    def point(self, w: Array) -> Array:
        return self.origin + self.heading * np.exp(w)

    def spacing(self, lam: Array) -> Array:
        """Roughly the distance over which κ changes its course."""
        distance = abs(lam - self.origin)
        return distance if self.unit == math.inf else np.sqrt((distance + self.unit) * self.unit)

    def zeros(self, chain: Chain, corners: Array, known: Array, most: int) -> Array | None:
        """Those inside besides the `known`. None if there are over `most`, or the path will not do."""
        if (rim := self._log_increments(chain, corners)) is None:
            return None
        points, increments = rim
        total, radius = increments.sum(), math.exp(corners.real.max())
        missing = round(total.real) - len(known)
        if abs(total - round(total.real)) > 0.01 or not 0 <= missing <= most:
            return None
        if not missing:
            return known[:0]
        orders = np.arange(1, missing + 1)[:, None]
        on_path, inside = ((z - self.origin) / radius for z in (points, known))
        sums = on_path**orders @ increments - (inside**orders).sum(axis=1)
        guesses = self.origin + radius * _from_power_sums(sums) * (1 + 1e-7 * np.exp(1j * orders[:, 0]))
        spacing = self.spacing(guesses)
        roots, steps = polish(chain, guesses, known, spacing, 1e-4 * spacing)
        if not ((steps < 1e-3 * spacing) & (abs(roots - self.origin) < radius)).all():
            return None
        self.last_find = self.work
        return roots

    def _log_increments(self, chain: Chain, corners: Array) -> tuple[Array, Array] | None:
        """Points on the path, with the quadrature weights of d(log κ) / 2πi; None if κ is too rough there."""
        cuts = np.linspace(corners[:-1], corners[1:], 17)
        start, length = cuts[:-1].ravel(), np.diff(cuts, axis=0).ravel()
        points, increments = [], []
        while len(start):
            if len(start) > MOST_SEGMENTS or abs(length).min() < 1e-7:
                return None
            self.work += 2 * len(_NODES) * len(start) * (len(chain) + 20)
            if self.work > min(MOST_WORK, self.last_find + FRUITLESS_WORK):
                raise Exhausted
            w, nudge = start[:, None] + length[:, None] * (_NODES + 1) / 2, 1e-4 * length[:, None]
            value, log_factor, _ = (
                a.reshape(2, *w.shape) for a in chain.kappa(self.point(np.ravel([w + nudge, w - nudge])))
            )
            slopes = (np.log(value[0] / value[1]) + log_factor[0] - log_factor[1]) / 2e-4  # per segment
            if not np.isfinite(slopes).all():
                return None
            rough = abs(slopes - slopes.mean(axis=1, keepdims=True)).max(axis=1) > 0.7
            if rough.sum() > 300 and abs(length).max() < 0.004:  # κ is lost in rounding along a stretch
                self.work += FRUITLESS_WORK / 3
                return None
            rough |= abs(slopes).max(axis=1) > 50
            points.append(self.point(w[~rough]).ravel())
            increments.append((slopes[~rough] * _WEIGHTS).ravel() / (4j * np.pi))
            length = np.repeat(length[rough] / 2, 2)
            start = np.repeat(start[rough], 2) + length * np.tile([0, 1], rough.sum())
        return np.concatenate(points), np.concatenate(increments)


def sector(inner: float, outer: float, gap: float) -> Array:
    """The corners of a ring between two radii, less an angle of `gap` on each side of the cut."""
    logs, angle = np.log([outer, outer, inner, inner, outer]), math.pi - gap
    return logs + 1j * angle * np.array([-1, 1, 1, -1, -1])


def _from_power_sums(sums: Array) -> Array:
    """The numbers whose k-th powers add up to sums[k - 1], by Newton's identities."""
    coefficients = [1.0 + 0j]
    for k in range(1, len(sums) + 1):
        coefficients.append(-np.dot(coefficients[::-1], sums[:k]) / k)
    return np.roots(coefficients)


def polish(chain: Chain, roots: Array, known: Array, spacing: Array, step: Array) -> tuple[Array, Array]:
    """Aberth's iteration, in which roots repel, so none is found twice. Returns them and their last steps."""
    digits = chain.domain.digits
    floor = 4 * epsilon(digits) * (abs(to_double(roots)) + spacing)
    # Members of a cluster that rounding has merged must start apart.
    roots = exact(roots + lift(step * np.exp(2.4j * np.arange(len(roots))) / 100, digits))
    step, active = step.copy(), np.arange(len(roots))
    for iteration in range(80):
        here, before = roots[active], step[active]
        gaps = exact(here[:, None] - np.concatenate([roots, lift(known, digits)]))
        itself = gaps == 0
        # The difference that gives κ' is as wide as the neighbours allow, so that rounding cannot swamp it.
        room = np.where(itself, np.inf, abs(to_double(gaps))).min(axis=1)
        widest = np.minimum(room / 1000, before if digits else 1e-4 * spacing[active])
        nudge = np.maximum(widest, 16 * floor[active])
        shifted = exact(here + nudge)
        value, log_factor, _ = chain.kappa(np.concatenate([here, shifted]))
        size = len(here)
        change = value[size:] * np.exp(log_factor[size:] - log_factor[:size]) - value[:size]
        stuck = exact(change) == 0
        newton = value[:size] * (shifted - here) / np.where(stuck, 1, change) * (1.0 - stuck)
        correction = exact(newton / (1 - newton * ((1.0 - itself) / np.where(itself, 1, gaps)).sum(axis=1)))
        step[active] = np.nan_to_num(abs(to_double(correction)), nan=np.inf)
        inside = chain.serves(to_double(here - correction))
        roots[active[inside]] = exact(here - correction)[inside]
        is_noise = (step[active] > before) & (step[active] < widest / 10) & (iteration > 2)
        active = active[inside & (step[active] > floor[active]) & ~is_noise]
        if not len(active):
            break
    return roots, step


def assessed(
    chain_for: Callable[[int | None, bool], Chain],
    roots: Array,
    scale: Array,
    spacing: Array,
    digits: int | None,
) -> Estimates:
    """The roots with `digits`, and their errors as a second discretisation sees them."""
    working = guarded(digits)
    with precision(working):
        if working:
            roots = polish(
                chain_for(working, False), lift(roots, working), roots[:0], spacing, 1e-12 * scale
            )[0]
        check, doubles = chain_for(working, True), to_double(roots)
        errors = _distances_to_zeros(check, roots, spacing * epsilon(working) ** (1 / 6))
        errors += epsilon(working) * (scale + abs(doubles)) * (24 + rounding_of_ends(check.domain))
        # Rounding splits a multiple root by chance, so its members are no surer than their spread.
        gaps = abs(to_double(roots[:, None] - roots))
        errors = np.maximum(errors, 2 * (gaps * (gaps < 100 * (errors[:, None] + errors))).max(axis=1))
        if _is_real(check.domain, doubles.real):
            alone = (gaps < 4 * errors).sum(axis=1) == 1
            for n in np.flatnonzero((abs(doubles.imag) < errors) & alone):
                roots[n] = roots[n].real + 0 * roots[n]
    return Estimates(np.arange(len(roots)), roots, errors, scale, check.domain.cutoff, ordered=False)


def _distances_to_zeros(chain: Chain, roots: Array, radii: Array) -> Array:
    """How far each root may be from a zero of the exact κ. This counts the eigenvalue's conditioning.

    The Fourier modes of κ on a small circle are its Taylor terms, and the highest are its rounding error.
    A zero lies about where the first terms reach κ(root) plus that error, however small κ's slope is.
    """
    digits, orders = chain.domain.digits, np.arange(1, 5)
    turns = np.exp(lift(2j * np.arange(RING) / RING, digits) * pi(digits))
    fourier = exact(turns[-np.outer(np.arange(RING), np.arange(RING)) % RING] / RING)
    distances, active = np.full(len(roots), np.inf), np.arange(len(roots))
    while len(active):
        points = exact(roots[active, None] + radii[active, None] * turns)
        value, log_factor, _ = (a.reshape(points.shape) for a in chain.kappa(points.ravel()))
        modes = log_abs((value * np.exp(log_factor - log_factor[:, :1])) @ fourier)
        modes = np.exp(modes - modes.max(axis=1, keepdims=True))
        level = 5 * modes[:, 0] + 12 * np.sqrt(RING * (modes[:, RING // 2 :] ** 2).mean(axis=1))
        shares = (level[:, None] / modes[:, orders]) ** (1 / orders)
        found = np.where(shares.min(axis=1) < 1, shares.min(axis=1) * radii[active], np.inf)
        # Round a multiple zero, the rounding error may shrink with the circle.
        is_multiple = (shares.argmin(axis=1) > 0) & (found < distances[active] / 2)
        is_wide = modes[:, RING // 2] > 100 * modes[:, -4:].max(axis=1)  # so its terms pass for rounding
        distances[active] = np.minimum(found, distances[active])
        radii[active] = np.where(is_wide, radii[active] / 10, 30 * found)
        active = active[is_multiple | is_wide]
    return distances


def _is_real(domain: Domain, lam: Array) -> bool:
    matrices = domain.conditions(lift(lam + 0j, domain.digits))[:2]
    return domain.problem.is_real and all(
        (abs(m.imag) <= 1e-15 * abs(m)).all() for m in map(to_double, matrices)
    )


def by_modulus(found: Estimates) -> Estimates:
    """Equal moduli come with the upper half-plane, then the right one, first."""
    roots, errors = to_double(found.values), found.errors + 4 * EPSILON * found.scales
    order = np.argsort(abs(roots))
    apart = np.diff(abs(roots[order]), prepend=0) > 2 * errors[order]
    height = np.where(abs(roots.imag) > errors, np.sign(roots.imag), 0)[order]
    return found.reordered(order[np.lexsort((-roots.real[order], -height, np.cumsum(apart)))])
