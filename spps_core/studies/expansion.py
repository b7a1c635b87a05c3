"""`expand`: a function as a series of eigenfunctions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arithmetic import EPSILON, Array, Number, Progress, lift, precision, to_double
from ..domain import Domain
from ..domain.meaning import meaning_of
from ..domain.mesh import NODES, panel_rule, refine, resolve
from ..errors import InputError, SolverError
from ..method.quadrature import Grid
from ..problem.coefficient import examine
from ..problem.limits import check_integer
from ..problem.problem import Problem
from ..results.spectrum import Spectrum, solve
from ..solver.eigenfunctions import DEEP
from .levels import plot_points

MOST_PANELS = 6000
TOLERANCE = 1e-14  # what one panel may add to the error of ∫ |f|² |r|, relative to the whole
UNSETTLED = 1e-5  # a larger share of that integral in the last panel means that it diverges


@dataclass(frozen=True, eq=False)
class Expansion:
    """f ≈ Σ coefficients[k] u_k, with `spectrum`'s eigenfunctions.

    `partial_sums[k]` has k + 1 terms and, like `f`, is given at `x`. `errors[k]` is the norm of what it
    leaves out, and `norm` that of f, both with the weight |r| over the whole interval.
    """

    spectrum: Spectrum
    coefficients: Array
    errors: Array
    norm: float
    x: Array
    f: Array
    partial_sums: Array
    notes: tuple[str, ...]


def expand(problem: Problem, f: Any, terms: int = 40, *, progress: Progress | None = None) -> Expansion:
    """The first coefficients of f, a formula in x or a function, and the errors of the partial sums."""
    spectrum, modes, function, breaks = ingredients(problem, f, terms, progress)
    with np.errstate(all="ignore"):
        x, weights, values = weighted_nodes(spectrum, function, breaks)
        basis = np.nan_to_num([mode(x) for mode in modes])
        coefficients = _coefficients(spectrum, modes, basis, weights, values)
        remainders = values - np.cumsum(coefficients[:, None] * basis, axis=0)
        errors, density = np.sqrt(abs(remainders) ** 2 @ abs(weights)), abs(values**2 * weights)
        x = plot_points(problem, *visible_part(problem, x, density, abs(basis[0] ** 2 * weights)), breaks)
        sums = np.cumsum(coefficients[:, None] * np.nan_to_num([mode(x) for mode in modes]), axis=0)
        values = function(x)
    norm = float(np.sqrt(density.sum()))
    return Expansion(spectrum, coefficients, errors, norm, x, values, sums, _notes(spectrum))


def ingredients(
    problem: Problem, f: Any, terms: int, progress: Progress | None
) -> tuple[Spectrum, list[Callable[..., Array]], Callable[[Array], Array], Array]:
    """The first eigenvalues and their eigenfunctions; f as a function, and the places where it breaks."""
    if problem.fixed:
        raise SolverError(
            f"The eigenfunctions of {problem.fixed.title} are not orthogonal: no expansion is offered."
        )
    if problem.coupling == "tied" and not Domain(problem).direction:
        raise SolverError(
            "Of conditions that tie the ends together, only periodic and Bloch's, on a real equation, are "
            "known here to give orthogonal eigenfunctions: no expansion is offered."
        )
    formula, (a, b) = problem.formula(f, "f"), problem.ends()
    bound = formula.bind(problem.parameters)
    function = examine(
        "f", formula, a, b, tuple((name.rstrip("_"), float(v)) for name, v in bound.items())
    ).points
    breaks = np.array(sorted({*function.breaks, *function.landmarks}), float)
    spectrum = solve(problem, check_integer("terms", terms))
    if not len(spectrum):
        raise SolverError(" ".join(["There is no eigenfunction to expand in.", *spectrum.notes]))
    modes: list[Callable[..., Array]] = []
    for index in spectrum.indices:
        if progress:
            progress(len(modes) / len(spectrum), "Finding the eigenfunctions")
        modes.append(spectrum.eigenfunction(int(index)))
    return spectrum, modes, function, breaks


def weighted_nodes(
    spectrum: Spectrum, f: Callable[[Array], Array], breaks: Array
) -> tuple[Array, Array, Array]:
    """Nodes x, weights that include r, and f there: on the solver's panels, split until f is resolved."""
    problem, values = meaning_of(spectrum.problem).problem, spectrum.eigenvalues
    domain = Domain(problem, values[-1], None, DEEP)
    panels = refine(resolve(domain), (values[0] + values[-1]) / 2, abs(values - values[0]).max() / 1.9).grid
    a, b = problem.ends()
    parts = [panels.left, panels.right[-1:]]
    for side, end in enumerate(domain.surveys):
        if end and end.infinite and domain.cutoff:  # f may reach far beyond the eigenfunctions
            far = end.anchor + (domain.cutoff[side] - end.anchor) * 1.5 ** np.arange(1, 90)
            parts.append(domain.chart.coordinate(far))
    edges = np.unique(np.concatenate(parts))
    inner = domain.chart.coordinate(breaks)
    ladder = (
        inner[:40, None] + np.outer([-1, 1], panels.width.max() * 0.25 ** np.arange(1, 16)).ravel()
    ).ravel()
    edges = np.union1d(edges, np.clip(np.concatenate([inner, ladder]), edges[0], edges[-1]))
    for _ in range(60):
        grid = Grid.between(edges, panel_rule(NODES, gauss=True))
        x = np.clip(domain.chart.position(grid.inner_nodes)[0], np.nextafter(a, b), np.nextafter(b, a))
        r = domain.sign * domain.sample(grid.inner_nodes)[2]
        sampled = f(x)
        # Far out a formula may give 0 times infinity, where the true product is negligible.
        lost = (r == 0) | np.isnan(sampled) | ((sampled == 0) & ~np.isfinite(r))
        r, sampled = np.where(lost, 0, r), np.where(lost, 0, sampled)
        scaled, width = sampled * np.sqrt(abs(r)), grid.width[:, 0]
        shares = (abs(scaled) ** 2 * grid.weights).sum(axis=1)
        errors = abs(scaled @ grid.rule.modes[:, -2:]).max(axis=1) * abs(scaled).max(axis=1) * width
        rough = (errors > TOLERANCE * shares.sum()) & (width > 1e3 * EPSILON * abs(grid.left))
        if not rough.any() or len(grid) > MOST_PANELS:
            break
        edges = np.union1d(edges, grid.left[rough, None] + grid.width[rough] * [0.25, 0.5, 0.75])
    is_open = [bool(end) or width[side] < 1e-9 * np.ptp(edges) for side, end in zip((0, -1), domain.surveys)]
    if not np.isfinite(shares.sum()) or (shares[[0, -1]] * is_open > UNSETTLED * shares.sum()).any():
        raise InputError("f", "is too large toward an end: an expansion needs ∫ |f|² |r| to be finite")
    if errors.sum() > UNSETTLED * shares.sum():
        raise InputError("f", "varies too fast to be integrated")
    return x.ravel(), (r * grid.weights).ravel(), sampled.ravel()


