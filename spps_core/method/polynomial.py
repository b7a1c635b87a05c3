"""Series in z = λ - λ0 cut at degree N, with numbers or matrices for coefficients."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array, HoldsBalls, Number, each, exact, flint_polynomial, is_precise


@dataclass(frozen=True, eq=False)
class Polynomial(HoldsBalls):
    """Σ mantissas[k] · 2^exponents[k] · z^k, so that a coefficient such as 1/400! does not underflow.

    `sizes` are the mantissas had nothing cancelled: rounding errors are proportional to them.
    """

    mantissas: Array
    exponents: Array
    sizes: Array

    @classmethod
    def of(cls, mantissas: Array, exponents: Array | None = None) -> "Polynomial":
        length = 1 + (mantissas != 0).nonzero()[0].max(initial=0)
        exponents = np.zeros(length) if exponents is None else exponents[:length]
        return cls(mantissas[:length], exponents, abs(mantissas[:length]))

    def __len__(self) -> int:
        return len(self.mantissas)

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return _sum([(0, self), (0, other)], max(len(self), len(other)))

    def mapped(self, linear: Callable[[Array], Array]) -> "Polynomial":
        """With a selection, rearrangement or sum of entries applied to the array of coefficients."""
        return Polynomial(linear(self.mantissas), self.exponents, abs(linear(self.sizes)))

    def times(self, other: "Polynomial", degree: int) -> "Polynomial":
        """The matrix product, without its powers above `degree`."""

        def part(mine: slice, theirs: slice) -> Polynomial:
            return Polynomial(
                self.mantissas[mine] @ other.mantissas[theirs],
                self.exponents[mine] + other.exponents[theirs],
                self.sizes[mine] @ other.sizes[theirs],
            )

        order = 1 if len(self) <= len(other) else -1  # go through the shorter one term by term
        count = min(len(self), len(other), degree + 1)
        parts = [(k, part(*(slice(k, k + 1), slice(degree + 1 - k))[::order])) for k in range(count)]
        return _sum(parts, min(len(self) + len(other) - 1, degree + 1))

    def __call__(self, z: Array) -> Array:
        """The value at each z, if the coefficients are numbers."""
        return _horner(self.mantissas, self.exponents, z)

    def size_at(self, z: Array) -> Array:
        return _horner(self.sizes, self.exponents, abs(z))

    def partial_sums(self, z: Number, degree: int) -> Array:
        """The sums at one z up to each power from 0 to `degree`."""
        sums = _scaled(self.mantissas, scaled_powers(z, self.exponents)).cumsum(axis=0)
        return sums.take(range(degree + 1), axis=0, mode="clip")


def scaled_powers(z: Number, exponents: Array) -> Array:
    """2^exponents[k] · z^k, built up so that neither factor overflows alone."""
    steps = np.concatenate([np.exp2(exponents[:1]), _ratios(exponents) * np.asarray(z)])
    return exact(steps.cumprod())


def _ratios(exponents: Array) -> Array:
    return np.exp2(exponents[1:] - exponents[:-1])


def _scaled(coefficients: Array, factors: Array) -> Array:
    return (coefficients.T * factors).T


def _sum(parts: list[tuple[int, Polynomial]], length: int) -> Polynomial:
    """The sum of z^k times each polynomial, on the largest of their exponents."""
    if len(parts) == 1:
        return parts[0][1]
    exponents, shape = np.full(length, -np.inf), (length, *parts[0][1].mantissas.shape[1:])
    for k, part in parts:
        exponents[k : k + len(part)] = np.maximum(exponents[k : k + len(part)], part.exponents)
    mantissas = np.zeros(shape, np.result_type(*(part.mantissas for _, part in parts)))
    sizes = np.zeros(shape, parts[0][1].sizes.dtype)
    for k, part in parts:
        span = slice(k, k + len(part))
        factors = np.exp2(part.exponents - exponents[span])
        mantissas[span] += _scaled(part.mantissas, factors)
        sizes[span] += _scaled(part.sizes, factors)
    return Polynomial(exact(mantissas), exponents, exact(sizes))


def _horner(mantissas: Array, exponents: Array, z: Array) -> Array:
    if is_precise(mantissas):
        return exact(each(flint_polynomial(mantissas), z))
    z = np.asarray(z)[()]  # one number is far quicker as a scalar
    total = mantissas[-1] + np.zeros(z.shape, z.dtype)
    for mantissa, ratio in zip(mantissas[-2::-1].tolist(), _ratios(exponents)[::-1].tolist()):
        total *= z * ratio
        total += mantissa
    return total * np.exp2(exponents[0])
