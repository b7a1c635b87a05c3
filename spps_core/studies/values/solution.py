"""`initial_value` and `boundary_value`: the solution at a given λ, and the series closing in on it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arithmetic import (
    Array,
    Number,
    Progress,
    as_decimal,
    epsilon,
    exact,
    guarded,
    lift,
    precision,
    real,
    to_double,
    to_mpmath,
)
from ...domain import Domain, surveys
from ...domain.meaning import meaning_of
from ...domain.mesh import Mesh, refine, resolve
from ...errors import InputError, SolverError
from ...method.particular import Overflow
from ...problem import limits
from ...problem.boundary import Boundary
from ...problem.formula import Formula
from ...problem.problem import Problem
from ...problem.settings import BoundaryValues, InitialValues, Settings, choose
from ...solver.eigenfunctions import DEEP
from ...solver.shooting import Shooter
from ...truncated.layout import particular_for, pieces_of
from ...truncated.particular import Particular
from ...truncated.tails import MOST_TERMS
from .converged import (
    INDISTINGUISHABLE,
    Converged,
    conditions_at,
    converge,
    nearest_eigenvalue,
    refuse_eigenvalue,
)
from .partial_sums import Piece, partial_sums
from .points import point_values

PLOT_POINTS = 480
NEAR = 1e-3  # an eigenvalue within this share of λ's scale earns a note


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The converged solution at `lam`, and the series' partial sums.

    `values` and `slopes` are u and u' at `points`, with all the digits asked for. `error` estimates the
    largest error in u, and `slope_errors` that of each slope. The rest is in doubles on `x`: `u`;
    `partial_sums[n]`, of order n; and `bounds[n]`, the sharp tail bound carried across the `cuts`, plus
    an allowance for rounding. `log10_c` is nan at a singular end. `distance` is to the nearest
    eigenvalue, if one is near.
    """

    lam: complex
    digits: int | None
    points: Array
    values: Array
    slopes: Array
    error: float
    slope_errors: Array
    x: Array
    u: Array
    partial_sums: Array
    bounds: Array
    cuts: Array
    log10_c: float
    distance: float | None
    notes: tuple[str, ...]

    @property
    def errors(self) -> Array:
        """The largest true error of each partial sum."""
        with np.errstate(all="ignore"):
            return abs(self.partial_sums - self.u).max(axis=1)


def initial_value(
    problem: Problem,
    lam: Number = None,
    u: Number = None,
    du: Number = None,
    *,
    pieces: int | None = None,
    at: Sequence[Number] | None = None,
    N: int | None = None,
    center: Number = None,
    digits: int | None = None,
    progress: Progress | None = None,
) -> Solution:
    """The solution with these values of u and u' at a. The problem's own conditions play no part.

    Numbers may be complex, or formulas. What is left out comes from `problem.ivp` and `problem.settings`,
    or else is u = 0, u' = 1 and one piece.
    """
    given = _merged(InitialValues(lam, u, du, pieces), problem.ivp)
    data = given.u or "0", given.du or "1"
    return _solve(problem, given, data, at, Settings(N=N, center=center, digits=digits), progress)


def boundary_value(
    problem: Problem,
    lam: Number = None,
    left: Number = None,
    right: Number = None,
    *,
    pieces: int | None = None,
    at: Sequence[Number] | None = None,
    N: int | None = None,
    center: Number = None,
    digits: int | None = None,
    progress: Progress | None = None,
) -> Solution:
    """The solution for which the problem's two conditions equal `left` and `right` instead of 0.

    Under a coupling they are u(b) ∓ u(a) and (p u')(b) ∓ (p u')(a); of a text, left side less right.
    What is left out comes from `problem.bvp`; with neither value given, the last regular end gets 1.
    An eigenvalue is refused.
    """
    given = _merged(BoundaryValues(lam, left, right, pieces), problem.bvp)
    data = None if given.left is None and given.right is None else (given.left or "0", given.right or "0")
    return _solve(problem, given, data, at, Settings(N=N, center=center, digits=digits), progress)


def _merged(given: Any, stored: Any) -> Any:
    merged = replace(stored, **{key: value for key, value in vars(given).items() if value is not None})
    if merged.lam is None:
        raise InputError("lambda", "is needed: say at which λ to solve")
    return merged


def _ordinary_ends(problem: Problem, initial: bool) -> list[bool]:
    """For each end, whether u and u' have values there."""
    if problem.fixed:
        raise InputError(
            "form", f"{problem.fixed.title} is singular at its ends, where no values can be prescribed"
        )
    ordinary = [not end or end.has_values for end in surveys(problem)]
    if initial and not all(ordinary):
        field, advice = ("b", "stop short of it") if ordinary[0] else ("a", "start at a regular point")
        raise InputError(
            field, f"this end is singular or infinite, so u and u' have no values there; {advice} instead"
        )
    if not any(ordinary):
        raise InputError(
            "interval",
            "both ends are singular or infinite, so neither takes a value: "
            "the only solution is 0, unless λ is an eigenvalue",
        )
    return ordinary


def _mesh_at(problem: Problem, lam: Number, digits: int | None, tightness: float = 1.0) -> Mesh:
    domain = Domain(problem, lam, digits, tightness, for_values=True)
    if not lam.imag and domain.direction * lam.real >= domain.continuum:
        raise InputError("lambda", "lies in the continuous spectrum, where no solution dies away")
    return refine(resolve(domain), lam)


