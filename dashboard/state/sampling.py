"""What the main views ask of the core. Worker processes import this, so it stays clear of Bokeh and Panel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import spps_core
from spps_core import Problem, Series, Spectrum, SppsError, Tail, Verdicts, unstable

SeriesAndEnds = tuple[Series | SppsError, Sequence[unstable.End]]


def series_and_ends(
    problem: Problem, settings: dict[str, Any], progress: Callable[[float, str], None] | None = None
) -> SeriesAndEnds:
    """The series or its refusal, and the ends, which may suggest a way round the refusal."""
    ends = unstable.classify_ends(problem)
    try:
        return spps_core.series(problem, **settings, progress=progress), ends
    except SppsError as refusal:
        return refusal, ends


def verdicts_and_region(series: Series) -> tuple[Verdicts, np.ndarray]:
    verdicts = spps_core.judge(series)
    return verdicts, unstable.trusted_region(series, verdicts)


class KappaCurves(NamedTuple):
    lam: np.ndarray
    values: np.ndarray
    ghost: np.ndarray | None


def kappa_curves(series: Series, ghost: Series | None, lam: np.ndarray) -> KappaCurves:
    return KappaCurves(lam, series.kappa(lam), ghost.kappa(lam) if ghost else None)


def tails(series: Series, ghost: Series | None, lam: float, pieces: int) -> tuple[Tail, Tail | None]:
    return series.tail(lam, pieces), ghost.tail(lam) if ghost else None


@dataclass(frozen=True)
class EigenfunctionCurves:
    x: np.ndarray
    curves: dict[int, np.ndarray]  # by index
    trial: np.ndarray
    target: np.ndarray | None  # the (u, u') at b nearest the trial's that the condition allows, or None
    ghost: tuple[np.ndarray, np.ndarray] | None
    borrowed: bool  # some curves are converged eigenfunctions


def eigenfunction_curves(
    series: Series, ghost: Series | None, roots: dict[int, complex], probe: float, spectrum: Spectrum | None
) -> EigenfunctionCurves:
    """Eigenfunctions at `roots`, and the trial solution at `probe` on a scale that shows it beside them."""
    curves, doubles = eigenfunctions_at(series, roots, spectrum)
    trial = series.eigenfunction(probe)
    with np.errstate(all="ignore"):
        if curves:
            # Off an eigenvalue, the trial may blow up where the lowest eigenfunction has died away.
            heights = abs(curves[min(curves)])
            inner = abs(trial[heights >= 0.3 * heights.max()]).max(initial=0)
            trial = trial * max(1, 0.5 * heights.max() / inner) if inner else trial
        target = _target(series, probe, trial)
    pinned = (ghost.x, ghost.eigenfunction(probe)) if ghost else None
    return EigenfunctionCurves(series.x, curves, trial, target, pinned, doubles)


def eigenfunctions_at(
    series: Series, roots: dict[int, complex], spectrum: Spectrum | None
) -> tuple[dict[int, np.ndarray], bool]:
    """The curves by index, and whether any is a converged one, as those of a double eigenvalue must be."""
    curves = {index: series.eigenfunction(lam if lam.imag else lam.real) for index, lam in roots.items()}
    if not (series.problem.coupling and spectrum):
        return curves, False
    doubles = _double_indices(spectrum) & curves.keys()
    return curves | {index: spectrum.eigenfunction(index)(series.x) for index in doubles}, bool(doubles)


def _double_indices(spectrum: Spectrum) -> set[int]:
    """At a double eigenvalue every solution repeats, so κ_N's two roots cannot tell two apart."""
    values, errors = np.array(spectrum.eigenvalues, complex), np.array(spectrum.errors, float)
    equal = np.flatnonzero(abs(np.diff(values)) <= errors[1:] + errors[:-1])
    return {int(spectrum.indices[place + step]) for place in equal for step in (0, 1)}


def _target(series: Series, probe: float, trial: np.ndarray) -> np.ndarray | None:
    problem = series.problem
    if problem.fixed or problem.coupling or problem.right.kind == "bounded":
        return None
    u, du = series.trial(probe)
    peak, units = int(np.argmax(abs(trial))), np.array([1, np.ptp(series.x) / 8])
    end = np.array([u[-1], du[-1]]) * units * trial[peak] / u[peak]
    normal = np.ravel(problem.right.weights(np.array(probe), problem.parameters)) / units
    target = (end - normal.conj() * (normal @ end) / np.vdot(normal, normal).real) / units
    if not np.isfinite(target).all():
        return None
    return target if normal[1] else np.zeros(1)  # u = 0 leaves the slope free


def particular_solution(series: Series) -> tuple[np.ndarray, np.ndarray]:
    return series.powers.x, series.powers.u0


def power_sizes(series: Series) -> np.ndarray:
    """log10 of the largest modulus of each X̃ and each X; nan beyond the range of a double."""
    powers = series.powers
    sizes = [[abs(family(n)).max() for n in range(2 * series.N + 2)] for family in (powers.X_tilde, powers.X)]
    return np.log10(np.where(np.array(sizes) > 0, sizes, np.nan))


def power_shapes(series: Series, order: int) -> tuple[int, np.ndarray, list[np.ndarray]]:
    """A few X̃ up to `order`, and then X of that order, each scaled to modulus 1."""
    powers = series.powers
    curves = [powers.X_tilde(n) for n in range(max(order - 8, 0), order + 1)] + [powers.X(order)]
    with np.errstate(all="ignore"):
        return order, powers.x, [curve / abs(curve).max() for curve in curves]
