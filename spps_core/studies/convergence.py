"""How the error of one root falls with N and with M."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arithmetic import Array, Progress
from ..errors import InputError, SppsError
from ..problem import limits
from ..results.series import Series
from .reference import correct_digits
from .target import Target
from .verdicts import CONVERGING

ABOVE_THE_FLOOR = 10
# Many-digit series cost a hundred times more, so their studies stop at a lower M.
MOST_PANELS = {"trapezoid": 4096, "simpson": 2048, "chebyshev": 128}
MOST_PRECISE_PANELS = 64


@dataclass(frozen=True, eq=False)
class Convergence:
    """Errors of the root nearest to eigenvalue `index`, relative as its digits are, for some N or M.

    Against M the error falls like M^-order. Against N no power fits, and `order` is the digits gained
    for each term. It is observed over the two values in `span`, and is nan if there are too few points.
    """

    index: int
    against: str
    rule: str
    values: Array
    errors: Array
    order: float
    span: tuple[int, int] | None


@dataclass(frozen=True, eq=False)
class DigitMap:
    """`digits[i, j]` of eigenvalue `index` are right at `M[i]` and `N[j]`; nan if there is no such series."""

    index: int
    N: Array
    M: Array
    digits: Array


def convergence(
    series: Series, index: int, against: str = "N", rule: str | None = None, progress: Progress | None = None
) -> Convergence:
    """Vary "N" or "M", keeping the other settings of `series` (or all but its `rule`)."""
    if against not in ("N", "M"):
        raise InputError("against", f"must be N or M, not {limits.shown(against)}")
    target, rule = Target.of(series, index), limits.check_rule(rule or series.rule)
    values = _degrees(series, 12 if series.digits else 40) if against == "N" else _panels(series, rule)
    errors = _misses(target, [{against: int(value), "rule": rule} for value in values], progress)
    falling = _last_fall(target, errors)
    order, span = math.nan, None
    if len(falling) > 1:
        steps = values if against == "N" else np.log10(values)
        order = -float(np.median(np.diff(np.log10(errors[falling])) / np.diff(steps[falling])))
        span = int(values[falling[0]]), int(values[falling[-1]])
    return Convergence(target.index, against, rule, values, errors / target.scale, order, span)


def _last_fall(target: Target, errors: Array) -> Array:
    """The last few positions after the root has found its eigenvalue and before another error takes over."""
    found = np.flatnonzero(np.isfinite(errors))
    last = errors[found[-3:]]
    still_falling = (last[:-1] > 2 * last[1:]).all()
    floor = target.error + (target.rounding(target.base) if still_falling else last.max())
    clear = found[np.logical_and.accumulate(errors[found] > ABOVE_THE_FLOOR * floor)]
    return clear[errors[clear] < CONVERGING * target.spacing][-4:]


def digit_map(series: Series, index: int, progress: Progress | None = None) -> DigitMap:
    """Correct digits over a table of N and M, with the other settings of `series`."""
    target = Target.of(series, index)
    degrees = _degrees(series, 6 if series.digits else 16)
    panels = _panels(series, series.rule)
    panels = panels[:: 1 + len(panels) // 9]
    errors = _misses(target, [{"M": int(M), "N": int(N)} for M in panels for N in degrees], progress)
    digits = np.where(errors < CONVERGING * target.spacing, correct_digits(errors, target.scale), 0)
    digits = np.where(np.isnan(errors), np.nan, np.floor(digits))
    return DigitMap(target.index, degrees, panels, digits.reshape(len(panels), -1))


def _degrees(series: Series, count: int) -> Array:
    """Evenly spaced, to well past the series' own N; the range changes seldom, so that plots hold still."""
    top = next((top for top in (48, 96, limits.MAX_PAGE_N) if top >= 1.15 * series.N), None)
    top = top or max(series.N, limits.MAX_PAGE_N)
    step = max(round(top / count), 1)
    return np.arange(step, top + 1, step)


def _panels(series: Series, rule: str) -> Array:
    most = MOST_PRECISE_PANELS if series.digits else MOST_PANELS[rule]
    if rule == "chebyshev" and not series.digits:  # it needs so few that powers of two would skip the fall
        return np.array([1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, most])
    return 2 ** np.arange(most.bit_length())


def _misses(target: Target, trials: Sequence[dict[str, Any]], progress: Progress | None) -> Array:
    errors = np.full(len(trials), np.nan)
    for done, changes in enumerate(trials):
        if progress:
            progress(done / len(trials), f"Series {done + 1} of {len(trials)}")
        with suppress(SppsError):  # too coarse a grid may overflow, and too fine a one is refused
            errors[done] = target.miss(**changes)
    return errors
