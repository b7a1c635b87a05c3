"""The converged eigenvalues that roots are measured against."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arithmetic import EPSILON, Array, Number, guarded, lift, precision, to_double, to_mpmath
from ..equations import equation_of
from ..memo import FOR_A_CLASS, Memo
from ..problem.problem import Problem
from ..results.spectrum import Spectrum, converged, noted

CLUSTER_JUMP = 8  # a cluster lies this many times further from the rest than it is wide
LARGEST_CLUSTER = 4
NEAR_ZERO = 1e-6  # as a share of the spacing


@dataclass(frozen=True, eq=False)
class Reference:
    """A spectrum as κ sees it. `exact` may hold more digits than `values`."""

    spectrum: Spectrum
    exact: Array
    indices: Array
    errors: Array

    @classmethod
    def of(cls, spectrum: Spectrum) -> "Reference":
        values, indices, errors = spectrum.eigenvalues, spectrum.indices, spectrum.errors
        if equation_of(spectrum.problem).is_symmetric:  # the mirror images have no index
            with precision(guarded(spectrum.digits)):
                values = np.concatenate([values, to_mpmath(-lift(values, spectrum.digits)), [0.0]])
            indices = np.concatenate([indices, np.full(len(indices), -1), [0]])
            errors = np.concatenate([errors, errors, [errors.min(initial=EPSILON)]])
        return cls(spectrum, values, indices, errors)

    @cached_property
    def values(self) -> Array:
        return np.asarray(to_double(self.exact), complex)

    @cached_property
    def _neighbours(self) -> Array:
        """For each eigenvalue, its distances to the nearest few others and to the continuum."""
        edge = self.spectrum.continuum
        others = self.values if edge is None else np.append(self.values, edge)
        distances = np.sort(abs(self.values[:, None] - others), axis=1)[:, 1 : LARGEST_CLUSTER + 1]
        return distances if distances.size else np.where(self.values == 0, 1, abs(self.values))[:, None]

    @property
    def gaps(self) -> Array:
        return self._neighbours[:, 0]

    @cached_property
    def spacings(self) -> Array:
        """The distance to the nearest eigenvalue outside its own cluster."""
        distances = self._neighbours
        outside = distances[:, 1:] > CLUSTER_JUMP * np.maximum(distances[:, :-1], 4 * self.errors[:, None])
        return np.maximum(self.gaps, (distances[:, 1:] * outside).max(axis=1, initial=0))

    @cached_property
    def scales(self) -> Array:
        """What digits are counted against: |λ|, or the spacing where λ is as good as 0."""
        sizes = abs(self.values)
        return np.where(sizes < NEAR_ZERO * self.spacings, self.spacings, sizes)

    def distances(self, roots: Array, digits: int | None) -> Array:
        """From each root (a row) to each eigenvalue (a column)."""
        return distances(roots, self.exact, digits)

    def sharpened(self, wanted: Array, digits: int) -> "Reference":
        """The same, with the eigenvalues at the positions `wanted` carried to many digits."""
        own = len(self.spectrum)
        wanted = wanted[wanted < 2 * own] % own
        if not len(wanted):
            return self
        first, stop = wanted.min(), wanted.max() + 1
        sharp = reference(self.spectrum.problem, int(self.indices[first]), int(stop - first), digits).spectrum
        values, errors = self.exact[:own].astype(object), self.errors[:own].copy()
        places = np.searchsorted(self.spectrum.indices, sharp.indices)
        values[places], errors[places] = sharp.eigenvalues, sharp.errors
        mixed = Reference.of(replace(self.spectrum, eigenvalues=values, errors=errors, digits=digits))
        return replace(mixed, spectrum=self.spectrum)


_REFERENCES: Memo[Reference] = Memo(keep=FOR_A_CLASS)
_RANKS: Memo[Array] = Memo(keep=FOR_A_CLASS)


def reference(problem: Problem, start: int, count: int, digits: int | None = None) -> Reference:
    key = problem.key, start, count, digits
    return _REFERENCES.get(
        key,
        lambda: Reference.of(
            noted(converged(problem, count, start=start or None, digits=digits, reuse=True))
        ),
    )


def rank(problem: Problem, lam: float) -> int:
    with np.errstate(all="ignore"):
        return int(_RANKS.get((problem.key, lam), lambda: np.array(equation_of(problem).count_below(lam))))


def distances(these: Array, those: Array, digits: int | None) -> Array:
    """All distances as doubles, the subtraction keeping `digits`."""
    if not (len(these) and len(those)):
        return np.zeros((len(these), len(those)))
    with precision(guarded(digits)), np.errstate(all="ignore"):
        return abs(to_double(lift(these, digits)[:, None] - lift(those, digits)))


def correct_digits(errors: Number, scales: Number) -> Array:
    """Significant digits, not yet rounded down."""
    with np.errstate(all="ignore"):
        return np.fmax(np.log10(scales / np.maximum(errors, 1e-300)), 0)