def _solve(
    problem: Problem,
    given: InitialValues | BoundaryValues,
    texts: tuple[str, str] | None,
    at: Sequence[Number] | None,
    settings: Settings,
    progress: Progress | None,
) -> Solution:
    N, _, _, center, digits, _ = choose(settings, problem.settings)
    initial, count = isinstance(given, InitialValues), given.pieces or 1
    meaning = None if initial or problem.fixed else meaning_of(problem)
    problem, readings = (meaning.problem, meaning.notes) if meaning else (problem, [])
    working, ordinary = guarded(digits), _ordinary_ends(problem, initial)
    if initial:
        problem = problem.replace(left=Boundary(), right=Boundary(), coupling=None)
    limits.check_series(N, max(32, 8 * count), "chebyshev", digits)
    report = progress or (lambda fraction, text: None)
    with precision(working), np.errstate(all="ignore"):
        lam = Formula(given.lam, "lambda", None).value(None, working)
        texts = texts or (("0", "1") if ordinary[1] and not problem.coupling else ("1", "0"))
        data = np.array([Formula(text, variable=None).value(None, working) for text in texts])
        for field, value, plain in zip(("left", "right"), data, ordinary):
            if value != 0 and not plain:
                raise InputError(field, "must be 0: a singular or infinite end takes no value")

        report(0.0, "Converging on the solution")
        mesh = _mesh_at(problem, to_double(lam), working)
        domain, conditions = mesh.domain, conditions_at(mesh.domain, lam, initial)
        distance, scale = (math.inf, 1.0) if initial else nearest_eigenvalue(mesh, lam, digits)
        if distance <= scale * epsilon(digits) * (1 if digits else INDISTINGUISHABLE):
            raise refuse_eigenvalue(mesh, lam, conditions, to_double(data))
        # u feels a cut far longer than an eigenvalue does.
        deep = _mesh_at(problem, to_double(lam), working, DEEP) if domain.is_cut else mesh
        solution = converge(deep, lam, initial, data, digits, scale / distance)
        error = solution.error
        points, values, slopes, slope_errors, moved = point_values(solution, domain, at)

        parts, cuts = _pieces(mesh, center, lam, N, count, report)
        t = np.concatenate([part.t for part in parts])
        u = _at(solution, data, t, working)[0]
        # The series ends at the nearer cut, and converges to the solution that ends there.
        limit = converge(mesh, lam, initial, data, digits, scale / distance) if domain.is_cut else solution
        u_limit, responses = _at(limit, data, t, working)
        in_doubles = mesh.in_doubles().with_edges(cuts[1:-1])
        sums, bounds = partial_sums(parts, conditions, data, Shooter(in_doubles, to_double(lam)), responses)
        bounds += abs(u - u_limit) + limit.error + 8 * epsilon(None) * abs(u).max()
        log_c = math.nan if domain.is_cut else max(part.log_c for part in parts) / math.log(10)
        notes = _notes(distance, scale, error / (abs(u).max() or 1.0), digits)
        if problem.is_real and not any(np.imag(to_double(v)).any() for v in (lam, data, *conditions[:2])):
            values, slopes, u, sums = real(values), real(slopes), u.real, sums.real
        x, cuts = (domain.chart.position(places)[0] for places in (t, cuts[1:-1]))
        points, values, slopes = (to_mpmath(exact(column)) for column in (points, values, slopes))
    near = distance if distance < NEAR * scale else None
    table = points, values, slopes, error, slope_errors
    return Solution(
        to_double(lam), digits, *table, x, u, sums, bounds, cuts, log_c, near, (*readings, *notes, *moved)
    )


def _at(solution: Converged, data: Array, t: Array, digits: int | None) -> tuple[Array, Array]:
    """u, and the size of its response to each condition."""
    curves = solution.grid.interpolate(solution.responses[:, 0], lift(t, digits))
    return to_double(data @ curves), abs(to_double(curves))


def _notes(distance: float, scale: float, error: float, digits: int | None) -> tuple[str, ...]:
    notes = []
    if distance < NEAR * scale:
        notes.append(
            f"An eigenvalue lies about {distance:.1e} away, so the problem is ill-conditioned: a relative "
            f"change in λ or the equation can be magnified {scale / distance:.0e} times."
        )
    if error > (10 * epsilon(digits) if digits else 1e-9):
        notes.append(
            f"The converged solution has only about {max(-math.log10(error), 0):.0f} correct digits."
        )
    return tuple(notes)


def _particular(domain: Domain, center: Number, lam: complex) -> Particular:
    try:
        return particular_for(domain, center)
    except Overflow as cause:
        advice = "shorten the interval"
        with suppress(Overflow):
            particular_for(domain, lam)
            advice = "set the centre to the λ at which you solve"
        raise SolverError(f"{cause}; {advice}") from None


def _pieces(
    mesh: Mesh, center: Number, lam: Number, N: int, count: int, report: Progress
) -> tuple[list[Piece], Array]:
    domain = mesh.domain
    # The powers that matter vary as fast as the solution does, or as x^2N. The bound needs later ones too.
    rate = (mesh.phases(to_double(lam)) / mesh.grid.width[:, 0]).max() * np.ptp(domain.knots) / count
    panels = max(32 // count, 8, int(min(rate, 2 * N) / 2), int(min(rate, 2 * MOST_TERMS) / 5))
    particular, shift = (
        _particular(domain, center, to_double(lam)),
        exact(lam - as_decimal(center, domain.digits)),
    )
    cuts = np.linspace(domain.knots[0], domain.knots[-1], count + 1)
    parts = []
    for number, basis in enumerate(pieces_of(particular, count, cuts[0], panels).bases):
        report(0.2 + 0.8 * number / count, f"Summing the series on piece {number + 1} of {count}")
        parts.append(Piece.of(basis, shift, N, max(PLOT_POINTS // count, 12), cuts[number : number + 2]))
    return parts, cuts
