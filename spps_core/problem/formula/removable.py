"""Points where a formula reads 0/0 but has a limit on each side, as sin(x)/x does at 0."""

from typing import NamedTuple

import flint
import numpy as np

from ...arithmetic import Array, exact, is_precise, lift, precision, to_double
from .formula import Formula, Values

ORDER = 6  # the highest power of the distance that may cancel
_OFFSETS = np.array([1e-10, 1e-13])


class Removable(NamedTuple):
    x: float
    scale: float
    reach: float  # how near x ordinary arithmetic fails
    side: int  # the side whose limit is the value at x itself


def removable_at(
    formula: Formula, parameters: Values, x: float, a: float, b: float, size: float
) -> Removable | None:
    """The point x, if the values beside it settle to within a millionth of their own size plus `size`."""
    length = min(b - a, 1e300) if np.isfinite(b - a) else 1.0
    sides = [side for side, end in ((1, b), (-1, a)) if x != end]
    scale = max(abs(x), length)
    beside = x + scale * np.outer(sides, _OFFSETS)
    with precision(20 * ORDER):
        values = to_double(formula(lift(beside, 20 * ORDER), parameters))
    sizes = abs(values[:, :1]) + size
    if not (abs(values - values[:, :1]) < 1e-6 * sizes).all():
        return None
    cancels = not (abs(formula(beside, parameters) - values) < 1e-14 * sizes).all()
    if not cancels and len(sides) == 1:  # nothing samples an end itself
        return None
    return Removable(x, scale, max(0.05 * length * cancels, 1e-15 * abs(x)), sides[0])


def with_limits(
    formula: Formula, parameters: Values, points: list[Removable], x: Array, values: Array
) -> Array:
    """`values`, which are the formula's at x, taken again with digits to spare near those points."""
    doubles = to_double(x)
    digits = (flint.ctx.dps if is_precise(x) else 17) + 3
    for point in points:
        near = abs(doubles - point.x) <= point.reach
        if not np.any(near):
            continue
        sides = np.where(doubles == point.x, point.side, np.sign(doubles - point.x))[near]
        with precision(ORDER * digits):
            nudge = lift(sides * point.scale, digits) * lift(10, digits) ** -digits
            better = formula(exact(lift(x[near], digits) + nudge), parameters)
        better = better if is_precise(x) else to_double(better)
        values = values.astype(np.result_type(values, better))
        values[near] = better
    return values
