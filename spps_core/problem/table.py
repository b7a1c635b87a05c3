"""A function given by rows of numbers, and the curve through them."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

import flint
import numpy as np

from ..arithmetic import Array, Number, as_decimal, exact, is_precise, lift, precision, real, to_double
from ..errors import InputError
from .decoding import decode, known_keys, read_bytes
from .formula.tree import Node, curve_at
from .limits import MAX_ROWS, MAX_TABLE_BYTES, shown
from .sheet import Sheet

INTERPOLATIONS = ("cubic", "linear", "step")
TABLE_KEYS = ("file", "x", "y", "interpolation")


@dataclass(frozen=True, repr=False)
class Table:
    """The curve through points with rising x, or its derivative of some `order`. Beyond them it is nan.

    "cubic" is the not-a-knot spline. A "step" holds each y up to the next x.
    """

    x: tuple[float, ...]
    y: tuple[float, ...]
    interpolation: str = "cubic"
    name: str = ""
    order: int = 0

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.x, self.y, INTERPOLATIONS.index(self.interpolation), self.order))

    def __repr__(self) -> str:
        return f"Table({len(self.x)} rows from {self.x[0]:g} to {self.x[-1]:g}, {self.interpolation})"

    @cached_property
    def knots(self) -> Array:
        return np.array(self.x)

    @property
    def jumps(self) -> bool:
        return self.order >= {"cubic": 3, "linear": 1, "step": 0}[self.interpolation]

    def knot(self, x: float, digits: int) -> Number:
        return as_decimal(x, digits)

    def slope(self, argument: Node) -> Node:
        return curve_at(replace(self, order=self.order + 1), self.name + "'" * (self.order + 1), argument)

    def covers(self, x: Array) -> Array:
        slack = 1e-14 * max(abs(self.x[0]), abs(self.x[-1]))
        return (x.real >= self.x[0] - slack) & (x.real <= self.x[-1] + slack) & (x.imag == 0)

    def __call__(self, x: Number) -> Array:
        x = np.asarray(x)
        digits = (flint.ctx.dps // 100 + 1) * 100 if is_precise(x) else None
        t, doubles = exact(real(x.ravel())), to_double(x.ravel())
        knots, coefficients = _pieces(self, digits)
        piece = np.clip(np.searchsorted(self.knots, doubles.real, side="right") - 1, 0, len(knots) - 2)
        piece -= (piece > 0) & np.asarray(t < knots[piece], bool)  # nearer a knot than doubles can tell
        # About the nearer knot, so that a curve that ends at 0 keeps its digits there.
        side = (2 * doubles.real > self.knots[piece] + self.knots[piece + 1]).astype(int)
        offset, values = t - knots[piece + side], 0 * t
        for power in range(3, self.order - 1, -1):
            values = values * offset + coefficients[side, power, piece] * math.perm(power, self.order)
        return exact(np.where(self.covers(doubles), values, lift(np.nan, digits))).reshape(x.shape)


@lru_cache(maxsize=16)
def _pieces(table: Table, digits: int | None) -> tuple[Array, Array]:
    """The knots; and each piece's Taylor coefficients about its two ends, by (end, power, piece)."""
    with precision(digits):
        x, y = (np.array([as_decimal(v, digits) for v in c] if digits else c) for c in (table.x, table.y))
        width, zero = np.diff(x), 0 * x[1:]
        chord = exact(np.diff(y) / width)
        if table.interpolation == "step":
            return x, np.array([[y[:-1], zero, zero, zero]] * 2)
        if table.interpolation == "linear" or len(x) == 2:
            return x, np.array([[y[:-1], chord, zero, zero], [y[1:], chord, zero, zero]])
        slopes = _spline_slopes(width, chord)
        left, right = slopes[:-1], slopes[1:]
        cubic = (left + right - 2 * chord) / width**2
        about_left = [y[:-1], left, (3 * chord - 2 * left - right) / width, cubic]
        return x, exact(np.array([about_left, [y[1:], right, (left + 2 * right - 3 * chord) / width, cubic]]))


def _spline_slopes(h: Array, chord: Array) -> Array:
    """The slopes that make the second derivative continuous, and the third next to each end."""
    if len(h) == 2:  # a parabola
        middle = (h[1] * chord[0] + h[0] * chord[1]) / (h[0] + h[1])
        return np.array([2 * chord[0] - middle, middle, 2 * chord[1] - middle])

    def at_end(near: int, far: int) -> Number:
        span = h[near] + h[far]
        return ((h[near] + 2 * span) * h[far] * chord[near] + h[near] ** 2 * chord[far]) / span

    below, above = [0, *h[1:].tolist(), h[-1] + h[-2]], [h[0] + h[1], *h[:-1].tolist()]
    diagonal = [h[1], *(2 * (h[:-1] + h[1:])).tolist(), h[-2]]
    slopes = [at_end(0, 1), *(3 * (h[1:] * chord[:-1] + h[:-1] * chord[1:])).tolist(), at_end(-1, -2)]
    for k in range(1, len(slopes)):
        factor = below[k] / diagonal[k - 1]
        diagonal[k] -= factor * above[k - 1]
        slopes[k] -= factor * slopes[k - 1]
    slopes[-1] /= diagonal[-1]
    for k in reversed(range(len(h))):
        slopes[k] = (slopes[k] - above[k] * slopes[k + 1]) / diagonal[k]
    return exact(np.array(slopes))


