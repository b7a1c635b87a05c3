"""How solutions behave toward one singular or infinite end.

Let d be the distance to a finite end, or from a fixed point toward an infinite one, and s = ∓log d
grow toward the end. The equation becomes u_ss + μ u_s = (V - λ W) u. Locally its solutions are
exp(σ s), with σ = -μ/2 ± √D and D = μ²/4 + V - λ W. That is Frobenius' rule at a finite end and the
WKB rule at an infinite one. The principal solution takes the minus sign; D < 0 means oscillation.
"""

import math
from functools import cached_property

import numpy as np

from ..arithmetic import Array, Number, epsilon, exact, lift, log_abs, precision, to_double
from ..errors import InputError, SolverError
from ..problem.formula.antiderivative import spare_precision
from ..problem.problem import Problem

POINTS = 840
BLOCK = 8  # points in each of the stretches that are compared to find a limit
FEW_WELLS = 6


class EndSurvey:
    """μ (`drift`), V (`potential`) and W (`weight`) on a grid of s, and what follows from them."""

    def __init__(self, problem: Problem, side: int, digits: int | None) -> None:
        ends = problem.ends()
        self.problem, self.side, self.field = problem, side, "ab"[side]
        # A numerical integrating factor is no smoother than the digits that were asked for.
        self._log_floor = math.log(100 * epsilon(digits)) if problem.equation else -math.inf
        self.outward = 1 if side else -1
        self.infinite = math.isinf(ends[side])
        inner = [*problem.break_points(), *problem.landmarks, *filter(math.isfinite, [ends[1 - side]])]
        nearest = float((max if side else min)(inner, default=0.0))
        if self.infinite:
            # A break point is rounded, and with many digits the survey would see a sliver from before it.
            nearest += self.outward * 1e-12 * max(map(abs, inner), default=0.0)
            nearest = nearest if inner else _outermost_well(problem, 0.0, -self.outward)
            self.anchor = _outermost_well(problem, nearest, self.outward)
            s = np.linspace(-45, min(max(60, 3 * (digits or 0)), 300), POINTS)
        else:
            self.anchor = ends[side]
            first = -math.log(abs(nearest - self.anchor) / 2) if inner else 0.0
            s = first + np.linspace(0, max(250, 5 * (digits or 0)), POINTS)
        try:  # with digits to spare, since formulas cancel or underflow out there
            with spare_precision(None, digits):
                self._measure(s, (digits or 17) * 2 + 50 + (0 if self.infinite else int(s[-1] - s[0])))
        except InputError as error:  # a callable that takes only doubles
            if error.field == "equation":
                raise
            self._measure(s[self._distance(s) > 1e-9 * abs(self.anchor)], None)

    def _distance(self, s: Number) -> Number:
        return np.exp(s if self.infinite else -s)

    def _coefficients(self, s: Array, digits: int | None) -> Array:
        """p, q and r of the equation in s."""
        anchor = self.anchor if self.infinite else self.problem.ends(digits)[self.side]
        x = exact(anchor + (self.outward if self.infinite else -self.outward) * self._distance(s))
        distance = abs(x - anchor)
        p, q, r = self.problem.sample(x)
        return exact(np.array([p / distance, q * distance, r * distance]))

    def _measure(self, s: Array, digits: int | None) -> None:
        self.takes_many_digits = digits is not None
        self._noise = 1e-9 if digits else 1e-5  # an exponent this small counts as zero
        with precision(digits), np.errstate(all="ignore"):
            step = lift(2, digits) ** -(digits + 20) if digits else 1e-6 if self.infinite else 0.25
            p, q, r = coefficients = self._coefficients(lift(s, digits), digits)
            behind = self._coefficients(exact(lift(s, digits) - step), digits)[0]
            table = exact(np.array([np.log(p / behind) / step, -q / p, -r / p]))
            doubles, log_sizes = to_double(table), log_abs(coefficients)
            usable = (abs(doubles) < 1e150).all(axis=0) & (bool(digits) | (log_sizes[0] > -660))
            first = int(np.argmax(usable))
            kept = slice(first, first + int(np.argmin([*usable[first:], False])))
            if len(s[kept]) < 4 * BLOCK:
                raise InputError(self.field, "the coefficients are undefined or overflow near this end")
            self.s, self._log_sizes, self.first_p = s[kept], log_sizes[:, kept], to_double(p[first])
            self.drift, self.potential, self.weight = doubles[:, kept]
            plain, precise = self._coefficients(self.s, None), to_double(coefficients[:, kept])
            self.cancels = bool((np.isfinite(plain) & (abs(plain - precise) > 1e-9 * abs(precise))).any())
            self._deepest = table[:2, kept.stop - 1]
            self._log_unsettled = log_abs(abs(table[:2, kept] - self._deepest[:, None]).sum(axis=0))
            self._log_unsettled[self._log_unsettled < self._log_floor] = -np.inf

    @cached_property
    def _rates(self) -> Array:
        """The exponents at which 1/p, q and r of the equation in s grow; negative means integrable."""
        back = 2 * BLOCK if self.infinite else len(self.s) // 4
        last, earlier = (self._log_sizes[:, n] * (-1, 1, 1) for n in (-1, -1 - back))
        return np.array(
            [
                (a - b) / (self.s[-1] - self.s[-1 - back]) if a > -math.inf else a
                for a, b in zip(last, earlier)
            ]
        )

    @property
    def integrable(self) -> bool:
        """Whether the end is finite, and u and p u' have limits there for every solution."""
        return not self.infinite and self._rates.max() < -1e-2

    @property
    def p_vanishes(self) -> bool:
        return self._rates[0] > -1 + 1e-5

    @property
    def p_is_ordinary(self) -> bool:
        return not self.infinite and abs(self._rates[0] + 1) < 1e-5

    @property
    def has_values(self) -> bool:
        """Whether u and u' have limits there for every solution."""
        return self.integrable and self.p_is_ordinary

    @property
    def regular(self) -> bool:
        return self.p_is_ordinary and self._rates.max() < -1 + 1e-5

    @cached_property
    def settled(self) -> bool:
        """Whether the exponents tend to limits that do not depend on λ."""
        return self._rates[2] + self._rates[0] < -1e-2 and self._log_unsettled[-1 - 2 * BLOCK] < -4.6

    @property
    def is_open(self) -> bool:
        """Whether λ is felt all the way out, so that states reach ever further as it rises."""
        return not self.settled and self._rates[2] > -math.inf

    def _discriminant(self, lam: Number) -> Array:
        return self.drift**2 / 4 + self.potential - lam * self.weight

    def _levels(self, extra: float = 0.0) -> Array:
        """At each point, how far λ must go in the spectrum's direction for solutions to oscillate."""
        discriminant = self._discriminant(0)
        if np.iscomplexobj(discriminant):
            discriminant = np.sqrt(discriminant).real ** 2
        with np.errstate(all="ignore"):
            return (discriminant + extra) / abs(self.weight)

    @cached_property
    def continuum(self) -> float:
        """The level where continuous spectrum begins: inf if never, -inf if every λ oscillates, else nan."""
        if self.is_open:
            return _limit_of(self._levels())
        limit = complex(self._discriminant(0)[-1])
        return -math.inf if limit.real < -self._noise and abs(limit.imag) < self._noise else math.inf

    @cached_property
    def ground(self) -> tuple[float, float]:
        """A guess at the level of the lowest state on this side, and at the spacing of levels there."""
        levels = self._levels(0.25)
        place = int(np.nanargmin(levels))
        if not levels[place] < self.continuum - 1e-12 * abs(levels[place]) and math.isfinite(self.continuum):
            place = min(int(np.searchsorted(self.s, self._first_feature)), len(self.s) - 1)
            return self.continuum - 1 / abs(self.weight[place]), 1 / abs(self.weight[place])
        return float(levels[place]), float(4 / abs(self.weight[place]))

    @cached_property
    def _first_feature(self) -> float:
        """The s at which the coefficients first make themselves felt."""
        flat = (self.continuum if math.isfinite(self.continuum) else 0.0) * abs(self.weight)
        felt = abs(self.potential - flat - (self.potential - flat)[0])
        felt = np.where(felt > 1e-14 * (abs(flat) + abs(self.potential[0])), felt, 0)
        felt += abs(self.drift - self.drift[0])
        if felt.max() > 0:
            return float(self.s[np.argmax(felt >= min(0.1, felt.max() / 2))])
        inner = [*self.problem.break_points(), *filter(math.isfinite, self.problem.ends())]
        return math.log((np.ptp(inner) if inner else 0) or 1.0) * (1 if self.infinite else -1)

    @property
    def feature_length(self) -> float:
        return float(self._distance(self._first_feature))

    @cached_property
    def principal_vanishes(self) -> bool:
        return not self.settled or bool(np.real(self.exponent(self.s[-1], 0, None)) < -self._noise)

    @property
    def levels_off(self) -> bool:
        """Whether the bounded solution, and no other, has u' = 0 at this singular end."""
        if self.infinite or self.has_values or not self.continuum > -math.inf:
            return False
        power = -np.real(self.exponent(self.s[-1], 0, None)) if self.settled else math.inf
        if self.integrable or abs(power) < self._noise:  # u tends to a constant, and p u' is ∫ (λ r - q) u
            return self._rates[0] + self._rates[1:].max() < -1 - 1e-3
        return power > 1 + 1e-3

    def half_waves(self, level: float) -> float:
        """Roughly how many zeros a solution has on this side."""
        swings = np.sqrt(np.maximum((level - self._levels()) * abs(self.weight), 0))
        return float(np.nansum(swings) * (self.s[1] - self.s[0]) / math.pi)

    @cached_property
    def has_endless_states(self) -> bool:
        """Kneser's test: whether solutions at the edge of the continuum oscillate all the way out."""
        margins = (self._levels() - self.continuum) * abs(self.weight)
        noise = 1e-12 * abs(self.continuum * self.weight) + 1e-9
        clear = np.flatnonzero(noise < 1e-3)[-BLOCK:]
        return bool(len(clear) and (margins < -noise)[clear].all())

    def exponent(self, s: float, lam: Number, digits: int | None) -> Number:
        """The principal solution's u_s / u at s, for values of λ near `lam`."""
        nearest = min(int(np.searchsorted(self.s, s)), len(self.s) - 1)
        if not self.settled:
            slope = -self.drift[nearest] / 2 - np.emath.sqrt(self._discriminant(lam)[nearest])
            return lift(slope.real if self.problem.is_real else slope, digits)
        local = np.array([self.drift[nearest], self.potential[nearest]])
        drift, potential = self._deepest if self.takes_many_digits else local
        with precision(digits or (40 if self.takes_many_digits else None)):
            discriminant = np.array([drift * drift / 4 + potential])
            is_double_root = abs(to_double(discriminant)) < self._noise
            exponent = -drift / 2 - (0 if is_double_root else np.sqrt(discriminant)[0])
            is_noise = not self.takes_many_digits and abs(exponent) < self._noise
            return lift(0.0 if is_noise else exponent, digits)

    def cut(self, lam: Number, log_tolerance: float, principal: bool) -> float:
        """The s beyond which the equation no longer moves eigenvalues near `lam`."""
        start, influence = self._principal_influence(lam) if principal else (0, self._natural_influence())
        if np.isnan(influence).any():
            raise SolverError(f"{self.field}: the coefficients are only rounding noise toward this end")
        last = int(np.flatnonzero(influence > log_tolerance)[-1])
        if last + 1 < len(influence):
            share = (influence[last] - log_tolerance) / (influence[last] - influence[last + 1])
            return float(self.s[start + last] + share * (self.s[1] - self.s[0]))
        if influence[-1] > math.log(1e-7):
            raise SolverError(f"{self.field}: solutions settle too slowly toward this end to cut it off")
        # Stop short, so that a tighter tolerance still gives a deeper cut to compare with.
        return float(self.s[-1] - (self.s[-1] - self.s[start]) * min(0.5, 4 / -log_tolerance))

    def _natural_influence(self) -> Array:
        """With u and p u' given at the end, a cut leaves out the integrals of the coefficients."""
        used = (self._log_sizes * np.array([[-1], [1], [1]]))[0 if self.p_is_ordinary else 1 :]
        used = used[np.isfinite(used).any(axis=1)]
        return (used - used.max(axis=1, keepdims=True)).max(axis=0)

    def _principal_influence(self, lam: Number) -> tuple[int, Array]:
        """From the last oscillation on, the log of how much the equation there still weighs."""
        roots = np.sqrt(self._discriminant(lam).astype(complex))
        swings = (roots.real < abs(roots) / 1e3) & (abs(roots) > (0.1 if self.settled else 0))
        start = int(max(np.flatnonzero(swings), default=0))
        rate = 2 * roots[start:].real
        decay = np.cumsum(np.minimum(rate, np.append(0, rate[:-1]))) * (self.s[1] - self.s[0])
        felt = 2 if self._rates[2] > -math.inf else 1  # through r, or through q where r has ended
        strength = np.maximum(self._log_sizes[felt] - self._log_sizes[0], -1e4)[start:]
        if self.settled:
            past_peak = np.arange(len(strength)) >= np.argmax(strength)
            unsettled = np.where(past_peak, self._log_unsettled[start:], -np.inf)
            strength = np.maximum(strength - strength.max(), unsettled)
        return start, strength - decay - (strength - decay).max()


