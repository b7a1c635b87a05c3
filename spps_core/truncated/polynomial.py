"""Polynomials whose coefficients would underflow a double, such as 1/400!."""

import math
from dataclasses import dataclass

import mpmath
import numpy as np
from flint import acb_poly, ctx

from ..arithmetic import (
    EPSILON,
    Array,
    exact,
    is_complex,
    is_precise,
    lift,
    log_abs,
    precision,
    real,
    to_double,
    to_mpmath,
)
from ..errors import SolverError

LOG_2 = math.log(2)


@dataclass(frozen=True, eq=False)
class Polynomial:
    """The sum of mantissas[k] · 2^exponents[k] · z^k. `sizes` are the mantissas had nothing cancelled."""

    mantissas: Array
    exponents: Array
    sizes: Array

    @classmethod
    def of(cls, mantissas: Array, exponents: Array | None = None) -> "Polynomial":
        length = 1 + max(np.flatnonzero(mantissas != 0), default=0)
        exponents = np.zeros(length) if exponents is None else exponents[:length]
        return cls(mantissas[:length], exponents, abs(mantissas[:length]))

    @classmethod
    def from_balls(cls, balls: Array, digits: int | None) -> "Polynomial":
        """From many-digit coefficients, which have no limit on their size."""
        balls = real(balls) if all(ball.imag == 0 for ball in balls) else balls
        present = np.flatnonzero(balls != 0)
        if digits or not len(present):
            return cls.of(lift(balls, digits))
        exponents = np.interp(np.arange(len(balls)), present, log_abs(balls[present]) / LOG_2).round()
        return cls.of(to_double(balls * lift(2, 20) ** -exponents), exponents)

    def __len__(self) -> int:
        return len(self.mantissas)

    def __neg__(self) -> "Polynomial":
        return Polynomial(-self.mantissas, self.exponents, self.sizes)

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return _sum([(0, self), (0, other)], max(len(self), len(other)))

    def times(self, other: "Polynomial", degree: int) -> "Polynomial":
        """The product, without its powers above `degree`."""
        short, long = sorted((self, other), key=len)
        shifted = [
            (k, Polynomial(long.mantissas * mantissa, long.exponents + exponent, long.sizes * size))
            for k, (mantissa, exponent, size) in enumerate(zip(short.mantissas, short.exponents, short.sizes))
        ]
        return _sum(shifted[: degree + 1], min(len(self) + len(other) - 1, degree + 1))

    def real_part(self) -> "Polynomial":
        return Polynomial(real(self.mantissas), self.exponents, self.sizes)

    def __call__(self, z: Array) -> Array:
        return _horner(self.mantissas, self.exponents, z)

    def size_at(self, z: Array) -> Array:
        """The sum of the sizes of the terms, to which the rounding error is proportional."""
        return _horner(self.sizes, self.exponents, abs(z))

    def coefficients(self, degree: int) -> Array:
        """a_0 to a_degree as mpmath numbers."""
        scaled = [
            mpmath.mpmathify(mantissa) * mpmath.ldexp(1, int(exponent))
            for mantissa, exponent in zip(to_mpmath(self.mantissas).tolist(), self.exponents)
        ]
        return np.array(scaled + [mpmath.mpf(0)] * (degree + 1 - len(self)), dtype=object)

    def roots(self) -> Array:
        """All roots, nearest to 0 first. Those of a real polynomial are exactly real or come in pairs."""
        present = np.flatnonzero(self.mantissas != 0)
        if not len(present):
            raise SolverError("κ_N is zero for every λ, so it has no roots to find")
        kept = slice(present[0], present[-1] + 1)
        reduced = Polynomial(self.mantissas[kept], self.exponents[kept], abs(self.mantissas[kept]))
        if len(reduced) == 1:
            roots = np.zeros(0, complex)
        else:
            roots = _isolated_roots(reduced) if is_precise(self.mantissas) else _companion_roots(reduced)
        zeros = np.zeros(present[0], complex)
        roots = np.concatenate([lift(zeros, 20) if is_precise(self.mantissas) else zeros, roots])
        doubles = to_double(roots)
        return roots[np.lexsort((-doubles.imag, abs(doubles)))]


