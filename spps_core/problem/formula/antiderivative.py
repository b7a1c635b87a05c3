"""The integral of a formula where no rule gives it, up to singular and infinite ends, in any arithmetic.

Each side of the base point is mapped to 0 ≤ s < ∞, with s the logarithm of the distance to a finite end, or
from the base toward an infinite one. There a pole or a power is smooth. Stretches of s are done on demand.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property, lru_cache

import flint
import numpy as np

from ...arithmetic import (
    Array,
    Number,
    epsilon,
    exact,
    is_precise,
    lift,
    log_abs,
    precision,
    times_matrix,
    to_double,
)
from ...errors import InputError
from ...method.quadrature import Grid, lobatto_rule
from ..settings import Parameter
from .formula import Formula
from .special_points import SpecialPoints
from .tree import Node

_MOST_SPLITS = 1500  # in one stretch
_SAFE_IN_DOUBLES = 4  # the s beyond which a formula may cancel or overflow
_NEEDED: ContextVar[int] = ContextVar("needed", default=10**6)
_rule = lru_cache(maxsize=8)(lobatto_rule)


@contextmanager
def spare_precision(digits: int | None, needed: int | None) -> Iterator[None]:
    """Work to `digits` only against cancellation: integrals need be right to no more than `needed`."""
    token = _NEEDED.set(needed or 0)
    try:
        with precision(digits):
            yield
    finally:
        _NEEDED.reset(token)


@dataclass(frozen=True)
class Antiderivative:
    """∫ `integrand` from `base`, on the interval."""

    integrand: Formula
    interval: tuple[Formula, Formula]
    base: float
    values: tuple[tuple[str, Parameter], ...]

    jumps = False

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Antiderivative, (self.integrand, self.interval, self.base, self.values)

    @cached_property
    def _points(self) -> SpecialPoints:
        a, b = (end.value(dict(self.values)) for end in self.interval)
        return SpecialPoints(self.integrand, a, b, dict(self.values), own_zeros=False)

    @cached_property
    def knots(self) -> Array:
        return np.array(sorted(self._points.breaks))

    def knot(self, x: float, digits: int) -> Number:
        return self._points.polish(x, digits)

    def slope(self, argument: Node) -> Node:
        return self.integrand.tree

    def __call__(self, x: Number) -> Array:
        x = np.asarray(x)
        working = flint.ctx.dps if is_precise(x) else None
        digits = min(working or 0, _NEEDED.get())
        digits = 10 * math.ceil(digits / 10) or None  # a few sizes serve all
        result, is_right = np.full(x.shape, lift(np.nan, working)), np.asarray(x >= self.base, bool)
        for side in (0, 1):
            chosen = is_right == side
            s = self._depth(x[chosen], side, working)
            stretches = np.ceil(np.log2(np.maximum(to_double(s), 1)))
            for number in np.unique(stretches[np.isfinite(stretches)]):
                inside, where = stretches == number, np.array(chosen)
                where[chosen] = inside
                values = _interpolated(*_stretch(self, side, int(number), digits), s[inside])
                result = result.astype(np.result_type(result, values), copy=False)
                result[where] = values
        return result

    def _end(self, side: int, digits: int | None) -> Number:
        end = (self._points.a, self._points.b)[side]
        return end if math.isinf(end) or not digits else self.interval[side].value(dict(self.values), digits)

    def _depth(self, x: Array, side: int, digits: int | None) -> Array:
        """s; nan beyond the end."""
        end = self._end(side, digits)
        with np.errstate(all="ignore"):
            if math.isinf(end):
                return exact(np.log(abs(x - self.base) + 1))
            share = exact((x - end) / (self.base - end))
            at_end = (share <= 0) & (share > -1e-12)
            return exact(-np.log(np.where(at_end, lift(1e-55, digits), share)))

    def sampled(self, s: Array, side: int, digits: int | None) -> Array:
        """The integrand in s."""
        end = self._end(side, digits)
        if math.isinf(end):
            speed = np.exp(s) * (1 if side else -1)
            x = self.base + speed - (1 if side else -1)
        else:
            speed = np.exp(-s) * (end - self.base)
            x = end - speed
        return exact(self._points(exact(x)) * speed)

    def edges(self, side: int, low: float, high: float, digits: int | None) -> Array:
        """The ends of a stretch of s, with the break points and landmarks between them."""
        x = np.array(sorted(self._points.breaks | self._points.landmarks))
        x = x[(x > self.base) == side]
        s = self._depth(x, side, None)
        x = x[(s > low + 1e-14) & (s < high - 1e-14)][:: 1 if side else -1]
        if digits:
            x = np.array(
                [self.knot(t, digits) if t in self._points.breaks else lift(t, digits) for t in x], object
            )
        return np.concatenate([lift([low], digits), self._depth(x, side, digits), lift([high], digits)])


def _interpolated(grid: Grid, values: Array, s: Array) -> Array:
    """In the grid's arithmetic. The rest of s follows the tangent, so that tiny differences are right."""
    with precision(grid.rule.digits and grid.rule.digits + 5):
        rounded = exact(lift(s, grid.rule.digits) + 0)
        integral, integrand = grid.interpolate(values, rounded)
    return exact(integral + integrand * (s - rounded))


@lru_cache(maxsize=128)
def _stretch(curve: Antiderivative, side: int, number: int, digits: int | None) -> tuple[Grid, Array]:
    """Panels from s = 2^(number - 1), or 0, to 2^number; and the integral and integrand at their nodes."""
    low, high = 2**number // 2, 2**number
    start = _stretch(curve, side, number - 1, digits)[1][0, -1, -1] if number else 0
    spare = None if high <= _SAFE_IN_DOUBLES and not digits else (digits or 17) + high + 5
    rule = _rule(max(20, digits or 0), digits)
    with precision(spare), np.errstate(all="ignore"):
        edges = curve.edges(side, low, high, digits and spare)
        most = len(edges) + _MOST_SPLITS
        while len(edges) < most:
            grid = Grid.between(edges, rule)
            values = curve.sampled(lift(grid.inner_nodes, spare), side, spare)
            values = values if digits else to_double(values)
            log_width, log_sizes = log_abs(grid.width[:, 0]), log_abs(values).max(axis=1)
            log_errors = log_abs(times_matrix(values, rule.modes)[:, -2:]).max(axis=1) + log_width
            allowed = math.log(8 * high * epsilon(digits)) + np.maximum(
                log_sizes + log_width, max(log_abs(start), 0)
            )
            rough = ~(log_errors <= allowed)
            if not rough.any():
                integral = grid.integral(values)(lift(np.ones(values.shape), digits)) + start
                return grid, exact(np.array([integral, values]))
            if not np.isfinite(log_errors[rough]).all():
                break
            edges = np.insert(edges, np.flatnonzero(rough) + 1, exact((grid.left + grid.right) / 2)[rough])
    raise InputError(
        "equation",
        "its integrating factor cannot be computed: the coefficient of the first derivative, over that of "
        "the second, is infinite or undefined inside the interval, or oscillates without end",
    )
