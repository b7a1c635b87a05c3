"""Eigenvalues that zeros cannot order: complex problems, weights of both signs, λ in a condition.

Discs about 0 grow a few eigenvalues at a time. On each rim the argument principle counts the zeros
of κ inside and gives their power sums, from which the new ones are guessed and then polished.
"""

import math

import numpy as np

from ..arithmetic import EPSILON, Array, epsilon, exact, guarded, lift, precision, to_double
from ..domain import Domain
from ..domain.mesh import refine, resolve
from ..errors import SolverError
from .chain import Chain
from .estimates import CHECK_TIGHTNESS, Estimates, Report, rounding_of_ends

MAX_LISTED = 300
MOST_AT_ONCE = 6
FARTHEST = 1e4  # how many times past the last eigenvalue to look for another
MARGIN = 1.1  # the series serve a little beyond the rim, where polishing may stray
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


class DiscSearch:
    def __init__(self, domain: Domain, digits: int | None, report: Report) -> None:
        self.problem, self.digits, self.report = domain.problem, digits, report
        if any(survey and survey.continuum < math.inf for survey in domain.surveys):
            raise SolverError(
                "a continuous spectrum is treated only for real problems with p and r of one sign "
                "and conditions free of λ"
            )
        self._resolved = resolve(domain)
        self.unit = (np.pi / self._resolved.travel.sum()) ** 2
        self.radius, self.roots, self.slit = 0.0, np.zeros(0, complex), False

    def _chain(self, radius: float, digits: int | None = None, check: bool = False) -> Chain:
        resolved = self._resolved
        if digits or resolved.domain.is_cut:
            reach = radius * np.exp(0.25j * np.pi * np.arange(8)).round(12)
            resolved = resolve(Domain(self.problem, reach, digits, CHECK_TIGHTNESS if check else 1))
        return Chain.on(refine(resolved, 0.0, MARGIN * radius), 0.0, MARGIN * radius, -2 if check else 0)

    def grow(self, count: int = 0, radius: float = 0.0) -> None:
        """Widen the disc until it holds `count` eigenvalues and reaches `radius`, or holds all there are."""
        step, potential = 1.37 * math.sqrt(self.unit), np.median(abs(self._resolved.centers))
        while len(self.roots) < count or self.radius < radius:
            if self.radius > FARTHEST * (
                self.unit + min(potential, 1e6 * self.unit) + abs(self.roots).max(initial=0)
            ):
                return
            if len(self.roots) > MAX_LISTED + MOST_AT_ONCE:
                raise SolverError(f"at most {MAX_LISTED} eigenvalues of such a problem can be listed")
            for _ in range(40):
                trial = (math.sqrt(self.radius) + step) ** 2
                new = self._new_roots(trial, MOST_AT_ONCE if trial > 1.001 * self.radius else 40)
                if new is not None:
                    break
                step *= 0.57
            else:
                raise SolverError(
                    f"the zeros of κ near |λ| = {trial:.6g} cannot be counted; a condition may overflow "
                    "there, or have a branch cut off the negative axis or an eigenvalue on its cut"
                )
            self.radius, self.roots = trial, np.append(self.roots, new)
            step *= 2.1 if len(new) < 2 else 1.3 if len(new) < 4 else 1
            self.report(0.3 * min(1, len(self.roots) / max(count, 1)))

    def _new_roots(self, radius: float, most: int) -> Array | None:
        """The roots between the last rim and this one; None if this rim will not do."""
        chain = self._chain(radius)
        self.slit = self.slit or not _analytic(chain.domain, radius)
        rim = _log_increments(chain, radius, self.slit)
        if rim is None:
            return None
        points, increments = rim
        total = increments.sum()
        missing = round(total.real) - len(self.roots)
        if abs(total - round(total.real)) > 0.01 or not 0 <= missing <= most:
            return None
        if not missing:
            return self.roots[:0]
        orders = np.arange(1, missing + 1)[:, None]
        sums = (points / radius) ** orders @ increments - ((self.roots / radius) ** orders).sum(axis=1)
        guesses = radius * _from_power_sums(sums) * (1 + 1e-7 * np.exp(1j * orders[:, 0]))
        scale = abs(guesses) + self.unit
        roots, steps = _polish(chain, guesses, self.roots, scale, 1e-4 * scale, MARGIN * radius)
        return roots if (steps < 1e-5 * scale).all() and (abs(roots) < radius).all() else None

    def found(self) -> Estimates:
        """Every root so far by increasing modulus, with its error measured on a second discretisation."""
        digits = guarded(self.digits)
        scale, none = abs(self.roots) + self.unit, self.roots[:0]
        with precision(digits):
            roots, limit = lift(self.roots, digits), MARGIN * self.radius
            if digits:
                roots = _polish(self._chain(self.radius, digits), roots, none, scale, 1e-12 * scale, limit)[0]
                self.report(0.65)
            check = self._chain(self.radius, digits, check=True)
            floor = epsilon(digits) * scale
            again, steps = _polish(check, roots, none, scale, 1e3 * floor, limit)
            errors = (
                10 * abs(to_double(again - roots))
                + 10 * steps
                + floor * (48 + rounding_of_ends(check.domain))
            )
            gaps, doubles = abs(to_double(roots[:, None] - roots)), to_double(roots)
            # Rounding splits a multiple root by chance, so its members are no surer than their spread.
            errors = np.maximum(errors, 2 * (gaps * (gaps < 100 * (errors[:, None] + errors))).max(axis=1))
            if self.problem.is_real and _real_conditions(check.domain):
                alone = (gaps < 4 * errors).sum(axis=1) == 1
                for n in np.flatnonzero((abs(doubles.imag) < errors) & alone):
                    roots[n] = roots[n].real + 0 * roots[n]
        order = _by_modulus(to_double(roots), errors + 4 * EPSILON * scale)
        return Estimates(
            np.arange(len(order)), roots[order], errors[order], scale[order], check.domain.cutoff
        )


