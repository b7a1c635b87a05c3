"""u and u' of a converged solution at chosen points, and how far u' can be trusted there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic import Array, Number, epsilon, exact, lift, to_double
from ...domain import Domain
from ...errors import InputError
from ...problem.formula import Formula
from .converged import Converged

TABLE_POINTS = 11


class PointValues(NamedTuple):
    points: Array
    values: Array
    slopes: Array
    slope_errors: Array
    notes: list[str]


def point_values(solution: Converged, shown: Domain, at: Sequence[Number] | None) -> PointValues:
    """At the points `at`, or evenly over the domain `shown`, whose cut lies inside the solution's own."""
    domain, grid = solution.domain, solution.grid
    points, t, notes = _places(domain, shown, at)
    values, flux = grid.interpolate(solution.nodal, t)
    t = np.clip(t, grid.inner_nodes[0, 0], grid.inner_nodes[-1, -1])
    p = exact(domain.sample(t, domain.digits)[0] * domain.chart.position(t, domain.digits)[1])
    errors = _flux_errors(solution, t) / abs(to_double(p))
    return PointValues(points, values, exact(flux / p), errors, notes)


def _places(domain: Domain, shown: Domain, at: Sequence[Number] | None) -> tuple[Array, Array, list[str]]:
    """The points as x and as t. One that a finite singular end has cut off moves to the end of `shown`."""
    digits, chart = domain.digits, domain.chart
    cuts = shown.lift(shown.knots)[[0, -1]]
    ends = np.where([bool(end) for end in domain.surveys], chart.position(cuts, digits)[0], _ends(domain))
    if at is None:
        steps = lift(np.arange(TABLE_POINTS), digits) / (TABLE_POINTS - 1)
        points = exact(ends[:1] * (1 - steps) + ends[1:] * steps)
    else:
        points = _checked(domain, at)
    t = chart.coordinate(points, digits)
    notes = []
    for side, end in enumerate(domain.surveys):
        outward = 1 if side else -1
        # At the end itself a many-digit t is not infinite but meaningless.
        beyond = (to_double(t) - domain.knots[-side]) * outward > 0
        beyond |= (
            to_double(points - _ends(domain)[side]) * outward >= 0 if end and not end.infinite else False
        )
        if not end or not beyond.any():
            continue
        if end.infinite:
            raise InputError("at", "lies beyond the cut-off, where the solution is negligible")
        if (abs(to_double(points[beyond] - ends[side])) > epsilon(digits) * abs(end.anchor)).any():
            notes.append(
                f"A point too near the singular end x = {end.anchor:.6g} is replaced by one "
                f"{abs(float(ends[side] - _ends(domain)[side])):.3g} away from that end."
            )
        points[beyond], t[beyond] = ends[side], cuts[side]
    return points, np.clip(t, *domain.lift(domain.knots)[[0, -1]]), notes


def _ends(domain: Domain) -> Array:
    return lift(np.array(domain.problem.ends(domain.digits)), domain.digits)


def _checked(domain: Domain, at: Sequence[Number]) -> Array:
    given = [at] if isinstance(at, str) or not np.iterable(at) else at
    points = np.array([Formula(x, "at", None).value(domain.problem.parameters, domain.digits) for x in given])
    doubles, (a, b) = to_double(points), domain.problem.ends()
    if not len(points) or np.iscomplexobj(doubles) or not ((a <= doubles) & (doubles <= b)).all():
        raise InputError("at", f"must be points of the interval [{a:.6g}, {b:.6g}]")
    return points


def _flux_errors(solution: Converged, t: Array) -> Array:
    """Where the flux dies away with p at a singular end, its error does too, down to what the cut omits."""
    domain, grid = solution.domain, solution.grid
    errors = np.full(len(t), solution.flux_error)
    for side, end in enumerate(domain.surveys):
        if end and not (end.has_values or end.infinite or domain.exponent(side)):
            inward = slice(None, None, -1 if side else 1)
            sizes = np.maximum.accumulate(abs(to_double(solution.nodal[1])).max(axis=1)[inward])
            errors = errors * sizes[inward][grid.locate(t)] / (sizes[-1] or 1.0) + sizes[0]
    return errors
