"""`normal_modes`: all that is needed to set a string, a rod or a quantum state moving.

With f = Σ cₙ yₙ, the string is Σ cₙ yₙ cos(√μₙ t), the rod Σ cₙ yₙ exp(-μₙ t), and the state
Σ cₙ uₙ exp(-i μₙ t). The rate μₙ is λₙ, or -λₙ if the eigenvalues run downward.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array, Progress
from ..domain import Domain
from ..errors import InputError, SolverError
from ..problem.problem import Problem
from ..results.spectrum import Spectrum
from ..truncated.basis import Hats
from .expansion import ingredients, visible_part, weighted_nodes
from .levels import plot_points

SKEW = 1e-5  # the largest ∫ u v r of two modes that still counts as 0
LOWEST = 4  # modes that the picture of an infinite interval has room for, whatever f is


@dataclass(frozen=True, eq=False)
class Modes:
    """Modes `shapes[n]` at the points `x`, orthonormal with the weight |r| and the point masses.

    f has the `coefficients`, and `norm` is its norm. A broken line with the heights y at `x` has the
    coefficients `projection @ y`, and the squared norm `overlaps[0] @ y² + 2 overlaps[1][:-1] @ (y y₊)`.
    """

    spectrum: Spectrum
    direction: int
    rates: Array
    x: Array
    shapes: Array
    density: Array
    potential: Array
    beads: Array  # where the point masses are
    spikes: Array  # a row for each delta in the potential: its place, and its sign
    projection: Array
    overlaps: Array
    f: Array
    coefficients: Array
    norm: float


def normal_modes(
    problem: Problem, f: str = "0", terms: int = 40, *, progress: Progress | None = None
) -> Modes:
    """The first modes of a self-adjoint problem, and f in terms of them."""
    _require_a_medium(problem)
    spectrum, modes, function, breaks = ingredients(problem, f, terms, progress)
    if np.iscomplexobj(spectrum.eigenvalues):
        raise SolverError("Some eigenvalues are complex: the problem is not self-adjoint, so nothing moves.")

    def sampled(x: Array) -> Array:
        return np.nan_to_num([mode(x).real for mode in modes])

    with np.errstate(all="ignore"):
        nodes, weights, values = weighted_nodes(spectrum, function, breaks)
        weights, basis = abs(weights), sampled(nodes)
        ends, masses = _end_masses(problem, sampled, (basis * weights) @ basis.T)
        places, (in_q, in_r) = problem.deltas()
        beads = np.append(places[in_r != 0], ends[masses > SKEW])
        if len(ends):
            nodes, weights = np.append(nodes, ends), np.append(weights, masses)
            basis, values = np.hstack([basis, sampled(ends)]), np.append(values, function(ends))
        mixing = _orthonormaliser(spectrum, (basis * weights) @ basis.T)
        basis = mixing @ basis
        coefficients = basis @ (weights * values)
        x = _points(problem, nodes, weights * basis**2, weights * abs(values) ** 2, coefficients, breaks)
        (_, q, r), direction = problem.sample(x), Domain(problem).heading
        eigenvalues = np.where(abs(spectrum.eigenvalues) > 10 * spectrum.errors, spectrum.eigenvalues, 0)
        return Modes(
            spectrum,
            direction,
            direction * eigenvalues,
            x,
            mixing @ sampled(x),
            abs(r),
            direction * (q / r).real,
            beads,
            np.column_stack([places, np.sign(direction * problem.weight_sign * in_q)])[in_q != 0],
            *_broken_lines(x, nodes, weights, basis),
            function(x),
            coefficients,
            float(np.sqrt(weights @ abs(values) ** 2)),
        )


def _require_a_medium(problem: Problem) -> None:
    if problem.fixed:
        raise SolverError(
            f"The eigenfunctions of {problem.fixed.title} are not orthogonal, so no motion is offered."
        )
    if problem.coupling == "tied" and not _are_periodic(Domain(problem)):
        raise SolverError(
            "Under these tied ends the modes are complex or not orthogonal, so no motion is offered."
        )
    if not problem.is_real:
        raise SolverError("The problem is complex, so its modes are not orthogonal and would gain or lose.")
    if not problem.weight_sign:
        raise InputError("r", "changes sign, so it is not the density of a string, a rod or a probability")


def _are_periodic(domain: Domain) -> bool:
    return bool(domain.direction) and not np.imag(domain.conditions()[:2]).any()


def _end_masses(problem: Problem, sampled: Callable[[Array], Array], gram: Array) -> tuple[Array, Array]:
    """The ends whose condition holds λ, and the masses there that best make the modes orthogonal."""
    ends = np.array(problem.ends(), float)[[problem.left.depends_on_lambda, problem.right.depends_on_lambda]]
    if not len(ends):
        return ends, ends
    rows, columns = np.triu_indices(len(gram), 1)
    heights = sampled(ends)
    masses = np.linalg.lstsq(heights[rows] * heights[columns], -gram[rows, columns])[0]
    return ends, np.maximum(masses, 0)


def _orthonormaliser(spectrum: Spectrum, gram: Array) -> Array:
    """The matrix that scales each mode, and mixes only those of one eigenvalue."""
    values, errors, sizes = spectrum.eigenvalues, spectrum.errors, np.sqrt(np.diag(gram))
    is_apart = abs(values[:, None] - values) > 1e6 * (errors[:, None] + errors)
    if (abs(gram) / np.outer(sizes, sizes))[is_apart].max(initial=0) > SKEW:
        raise SolverError(
            "The modes are not orthogonal: the conditions are not those of a held, sprung or loaded end."
        )
    return np.linalg.inv(np.linalg.cholesky(np.where(is_apart, 0, gram)))


def _points(problem: Problem, nodes: Array, modes: Array, f: Array, shares: Array, breaks: Array) -> Array:
    """Points that show the lowest modes, f, and wherever f goes. `modes` and `f` come as weighted squares."""
    order = np.argsort(nodes)
    densities = [modes[:LOWEST].sum(axis=0), f, abs(shares) ** 2 @ modes]
    part = visible_part(problem, nodes[order], *(density[order] for density in densities if density.any()))
    return plot_points(problem, *part, breaks)


def _broken_lines(x: Array, nodes: Array, weights: Array, basis: Array) -> tuple[Array, Array]:
    """∫ hⱼ yₙ r, and the rows ∫ hⱼ² r and ∫ hⱼ hⱼ₊₁ r, for the hat hⱼ that is 1 at x[j] alone."""
    slack = 1e-8 * np.ptp(x)
    weights = weights * ((x[0] - slack < nodes) & (nodes < x[-1] + slack))
    hats = Hats(x, nodes)
    left, right = 1 - hats.rising, hats.rising
    overlaps = (
        hats.summed(weights * left**2, weights * right**2),
        hats.summed(weights * left * right, 0 * left),
    )
    return np.array([hats.gathered(weights * u) for u in basis]), np.array(overlaps)