def _by_modulus(roots: Array, errors: Array) -> Array:
    """Equal moduli come with the upper half-plane, then the right one, first."""
    order = np.argsort(abs(roots))
    apart = np.diff(abs(roots[order]), prepend=0) > 2 * errors[order]
    height = np.where(abs(roots.imag) > errors, np.sign(roots.imag), 0)[order]
    return order[np.lexsort((-roots.real[order], -height, np.cumsum(apart)))]


def _conditions(domain: Domain, lam: Array) -> list[Array]:
    """The entries of the two matrices, as rows over λ."""
    return [to_double(matrix).reshape(4, -1) for matrix in domain.conditions(lift(lam, domain.digits))[:2]]


def _real_conditions(domain: Domain) -> bool:
    tried = _conditions(domain, np.array([0.37, 1.91, -2.3]))
    return all((abs(weights.imag) <= 1e-15 * abs(weights)).all() for weights in tried)


def _analytic(domain: Domain, radius: float) -> bool:
    """Whether the conditions are free of branch points: if so, they have no negative Fourier modes."""
    rim = radius * np.exp(2j * np.pi * (np.arange(4096) + 0.5) / 4096)
    modes = [abs(np.fft.fft(weights)) for weights in _conditions(domain, rim) if weights.shape[1] > 1]
    return not any((mode[:, -8:].max(axis=1) > 1e-9 * mode.max(axis=1)).any() for mode in modes)


def _log_increments(chain: Chain, radius: float, slit: bool) -> tuple[Array, Array] | None:
    """Points on the rim, with the quadrature weights of d(log κ) / 2πi; None if κ is too rough there.

    In w = log λ the rim is a line. A slit along the negative axis closes it into a rectangle.
    """
    top = math.log(radius) + 1j * math.pi * (1 - 1e-12 * slit)
    corners = [top.conjugate(), top, top - 40, top.conjugate() - 40, top.conjugate()][: 5 if slit else 2]
    cuts = np.linspace(corners[:-1], corners[1:], 17)
    start, length = cuts[:-1].ravel(), np.diff(cuts, axis=0).ravel()
    points, increments = [], []
    while len(start):
        if len(start) > 20_000 or abs(length).min() < 1e-7:
            return None
        w = start[:, None] + length[:, None] * (_NODES + 1) / 2
        nudge = 1e-4 * length[:, None]
        slopes = _log_ratio(chain, np.exp(w + nudge), np.exp(w - nudge)) / 2e-4  # per panel length
        if not np.isfinite(slopes).all():
            return None
        rough = (abs(slopes - slopes.mean(axis=1, keepdims=True)).max(axis=1) > 0.7) | (
            abs(slopes).max(axis=1) > 50
        )
        points.append(np.exp(w[~rough]).ravel())
        increments.append((slopes[~rough] * _WEIGHTS).ravel() / (4j * np.pi))
        length = np.repeat(length[rough] / 2, 2)
        start = np.repeat(start[rough], 2) + length * np.tile([0, 1], rough.sum())
    return np.concatenate(points), np.concatenate(increments)


def _log_ratio(chain: Chain, first: Array, second: Array) -> Array:
    value, log_factor, _ = chain.kappa(np.concatenate([first.ravel(), second.ravel()]))
    size = first.size
    return (np.log(value[:size] / value[size:]) + log_factor[:size] - log_factor[size:]).reshape(first.shape)


def _from_power_sums(sums: Array) -> Array:
    """The numbers whose k-th powers add up to sums[k - 1], by Newton's identities."""
    coefficients = [1.0 + 0j]
    for k in range(1, len(sums) + 1):
        coefficients.append(-np.dot(coefficients[::-1], sums[:k]) / k)
    return np.roots(coefficients)


def _polish(
    chain: Chain, roots: Array, known: Array, scale: Array, step: Array, limit: float
) -> tuple[Array, Array]:
    """Aberth's iteration, in which roots repel, so none is found twice. Returns them and their last steps."""
    digits = chain.domain.digits
    floor = 4 * epsilon(digits) * scale
    # Members of a cluster that rounding has merged must start apart.
    roots = exact(roots + lift(step * np.exp(2.4j * np.arange(len(roots))) / 100, digits))
    step, active = step.copy(), np.arange(len(roots))
    for _ in range(80):
        here, nudge = roots[active], np.maximum(step * np.minimum(step / scale, 1e-2), 16 * floor)[active]
        shifted = exact(here + nudge)
        value, log_factor, _ = chain.kappa(np.concatenate([here, shifted]))
        size = len(here)
        change = value[size:] * np.exp(log_factor[size:] - log_factor[:size]) - value[:size]
        stuck = exact(change) == 0
        newton = value[:size] * (shifted - here) / np.where(stuck, 1, change) * (1.0 - stuck)
        gaps = exact(here[:, None] - np.concatenate([roots, lift(known, digits)]))
        itself = gaps == 0
        correction = exact(newton / (1 - newton * ((1.0 - itself) / np.where(itself, 1, gaps)).sum(axis=1)))
        step[active] = np.nan_to_num(abs(to_double(correction)), nan=np.inf)
        inside = abs(to_double(here - correction)) < limit
        roots[active[inside]] = exact(here - correction)[inside]
        active = active[inside & (step[active] > floor[active])]
        if not len(active):
            break
    return roots, step
