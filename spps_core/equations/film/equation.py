"""The film as a kind of equation. Its spectrum is 0 and ±λ_n; -λ_n has index -n."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ...arithmetic import (
    EPSILON,
    Array,
    Number,
    Progress,
    as_decimal,
    epsilon,
    guarded,
    lift,
    precision,
    real,
    to_double,
)
from ...domain import End
from ...errors import InputError, SolverError
from ...memo import Memo
from ...method.polynomial import Polynomial
from ...problem.limits import MAX_COUNT
from ...problem.settings import Chosen
from ...solver.brackets import Measure, enclose, measured
from ...solver.estimates import Estimates, Wanted, joined
from ...truncated.basis import Basis
from ...truncated.tails import Pieces
from ...truncated.truncation import Truncation
from ..kind import Equation
from .basis import film_basis
from .chain import FilmChain

GROWTH = 0.7178  # λ_n / (ε n²) tends to 2π² / (∫ √sech)²
BLOCK = 200
CAVEAT = "The paper's bound fails at the singular points 0 and ±π."
NOTE = "The film's spectrum is symmetric: 0 is an eigenvalue, and so is −λₙ, with index −n."

_BASES: Memo[Basis] = Memo(keep=4)


class Film(Equation):
    is_symmetric = True

    def _viscosity(self, digits: int | None = None) -> float:
        parameter = self.problem.parameters["epsilon"]
        if parameter.exact and (digits or 0) > 15:
            raise InputError(
                "parameters.epsilon", "must be a decimal of at most 15 digits for work with more"
            )
        return float(parameter.value)

    def _basis(self, chosen: Chosen) -> Basis:
        key = self._viscosity(chosen.digits), chosen.center, chosen.M, chosen.rule, chosen.digits
        return _BASES.get(key, lambda: film_basis(*key))

    def ends(self) -> tuple[End, End]:
        end = End("singular", "The film's equation is singular at 0 and ±π; its bounded solution is used.")
        return end, end

    def truncate(self, chosen: Chosen, progress: Progress | None) -> Truncation:
        """κ_N = (φ_N(π) - φ_N(-π)) / 2i. At an end φ is read as u + εw, which has settled there."""
        if chosen.x0:
            raise InputError("x0", "must be 0 for the film, whose bounded solution starts there")
        basis, N, digits = self._basis(chosen), chosen.N, chosen.digits
        basis.terms(N, progress)
        row = np.array([[[1, as_decimal(self._viscosity(), digits)]]]) * lift(-0.5j, digits)
        gap = Polynomial.of(row).times(basis.at(-1, N), N) + Polynomial.of(-row).times(basis.at(0, N), N)
        kappa = gap.mapped(lambda terms: terms[:, 0, 0] if chosen.center.imag else real(terms[:, 0, 0]))
        return Truncation(
            basis, kappa, Polynomial.of(lift(np.array([[[1], [0]]]), digits)), has_real_trials=False
        )

    def pieces(self, chosen: Chosen, count: int, shift: complex) -> Pieces:
        """One piece, however many are asked for: the bounded solution cannot be restarted."""
        M = 48 if abs(shift) < 20 * min(self._viscosity(), 1) and not chosen.digits else 384
        return Pieces([self._basis(Chosen(M=M, center=chosen.center))], CAVEAT)

    def characteristic(self, lam: Array, center: complex, digits: int | None) -> Array:
        """κ = (φ(π) - φ(-π)) / 2i, which is Im φ(π) for real λ."""
        chain = FilmChain(self._viscosity(), abs(lam).max())
        value, log_factor, _ = chain.end(lam)
        if lam.dtype.kind != "c":
            return value.imag * np.exp(log_factor)
        mirrored, mirrored_log, _ = chain.end(-lam)
        return (value * np.exp(log_factor) - mirrored * np.exp(mirrored_log)) / 2j

    def eigenvalues(self, wanted: Wanted) -> Estimates:
        viscosity, first = self._viscosity(wanted.digits), 1 if wanted.start is None else wanted.start
        indices = (
            _indices_between(viscosity, *wanted.between)
            if wanted.between
            else first + np.arange(wanted.count)
        )
        positive = np.unique(abs(indices[indices != 0]))
        parts = [Estimates(np.zeros(1, int), lift(np.zeros(1), wanted.digits), np.zeros(1), np.ones(1))]
        for done in range(0, len(positive), BLOCK):
            wanted.report(done / len(positive))
            parts.append(_positive(viscosity, positive[done : done + BLOCK], wanted.digits))
        known = joined(parts)
        found = known.part(np.searchsorted(known.indices, abs(indices)))
        with precision(guarded(wanted.digits)):
            return replace(found, indices=indices, values=np.sign(indices) * found.values, notes=(NOTE,))

    def eigenfunctions(self, known: Estimates, position: int) -> dict[int, Callable[..., Array]]:
        """φ with ∫ |φ|² = 1 over (-π, π) and φ(0) > 0."""
        lam = known.values[position]
        chain = FilmChain(self._viscosity(), abs(lam), spare_nodes=2, widest=2.0)
        values = chain.solution(lam, rescale=True)
        values /= abs(values).max()
        norm = math.sqrt(2 * (abs(values[0]) ** 2 * chain.damping.sech * chain.grid.weights).sum())
        return {int(known.indices[position]): partial(_evaluate, chain, values / norm)}


def _indices_between(viscosity: float, low: float, high: float) -> Array:
    """With a little to spare at each end, since an end may be an eigenvalue."""
    ends = np.array([low, high])
    first, last = FilmChain(viscosity, abs(ends).max()).end(ends)[2] / math.pi
    if last - first > MAX_COUNT:
        raise InputError("between", f"holds more than {MAX_COUNT:,} eigenvalues")
    return np.arange(math.ceil(first - 1e-6), math.floor(last + 1e-6) + 1)


def _positive(viscosity: float, indices: Array, digits: int | None) -> Estimates:
    first, last = float(indices[0]), float(indices[-1])
    low, high = 0.95 * max(first, GROWTH * viscosity * first**2), 1.1 * (last + GROWTH * viscosity * last**2)

    @cache
    def discretise(digits: int | None, check: bool) -> Measure:
        return FilmChain(viscosity, (1.4 if check else 1) * high, digits, spare_nodes=3 * check).measure

    scan = measured(discretise(None, False), np.linspace(low**0.5, high**0.5, 4 * len(indices) + 12) ** 2)
    if not scan[3, 0] < first <= last <= scan[3, -1]:
        raise SolverError(f"the film's eigenvalues {first:.0f} to {last:.0f} are not where they should lie")
    found = enclose(discretise, scan, indices - 1, abs, digits, lambda share: None)
    return replace(found, indices=indices, errors=found.errors + 12 * epsilon(guarded(digits)) * found.scales)


def _evaluate(chain: FilmChain, values: Array, x: Number, derivative: bool = False) -> Array:
    x = np.asarray(to_double(x))
    if not (abs(x) <= math.pi * (1 + 4 * EPSILON)).all():
        raise InputError("x", "must lie in the interval [-π, π]")
    s = np.log(np.tan(np.clip(abs(x), EPSILON / chain.radius, math.pi) / 2))
    half = chain.grid.interpolate(values[int(derivative)], s) * (np.cosh(s) if derivative else 1)
    return np.where(x < 0, (-1) ** derivative * half.conj(), half)[()]
