"""Doubles or many digits behind one interface, so that each algorithm is written once.

Many-digit numbers are python-flint balls (`arb`, `acb`) in NumPy object arrays, used as plain
floating point: `exact` drops the radii. They become mpmath numbers on leaving the package.
"""

import copyreg
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import flint
import mpmath
import numpy as np
from flint import acb, acb_mat, arb, arb_mat

Array = np.ndarray[Any, Any]
Number = Any
Progress = Callable[[float, str], None]

EPSILON = float(np.finfo(float).eps)

# Precision is global in flint and mpmath, so threads take turns with it.
_PRECISION_LOCK = threading.RLock()


@contextmanager
def precision(digits: int | None) -> Iterator[None]:
    """Work to `digits` decimal digits inside the block; None means doubles."""
    if digits is None:
        yield
        return
    with _PRECISION_LOCK, mpmath.workdps(digits):
        saved = flint.ctx.prec
        flint.ctx.dps = digits
        try:
            yield
        finally:
            flint.ctx.prec = saved


def _rebuild_real(mantissa: int, exponent: int) -> arb:
    return arb((mantissa, exponent))


# flint's numbers cannot be pickled as they come, and results travel between processes.
copyreg.pickle(arb, lambda value: (_rebuild_real, tuple(map(int, value.mid().man_exp()))))
copyreg.pickle(acb, lambda value: (acb, (value.real, value.imag)))


def _rebuild_mpmath(*parts: tuple[int, ...]) -> Number:
    return mpmath.mp.make_mpf(*parts) if len(parts) == 1 else mpmath.mp.make_mpc(parts)


# mpmath's own unpickling rounds to the working precision of the process that receives the number.
copyreg.pickle(mpmath.mpf, lambda value: (_rebuild_mpmath, (value._mpf_,)))
copyreg.pickle(mpmath.mpc, lambda value: (_rebuild_mpmath, value._mpc_))


def is_precise(values: Number) -> bool:
    return (values if type(values) is np.ndarray else np.asarray(values)).dtype.hasobject


def is_complex(values: Number) -> bool:
    values = np.asarray(values)
    return (
        any(isinstance(v, acb) for v in values.flat) if values.dtype == object else values.dtype.kind == "c"
    )


def epsilon(digits: int | None) -> float:
    return EPSILON if digits is None else 10.0**-digits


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


def to_double(values: Number) -> Any:
    values = np.asarray(values)
    if values.dtype != object:
        return values[()] if values.dtype.kind in "fc" else values[()] * 1.0
    imaginary = any(isinstance(v, acb | complex | mpmath.mpc) for v in values.flat)
    return values.astype(complex if imaginary else float)[()]


def _mpmath_number(value: Number) -> Number:
    if isinstance(value, acb):
        return mpmath.mpc(_mpmath_number(value.real), _mpmath_number(value.imag))
    return mpmath.mpf(value.mid()) if value.is_finite() else mpmath.mpf(float(value))


def to_mpmath(values: Number) -> Any:
    """Balls as mpmath numbers of the current precision; doubles stay as they are."""
    return each(_mpmath_number, values) if is_precise(values) else values


def exact(values: Number) -> Any:
    return each(lambda v: _ball(v).mid(), values) if is_precise(values) else values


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


def flint_matrix(values: Array) -> Any:
    return (acb_mat if is_complex(values) else arb_mat)(*values.shape, values.ravel().tolist())


def times_matrix(values: Array, matrix: Any) -> Array:
    """`values @ matrix` along the last axis; a many-digit `matrix` comes from `flint_matrix`."""
    rows = values.reshape(-1, values.shape[-1])
    if values.dtype == object:
        entries = (flint_matrix(rows) * matrix).mid().entries()
        product = np.fromiter(entries, dtype=object, count=len(entries))
    else:
        product = rows @ matrix
    return product.reshape(*values.shape[:-1], -1)
