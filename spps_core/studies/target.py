"""One converged eigenvalue, and how near the roots of other series come to it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arithmetic import Number, epsilon
from ..equations import equation_of
from ..errors import InputError
from ..problem import limits
from ..results.series import Series, series
from .reference import LARGEST_CLUSTER, distances, reference


@dataclass(frozen=True, eq=False)
class Target:
    """Eigenvalue `index` of the problem of `base`. `error` is the converged value's own."""

    base: Series
    index: int
    exact: Number
    error: float
    spacing: float
    scale: float

    @classmethod
    def of(cls, base: Series, index: int) -> "Target":
        index = limits.check_integer("start", index)
        start = max(index - LARGEST_CLUSTER, 0) * (not equation_of(base.problem).is_symmetric)
        known = reference(base.problem, start, index - start + LARGEST_CLUSTER + 1)
        places = np.flatnonzero(known.indices == index)
        if not len(places):
            raise InputError("index", f"this problem has no eigenvalue {index}")
        known, at = known.sharpened(places, base.digits) if base.digits else known, places[0]
        sizes = (float(array[at]) for array in (known.errors, known.spacings, known.scales))
        return cls(base, index, known.exact[at], *sizes)

    @property
    def value(self) -> complex:
        value = complex(self.exact)
        return value if value.imag else value.real

    def varied(self, **changes: Any) -> Series:
        """The base series with some settings changed."""
        return series(self.base.problem, **self.base.settings._asdict() | changes)

    def root(self, expansion: Series) -> Number:
        """The root nearest to the eigenvalue; the centre if there is none."""
        apart = distances(expansion.roots, np.array([self.exact]), expansion.digits)
        return expansion.roots[apart.argmin()] if apart.size else expansion.center

    def between(self, one: Number, other: Number) -> float:
        """The distance of two roots. Of a real problem's conjugate pair, either may stand for both."""
        apart = distances(np.array([one]), np.array([other]), self.base.digits).item()
        if self.base.is_real and not self.value.imag and one.imag * other.imag < 0:
            return float(min(apart, abs(complex(one) - complex(other).conjugate())))
        return float(apart)

    def miss(self, **changes: Any) -> float:
        """The error of the nearest root, with these settings changed."""
        return (
            self.between(self.root(self.varied(**changes) if changes else self.base), self.exact) + self.error
        )

    def rounding(self, expansion: Series) -> float:
        """How far the root of `expansion` moves when only the rounding errors change."""
        digits, root = expansion.digits, self.root(expansion)

        def moved(**changes: Any) -> float:
            return self.between(root, self.root(self.varied(N=expansion.N, **changes)))

        if digits is None:
            nudge = 1e-13 * max(self.spacing, abs(expansion.center))
            size = float(
                np.sqrt(np.mean([moved(center=expansion.center + k * nudge) ** 2 for k in (1, -2, 3)]))
            )
        elif digits < limits.MAX_DIGITS and limits.node_count(
            expansion.rule, digits + 1
        ) == limits.node_count(expansion.rule, digits):
            size = moved(digits=digits + 1)
        else:  # one digit more would bring more nodes too
            size = moved(digits=digits - 1) / 10
        return max(size, epsilon(digits) * self.scale)


def short_center(value: complex, spacing: float) -> complex:
    """A centre that is short to write and, next to the spacing, at `value`."""
    decimals = 3 - int(np.floor(np.log10(spacing)))
    center = complex(round(value.real, decimals) + 0.0, round(value.imag, decimals))
    return center if center.imag else center.real
