"""A variable t in which singular points are smooth.

Near a finite singular end t is the logarithm of the distance, so powers of x become exponentials and the
end goes to infinity. A singular point inside is unfolded in the same way from both sides, down to a
distance at which the integrals that are left out are negligible; u and its flux pass over that gap.
A delta is a pause, as `pauses` explains.

In t the coefficients are p/x', q x' and r x'; the values of u and of the flux p u' do not change.
"""

import math

import numpy as np

from ..arithmetic import Array, epsilon, exact, is_precise, lift, log_abs, to_double
from ..errors import SolverError
from ..problem.formula.antiderivative import spare_precision
from ..problem.problem import Problem
from .asymptotics import EndSurvey
from .pauses import Pauses

MOST_DEPTH = 680  # e-folds; the mesh is chosen in doubles


class Chart:
    def __init__(self, problem: Problem, surveys: list[EndSurvey | None], digits: int | None) -> None:
        self.problem = problem
        self.stretched = stretched = [survey is not None and not survey.infinite for survey in surveys]
        self.folds, rate = problem.singular_points()
        self.depth = -math.log(epsilon(digits) / 1000) / rate if len(self.folds) else 0.0
        self.is_identity = not (any(stretched) or self.depth or problem.has_deltas)
        self._cancels = bool(self.depth) or any(end.cancels for end in surveys if end and not end.infinite)
        self._takes_many_digits = all(end.takes_many_digits for end in surveys if end) and (
            not problem.has_callables or any(stretched)
        )
        if self.depth > MOST_DEPTH:
            raise SolverError(f"the singular point x = {self.folds[0]:.6g} is too strong for so many digits")
        if self.depth:
            gaps = abs(self.folds[:, None] - np.append(problem.break_points(), problem.ends()))
            nearest = np.where(gaps > 1e-12 * abs(self.folds[:, None]), gaps, np.inf).min(axis=1)
            # Powers of two, so that the edges of a fold are exact in any arithmetic.
            self._widths = np.exp2(np.floor(np.log2(np.where(np.isinf(nearest), 1, nearest / 3))))
        self.pauses = Pauses(problem, self._stretched, digits) if problem.has_deltas else None

    def position(self, t: Array, digits: int | None = None) -> tuple[Array, Array]:
        """x and dx/dt."""
        y, paused = self.pauses.y_at(t, digits) if self.pauses else (t, False)
        (x, speed), folded = self._unstretched(y, digits), np.zeros(np.shape(t), bool)
        for fold, width, inside in self._in_folds(x, digits):
            x, speed, offset = np.array(x), np.array(speed), exact(x[inside] - fold)
            distance = width * np.exp(self.depth * (abs(offset) / width - 1))
            x[inside] = exact(fold + np.where(offset < 0, -distance, distance))
            speed[inside] = exact(speed[inside] * distance * (self.depth / width))
            folded |= inside
        if self.pauses:
            places = self.problem.deltas(digits)[0][self.pauses.find(t, digits)[0] * paused]
            x = np.where(paused & ~folded, places, x)  # on a singular point, a pause stays just beside it
            speed = np.where(paused, speed * self.pauses.speed, speed)
        return x, speed

    def coordinate(self, x: Array, digits: int | None = None) -> Array:
        """The t of each x."""
        for fold, width, inside in self._in_folds(x, digits):
            x, offset = np.array(x), exact(x[inside] - fold)
            in_gap = log_abs(offset) < math.log(width) - self.depth
            share = 1 + np.log(np.where(in_gap, width + 0 * offset, abs(offset)) / width) / self.depth
            x[inside] = exact(fold + share * np.where(in_gap, 0, np.where(offset < 0, -width, width)))
        y = self._stretched(x, digits)
        return self.pauses.t_at(y, digits) if self.pauses else y

    def knots(self, digits: int | None, within: tuple[float, float] | None) -> Array:
        """The t of each break point, and of each edge of a fold or a pause."""
        x = self.problem.break_points(digits, within)
        if self.depth:
            folds = self.problem.singular_points(digits)[0]
            x = np.concatenate([x, exact(folds - self._widths), exact(folds + self._widths)])
            x = x[np.argsort(to_double(x))]
        t = self._stretched(x, digits)
        if self.pauses:
            stops = self.pauses.edges(digits)[1][: -1 if self.pauses.ends_on_one else None]
            starts = self.pauses.edges(digits)[0][-1:] if self.pauses.ends_on_one else stops[:0]
            t = np.concatenate([self.pauses.t_at(t, digits), stops, starts])
            t = t[np.argsort(to_double(t))]
        return t

    def end(self, side: int, digits: int | None) -> Array:
        """The t of an end that is not stretched."""
        t = self.coordinate(np.array([self.problem.ends(digits)[side]]), digits)
        return self.pauses.edges(digits)[1][-1:] if side and self.pauses and self.pauses.ends_on_one else t

    def distance_to_end(self, side: int, t: Array, digits: int | None) -> Array:
        """From t to a stretched end, which x may be too coarse to show."""
        y = self.pauses.y_at(t, digits)[0] if self.pauses else t
        speed = self._unstretched(y, digits)[1]
        return speed * (1 + np.exp(-y if side else y)) if all(self.stretched) else speed

    def _in_folds(self, x: Array, digits: int | None) -> list[tuple[Array, float, Array]]:
        """Each fold's centre and half width, and which of the points lie within it."""
        folds = zip(self.problem.singular_points(digits)[0], self._widths) if self.depth else ()
        return [(fold, width, np.asarray(abs(exact(x - fold)) < width, bool)) for fold, width in folds]

    def _unstretched(self, t: Array, digits: int | None) -> tuple[Array, Array]:
        if not any(self.stretched):
            return t, np.ones_like(t)
        a, b = self.problem.ends(digits)
        rising, falling = np.exp(t), np.exp(-t)
        if all(self.stretched):
            from_a, from_b = (b - a) / (1 + falling), (b - a) / (1 + rising)
            return exact(np.where(t < 0, a + from_a, b - from_b)), exact(from_a * from_b / (b - a))
        return (exact(a + rising), rising) if self.stretched[0] else (exact(b - falling), falling)

    def _stretched(self, x: Array, digits: int | None) -> Array:
        if not any(self.stretched):
            return x
        a, b = self.problem.ends(digits)
        with np.errstate(divide="ignore"):
            from_a = np.log(x - a) if self.stretched[0] else 0
            from_b = np.log(b - x) if self.stretched[1] else 0
        return exact(from_a - from_b)

    def coordinate_near(self, side: int, log_distance: float) -> float:
        """The t at a distance from a stretched end that may be too small for x to show."""
        a, b = self.problem.ends()
        far = math.log(b - a - math.exp(log_distance)) if all(self.stretched) else 0.0
        return (
            (far - log_distance + (self.pauses.total if self.pauses else 0)) if side else log_distance - far
        )

    def sample(self, t: Array, digits: int | None = None) -> Array:
        """The coefficients of the equation in t, stacked as (p, q, r)."""
        values = self._sample(t, digits)
        is_sound = not self._cancels and (digits or np.isfinite(values).all())
        if is_sound or not self._takes_many_digits:
            return values
        # Some points need spare digits: exp(x)/(1 + exp(x)) overflows far out, and 1 - x^2 cancels near 1.
        again, lost = np.zeros(t.shape, bool) if digits else ~np.isfinite(values).all(axis=0), np.array(20)
        if self._cancels:
            lengths = [abs(x) for x in (*self.problem.ends(), *self.folds) if math.isfinite(x)]
            with np.errstate(divide="ignore"):
                lost = np.log10((max(lengths) or 1.0) / self.position(to_double(t))[1])
            again |= lost > 1.5
        if again.any():
            spare = (digits or 17) + 2 * int(np.clip(lost.max(), 0, 1000)) + 3
            with spare_precision(spare, digits):
                better = self._sample(lift(t[again], spare), spare)
                better = better if is_precise(t) else to_double(better)
            values = values.astype(np.result_type(values, better))
            values[:, again] = better
        return values

    def _sample(self, t: Array, digits: int | None) -> Array:
        if self.is_identity:
            return np.array(self.problem.sample(t))
        x, speed = self.position(t, digits)
        p, q, r = self.problem.sample(x)
        values = exact(np.array([p / speed, q * speed, r * speed]))
        return self.pauses.with_weights(values, t, digits) if self.pauses else values
