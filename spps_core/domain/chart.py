"""A variable t that sends finite singular ends to infinity.

Near such an end t is the logarithm of the distance, so powers of x become smooth exponentials.
In t the coefficients are p/x', q x' and r x'; the values of u and of the flux p u' do not change.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array, exact, is_precise, lift, precision, to_double
from ..problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Chart:
    problem: Problem
    stretched: tuple[bool, bool]
    takes_many_digits: bool = True

    def position(self, t: Array, digits: int | None = None) -> tuple[Array, Array]:
        """x and dx/dt."""
        if not any(self.stretched):
            return t, np.ones_like(t)
        a, b = self.problem.ends(digits)
        rising, falling = np.exp(t), np.exp(-t)
        if all(self.stretched):
            from_a, from_b = (b - a) / (1 + falling), (b - a) / (1 + rising)
            return exact(np.where(t < 0, a + from_a, b - from_b)), exact(from_a * from_b / (b - a))
        return (exact(a + rising), rising) if self.stretched[0] else (exact(b - falling), falling)

    def coordinate(self, x: Array, digits: int | None = None) -> Array:
        """The t of each x."""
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
        return (log_distance - far) * (-1 if side else 1)

    def sample(self, t: Array, digits: int | None = None) -> Array:
        """The coefficients of the equation in t, stacked as (p, q, r)."""
        if not any(self.stretched):
            return np.array(self.problem.sample(t))
        values = self._sample(t, digits)
        if not self.takes_many_digits:
            return values
        # Formulas such as 1 - x^2 or 1 - cos(x) cancel near the end, so sample there with spare digits.
        lengths = [abs(end) for end in self.problem.ends() if math.isfinite(end)]
        with np.errstate(divide="ignore"):
            lost = np.log10((max(lengths) or 1.0) / self.position(to_double(t))[1])
        near = lost > 1.5
        if near.any():
            spare = (digits or 17) + 2 * int(min(lost.max(), 1000)) + 3
            with precision(spare):
                better = self._sample(lift(t[near], spare), spare)
                better = better if is_precise(t) else to_double(better)
            values = values.astype(np.result_type(values, better))
            values[:, near] = better
        return values

    def _sample(self, t: Array, digits: int | None) -> Array:
        x, speed = self.position(t, digits)
        p, q, r = self.problem.sample(x)
        return exact(np.array([p / speed, q * speed, r * speed]))
