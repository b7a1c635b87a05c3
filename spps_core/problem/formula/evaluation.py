"""The value of a lowered tree. An arithmetic is a table from operations to functions."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from flint import acb, acb_series, arb

from ...arithmetic import EPSILON, Number, each, is_complex
from .tree import Node
from .vocabulary import PRIMITIVES

Arithmetic = dict[str, Callable[..., Any]]


def evaluate(node: Node, values: Mapping[Any, Number], arithmetic: Arithmetic) -> Any:
    """`values` are those of the names, and perhaps of some constant parts."""
    if node.args and "x" not in node.names and node in values:
        return values[node]
    if node.curve:
        return node.curve(evaluate(node.args[0], values, arithmetic))[()]
    if node.args:
        return arithmetic[node.op](*[evaluate(arg, values, arithmetic) for arg in node.args])
    return values[node.text] if node.op == "name" else arithmetic[node.op](node.text)


OPERATORS: Arithmetic = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "neg": operator.neg,
}
# These leave the real line for some real arguments.
_BRANCHED = ("^", "log", "sqrt", "asin", "acos", "acosh", "atanh")


def _real_only(values: Number) -> Any:
    """Complex numbers have no order, so comparing them gives nan."""
    return np.where(values.imag == 0, values.real, np.nan) if values.dtype.kind == "c" else values


def _special(function: str) -> Callable[[Number], Any]:
    def one(value: Any) -> Any:
        if isinstance(value, complex):
            return complex(getattr(acb(value), function)())
        try:
            return getattr(math, function)(value)
        except (ValueError, OverflowError):
            return math.inf

    return lambda values: np.asarray(np.frompyfunc(one, 1, 1)(values), dtype=values.dtype)[()]


_CONSTANTS = {
    "pi": np.float64(math.pi),
    "e": np.float64(math.e),
    "inf": np.float64("inf"),
    "i": np.cdouble(1j),
}
DOUBLES: Arithmetic = {
    **OPERATORS,
    **{name: getattr(np, name, None) or _special(name) for name in PRIMITIVES},
    "number": np.float64,
    "delta": lambda t: np.zeros(np.shape(t))[()],
    "constant": _CONSTANTS.__getitem__,
    "sign": lambda t: np.sign(_real_only(t)),
    "floor": lambda t: np.floor(_real_only(t)),
    "<": lambda t, s: np.heaviside(_real_only(s - t), 0.0),
    "<=": lambda t, s: np.heaviside(_real_only(s - t), 1.0),
    "where": lambda condition, t, s: np.where(condition > 0, t, s) + 0 * condition,
    "sinc": lambda t: np.where(t == 0, 1, np.sin(t) / t),
}


def _complex_power(base: Number, exponent: Number) -> Any:
    is_whole = exponent.dtype.kind != "c" and np.all(exponent == np.floor(exponent))
    return (base if is_whole else base + 0j) ** exponent


def _complex_doubles(name: str) -> Callable[..., Any]:
    if name in ("asin", "acos", "atanh"):  # on the cut beyond 1, take the side that flint takes
        return lambda t: DOUBLES[name](np.where((t.real > 1) & (t.imag == 0), np.conj(t + 0j), t + 0j))
    return lambda t: DOUBLES[name](t + 0j)


COMPLEX_DOUBLES = DOUBLES | {name: _complex_doubles(name) for name in _BRANCHED} | {"^": _complex_power}


def _snap(value: Number, scale: Number) -> Any:
    return np.where(np.abs(value) < 16 * EPSILON * np.abs(scale) + 1e-300, 0, value)


def _snapping(base: Arithmetic) -> Arithmetic:
    """`base`, but a result that is only rounding error is 0: 1/cos(x) is infinite at the double π/2."""

    def of_snapped(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *args: function(*(_snap(arg, 0) for arg in args))

    return base | {
        **{name: of_snapped(base[name]) for name in ("/", "^", "sqrt")},
        "+": lambda t, s: _snap(t + s, t),
        "-": lambda t, s: _snap(t - s, t),
        "sin": lambda t: _snap(np.sin(t), t),
        "cos": lambda t: _snap(np.cos(t), t),
        "tan": lambda t: _snap(np.sin(t), t) / _snap(np.cos(t), t),
        "log": lambda t: _snap(base["log"](_snap(t, 0)), 1),
    }


SNAPPING_DOUBLES, SNAPPING_COMPLEX_DOUBLES = _snapping(DOUBLES), _snapping(COMPLEX_DOUBLES)


def _ordered(function: Callable[..., Any]) -> Callable[..., Any]:
    def of_reals(*args: Any) -> Any:
        if all(arg.imag == 0 and not arg.real.is_nan() for arg in args):
            return arb(function(*(arg.real for arg in args)))
        return arb.nan()

    return of_reals


def _ball_power(base: Any, exponent: Any) -> Any:
    if base == 0 and exponent.real > 0:
        return base
    return base**exponent


def _complex_ball_power(base: Any, exponent: Any) -> Any:
    is_real = isinstance(exponent, arb) and (exponent.is_integer() or (isinstance(base, arb) and base >= 0))
    return _ball_power(base if is_real else acb(base), exponent)


def _on_midpoints(function: Callable[..., Any], count: int = 1) -> Callable[..., Any]:
    """Elementwise, without the radii, which would blur a comparison or a root of 0 into nan."""
    if count == 1:
        return np.frompyfunc(lambda t: function(_midpoint(t)), 1, 1)
    return np.frompyfunc(lambda *args: function(*map(_midpoint, args)), count, 1)


def _midpoint(ball: Any) -> Any:
    return ball.mid()


def _complex_balls(function: str) -> Callable[..., Any]:
    return _on_midpoints(lambda t: getattr(acb(t), function)())


_BALL_CONSTANTS = {"pi": arb.pi, "e": arb.const_e, "inf": arb.pos_inf, "i": lambda: acb(0, 1)}
BALLS: Arithmetic = {
    **{name: _on_midpoints(operator.methodcaller(name)) for name in [*PRIMITIVES, "sinc"]},
    **{op: np.frompyfunc(function, 1 if op == "neg" else 2, 1) for op, function in OPERATORS.items()},
    "number": lambda text: arb(text).mid(),
    "constant": lambda text: _BALL_CONSTANTS[text]().mid(),
    "/": _on_midpoints(operator.truediv, 2),
    "^": _on_midpoints(_ball_power, 2),
    "abs": _on_midpoints(abs),
    "delta": np.frompyfunc(lambda t: arb(0), 1, 1),
    "sign": _on_midpoints(_ordered(arb.sgn)),
    "floor": _on_midpoints(_ordered(arb.floor)),
    "<": _on_midpoints(_ordered(lambda t, s: int(t < s)), 2),
    "<=": _on_midpoints(_ordered(lambda t, s: int(t <= s)), 2),
    "where": np.frompyfunc(
        lambda condition, t, s: t if condition > 0 else s if condition == 0 else condition, 3, 1
    ),
}
COMPLEX_BALLS = BALLS | {name: _complex_balls(name) for name in _BRANCHED}
COMPLEX_BALLS["^"] = _on_midpoints(_complex_ball_power, 2)


def _series_power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, arb) and exponent.mid().is_integer():
        whole = int(exponent.mid().unique_fmpz())
        return _whole_power(base if whole >= 0 else 1 / base, abs(whole))
    return (acb_series(base).log() * exponent).exp()


def _whole_power(base: Any, exponent: int) -> Any:
    result = acb_series([1])
    for bit in bin(exponent)[2:]:
        result = result * result * base if bit == "1" else result * result
    return result


def _by_slope(function: str, slope: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda t: (slope(t) * t.derivative()).integral() + getattr(t[0], function)()


_OF_SERIES: Arithmetic = {
    **{name: operator.methodcaller(name) for name in PRIMITIVES if hasattr(acb_series, name)},
    **OPERATORS,
    "^": _series_power,
    "sinh": lambda t: (t.exp() - (-t).exp()) / 2,
    "cosh": lambda t: (t.exp() + (-t).exp()) / 2,
    "tanh": lambda t: 1 - 2 / ((2 * t).exp() + 1),
    "sinc": lambda t: t.sin() / t,
    "asin": _by_slope("asin", lambda t: (1 - t * t).rsqrt()),
    "acos": _by_slope("acos", lambda t: -(1 - t * t).rsqrt()),
    "asinh": _by_slope("asinh", lambda t: (1 + t * t).rsqrt()),
    "acosh": _by_slope("acosh", lambda t: (t - 1).rsqrt() * (t + 1).rsqrt()),
    "atanh": _by_slope("atanh", lambda t: 1 / (1 - t * t)),
    "where": lambda condition, t, s: t if condition > 0 else s,
}


def _series_or_ball(op: str) -> Callable[..., Any]:
    return lambda *args: (_OF_SERIES if acb_series in map(type, args) else COMPLEX_BALLS)[op](*args)


# The variable is a power series; whatever does not depend on it stays a number.
SERIES: Arithmetic = {op: _series_or_ball(op) for op in BALLS}


def evaluate_array(
    tree: Node, names: Mapping[Any, Number], shape: tuple[int, ...], precise: bool, has_i: bool
) -> Any:
    """A new array of `shape`, which is complex only if some value is."""
    arithmetic = (COMPLEX_BALLS if has_i else BALLS) if precise else COMPLEX_DOUBLES if has_i else DOUBLES
    with np.errstate(all="ignore"):
        value = evaluate(tree, names, arithmetic)
        if precise:
            value = np.asarray(each(lambda ball: ball.mid(), value))
            value = one_kind(value) if has_i else value
        elif value.dtype.kind == "c" and not np.any(np.abs(value.imag) > 0):
            value = value.real
    return np.full(shape, value)


def one_kind(balls: Any) -> Any:
    if not is_complex(balls):
        return balls
    is_real = all(ball.imag == 0 for ball in balls.flat)
    return np.asarray(each((lambda ball: ball.real) if is_real else acb, balls))
