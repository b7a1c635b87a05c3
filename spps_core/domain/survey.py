"""How solutions behave toward one singular or infinite end.

Let d be the distance to a finite end, or from a fixed point toward an infinite one, and s = ∓log d
grow toward the end. The equation becomes u_ss + μ u_s = (V - λ W) u. Locally its solutions are
exp(σ s), with σ = -μ/2 ± √D and D = μ²/4 + V - λ W. That is Frobenius' rule at a finite end and the
WKB rule at an infinite one. The principal solution takes the minus sign; D < 0 means oscillation.
"""

import math
from functools import cached_property

import numpy as np

from ..arithmetic import Array, Number, exact, lift, log_abs, precision, to_double
from ..errors import InputError, SolverError
from ..problem import Problem

POINTS = 840
BLOCK = 8  # points in one of the stretches that are compared to find a limit
ZERO = 1e-9  # an exponent this small counts as zero


class Survey:
    def __init__(self, problem: Problem, side: int, digits: int | None) -> None:
        ends = problem.ends()
        self.problem, self.side, self.field = problem, side, "ab"[side]
        self.outward = 1 if side else -1
        self.infinite = math.isinf(ends[side])
        inner = [*problem.break_points(), *problem.landmarks, *filter(math.isfinite, [ends[1 - side]])]
        nearest = (max if side else min)(inner, default=0.0)
        self.anchor = float(nearest if self.infinite else ends[side])
        if self.infinite:
            s = np.linspace(-45, min(max(60, 3 * (digits or 0)), 300), POINTS)
        else:
            first = -math.log(abs(nearest - self.anchor) / 2) if inner else 0.0
            s = first + np.linspace(0, max(250, 5 * (digits or 0)), POINTS)
        spare = (digits or 17) + 50 + (0 if self.infinite else int(s[-1] - s[0]))
        try:
            self._measure(s, spare)
        except InputError:  # a callable that takes only doubles
            self._measure(s[self._distance(s) > 1e-9 * abs(self.anchor)], None)

    def _distance(self, s: Array) -> Array:
        return np.exp(s if self.infinite else -s)

    def _coefficients(self, s: Array, digits: int | None) -> Array:
        """p, q and r of the equation in s."""
        anchor = self.anchor if self.infinite else self.problem.ends(digits)[self.side]
        direction = self.outward if self.infinite else -self.outward
        x = exact(anchor + direction * self._distance(s))
        distance = abs(x - anchor)
        p, q, r = self.problem.sample(x)
        return exact(np.array([p / distance, q * distance, r * distance]))

    def _measure(self, s: Array, digits: int | None) -> None:
        self.takes_many_digits = digits is not None
        with precision(digits), np.errstate(all="ignore"):
            step = lift(2, digits) ** -min(digits or 0, 80 + (digits or 0) // 4) if digits else 0.25
            step = 1e-6 if self.infinite and not digits else step
            p, q, r = coefficients = self._coefficients(lift(s, digits), digits)
            behind = self._coefficients(exact(lift(s, digits) - step), digits)[0]
            table = exact(np.array([np.log(p / behind) / step, -q / p, -r / p]))
            doubles = to_double(table)
            usable = (abs(doubles) < 1e150).all(axis=0) & (abs(to_double(p) if not digits else 1) > 1e-290)
            first = int(np.argmax(usable))
            kept = slice(first, first + int(np.argmin([*usable[first:], False])))
            if len(s[kept]) < 4 * BLOCK:
                raise InputError(self.field, "the coefficients are undefined or overflow near this end")
            self.s, self.log_sizes = s[kept], log_abs(coefficients[:, kept])
            self.drift, self.potential, self.weight = doubles[:, kept]
            self.first_p = to_double(p[first])
            self._deepest = table[:, kept.stop - 1]

    def _rate(self, logarithms: Array) -> float:
        """The slope against s, close to the end."""
        back = 2 * BLOCK if self.infinite else len(self.s) // 4
        if logarithms[-1] == -math.inf:
            return -math.inf
        return (logarithms[-1] - logarithms[-1 - back]) / (self.s[-1] - self.s[-1 - back])

    @cached_property
    def rates(self) -> list[float]:
        """The exponents at which 1/p, q and r of the equation in s grow; negative means integrable."""
        return [self._rate(sign * sizes) for sign, sizes in zip((-1, 1, 1), self.log_sizes)]

    @property
    def integrable(self) -> bool:
        """Whether u and p u' have limits for every solution."""
        return max(self.rates) < -1e-2

    @property
    def p_is_ordinary(self) -> bool:
        return not self.infinite and abs(self.rates[0] + 1) < 1e-5

    @property
    def regular(self) -> bool:
        return self.p_is_ordinary and max(self.rates) < -1 + 1e-5

    @cached_property
    def settled(self) -> bool:
        """Whether the exponents tend to limits that do not depend on λ."""
        gaps = [abs(values[-1] - values[-1 - 2 * BLOCK]) for values in (self.drift, self.potential)]
        return self.rates[2] + self.rates[0] < -1e-2 and max(gaps) < 1e-2

    def discriminant(self, lam: Number) -> Array:
        return self.drift**2 / 4 + self.potential - lam * self.weight

    @cached_property
    def levels(self) -> Array:
        """At each point, the size of λ, in the spectrum's direction, above which solutions oscillate."""
        with np.errstate(all="ignore"):
            discriminant = self.discriminant(0)
            if np.iscomplexobj(discriminant):
                return np.sqrt(discriminant).real ** 2 / abs(self.weight)
            return discriminant / abs(self.weight)

    @cached_property
    def continuum(self) -> float:
        """The limit of `levels`: inf for a discrete spectrum, -inf if all λ oscillate, nan if none."""
        if self.settled:
            limit = complex(self.discriminant(0)[-1])
            return -math.inf if limit.real < -self._noise and abs(limit.imag) < ZERO else math.inf
        blocks = self.levels[-3 * BLOCK :].reshape(3, BLOCK)
        for sign in (1, -1):
            low, high = (sign * blocks).min(axis=1), (sign * blocks).max(axis=1)
            if low[2] == math.inf or (low[2] > high[0] and low[2] - low[1] > 0.95 * (low[1] - low[0]) > 0):
                if low[2] - low[0] > 1e-6 * abs(low[2]) or low[2] == math.inf:
                    return sign * math.inf
        first, second, last = blocks[:, -1]
        spreads, steps = np.ptp(blocks, axis=1), np.diff(blocks.ravel())
        if spreads[2] <= 1e-14 * abs(last):
            return float(last)
        if (steps > 0).all() or (steps < 0).all():
            # Aitken's extrapolation is exact for a power law.
            limit = last - (last - second) ** 2 / (last - 2 * second + first)
            return 0.0 if abs(limit) <= abs(last - second) else float(limit)
        if spreads[2] < 1e-12 * np.ptp(self.levels[len(self.s) // 2 :]) and abs(last) <= 10 * spreads[2]:
            return 0.0
        return float(last) if spreads[2] < 1e-7 * abs(last) else math.nan

    @cached_property
    def feature(self) -> tuple[float, float]:
        """The distance at which the coefficients first make themselves felt, and the λ of such a wave."""
        limit = self.continuum if math.isfinite(self.continuum) else 0.0
        felt = abs(self.potential - self.potential[0] - limit * abs(self.weight))
        felt = np.where(felt > 1e-14 * (abs(limit * self.weight) + abs(self.potential[0])), felt, 0) + abs(
            self.drift - self.drift[0]
        )
        if felt.max() > 0:
            place = int(np.argmax(felt >= min(0.1, felt.max() / 2)))
        else:
            inner = [*self.problem.break_points(), *filter(math.isfinite, self.problem.ends())]
            length = float(np.ptp(inner)) if inner else 0.0
            place = int(np.argmin(abs(self._distance(self.s) - (length or 1.0))))
        return float(self._distance(self.s[place])), float(1 / max(abs(self.weight[place]), 1e-100))

    @property
    def _noise(self) -> float:
        return ZERO if self.takes_many_digits else 1e-5

    @cached_property
    def principal_vanishes(self) -> bool:
        return not self.settled or bool(np.real(self.exponent(self.s[-1], 0, None)) < -self._noise)

    def exponent(self, s: float, lam: Number, digits: int | None) -> Number:
        """The principal solution's u_s / u at s, for values of λ near `lam`."""
        nearest = min(int(np.searchsorted(self.s, s)), len(self.s) - 1)
        if not self.settled:
            root = np.emath.sqrt(self.discriminant(lam)[nearest])
            slope = -self.drift[nearest] / 2 - root
            return lift(slope.real if self.problem.is_real else slope, digits)
        drift, potential, _ = (
            self._deepest if self.takes_many_digits else (self.drift[nearest], self.potential[nearest], 0)
        )
        working = digits or (40 if self.takes_many_digits else None)
        with precision(working):
            discriminant = drift * drift / 4 + potential
            double_root = abs(to_double(discriminant)) < self._noise
            return lift(-drift / 2 - (0 if double_root else np.sqrt(np.array([discriminant]))[0]), digits)

    def cut(self, lams: Array, log_tolerance: float, natural: bool) -> float:
        """The s beyond which the equation no longer moves eigenvalues near `lams`."""
        if natural:
            used = self.log_sizes * np.array([[-1], [1], [1]])
            used = used[0 if self.p_is_ordinary else 1 :]
            used = used[np.isfinite(used).any(axis=1)]
            influence, start = (used - used.max(axis=1, keepdims=True)).max(axis=0), 0
        else:
            discriminant = self.discriminant(lams[:, None]).astype(complex)
            swinging = np.flatnonzero((np.sqrt(discriminant).real < abs(discriminant) ** 0.5 / 1e3).any(axis=0)
                                      & (abs(discriminant).max(axis=0) > (0.01 if self.settled else 0)))  # fmt: skip
            start = int(swinging[-1]) if len(swinging) else 0
            rate = 2 * np.sqrt(discriminant[:, start:]).real.min(axis=0)
            decay = np.cumsum(np.minimum(rate, np.append(0, rate[:-1]))) * (self.s[1] - self.s[0])
            strength = (self.log_sizes[2] - self.log_sizes[0])[start:]
            if self.settled:
                drift = sum(abs(values - values[-1]) for values in (self.drift, self.potential))[start:]
                unsettled = np.where(drift > 1e3 * np.finfo(float).eps, drift, 0)
                strength = np.maximum(strength - strength.max(), log_abs(unsettled))
            influence = strength - decay
            influence -= influence.max()
        last = int(np.flatnonzero(influence > log_tolerance)[-1])
        if last + 1 < len(influence):
            share = (influence[last] - log_tolerance) / (influence[last] - influence[last + 1])
            return float(self.s[start + last] + share * (self.s[1] - self.s[0]))
        if influence[-1] > math.log(1e-7):
            raise SolverError(f"{self.field}: solutions settle too slowly toward this end to cut it off")
        # Stop short, so that a tighter tolerance still gives a deeper cut to compare with.
        return float(self.s[-1] - (self.s[-1] - self.s[start]) * min(0.5, 4 / -log_tolerance))
