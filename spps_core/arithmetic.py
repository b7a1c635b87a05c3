"""Doubles or many digits behind one interface, so that each algorithm is written once.

Many-digit numbers are python-flint balls (`arb`, `acb`) in NumPy object arrays, used as plain
floating point: `exact` drops the radii. They become mpmath numbers on leaving the package.
"""

import io
import math
import operator
import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

import flint
import mpmath
import numpy as np
from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly

Array = np.ndarray[Any, Any]
Number = Any
Progress = Callable[[float, str], None]

EPSILON = float(np.finfo(float).eps)
GUARD_DIGITS = 10
DIGITS_PER_WORD = 19

# FLINT's precision is global, so threads take turns with it. mpmath's is never needed.
_PRECISION_LOCK = threading.RLock()


@contextmanager
def precision(digits: int | None) -> Iterator[None]:
    """Work to `digits` decimal digits inside the block; None means doubles."""
    if digits is None:
        yield
        return
    with _PRECISION_LOCK:
        saved, flint.ctx.dps = flint.ctx.prec, digits
        try:
            yield
        finally:
            flint.ctx.prec = saved


def is_precise(values: Number) -> bool:
    return (values if type(values) is np.ndarray else np.asarray(values)).dtype.hasobject


def is_complex(values: Number) -> bool:
    values = np.asarray(values)
    return acb in set(map(type, values.flat)) if values.dtype == object else values.dtype.kind == "c"


def epsilon(digits: int | None) -> float:
    return EPSILON if digits is None else 10.0**-digits


def pi(digits: int | None) -> Number:
    return math.pi if digits is None else arb.pi().mid()


def guarded(digits: int | None) -> int | None:
    """The digits to work with, so that `digits` come out right."""
    return digits and digits + GUARD_DIGITS


def each(function: Callable[[Any], Any], values: Number) -> Any:
    return np.frompyfunc(function, 1, 1)(values)


def _ball(value: Number) -> Number:
    if isinstance(value, arb | acb):
        return value
    if isinstance(value, complex | mpmath.mpc):
        return acb(arb(value.real), arb(value.imag))
    return arb(value.item() if isinstance(value, np.generic) else value)


def lift(values: Number, digits: int | None) -> Any:
    """The same numbers in the arithmetic that `digits` names."""
    return to_double(values) if digits is None else each(_ball, np.asarray(values, dtype=object))


def as_decimal(value: complex, digits: int | None) -> Number:
    """A double in that arithmetic, read as the decimal that it prints as."""
    if digits is None:
        return to_double(value)
    parts = arb(repr(float(value.real))).mid(), arb(repr(float(value.imag))).mid()
    return acb(*parts) if value.imag else parts[0]


def to_double(values: Number) -> Any:
    values = np.asarray(values)
    if values.dtype != object:
        return values[()] if values.dtype.kind in "fc" else values[()] * 1.0
    imaginary = any(isinstance(v, acb | complex | mpmath.mpc) for v in values.flat)
    return values.astype(complex if imaginary else float)[()]


_MIDPOINTS = np.frompyfunc(operator.methodcaller("mid"), 1, 1)


def exact(values: Number) -> Any:
    if not is_precise(values):
        return values
    try:
        return _MIDPOINTS(values)
    except AttributeError:  # plain numbers among the balls
        return _MIDPOINTS(each(_ball, values))


def real(values: Number) -> Any:
    return each(lambda v: v.real, values) if is_precise(values) else np.real(values)


def imag(values: Number) -> Any:
    return each(lambda v: v.imag, values) if is_precise(values) else np.imag(values)


def log_abs(values: Number) -> Any:
    """log |values| as doubles, which cannot overflow; -inf at zero."""
    if is_precise(values):
        logarithm = each(lambda v: float(abs(v).log()) if v != 0 else -math.inf, exact(values))
        return np.asarray(logarithm, dtype=float)
    with np.errstate(divide="ignore"):
        return np.log(abs(values))


def negative(values: Array) -> Array:
    return exact(values) < 0 if is_precise(values) else np.signbit(values)


def flint_matrix(values: Array) -> Any:
    entries = values.ravel().tolist()
    try:
        return arb_mat(*values.shape, entries)
    except TypeError:
        return acb_mat(*values.shape, entries)


def from_flint(matrix: Any) -> Array:
    entries = matrix.entries()
    return np.fromiter(entries, dtype=object, count=len(entries)).reshape(matrix.nrows(), -1)


class Rounded:
    """A matrix for FLINT at whatever precision is set, since it would spend time on any further digits."""

    def __init__(self, values: Array) -> None:
        self._matrix, self._by_words = flint_matrix(values), dict[int, Any]()

    def __call__(self) -> Any:
        words = flint.ctx.dps // DIGITS_PER_WORD + 1
        if words not in self._by_words:
            with precision(DIGITS_PER_WORD * words - 1):
                self._by_words[words] = (self._matrix * 1).mid()
        return self._by_words[words]


def times_matrix(values: Array, matrix: Any) -> Array:
    """`values @ matrix` along the last axis; a many-digit `matrix` comes from `flint_matrix`."""
    if not values.dtype.hasobject:
        return values @ matrix
    product = flint_matrix(values.reshape(-1, values.shape[-1])) * matrix
    return from_flint(product.mid()).reshape(*values.shape[:-1], -1)


def flint_polynomial(coefficients: Array) -> Any:
    """FLINT evaluates a whole polynomial in the time that Python takes for a few products."""
    return (acb_poly if is_complex(coefficients) else arb_poly)(coefficients.tolist())


def to_mpmath(values: Number) -> Any:
    """Balls as mpmath numbers, with every digit; doubles stay as they are."""

    def parts(ball: arb) -> tuple[int, ...]:
        return ball.mid()._mpf_ if ball.is_finite() else mpmath.libmp.from_float(float(ball))

    def convert(ball: Number) -> Number:
        return _rebuild_mpmath(*map(parts, (ball.real, ball.imag) if isinstance(ball, acb) else (ball,)))

    return each(convert, values) if is_precise(values) else values


class _Real(mpmath.mpf):
    """Unpickles whole, where a plain mpmath number is rounded to the receiver's precision."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild_mpmath, (self._mpf_,)


class _Complex(mpmath.mpc):
    real = property(lambda self: _rebuild_mpmath(self._mpc_[0]))
    imag = property(lambda self: _rebuild_mpmath(self._mpc_[1]))

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild_mpmath, self._mpc_


# Users' pickles name these two functions, so they stay here under these names.
def _rebuild_mpmath(*parts: tuple[int, ...]) -> Number:
    number = object.__new__(_Real if len(parts) == 1 else _Complex)
    setattr(number, *(("_mpf_", parts[0]) if len(parts) == 1 else ("_mpc_", parts)))
    return number


def _rebuild_real(mantissa: int, exponent: int) -> arb:
    return arb((mantissa, exponent))


class _BallPickler(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        if isinstance(value, arb):
            return _rebuild_real, tuple(map(int, value.mid().man_exp()))
        return (acb, (value.real, value.imag)) if isinstance(value, acb) else NotImplemented


class HoldsBalls:
    """Lets a result be pickled although FLINT's numbers cannot. Attributes in `local` stay behind."""

    local: ClassVar[tuple[str, ...]] = ()

    def __getstate__(self) -> bytes:
        buffer = io.BytesIO()
        _BallPickler(buffer).dump(vars(self) | dict.fromkeys(self.local))
        return buffer.getvalue()

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))
