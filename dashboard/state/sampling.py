"""What the main views ask of the core. Worker processes import this, so it stays clear of Bokeh and Panel."""

import statistics
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

import spps_core
from spps_core import Problem, Series, SolverError, SppsError, Tail, Verdicts, unstable

TRUE_SCALE = (1 / 7, 3)  # heights of the trial solution, beside the eigenfunctions, that need no factor
RUN = 1 / 6  # as a share of the interval

SeriesAndEnds = tuple[Series | SppsError, Sequence[unstable.End]]


def series_and_ends(
    problem: Problem,
    settings: Iterable[tuple[str, Any]],
    progress: unstable.Progress | None = None,
) -> SeriesAndEnds:
    """The series or its refusal, and the ends, which may suggest a way round the refusal."""
    ends = unstable.classify_ends(problem)
    try:
        return spps_core.series(problem, **dict(settings), progress=progress), ends
    except SppsError as refusal:
        return refusal, ends


class KappaCurves(NamedTuple):
    lam: np.ndarray
    values: np.ndarray
    ghost: np.ndarray | None


def kappa_curves(series: Series, ghost: Series | None, lam: np.ndarray) -> KappaCurves:
    return KappaCurves(lam, series.kappa(lam), ghost.kappa(lam) if ghost else None)


def tails(series: Series, ghost: Series | None, lam: float, pieces: int) -> tuple[Tail, Tail | None]:
    return series.tail(lam, pieces), ghost.tail(lam) if ghost else None


@dataclass(frozen=True, eq=False)
class RootCurves:
    x: np.ndarray
    shapes: dict[int, unstable.RootShape]  # by index

    @cached_property
    def height(self) -> float:
        """Of a typical one; 0 if there is none."""
        return float(statistics.median([abs(shape.u).max() for shape in self.shapes.values()] or [0]))


def root_curves(
    series: Series, verdicts: Verdicts, positions: Sequence[int], before: RootCurves | None = None
) -> RootCurves:
    """Periodic conditions give a curve no sign of its own, so it keeps the one that it had `before`."""
    shapes = {}
    for position in sorted(positions, key=lambda position: verdicts.indices[position]):
        index, shape = int(verdicts.indices[position]), unstable.root_shape(series, verdicts, position)
        if before and index in before.shapes:
            overlap = np.vdot(np.interp(series.x, before.x, before.shapes[index].u), shape.u)
            shape = shape._replace(u=-shape.u) if overlap.real < 0 else shape
        shapes[index] = shape
    return RootCurves(series.x, shapes)


class Aim(NamedTuple):
    """Where the trial solution arrives, and where the right condition wants it.

    A miss in slope shows past b: both slopes are followed for the length `run`.
    """

    run: float
    arrives: complex
    wanted: complex


@dataclass(frozen=True, eq=False)
class TrialCurve:
    x: np.ndarray
    u: np.ndarray  # the trial solution times `factor`
    factor: float
    height: float  # of the part that should be in the picture
    kappa: complex
    aim: Aim | None
    room: float  # how far past b a miss in slope may be shown
    ghost: tuple[np.ndarray, np.ndarray] | None


def trial_curve(
    series: Series, ghost: Series | None, probe: float, curves: RootCurves, hit: int | None
) -> TrialCurve:
    """At its true scale, unless that hides it beside the `curves`. The probe is on the eigenvalue `hit`."""
    x, (u, du) = series.x, series.trial(probe)
    with np.errstate(all="ignore"):
        if on_eigenvalue := hit in curves.shapes and not curves.shapes[hit].is_doubtful:
            u = _at_scale_of(u, curves.shapes[hit].u)
        height = _height(x, u)
        factor = _factor(height, x, curves)
        aim, room = _aim(series, probe, u[-1] * factor, du[-1] * factor)
        if aim and on_eigenvalue:  # the truncated slope may have blown up, and the eigenfunction's has not
            aim = aim._replace(arrives=aim.wanted) if aim.run else Aim(0.0, u[-1] * factor, u[-1] * factor)
        pinned = (ghost.x, ghost.trial(probe)[0] * factor) if ghost else None
        return TrialCurve(
            x, u * factor, factor, height * factor, complex(series.kappa(probe)), aim, room, pinned
        )