def scaled_powers(z: object, exponents: Array) -> Array:
    """2^exponents[k] · z^k, built up so that neither factor overflows alone."""
    steps = np.concatenate([np.exp2(exponents[:1]), np.exp2(exponents[1:] - exponents[:-1]) * np.asarray(z)])
    return exact(steps.cumprod())


def _sum(shifted: list[tuple[int, Polynomial]], length: int) -> Polynomial:
    """The sum of z^k times each polynomial, on the largest of their exponents."""
    exponents = np.full(length, -np.inf)
    for k, part in shifted:
        place = exponents[k : k + len(part)]
        np.maximum(place, part.exponents[: len(place)], out=place)
    mantissas = np.zeros(length, np.result_type(*(part.mantissas for _, part in shifted)))
    sizes = np.zeros(length, shifted[0][1].sizes.dtype)
    for k, part in shifted:
        span, count = slice(k, k + len(part)), min(len(part), length - k)
        factors = np.exp2(part.exponents[:count] - exponents[span])
        mantissas[span] += part.mantissas[:count] * factors
        sizes[span] += part.sizes[:count] * factors
    return Polynomial(exact(mantissas), exponents, exact(sizes))


def _horner(mantissas: Array, exponents: Array, z: Array) -> Array:
    if is_precise(mantissas):
        values = np.frompyfunc(acb_poly(mantissas.tolist()), 1, 1)(z)
        return exact(values if is_complex(mantissas) or is_complex(z) else real(values))
    total = np.full(np.shape(z), mantissas[-1], np.result_type(mantissas, z))
    for mantissa, ratio in zip(mantissas[-2::-1], np.exp2(np.diff(exponents))[::-1]):
        total *= z * ratio
        total += mantissa
    return total * np.exp2(exponents[0])


def _balanced(polynomial: Polynomial) -> tuple[Array, int]:
    """Exponents after z is scaled by a power of two to make the first and last coefficients alike."""
    logs = polynomial.exponents + log_abs(polynomial.mantissas) / LOG_2
    shift = round((logs[0] - logs[-1]) / (len(logs) - 1))
    tilt = shift * np.arange(len(logs))
    return polynomial.exponents + tilt - round((logs + tilt).max()), shift


def _companion_roots(polynomial: Polynomial) -> Array:
    exponents, shift = _balanced(polynomial)
    coefficients = polynomial.mantissas * np.exp2(exponents)
    if min(abs(coefficients[[0, -1]])) > 1e-280:
        roots = np.roots(coefficients[::-1]).astype(complex)
        # The eigenvalues of the companion matrix are accurate only next to the largest; Newton mends that.
        for attempt in range(4):
            flipped = abs(roots) > 1
            powers = np.vander(np.where(flipped, 1 / roots, roots), len(coefficients), increasing=True)
            terms = np.where(flipped[:, None], powers[:, ::-1], powers) * coefficients
            values = terms.sum(axis=1)
            backward_errors = abs(values) / abs(terms).sum(axis=1)
            steps = roots * values / (terms @ np.arange(len(coefficients)))
            gaps = abs(roots[:, None] - roots) + np.diag(np.full(len(roots), np.inf))
            improve = (backward_errors > EPSILON) & (abs(steps) < gaps.min(axis=1) / 10)
            if attempt == 3 or not improve.any():
                break
            roots = np.where(improve, roots - steps, roots)
        if (backward_errors < 1e-10).all():
            return roots * 2.0**shift
    with precision(30):
        balls = lift(polynomial.mantissas, 30) * lift(2, 30) ** polynomial.exponents
        return to_double(_isolated_roots(Polynomial.of(exact(balls))))


def _isolated_roots(polynomial: Polynomial) -> Array:
    exponents, shift = _balanced(polynomial)
    two = lift(2, 20)
    balanced = acb_poly(exact(polynomial.mantissas * two**exponents).tolist())
    try:
        balls = balanced.roots(tol=two ** -(ctx.prec + 20), maxprec=16 * ctx.prec + 2048)
    except ValueError:
        raise SolverError("κ_N has an exactly repeated root, which cannot be isolated; change N") from None
    if not is_complex(polynomial.mantissas):
        balls = [type(ball)(ball.real) if ball.imag.contains(0) else ball for ball in balls]
    return exact(np.array(balls) * two**shift)