def _coefficients(spectrum: Spectrum, modes: list, basis: Array, weights: Array, f: Array) -> Array:
    """Eigenfunctions are orthogonal under ∫ u v r with no conjugate, even if the problem is complex.

    Only Bloch's conditions, which are self-adjoint with complex eigenfunctions, call for one.
    """
    duals = basis.conj() if spectrum.problem.coupling == "tied" else basis
    gram, values = (duals * weights) @ basis.T, spectrum.eigenvalues
    gram *= abs(values[:, None] - values) <= 1e3 * (spectrum.errors[:, None] + spectrum.errors)
    gram = gram + np.diag([_end_terms(spectrum.problem, mode, lam) for mode, lam in zip(modes, values)])
    if abs(np.linalg.svd(gram, compute_uv=False)).min() < 1e-9:
        raise SolverError(
            "An eigenfunction is all but orthogonal to itself, as where two eigenvalues merge, "
            "so its coefficient cannot be found."
        )
    return np.linalg.solve(gram, duals @ (weights * f))


def _end_terms(problem: Problem, mode: Callable[..., Array], lam: Number) -> Number:
    """What a condition A u + B u' = 0 that depends on λ adds to ∫ u² r: [p u² d(A/B)/dλ] from a to b."""
    total = 0.0
    for sign, boundary, end in zip((-1, 1), (problem.left, problem.right), problem.ends()):
        if boundary.depends_on_lambda:
            with precision(30):
                (A, dA), (B, dB) = to_double(np.array(boundary.taylor(lift(lam, 30), 1, problem.parameters)))
            multiple = mode(end) / B if abs(B) > abs(A) else mode(end, derivative=True) / A
            total += sign * problem.sample(np.array([end]))[0][0] * multiple**2 * (dA * B - A * dB)
    return total if np.imag(total) else np.real(total)


def visible_part(problem: Problem, x: Array, *densities: Array) -> tuple[float, float]:
    """The interval, with an infinite end moved in to where f and the first eigenfunction are small."""
    places = np.array(
        [x[np.searchsorted(np.cumsum(d), np.array([1e-3, 0.999]) * d.sum())] for d in densities]
    )
    low, high, (a, b) = places.min(), places.max(), problem.ends()
    room = 0.35 * (high - low)
    return a if np.isfinite(a) else low - room, b if np.isfinite(b) else high + room


def _notes(spectrum: Spectrum) -> tuple[str, ...]:
    problem, notes = spectrum.problem, []
    if spectrum.continuum is not None:
        notes.append(
            "The bound states are not complete: the part of f in the continuous spectrum is never reached."
        )
    if problem.has_lambda_in_conditions:
        notes.append(
            "A condition depends on λ: ∫ u² r gains a term from its end, where the sums may not tend to f."
        )
    elif not spectrum.ordered:
        notes.append(
            "The problem is not self-adjoint with the weight |r|: each coefficient is ∫ f u r / ∫ u² r, "
            "and the error need not fall with every term."
        )
    return tuple(notes)