def table_from(name: str, given: object) -> Table:
    """From a pair of columns, or from the keys of a problem file. A `file` is read from the disk."""
    field = f"tables.{name}"
    if isinstance(given, Table):
        return given if given.name == name else replace(given, name=name)
    if isinstance(given, list | tuple) and len(given) == 2:
        given = dict(zip("xy", given))
    keys = known_keys(given, TABLE_KEYS, field)
    if "file" not in keys:
        x, y = (_column(keys.get(axis), f"{field}.{axis}") for axis in "xy")
        return _checked(name, x, y, keys.get("interpolation"), "row", range(1, len(x) + 1))
    if not isinstance(keys["file"], str | os.PathLike):
        raise InputError(f"{field}.file", f"must be the name of a file, not {shown(keys['file'])}")
    path = Path(keys["file"])
    return table_in_file(name, keys, lambda: read_bytes(path, MAX_TABLE_BYTES))


def table_in_file(name: str, keys: Mapping[str, object], read: Callable[[], bytes]) -> Table:
    """From the columns that `keys` name, in what `read` gives."""
    field = f"tables.{name}"
    try:
        data = read()
    except InputError as error:
        raise InputError(f"{field}.file", f"{error.field[-200:]} {error.cause}") from None
    return table_in(name, table_text(data, field), keys.get("x"), keys.get("y"), keys.get("interpolation"))


def table_text(data: bytes, field: str) -> str:
    """Numbers read the same in every code page, so an unknown one spoils only the headings."""
    return decode(data, field, MAX_TABLE_BYTES, lenient=True)


def table_in(name: str, text: str, x: object, y: object, interpolation: object) -> Table:
    """From two columns of a text."""
    sheet = Sheet(text, f"tables.{name}")
    places = sheet.column(x, "x"), sheet.column(y, "y")
    if places[0] == places[1]:
        raise InputError(f"tables.{name}.y", "is the same column as x")
    xs, ys = map(np.array, sheet.numbers(*places))
    return _checked(name, xs, ys, interpolation, "line", [row.line for row in sheet.rows])


def _column(given: object, field: str) -> Array:
    try:
        values = np.asarray(given)
        if values.ndim == 1 and values.dtype.kind in "iufO" and not np.ma.is_masked(given):
            return values.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(field, f"must be a list of real numbers, or with file a column; not {shown(given)}")


def _checked(name: str, x: Array, y: Array, interpolation: object, unit: str, places: Sequence[int]) -> Table:
    """`places` are the numbers by which messages call the rows."""
    field, kind = f"tables.{name}", "cubic" if interpolation is None else str(interpolation).strip().lower()
    if kind not in INTERPOLATIONS:
        raise InputError(
            f"{field}.interpolation", f"must be cubic, linear or step, not {shown(interpolation)}"
        )
    if len(x) != len(y):
        raise InputError(field, f"x has {len(x):,} numbers, but y has {len(y):,}")
    if not 2 <= len(x) <= MAX_ROWS:
        raise InputError(field, f"must have from 2 to {MAX_ROWS:,} rows, not {len(x):,}")
    for k in np.flatnonzero(~(np.isfinite(x) & np.isfinite(y))).tolist():
        raise InputError(field, f"{unit} {places[k]} is empty, or not a finite number")
    order = np.argsort(x, kind="stable")
    for k in np.flatnonzero(np.diff(x[order]) == 0).tolist():
        first, second = (places[row] for row in order[k : k + 2])
        advice = 'give each x once; for jumps, use interpolation = "step"'
        raise InputError(
            field, f"x = {x[order[k]]:.12g} is repeated, in {unit}s {first} and {second}; {advice}"
        )
    for k in np.flatnonzero(np.diff(np.sign(np.diff(x)))).tolist():
        cause = f"x = {x[k + 2]:.12g} follows {x[k + 1]:.12g}; x must rise throughout, or fall throughout"
        raise InputError(field, f"{unit} {places[k + 2]}: {cause}")
    return Table(tuple(x[order].tolist()), tuple(y[order].tolist()), kind, name)
