"""One coefficient on its interval: checked for faults, and summarised for the numerics."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import acb

from ..arithmetic import EPSILON, Array, Number, each, exact, is_precise, lift, log_abs, real, to_double
from ..errors import InputError
from .deltas import Delta, deltas_of
from .formula.antiderivative import spare_precision
from .formula.formula import Formula
from .formula.special_points import SpecialPoints, grid
from .formula.tree import walk
from .limits import MAX_BREAK_POINTS
from .table import Table

SPARE_DIGITS = 40
LEAST_RATE = 0.06  # nearer than this to not being integrable, a singular point is beyond doubles


@dataclass(frozen=True, eq=False)
class Coefficient:
    points: SpecialPoints
    is_real: bool
    sign: int  # 0 if it is complex or takes both signs
    singular: dict[float, float]  # inner points; the integral up to a distance d from one goes as d^rate
    is_endless: bool  # its jumps and kinks go on toward an infinite end
    deltas: tuple[Delta, ...]
    is_zero: bool  # between its deltas

    def __call__(self, x: Number) -> Array:
        """Real or complex as the whole coefficient is, whichever these few values happen to be."""
        values = self.points(x) if is_precise(x) or not self._cancels else self._rounded_once(x)
        if not is_precise(values):
            return values.real if self.is_real else values.astype(complex, copy=False)
        if values.size and isinstance(values.flat[0], acb) == self.is_real:
            return np.asarray(real(values) if self.is_real else each(acb, values))
        return values

    def _rounded_once(self, x: Number) -> Array:
        with spare_precision(SPARE_DIGITS, None):
            return np.asarray(to_double(self.points(lift(x, SPARE_DIGITS))))

    @cached_property
    @np.errstate(all="ignore")
    def _cancels(self) -> bool:
        """Whether doubles lose more than the rounding of x explains, as in 1 + x - 0.9999 (1 + x).

        Such an error may be the same on every mesh, and then no estimate shows it.
        """
        formula, a, b = self.points.formula, self.points.a, self.points.b
        if (
            not formula.tree.args
            or formula.has_curves
            or formula.holds_a_rounded_number(self.points.parameters)
        ):
            return False
        start = a if np.isfinite(a) else min(b, 5) - 10
        x = start + (b - a if np.isfinite(b - a) else 10) * np.sqrt([0.05, 0.33, 0.74])  # no round numbers
        values, beside = self.points(np.array([x, x * (1 + 1e-8)]))
        explained = abs(values).max() + 1e8 * abs(beside - values)
        return bool((abs(values - self._rounded_once(x)) > 16 * EPSILON * explained).any())


@lru_cache(maxsize=256)
@np.errstate(all="ignore")
def unsteady(a: float, b: float, p: Coefficient, q: Coefficient, r: Coefficient) -> tuple[bool, ...]:
    """For each end, whether 1/p, p, q or r changes abruptly just inside it."""
    steps = (b - a) * np.array([0, 1e-9, 0.31])
    x = np.array([a + steps, b - steps])
    values = np.array([1 / p(x), p(x), q(x), r(x)])
    sizes = np.maximum(abs(values[..., 1]), abs(values[..., 2]).max(axis=1, keepdims=True))
    steady = abs(values[..., 0] - values[..., 1]) <= 1e-4 * sizes
    return tuple((~steady.all(axis=0)).tolist())


@lru_cache(maxsize=256)
def examine(
    name: str, formula: Formula, a: float, b: float, values: tuple[tuple[str, Any], ...]
) -> Coefficient:
    """Refuse a fault of p, q or r inside (a, b). What happens at an end is left to the solver."""
    points = SpecialPoints(formula, a, b, dict(values), own_zeros=name != "q")
    special = np.array(sorted(points.all))
    x = grid(a, b)
    x = x[(a < x) & (x < b)][: 1 if formula.is_constant else None]
    y = points.snapped(x) if len(special) else points(x)
    _check_tables(points, np.concatenate([x, special, [end for end in (a, b) if np.isfinite(end)]]))
    usable = np.isfinite(y) & ((y != 0) | (name != "p"))
    if len(special) or not usable.all():
        low, high = _within_doubles(points, x, usable, name)
        special = special[(low <= special) & (special <= high)]
        x = np.unique(
            np.concatenate([x[(low <= x) & (x <= high)], special, (special[1:] + special[:-1]) / 2])
        )
        y = points(x)

    def refuse(fault: str, at: float, advice: str = "") -> InputError:
        place = "" if formula.is_constant else f" at x = {at:.6g}, inside [{a:.6g}, {b:.6g}]"
        return InputError(name, f"{name} {fault}{place}{advice}")

    vanishing = "; the method needs p ≠ 0 between the ends"
    singular = {}
    if len(special):
        centre = points.snapped(special)
        sides = points.snapped(np.nextafter(special, [[-np.inf], [np.inf]]))
        infinite = (np.isinf(centre) | np.isinf(sides).any(0)) & (np.isfinite(y).mean() > 0.9)
        certain = infinite | (name == "p") & (np.abs(sides) < 1e-300).any(0)
        for k in np.flatnonzero(certain | _is_peaked(points, special, name)):
            rate = _integrable_rate(points, special[k], name)
            if np.isnan(rate) and not certain[k]:
                continue
            singular[special[k]] = rate
            if not rate >= LEAST_RATE:
                if infinite[k] or name != "p":
                    raise refuse(
                        "is infinite",
                        special[k],
                        "; only an integrable singularity can be passed" * (name in "qr"),
                    )
                raise refuse("vanishes", special[k], vanishing)
        y[np.isin(x, special)] = centre if y.dtype.kind == "c" else centre.real
        x, y = (array[~np.isin(x, list(singular))] for array in (x, y))
    if not np.isfinite(y).all():
        at = _most_telling(x, ~np.isfinite(y))
        if np.isinf(y[at]) or _precisely(points, x[at]).is_finite():
            is_isolated = formula.is_constant or np.isfinite(y[max(at - 1, 0) : at + 2]).sum() == 2
            raise refuse("is infinite" if is_isolated else "overflows (it passes 1e308)", x[at])
        if np.isfinite(
            formula(x[at] + (1e-9 * abs(x[at]) + 1e-30) * np.array([-1, 1]), points.parameters)
        ).all():
            lack = f"; it has no finite{', non-zero' * (name == 'p')} limit there"
            raise refuse("is undefined", x[at], "; return its limit there" if formula.function else lack)
        raise refuse("is undefined or not real", x[at])
    # The value exactly at a jump is of no account: (x < 1) + (x > 1) is a fine p.
    x, y = (x, y) if not points.breaks else (array[~np.isin(x, list(points.breaks))] for array in (x, y))
    deltas, is_zero = deltas_of(formula, a, b, points.parameters), not y.any()
    y = np.append(y, [delta.size() for delta in deltas])
    is_real = y.dtype.kind != "c"
    if name == "p" and not y.all():
        raise refuse("vanishes", x[_most_telling(x, y == 0)], vanishing)
    signs = {sign for sign in (-1, 1) if is_real and (sign * y > 0).any()}
    if name == "p" and len(signs) == 2:
        after = np.argmax(np.sign(y) != np.sign(y[0]))
        between = special[(x[after - 1] <= special) & (special <= x[after])]
        raise refuse("changes sign", between[0] if len(between) else x[after], vanishing)
    if name == "r" and not y.any():
        raise InputError("r", "r is zero everywhere, so λ does not enter the equation")
    is_endless = len(points.breaks) - len(points.rows) > MAX_BREAK_POINTS
    if is_endless and np.isfinite(b - a):
        raise InputError(name, f"has more than {MAX_BREAK_POINTS} jumps or kinks in [{a:.6g}, {b:.6g}]")
    return Coefficient(
        points, is_real, signs.pop() if len(signs) == 1 else 0, singular, is_endless, deltas, is_zero
    )


def _check_tables(points: SpecialPoints, x: Array) -> None:
    """Refuse a formula that is undefined because it reaches beyond the data of a table."""
    formula = points.formula
    for node in walk(formula.tree) if formula.has_curves else ():
        if isinstance(table := node.curve, Table):
            wanted = formula.evaluate(node.args[0], x, points.parameters)
            if (~table.covers(wanted) & ~np.isnan(wanted) & np.isnan(points(x))).any():
                low, high = np.nanmin(wanted.real), np.nanmax(wanted.real)
                low, high = (
                    end * np.inf if abs(end) >= 1e11 and np.isinf(points.b - points.a) else end
                    for end in (low, high)
                )
                raise InputError(
                    f"tables.{table.name}",
                    f"its data run from {table.x[0]:.15g} to {table.x[-1]:.15g}, but {formula.field} needs "
                    f"it from {low:.15g} to {high:.15g}; shorten the interval, or say with where(...) "
                    "what holds beyond",
                )


@np.errstate(all="ignore")
def _is_peaked(points: SpecialPoints, x: Array, name: str) -> Array:
    """Whether 1/p, q or r rises sharply toward each x: rounding may leave a pole finite in doubles."""
    reach = 1e-7 * abs(x) + 1e-10 * min(points.b - points.a, 1)
    before, at, after = abs(points(x + reach * np.array([[-1], [0], [1]]))) ** (-1 if name == "p" else 1)
    return at > 4 * np.maximum(before, after)


def _integrable_rate(points: SpecialPoints, x: float, name: str) -> float:
    """The power of the distance from x with which the integral of 1/p, q or r vanishes, or nan."""
    if name not in ("p", "q", "r") or x not in points.breaks:
        return np.nan
    decades = np.array([4, 7, 30, 60])
    with spare_precision(400, None):
        distances = lift(np.array([[-1], [1]]) * (abs(x) or 1.0), 400) * lift(10, 400) ** -decades
        values = points.formula(exact(points.polish(x, 400) + distances), points.parameters)
        logs = np.clip(log_abs(values) * (-1 if name == "p" else 1), -1e4, 1e4)
    powers = np.diff(logs) / (np.diff(decades) * -np.log(10))
    # If the growth stops short, x could not be placed exactly, and nothing is known.
    return float(1 + powers.min()) if powers[:, -1].min() < -1e-3 else np.nan


def _most_telling(x: Array, bad: Array) -> int:
    """The middle of the first run of bad points, or its point nearest 0 if the run is a long way out."""
    first = int(np.argmax(bad))
    run = np.arange(first, first + (int(np.argmin(bad[first:])) or len(bad) - first))
    middle = run[len(run) // 2]
    return int(middle if abs(x[middle]) < 1e3 else run[np.argmin(np.abs(x[run]))])


def _precisely(points: SpecialPoints, x: float) -> Number:
    if points.formula.function:
        return lift(np.nan, 20)
    with spare_precision(100, None):
        return points.formula(lift([x], 100), points.parameters)[0]


def _within_doubles(points: SpecialPoints, x: Array, usable: Array, name: str) -> tuple[float, float]:
    """The interval less any stretch next to an end that fails only because doubles give out there."""
    if not usable.any():
        return points.a, points.b
    first, last = np.flatnonzero(usable)[[0, -1]]

    def is_excused(end: float, run: Array) -> bool:
        if not len(run) or (np.isfinite(end) and abs(run[-1] - end) > 0.05 * min(points.b - points.a, 1e300)):
            return False
        if points.formula.function:
            return True
        value = _precisely(points, run[max(len(run) - 3, 0)])
        return bool(value.is_finite() and (name != "p" or value != 0))

    low = x[first] if is_excused(points.a, x[:first]) else points.a
    return low, x[last] if is_excused(points.b, x[:last:-1]) else points.b
