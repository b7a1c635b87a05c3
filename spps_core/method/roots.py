"""The zeros of κ_N."""

import math

import numpy as np
from flint import acb, acb_poly, ctx

from ..arithmetic import (
    EPSILON,
    Array,
    each,
    exact,
    is_complex,
    is_precise,
    lift,
    log_abs,
    precision,
    to_double,
)
from ..errors import SolverError
from .polynomial import Polynomial

VISIBLE = 1e-3  # a root that is this share of its size off its polynomial's zero would show in a plot


def roots_of(polynomial: Polynomial) -> Array:
    """All roots, nearest to 0 first. Those of a real polynomial are exactly real or come in pairs."""
    (present,) = (polynomial.mantissas != 0).nonzero()
    if not len(present):
        raise SolverError("κ_N is zero for every λ, so it has no roots to find")
    kept, precise = slice(present[0], present[-1] + 1), is_precise(polynomial.mantissas)
    roots = lift(np.zeros(present[0], complex), 20 if precise else None)
    if len(present) > 1:
        mantissas = polynomial.mantissas[kept]
        exponents, scale = _balanced(mantissas, polynomial.exponents[kept])
        roots = np.append(roots, exact((_precise if precise else _companion)(mantissas, exponents) * scale))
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
            steps, backward_errors, conditions = _newton_steps(coefficients, roots)
            improve = (backward_errors > EPSILON) & (abs(steps) < _gaps(roots) / 10)
            if attempt == 3 or not improve.any():
                break
            roots = np.where(improve, roots - steps, roots)
        shaky = (EPSILON * conditions > VISIBLE) | (backward_errors > 8 * EPSILON)
        if (backward_errors < 1e-10).all() and (found := _steadied(coefficients, roots, shaky)) is not None:
            return found
    with precision(30):
        return to_double(_precise(lift(mantissas, 30), exponents))


def _steadied(coefficients: Array, roots: Array, shaky: Array) -> Array | None:
    """Where the terms cancel, doubles leave a root astray, and may even take two real ones for a pair."""
    if not shaky.any():
        return roots
    guesses = roots * np.exp(0.01j * shaky)  # off the axis, so that a pair can part
    with precision(36):
        polynomial = acb_poly(lift(coefficients, 36).tolist())
        return _aberth(polynomial, guesses, np.flatnonzero(shaky), not is_complex(coefficients))


def _newton_steps(coefficients: Array, roots: Array) -> tuple[Array, Array, Array]:
    """Also each root's backward error and condition number."""
    outside = abs(roots) > 1  # there, powers of 1/z keep from overflowing
    powers = np.vander(np.where(outside, 1 / roots, roots), len(coefficients), increasing=True)
    terms = np.where(outside[:, None], powers[:, ::-1], powers) * coefficients
    values, slopes, sizes = terms.sum(axis=1), terms @ np.arange(len(coefficients)), abs(terms).sum(axis=1)
    return roots * values / slopes, abs(values) / sizes, sizes / abs(slopes)


def _precise(mantissas: Array, exponents: Array) -> Array:
    two, is_real = lift(2, 20), not is_complex(mantissas)
    coefficients = exact(mantissas * two**exponents)
    polynomial = acb_poly(coefficients.tolist())
    guesses, steps = _first_guesses(coefficients), 1 + int(math.log2((ctx.dps + 20) / 10))
    with precision(ctx.dps + 20):
        if (roots := _aberth(polynomial, guesses, np.arange(len(guesses)), is_real)) is not None:
            roots = roots[roots.imag >= 0] if is_real else roots
            roots.real[abs(roots.real) < 1e-14 * abs(roots)] = 0  # an even polynomial keeps them on that axis
            balls = lift(roots, 20)
            for _ in range(steps):
                balls = exact(balls - _precise_steps(polynomial, balls))
            return np.append(balls, balls[roots.imag > 0].conj()) if is_real else balls
    try:  # FLINT is slower, but parts roots that are closer than doubles can tell
        enclosed = polynomial.roots(tol=two ** -(ctx.prec + 20), maxprec=16 * ctx.prec + 2048)
    except ValueError:
        raise SolverError("κ_N has an exactly repeated root, which cannot be isolated; change N") from None
    return np.array([acb(ball.real) if is_real and ball.imag.contains(0) else ball for ball in enclosed])


