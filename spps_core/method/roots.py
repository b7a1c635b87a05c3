"""The zeros of κ_N."""

import math

import numpy as np
from flint import acb_poly, ctx

from ..arithmetic import EPSILON, Array, exact, is_complex, is_precise, lift, log_abs, precision, to_double
from ..errors import SolverError
from .polynomial import Polynomial


def roots_of(polynomial: Polynomial) -> Array:
    """All roots, nearest to 0 first. Those of a real polynomial are exactly real or come in pairs."""
    present = np.flatnonzero(polynomial.mantissas != 0)
    if not len(present):
        raise SolverError("κ_N is zero for every λ, so it has no roots to find")
    kept, precise = slice(present[0], present[-1] + 1), is_precise(polynomial.mantissas)
    roots = lift(np.zeros(present[0], complex), 20 if precise else None)
    if len(present) > 1:
        mantissas = polynomial.mantissas[kept]
        exponents, scale = _balanced(mantissas, polynomial.exponents[kept])
        roots = np.append(roots, exact((_isolated if precise else _companion)(mantissas, exponents) * scale))
    doubles = to_double(roots)
    return roots[np.lexsort((-doubles.imag, abs(doubles)))]


def _balanced(mantissas: Array, exponents: Array) -> tuple[Array, float]:
    """The exponents in powers of z / scale, where the scale makes the first and last coefficients alike."""
    logs = exponents + log_abs(mantissas) / math.log(2)
    shift = round((logs[0] - logs[-1]) / (len(logs) - 1))
    tilt = shift * np.arange(len(logs))
    return exponents + tilt - round((logs + tilt).max()), np.exp2(float(shift))


def _companion(mantissas: Array, exponents: Array) -> Array:
    """The eigenvalues of the companion matrix are accurate only next to the largest; Newton mends that."""
    coefficients = mantissas * np.exp2(exponents)
    if min(abs(coefficients[[0, -1]])) > 1e-280:
        roots = np.roots(coefficients[::-1]).astype(complex)
        for attempt in range(4):
            steps, backward_errors = _newton_steps(coefficients, roots)
            gaps = abs(roots[:, None] - roots) + np.diag(np.full(len(roots), np.inf))
            improve = (backward_errors > EPSILON) & (abs(steps) < gaps.min(axis=1) / 10)
            if attempt == 3 or not improve.any():
                break
            roots = np.where(improve, roots - steps, roots)
        if (backward_errors < 1e-10).all():
            return roots
    with precision(30):
        return to_double(_isolated(lift(mantissas, 30), exponents))


def _newton_steps(coefficients: Array, roots: Array) -> tuple[Array, Array]:
    """Also each root's backward error. Outside the unit circle, powers of 1/z keep from overflowing."""
    outside = abs(roots) > 1
    powers = np.vander(np.where(outside, 1 / roots, roots), len(coefficients), increasing=True)
    terms = np.where(outside[:, None], powers[:, ::-1], powers) * coefficients
    values = terms.sum(axis=1)
    return roots * values / (terms @ np.arange(len(coefficients))), abs(values) / abs(terms).sum(axis=1)


def _isolated(mantissas: Array, exponents: Array) -> Array:
    two = lift(2, 20)
    try:
        balls = acb_poly(exact(mantissas * two**exponents).tolist()).roots(
            tol=two ** -(ctx.prec + 20), maxprec=16 * ctx.prec + 2048
        )
    except ValueError:
        raise SolverError("κ_N has an exactly repeated root, which cannot be isolated; change N") from None
    if not is_complex(mantissas):
        balls = [type(ball)(ball.real) if ball.imag.contains(0) else ball for ball in balls]
    return np.array(balls)
