"""The film's converged eigenvalues, eigenfunctions and κ. The spectrum is 0 and ±λ_n; -λ_n has index -n."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..arithmetic import EPSILON, Array, Number, epsilon, exact, lift, precision, to_double
from ..converged.brackets import bracket, measured, narrow, narrow_near
from ..converged.found import GUARD_DIGITS, Found, joined
from ..errors import InputError, SolverError
from ..limits import MAX_COUNT
from ..problem import Problem
from .chain import FilmChain
from .damping import epsilon_of

GROWTH = 0.7178  # λ_n / (ε n²) tends to 2π² / (∫ √sech)²
BLOCK = 200


def film_eigenvalues(
    problem: Problem,
    start: int | None,
    count: int,
    between: tuple[float, float] | None,
    digits: int | None,
    report: Callable[[float], None],
) -> Found:
    viscosity, first = epsilon_of(problem, digits), 1 if start is None else start
    indices = _indices_between(viscosity, *between) if between else np.arange(first, first + count)
    wanted = np.unique(abs(indices[indices != 0]))
    with precision(digits and digits + GUARD_DIGITS):
        parts = [Found(np.zeros(1, int), lift(np.zeros(1), digits), np.zeros(1), np.ones(1), None)]
        for done in range(0, len(wanted), BLOCK):
            report(done / len(wanted))
            parts.append(_positive(viscosity, wanted[done : done + BLOCK], digits and digits + GUARD_DIGITS))
        known = joined(parts)
        found = known.part(np.searchsorted(known.indices, abs(indices)))
        values = np.where(indices < 0, -found.values, found.values)
    return Found(indices, values, found.errors, found.scales, None)


def _indices_between(viscosity: float, low: float, high: float) -> Array:
    """With a little to spare at each end, since an end may be an eigenvalue."""
    ends = np.array([low, high])
    first, last = FilmChain(viscosity, abs(ends).max()).log_end(ends).imag / math.pi
    if last - first > MAX_COUNT:
        raise InputError("between", f"holds more than {MAX_COUNT:,} eigenvalues")
    return np.arange(math.ceil(first - 1e-6), math.floor(last + 1e-6) + 1)


def _positive(viscosity: float, indices: Array, digits: int | None) -> Found:
    first, last = float(indices[0]), float(indices[-1])
    low, high = 0.95 * max(first, GROWTH * viscosity * first**2), 1.1 * (last + GROWTH * viscosity * last**2)
    chain = FilmChain(viscosity, high)
    samples = measured(chain.measure, np.linspace(low**0.5, high**0.5, 4 * len(indices) + 12) ** 2)
    if not samples[3, 0] < first <= last <= samples[3, -1]:
        raise SolverError(f"the film's eigenvalues {first:.0f} to {last:.0f} are not where they should lie")
    ends = bracket(np.broadcast_to(samples[:, None], (4, len(indices), samples.shape[1])), indices - 1)
    values = narrow(chain.measure, ends, indices - 1, 4 * EPSILON * ends[0, :, 1])
    scales = values
    phases = chain.log_end(np.concatenate([values, values * (1 - 1e-7)])).imag.reshape(2, -1)
    slopes = (phases[0] - phases[1]) / (1e-7 * values)
    if digits:
        measure, offsets = FilmChain(viscosity, high, digits).measure, np.outer(scales, [1e-13, 1e-9])
        values = narrow_near(
            measure, lift(values, digits), offsets, indices - 1, 1e3 * epsilon(digits) * scales
        )
    # What a chain with other panels and more nodes makes of the phase there gives the error.
    missed = FilmChain(viscosity, 1.4 * high, digits, spare_nodes=3).measure(exact(values))[0]
    errors = 2 * abs(to_double(missed)) / slopes + 16 * epsilon(digits) * scales
    return Found(indices, values, errors, scales, None)


def film_eigenfunction(problem: Problem, lam: float) -> Callable[..., Array]:
    """φ with ∫ |φ|² = 1 over (-π, π) and φ(0) > 0."""
    chain = FilmChain(epsilon_of(problem), abs(lam), spare_nodes=2, widest=2.0)
    values = chain.solution(lam, unit_at_end=True)
    norm = math.sqrt(2 * (abs(values[0]) ** 2 * chain.damping.sech * chain.grid.weights).sum())
    return partial(_evaluate, chain, values / norm)


def _evaluate(chain: FilmChain, values: Array, x: Number, derivative: bool = False) -> Array:
    x = np.asarray(to_double(x))
    if not (abs(x) <= math.pi * (1 + 4 * EPSILON)).all():
        raise InputError("x", "must lie in the interval [-π, π]")
    s = np.log(np.tan(np.clip(abs(x), EPSILON / chain.radius, math.pi) / 2))
    half = chain.grid.interpolate(values[int(derivative)], s) * (np.cosh(s) if derivative else 1)
    return np.where(x < 0, (-1) ** derivative * half.conj(), half)[()]


def film_characteristic(problem: Problem, lam: Array) -> Array:
    """κ = (φ(π) - φ(-π)) / 2i, which is Im φ(π) for real λ."""
    chain, flat = FilmChain(epsilon_of(problem), abs(lam).max()), lam.ravel()
    right = chain.log_end(flat)
    if lam.dtype.kind != "c":
        return (np.exp(right.real) * np.sin(right.imag)).reshape(lam.shape)[()]
    return ((np.exp(right) - np.exp(chain.log_end(-flat))) / 2j).reshape(lam.shape)[()]
