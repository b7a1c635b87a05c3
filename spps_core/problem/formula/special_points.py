"""Where a formula jumps, vanishes, blows up or hides a narrow feature, even between samples.

All of these happen at a zero of some part of the tree. Parts are searched from the inside out, and
each one's zeros join the grid on which the next is sampled.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from ...arithmetic import EPSILON, Array, Number, precision
from ..limits import MAX_BREAK_POINTS, MAX_ROWS
from .evaluation import COMPLEX_DOUBLES, DOUBLES, SNAPPING_COMPLEX_DOUBLES, SNAPPING_DOUBLES, evaluate
from .formula import Formula, Values
from .removable import Removable, removable_at, with_limits
from .tree import ONE, Curve, Node, apply

_SHARPENING = ("exp", "tanh", "cosh", "sinh", "atan", "erf", "erfc")
# Other operations vanish only where an argument does.
_HAVE_OWN_ZEROS = ("name", "+", "-", "sin", "cos", "tan", "log", "acos", "acosh", "floor", "curve")
_SAMPLES, _MANY_SAMPLES = 512, 16384
_STEEP_POWER = 50
_LADDER = 0.5 ** np.arange(48, 0, -1)
_STEPS = np.linspace(0, 1, 33)


class Zero(NamedTuple):
    x: float
    part: Node
    level: float = 0.0  # the value of `part` at x; not 0 for the steps of floor
    curve: Curve | None = None  # that has this level as a knot


@lru_cache(maxsize=32)
def grid(a: float, b: float, count: int = _SAMPLES) -> Array:
    """Points from a to b, dense near finite ends, and uneven so that no period hides between them."""
    if np.isfinite(a) and np.isfinite(b):
        t = np.sin(np.linspace(0, np.pi / 2, count)) ** 2
        x = np.clip(a * (1 - t) + b * t, a, b)
    else:
        near = 40 * np.linspace(0.01, 1, count) ** 1.5
        reach = np.concatenate([[0], np.geomspace(1e-12, 0.03, 40), near, np.geomspace(41, 1e12, count // 4)])
        x = np.concatenate([origin + side * reach for origin in (a, 0, b) for side in (-1, 1)])
    x = np.unique(np.append(x, 0.0))
    return x[np.isfinite(x) & (a <= x) & (x <= b)]


def _nearest_cells(x: Array, chosen: Array) -> Array:
    """The chosen cells of x; of endlessly many, as of sin x on a half-line, those nearest 0."""
    cells = np.flatnonzero(chosen)
    return cells[np.argsort(np.abs(x[cells]))[: 2 * MAX_BREAK_POINTS]]


def _crossings(f: Callable[[Array], Array], x: Array, y: Array, level: Callable[[Array], Array]) -> Array:
    """For each cell of x over which level(f) changes, the two neighbouring doubles between which it does."""
    # Going from 0 to something else is underflow, or a jump that an inner part has already shown.
    cells = _nearest_cells(x, np.abs(np.diff(level(y))) > (level is np.sign))
    ends, values = np.stack([x[cells], x[cells + 1]], 1), np.stack([y[cells], y[cells + 1]], 1)
    rows = np.arange(len(cells))[:, None]
    for _ in range(60):
        low, high = ends[:, :1], ends[:, 1:]
        if np.all(np.nextafter(low, high) >= high):
            break
        share = np.nan_to_num(values[:, :1] / (values[:, :1] - values[:, 1:]))
        secant = low + (high - low) * share
        trials = np.hstack(
            [low + (high - low) * _STEPS, secant + np.spacing(secant) * np.arange(-4, 5), high]
        )
        trials = np.sort(np.clip(trials, low, high))
        found = f(trials)
        first = np.maximum(np.argmax(level(found) != level(values[:, :1]), axis=1), 1)[:, None] + [-1, 0]
        ends, values = trials[rows, first], found[rows, first]
    return ends


def _dips(f: Callable[[Array], Array], x: Array, y: Array) -> Array:
    """The minima of |f| that come close to zero without a change of sign on the grid."""
    left, middle, right = np.abs(y[:-2]), np.abs(y[1:-1]), np.abs(y[2:])
    is_dip = (middle <= left) & (middle < right) & (middle < 0.6 * np.maximum(left, right))
    cells = _nearest_cells(x, is_dip & (y[:-2] * y[1:-1] > 0) & (y[2:] * y[1:-1] > 0))
    low, best, high = x[cells], x[cells + 1], x[cells + 2]
    side = np.sign(y[cells])[:, None]
    for _ in range(13 if len(cells) else 0):
        trials = low[:, None] + (high - low)[:, None] * _STEPS
        at, rows = np.argmin(side * f(trials), axis=1), np.arange(len(cells))
        low, best, high = (trials[rows, np.clip(at + k, 0, len(_STEPS) - 1)] for k in (-1, 0, 1))
    return best


def _passes(f: Callable[[Array], Array], x: Array, levels: Array) -> tuple[Array, Array]:
    """Every place where f passes one of the increasing `levels` within a cell of x, and that level."""
    ranks = np.searchsorted(levels, f(x))
    counts = np.abs(np.diff(ranks))
    counts[np.cumsum(counts) > 2 * MAX_ROWS] = 0
    cells = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(len(cells)) - (np.cumsum(counts) - counts)[cells]
    passed = levels[np.minimum(ranks[:-1], ranks[1:])[cells] + within]
    rises = np.diff(ranks)[cells] > 0
    below, above = x[cells + ~rises], x[cells + rises]
    for _ in range(64):
        middle = (below + above) / 2
        is_above = f(middle) > passed
        below, above = np.where(is_above, below, middle), np.where(is_above, middle, above)
    return below, passed


class SpecialPoints:
    """The special points of `formula` inside (a, b); with `own_zeros`, also those where it vanishes.

    Given a `part` of its tree, only that is searched.
    """

    def __init__(
        self,
        formula: Formula,
        a: float,
        b: float,
        parameters: Values,
        own_zeros: bool,
        part: Node | None = None,
    ) -> None:
        self.formula, self.a, self.b, self.parameters = formula, a, b, parameters
        self._names = formula.known(parameters)
        self._x = grid(a, b)
        self._searched: dict[tuple[Node, bool], list[float]] = {}
        self.zeros: dict[float, Zero] = {}
        self.breaks: set[float] = set()
        self.rows: set[float] = set()  # the breaks that come from tables
        self.landmarks: set[float] = set()
        self._sharp_parts: list[Node] = []
        self.all: set[float] = set()
        self._polished: dict[tuple[float, int], Any] = {}
        self.removable: list[Removable] = []
        if not formula.function:
            with np.errstate(all="ignore"):
                self._visit(part or formula.tree, own_zeros, False)
                if self._searched and not part:
                    self.removable = self._find_removable(own_zeros)

    def __call__(self, x: Number) -> Array:
        """The formula at x, with its limit where it reads 0/0."""
        values = self.formula(x, self.parameters)
        return (
            with_limits(self.formula, self.parameters, self.removable, np.asarray(x), values)
            if self.removable
            else values
        )

    @cached_property
    def widths(self) -> dict[float, float]:
        """For each landmark, how far off the sharpest part is half changed, however faint that part is."""
        x = np.array(sorted(self.landmarks))[:, None]
        steps = _LADDER * np.minimum(self.b - self.a, 64 * (1 + abs(x)))
        widths, around = np.full(len(x), np.inf), np.clip([x - steps, x + steps], self.a, self.b)
        with np.errstate(all="ignore"):
            for part in self._sharp_parts:
                middle = self._values(part, x)
                change = np.fmax(*abs(self._values(part, around) - middle))
                is_half = change > np.fmax.reduce(change, axis=1, keepdims=True) / 2 + 1e-14 * abs(middle)
                is_half[is_half[:, 0]] = False  # a jump, which is a break point
                widths = np.minimum(widths, np.where(is_half, steps, np.inf).min(axis=1))
        return dict(zip(x.ravel().tolist(), widths.tolist()))

    def _find_removable(self, own_zeros: bool) -> list[Removable]:
        """If zeros matter, a limit of 0 does not count."""
        x = np.array([*sorted(self.breaks)[:MAX_BREAK_POINTS], *filter(np.isfinite, (self.a, self.b))])
        x = x[np.isnan(self.snapped(x))]
        if not len(x):
            return []
        size = 0.0 if own_zeros else np.median(np.nan_to_num(abs(self.formula(self._x, self.parameters))))
        found = (removable_at(self.formula, self.parameters, float(at), self.a, self.b, size) for at in x)
        return [point for point in found if point]

    def _values(self, part: Node, x: Any, snap: bool = False) -> Any:
        if self.formula.has_i:
            arithmetic = SNAPPING_COMPLEX_DOUBLES if snap else COMPLEX_DOUBLES
        else:
            arithmetic = SNAPPING_DOUBLES if snap else DOUBLES
        return evaluate(part, self._names | {"x": x}, arithmetic)

    @np.errstate(all="ignore")
    def vanishes(self, part: Node, x: Any) -> Any:
        """Whether only rounding keeps this part of the tree from being 0 at x."""
        return self._values(part, x, snap=True) == 0

    def snapped(self, x: Array) -> Array:
        """The formula at x, exactly zero or infinite where only rounding keeps it from being so."""
        with np.errstate(all="ignore"):
            values = np.broadcast_to(self._values(self.formula.tree, x, snap=True), x.shape)
        # Only those points themselves: a pole nearby must still show.
        exactly = [point._replace(reach=1e-10 * point.scale) for point in self.removable]
        return with_limits(self.formula, self.parameters, exactly, x, values)

    def _visit(self, node: Node, watched: bool, sharpened: bool) -> None:
        if "x" not in node.names:
            return
        op, args = node.op, node.args
        critical: list[Node] = []  # the operation is not smooth where one of these vanishes
        sharpening = args if op in _SHARPENING else ()
        if op in ("<", "<="):
            critical = [apply("-", *args)]
        elif op in ("abs", "sign", "sqrt", "log"):
            critical = [args[0]]
        elif op == "/":
            critical = [args[1]]
            sharpening = args[1:]
        elif op == "^":
            power = np.nan if "x" in args[1].names else self._values(args[1], 0.0)
            critical = [] if power.real >= 0 and power == np.round(power) else [args[0]]
            sharpening = () if power.real >= 0 else args
        elif op == "tan":
            critical = [apply("cos", *args)]
        elif op in ("asin", "acos", "acosh", "atanh"):
            critical = [apply("-", args[0], ONE), apply("+", args[0], ONE)]
        known = set(self.breaks)
        is_critical = bool(critical) and op not in ("/", "^")
        for arg in args:
            is_sharpened = sharpened or arg in sharpening
            wanted = watched or is_sharpened or is_critical or arg in critical or op in ("floor", "gamma")
            self._visit(arg, wanted, is_sharpened)
        if op in ("<", "<="):  # the kink of |x| is none of |x| < 1
            inner = np.array(list(self.breaks - known))
            before, after = (self._values(node, inner + k * (1e-9 * np.abs(inner) + 1e-100)) for k in (-1, 1))
            self.breaks.difference_update(inner[before == after])
        if sharpening or (op == "^" and abs(power) > _STEEP_POWER):
            self._sharp_parts.append(node)
        for part in critical:
            self.breaks.update(x for x in self._search(part) if x in self.zeros)
        if node.curve:
            self._add_rows(node.curve, args[0])
        if op == "floor":
            self.breaks.update(self._search(args[0], steps=True))
        elif op == "^" and abs(power) > _STEEP_POWER:  # sin(x)^10000 is a spike where |sin x| = 1
            self.landmarks.update(self._search(apply("-", apply("*", args[0], args[0]), ONE)))
        elif op == "gamma":
            self._search(args[0], steps=True)
        elif watched and op in _HAVE_OWN_ZEROS:
            found = self._search(node)
            self.landmarks.update(found if sharpened else [])

    def _add_rows(self, curve: Curve, argument: Node) -> None:
        """The x at which the argument of a curve passes its knots."""
        x = levels = curve.knots
        if argument.op != "name":
            x, levels = _passes(lambda t: self._values(argument, t).real, self._x, curve.knots)
        margins = [8 * EPSILON * abs(end) if np.isfinite(end) else 0 for end in (self.a, self.b)]
        inside = (x > self.a + margins[0]) & (x < self.b - margins[1])
        found = x[inside].tolist()
        self.zeros = {
            t: Zero(t, argument, v, curve) for t, v in zip(found, levels[inside].tolist())
        } | self.zeros
        for points in (self.rows, self.breaks, self.all):
            points.update(found)
        self._x = np.union1d(self._x, found)

    def _search(self, part: Node, steps: bool = False) -> list[float]:
        """The zeros and near-zeros of `part`, or with `steps` the places where it is a whole number."""
        if "x" not in part.names:
            return []
        if (part, steps) not in self._searched:
            found = self._scan(part, steps, np.real) + (
                self._scan(part, steps, np.imag) if self.formula.has_i else []
            )
            self._searched[part, steps] = found
            if found:
                self.all.update(found)
                self._x = np.union1d(self._x, found)
        return self._searched[part, steps]

    def _scan(self, part: Node, steps: bool, component: Callable[[Any], Array]) -> list[float]:
        def f(x: Array) -> Array:
            return component(self._values(part, x))

        level = np.floor if steps else np.sign
        x, y = self._x, f(self._x)
        changes = np.nansum(np.abs(np.diff(level(y))))
        if changes > _SAMPLES / 8:
            x = np.union1d(x, grid(self.a, self.b, _MANY_SAMPLES))
            y = f(x)
        dips = np.empty(0) if steps else _dips(f, x, y)
        if len(dips):
            x = np.union1d(x, dips)
            y = f(x)
        elif not changes:
            return []
        ends = _crossings(f, x, y, level)
        values = f(ends)
        levels = np.max(level(values), axis=1) if steps else np.zeros(len(ends))
        nearer = np.argmin(np.nan_to_num(np.abs(values - levels[:, None]), nan=np.inf), axis=1)
        zeros = [Zero(float(pair[k]), part, float(v)) for pair, k, v in zip(ends, nearer, levels)]
        zeros += [Zero(float(t), part) for t in dips[self.vanishes(part, dips)]]
        if not steps:
            zeros += [Zero(float(t), part) for t in x[1:-1][(y[1:-1] == 0) & (y[:-2] != 0) & (y[2:] != 0)]]
        zeros = [zero for zero in zeros if self._is_inside(zero, x)]
        for zero in zeros:
            self.zeros.setdefault(zero.x, zero)
        return [zero.x for zero in zeros] + dips.tolist()

    def _is_inside(self, zero: Zero, x: Array) -> bool:
        """False for a zero that belongs to an end, which rounding has moved inward."""
        for end, inner in ((x[0], x[1]), (x[-1], x[-2])):
            gap = abs(zero.x - end)
            if gap <= 8 * EPSILON * abs(end):
                return False
            if gap <= min(abs(inner - end), 1e-7 * abs(end)) and self.vanishes(zero.part, end):
                return False
        return True

    def polish(self, x: float, digits: int) -> Any:
        """The break point near x to `digits` digits, by the secant method."""
        if (x, digits) not in self._polished:
            self._polished[x, digits] = self._polish(x, digits)
        return self._polished[x, digits]

    def _polish(self, x: float, digits: int) -> Any:
        # The innermost part that vanishes here was found first, and its zero is the simplest.
        near = (zero for zero in self.zeros.values() if abs(zero.x - x) <= 8 * EPSILON * abs(x))
        zero = self.zeros[x] if x in self.rows else next(near)
        part = zero.part if zero.part.op != "abs" or zero.curve else zero.part.args[0]
        with precision(digits + 10):
            level = zero.curve.knot(zero.level, digits + 10) if zero.curve else zero.level

            def residual(t: Any) -> Any:
                return self.formula.evaluate(part, np.array(t), self.parameters).item().real - level

            reach = 1e-7 * (abs(x) or 1.0)
            old, new = arb(x + 1e-7 * reach), arb(x)
            for _ in range(12):
                step = (residual(new) * (new - old) / (residual(new) - residual(old)).mid()).mid()
                if not step.is_finite() or step == 0:
                    break
                old, new = new, (new - step).mid()
        with precision(digits):
            return (+new).mid() if abs(new - x) < reach else arb(x)