def _at_scale_of(trial: np.ndarray, function: np.ndarray) -> np.ndarray:
    """The multiple of an eigenfunction that starts as the trial solution does."""
    start = slice(int(np.argmax(abs(function) >= abs(function).max() / 2)) + 2)
    return function * (np.vdot(function[start], trial[start]) / np.vdot(function[start], function[start]))


def _height(x: np.ndarray, trial: np.ndarray) -> float:
    """Up to its last crest, or in the first quarter: a blow-up after that may leave the plot."""
    sizes = abs(trial)
    (falling,) = (sizes[1:] < sizes[:-1]).nonzero()
    return float(sizes[x <= max(x[falling.max(initial=0)], x[0] + (x[-1] - x[0]) / 4)].max())


def _factor(height: float, x: np.ndarray, curves: RootCurves) -> float:
    """1 if possible, or else a round number."""
    ratio = height / (curves.height or float(np.ptp(x)) ** -0.5)
    if TRUE_SCALE[0] < ratio < TRUE_SCALE[1] or not 1e-300 < ratio < 1e300:
        return 1.0
    return float(f"{0.7 / ratio:.0e}")


def _aim(series: Series, probe: float, u: complex, du: complex) -> tuple[Aim | None, float]:
    """For the condition A u + B u' = 0: a height if A outweighs B, and otherwise a slope."""
    problem, run = series.problem, float(series.x[-1] - series.x[0]) * RUN
    cut_short = series.cutoff and series.cutoff[1] < problem.ends()[1] - 1e-3 * run
    if problem.fixed or problem.coupling or problem.right.kind == "bounded" or cut_short:
        return None, 0.0
    A, B = np.ravel(problem.right.weights(np.array(probe), problem.parameters))
    aim = Aim(0.0, u, -B * du / A) if abs(A) * run >= abs(B) else Aim(run, u + run * du, u - run * A * u / B)
    return aim if np.isfinite(aim).all() else None, run if abs(B) * 1e9 > abs(A) * run else 0.0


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


class Integration(NamedTuple):
    """One step of the recursion: `power` is the integral of `integrand` from `x[base]`."""

    x: np.ndarray
    integrand: np.ndarray
    power: np.ndarray
    base: int
    by_r: bool  # whether the weight is r u0², and not 1/(p u0²)


def integration(series: Series, order: int, is_tilde: bool) -> Integration:
    if series.problem.fixed:
        raise SolverError(f"The powers of {series.problem.fixed.title} are not built one integral at a time.")
    powers = series.powers
    family, by_r = powers.X_tilde if is_tilde else powers.X, order % 2 == is_tilde
    with np.errstate(all="ignore"):
        p, _, r = series.problem.sample(powers.x)
        weight = r * powers.u0**2 if by_r else 1 / (p * powers.u0**2)
        base = int(np.argmin(abs(powers.X_tilde(1))))
        return Integration(powers.x, weight * family(order - 1), family(order), base, by_r)


class ClosingSums(NamedTuple):
    x: np.ndarray
    sums: np.ndarray  # of every order up to N
    limit: tuple[np.ndarray, np.ndarray] | None  # the converged solution, where it can be had


def closing_sums(series: Series, lam: float, is_first: bool) -> ClosingSums:
    """The partial sums of u1 or of u2."""
    powers, shift, limit = series.powers, np.asarray(lam - series.center), None
    with np.errstate(all="ignore"):
        orders = range(series.N + 1)
        terms = [shift**k * (powers.X_tilde(2 * k) if is_first else powers.X(2 * k + 1)) for k in orders]
        sums = powers.u0 * np.cumsum(terms, axis=0)
        u, du = powers.u1(lam) if is_first else powers.u2(lam)
    if powers.x[0] == series.problem.ends()[0] and not powers.X_tilde(1)[0]:
        with suppress(SppsError):
            solution = spps_core.initial_value(series.problem, lam, u[0], du[0], N=1)
            limit = solution.x, solution.u
    return ClosingSums(powers.x, sums, limit)