def _limit_of(values: Array) -> float:
    """What the samples tend to: a number, ±inf, or nan if they keep swinging."""
    blocks = values[-3 * BLOCK :].reshape(3, BLOCK)
    with np.errstate(all="ignore"):
        steps = np.diff(blocks.ravel())
        ratios = steps[1:] / steps[:-1]
        is_power_law = np.ptp(ratios) < 1e-7 and ratios[-1] < 1 - 1e-5  # which settles, however slowly
    for sign in () if is_power_law else (1, -1):
        first, second, last = (sign * blocks).min(axis=1)
        rises = last > (sign * blocks[0]).max() and last - first > 1e-6 * abs(last)
        if last == math.inf or (rises and last - second > 0.95 * (second - first) > 0):
            return sign * math.inf
    first, second, last = blocks[:, -1]
    spread = np.ptp(blocks[2])
    if spread <= 1e-14 * abs(last):
        return float(last)
    if (steps > 0).all() or (steps < 0).all():
        limit = last - (last - second) ** 2 / (last - 2 * second + first)  # Aitken: exact for a power law
        return 0.0 if abs(limit) <= abs(last - second) else float(limit)
    if spread < 1e-12 * np.ptp(values[len(values) // 2 :]) and abs(last) <= 10 * spread:
        return 0.0
    return float(last) if spread < 1e-7 * abs(last) else math.nan


def _outermost_well(problem: Problem, start: float, outward: int) -> float:
    """The bottom of the last well beyond `start`, or `start`: steps that grow from there miss no well."""

    def depth(x: Array) -> Array:
        p, q, r = problem.sample(x)
        return np.nan_to_num((-q / p).real / abs(r / p), nan=np.inf, posinf=np.inf)

    with np.errstate(all="ignore"):
        x = start + outward * np.exp(np.linspace(-45, 60, 1700))
        x = x[abs(x - start) > 1e-6 * abs(start)]
        values = depth(x)
        rim = np.minimum(values[:-2], values[2:])
        wells = 1 + np.flatnonzero(
            (values[1:-1] < rim - 1e-9 * abs(rim)) & np.isfinite(values[:-2] + values[2:])
        )
        if len(wells) > FEW_WELLS:  # an endless ripple: only a clearly deepest trough counts
            wells = wells[
                values[wells]
                < np.minimum(np.median(values[wells]) - np.ptp(values[wells[-FEW_WELLS:]]), values[0])
            ]
            wells = wells[np.argsort(-values[wells])]
        if not len(wells):
            return start
        place = wells[-1]
        for _ in range(6):
            x = np.linspace(x[max(place - 1, 0)], x[min(place + 1, len(x) - 1)], 33)
            place = np.argmin(depth(x))
    return float(x[place])