def _first_guesses(coefficients: Array) -> Array:
    """The roots as doubles find them; beyond doubles, the k-th is about a_k / a_(k+1) in size."""
    log_sizes = log_abs(coefficients)
    if log_sizes[[0, -1]].min() > -640:
        roots = np.roots(to_double(coefficients)[::-1])
        if roots.all():
            return roots * np.exp(1e-3j * np.sin(np.arange(1, len(log_sizes))))  # so that a pair can part
    known = np.flatnonzero(log_sizes > -np.inf)
    ratios = -np.diff(np.interp(np.arange(len(log_sizes)), known, log_sizes[known]))
    return np.exp(np.clip(np.sort(ratios), -300, 300) + 2.4j * np.arange(1, len(log_sizes)))


def _precise_steps(polynomial: acb_poly, points: Array) -> Array:
    return exact(exact(each(polynomial, points)) / exact(each(polynomial.derivative(), points)))


@np.errstate(all="ignore")
def _aberth(polynomial: acb_poly, roots: Array, wanted: Array, is_real: bool) -> Array | None:
    """Improve the `wanted` roots; None if that fails. Many digits serve only for the polynomial's values."""
    monic = polynomial * (1 / polynomial[polynomial.degree()])
    logs, active = np.empty(len(roots), complex), np.arange(len(roots))
    for _ in range(40):
        values = [monic(root).mid() for root in roots[active].tolist()]
        with precision(18):  # as logarithms, which fit in doubles
            logs[active] = [-np.inf if value.is_zero() else complex(value.log()) for value in values]
        weights = _lagrange_weights(logs, roots)  # each is about its root's error, once all are small
        if not len(active := wanted[~(abs(weights) < 1e-13 * abs(roots))[wanted]]):
            break
        roots = _nearer_zeros(roots, weights, active)
    roots[wanted] -= weights[wanted]
    if len(active) or not (_gaps(roots) > 1e-11 * abs(roots)).all():
        return None
    if is_real:
        roots.imag[abs(roots.imag) < 1e-12 * abs(roots)] = 0
        roots = np.append(roots[roots.imag >= 0], roots[roots.imag > 0].conj())
    return roots if len(roots) == polynomial.degree() else None


def _lagrange_weights(logs: Array, nodes: Array) -> Array:
    """The w with which the monic polynomial through exp(logs) is Π (z - node) · (1 + Σ w / (z - node))."""
    gaps = nodes[:, None] - nodes + np.eye(len(nodes))
    return np.exp(logs - np.log(abs(gaps)).sum(axis=1) - 1j * np.angle(gaps).sum(axis=1))


def _nearer_zeros(nodes: Array, weights: Array, active: Array) -> Array:
    """Aberth's iteration on that form, in which little cancels: Newton's steps, and all roots repel."""
    roots = nodes.copy()
    roots[active] *= 1 + 1e-12  # off the poles
    for _ in range(30):
        poles, gaps = 1 / (roots[active, None] - nodes), roots[active, None] - roots
        sums, repulsions = 1 + poles @ weights, np.where(gaps == 0, 0, 1 / gaps).sum(axis=1)
        steps = np.nan_to_num(1 / (poles.sum(axis=1) - poles**2 @ weights / sums - repulsions))
        roots[active] -= steps
        if not len(active := active[abs(steps) > 1e-9 * abs(roots - nodes)[active]]):
            break
    return roots


def _gaps(roots: Array) -> Array:
    gaps = abs(roots[:, None] - roots)
    gaps.flat[:: len(roots) + 1] = np.inf
    return gaps.min(axis=1)
