"""`levels`: the eigenfunctions beside the potential q/r, as a quantum course draws them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array
from ..domain import Domain
from ..errors import SolverError
from ..problem.limits import check_integer
from ..problem.problem import Problem
from ..results.spectrum import Spectrum, solve

POINTS = 600
VISIBLE = 2e-3  # of an eigenfunction's height


@dataclass(frozen=True, eq=False)
class Levels:
    """`functions[k]` belongs to `spectrum.eigenvalues[k]`. `direction` is -1 if they run down to -∞.

    At a delta of q, the `potential` is infinite.
    """

    spectrum: Spectrum
    x: Array
    potential: Array
    functions: Array
    direction: int


def plot_points(problem: Problem, low: float, high: float, breaks: Array) -> Array:
    """Even points from low to high, just inside both, with one on either side of every jump."""
    step = 1e-9 * (high - low)
    jumps = np.concatenate([problem.break_points(), breaks])
    x = np.concatenate([np.linspace(low + step, high - step, POINTS), jumps - step, jumps + step])
    return np.unique(x[(low < x) & (x < high)])


def levels(problem: Problem, count: int = 6) -> Levels:
    """The first `count` states, over the part of the interval in which they can be seen."""
    if not problem.is_real or not problem.weight_sign:
        raise SolverError("Levels over a potential need real p, q and r, with r of one sign.")
    spectrum = solve(problem, count)
    if np.iscomplexobj(spectrum.eigenvalues):
        raise SolverError("Some eigenvalues are complex, so they have no level to be drawn at.")
    if not len(spectrum):
        raise SolverError(" ".join(spectrum.notes) or "There is no eigenvalue to draw.")
    modes = [spectrum.eigenfunction(int(index)) for index in spectrum.indices]
    with np.errstate(all="ignore"):
        low, high = _visible_part(spectrum, modes)
        x = plot_points(problem, low, high, problem.landmarks)
        spikes, (weights, _) = problem.deltas()
        x = np.union1d(x, spikes[weights != 0])
        _, q, r = problem.sample(x)
        q[np.isin(x, spikes[weights != 0])] = np.inf * weights[weights != 0]
        direction = Domain(spectrum.problem).heading
        return Levels(spectrum, x, q / r, np.array([mode(x).real for mode in modes]), direction)


def sampled_eigenfunctions(spectrum: Spectrum, points: int = 201) -> tuple[Array, Array]:
    """Even points over the part of the interval in which the states can be seen, and each state there."""
    points = check_integer("points", points)
    modes = [spectrum.eigenfunction(int(index)) for index in spectrum.indices]
    if not modes:
        raise SolverError("There is no eigenvalue, and so no eigenfunction to sample.")
    with np.errstate(all="ignore"):
        x = np.linspace(*_visible_part(spectrum, modes), points)
        return x, np.array([mode(x) for mode in modes])


def _visible_part(spectrum: Spectrum, modes: list[Callable[..., Array]]) -> tuple[float, float]:
    problem = spectrum.problem
    low, high = ends = np.array(problem.ends())
    if np.isinf(ends).any() and spectrum.cutoff:
        x = np.linspace(*spectrum.cutoff, 4000)[1:-1]
        sizes = np.nan_to_num(abs(np.array([mode(x) for mode in modes])) * abs(problem.sample(x)[2]) ** 0.5)
        seen = x[(sizes > VISIBLE * sizes.max(axis=1, keepdims=True)).any(axis=0)][[0, -1]]
        roomy = np.array(spectrum.cutoff) + 0.03 * np.ptp(seen) * np.array([-1, 1])
        low, high = np.where(np.isinf(ends), roomy if np.ptp(roomy) < 1.7 * np.ptp(seen) else seen, ends)
    return low, high
