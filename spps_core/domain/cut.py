"""The regular problem that the numerics work on."""

import copy
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..arithmetic import Array, Number, epsilon, exact, lift, precision, to_double
from ..errors import InputError
from ..problem.boundary import Boundary
from ..problem.formula.antiderivative import spare_precision
from ..problem.problem import Problem
from ..problem.weights import Weighted
from .chart import Chart
from .conditions import Conditions, coupled, separated
from .ends import surveys, takes_principal


class Domain:
    """A problem in its chart's variable t, cut off so that eigenvalues near `reach` do not notice.

    `reach` is one λ or several; the cut moves each by less than the rounding error to the power of its
    `tightness`, and the condition at the cut is exact for the first.

    The equation is multiplied by `sign` to make p positive. A solution is the pair (u, flux), where
    the flux is that p times u'. `for_values` keeps u and u' free at an end where they have limits.
    """

    def __init__(
        self,
        problem: Problem,
        reach: Number = 0.0,
        digits: int | None = None,
        tightness: Number = 1.0,
        for_values: bool = False,
    ) -> None:
        self.problem, self.digits = problem, digits
        self.surveys = surveys(problem, digits)
        self._reach = np.atleast_1d(reach)
        self.chart = Chart(problem, self.surveys, digits)
        self.open_ends = [survey for survey in self.surveys if survey and survey.is_open]
        self.continuum = min((survey.continuum for survey in self.open_ends), default=math.inf)
        self.principal = [
            bool(survey and takes_principal(survey, problem) and not (for_values and survey.has_values))
            for survey in self.surveys
        ]
        self._log_tolerances = np.full(self._reach.shape, math.log(epsilon(digits)) * tightness)

    @cached_property
    def _cuts(self) -> list[float | None]:
        goals = list(zip(self._reach, self._log_tolerances))
        return [
            max(survey.cut(*goal, principal) for goal in goals) if survey else None
            for survey, principal in zip(self.surveys, self.principal)
        ]

    @cached_property
    def knots(self) -> Array:
        """The ends and the break points, as values of t."""
        return self._knots(None)

    def with_digits(self, digits: int | None) -> "Domain":
        """The same cut, in another arithmetic."""
        if digits == self.digits:
            return self
        twin = copy.copy(self)
        twin.digits = digits
        for cached in ("p_at_ends", "_fixed_conditions"):
            twin.__dict__.pop(cached, None)
        return twin

    @property
    def is_cut(self) -> bool:
        return any(self.surveys) or not self.chart.is_identity

    @cached_property
    def cutoff(self) -> tuple[float, float] | None:
        """The interval of x that is kept, if any end was cut off."""
        if not (any(self.surveys) or (self.is_cut and self.chart.is_identity)):
            return None
        a, b = self.chart.position(self._ends(None))[0]
        return float(a), float(b)

    def _ends(self, digits: int | None) -> Array:
        ends = []
        for side, (survey, s) in enumerate(zip(self.surveys, self._cuts)):
            if survey is None or s is None:
                ends.append(self.chart.end(side, digits))
            elif survey.infinite:
                x = survey.anchor + survey.outward * math.exp(s)
                ends.append(lift(self.chart.coordinate(np.array([x])), digits))
            else:
                ends.append(lift(np.array([self.chart.coordinate_near(side, -s)]), digits))
        return exact(np.concatenate(ends))

    def _knots(self, digits: int | None) -> Array:
        ends = self._ends(digits)
        return np.concatenate([ends[:1], self.chart.knots(digits, self.cutoff), ends[1:]])

    def lift(self, edges: Array) -> Array:
        """Panel edges in this domain's arithmetic, the knots among them to full precision."""
        if self.digits is None:
            return edges
        lifted = lift(edges, self.digits)
        for knot, precise in zip(self.knots, self._knots(self.digits)):
            lifted[edges == knot] = precise
        return lifted

    @cached_property
    def p_at_ends(self) -> Array:
        """The problem's own p just inside each end: so near that neither a jump nor a steep p can matter."""
        digits, problem = self.digits, self.problem
        if problem.p.is_constant:
            return problem.sample(lift(np.zeros(2), digits))[0]
        depth = max(
            (s or 0 for s, end in zip(self._cuts, self.surveys) if end and not end.infinite), default=0
        )
        spare = None if problem.has_callables and not digits else 2 * (digits or 17) + max(60, int(depth))
        with spare_precision(spare, digits):
            ends = self._ends(spare)
            if spare:
                inside = exact(ends + (ends[::-1] - ends) * lift(10, spare) ** -(spare // 2))
            else:
                inside = np.nextafter(ends + (ends[::-1] - ends) * 1e-32, ends[::-1])
            return lift(problem.sample(self.chart.position(inside, spare)[0])[0], digits)

    @cached_property
    def sign(self) -> int:
        surveyed = [survey.first_p for survey in self.surveys if survey]
        return -1 if (surveyed or to_double(self.p_at_ends))[0].real < 0 else 1

    @property
    def heading(self) -> int:
        """+1 if solutions oscillate ever faster as λ rises, -1 if as it falls, and 0 if neither."""
        return -self.sign * self.problem.weight_sign if self.problem.is_real else 0

    @cached_property
    def direction(self) -> int:
        """The heading, or 0 if the conditions keep zeros from being counted to order the eigenvalues."""
        problem = self.problem
        if problem.coupling == "tied":
            return self.heading * self.with_digits(None).conditions(np.zeros(1)).keep_order
        for boundary in (problem.left, problem.right):
            if boundary.kind == "formula" and (
                boundary.depends_on_lambda or np.imag(boundary.weights(0.0, problem.parameters)).any()
            ):
                return 0
        return self.heading

    def sample(self, t: Array, digits: int | None = None) -> Array:
        values = self.chart.sample(t, digits)
        return values if self.sign > 0 else -values

    def conditions(self, lam: Array | None = None) -> Conditions:
        """With a column for each λ, or one for all; `lam` may be left out if they do not depend on it."""
        problem = self.problem
        if lam is None or not problem.has_lambda_in_conditions:
            return self._fixed_conditions
        return self.conditions_from(lambda boundary: np.array(boundary.weights(lam, problem.parameters)))

    @cached_property
    def _fixed_conditions(self) -> Conditions:
        return self.conditions_from(lambda _: lift(np.zeros((2, 1)), self.digits))

    def conditions_from(self, varying: Callable[[Weighted], Array]) -> Conditions:
        """The conditions, given the weights of u and u' for any that depends on λ."""
        if self.problem.ties:
            return self._tied(varying)
        left, right = (
            varying(boundary) if boundary.depends_on_lambda else self._weights(side, boundary)
            for side, boundary in enumerate((self.problem.left, self.problem.right))
        )
        return separated(left, right, self.sign * self.p_at_ends)

    def _tied(self, varying: Callable[[Weighted], Array]) -> Conditions:
        problem, zero = self.problem, lift(np.zeros(1), self.digits)
        is_fixed = not problem.has_lambda_in_conditions
        rows = [
            np.array(tie.weights(zero, problem.parameters)) if is_fixed else varying(tie)
            for tie in problem.ties
        ]
        # A tie on p u' means the p of the form that was typed.
        typed = np.full(2, -1 if problem.form == "textbook" else 1)
        return coupled(
            np.array(rows), self.sign * (typed if problem.ties[0].on_flux else self.p_at_ends), is_fixed
        )

    def _weights(self, side: int, boundary: Boundary) -> Array:
        """(A, B) of the condition A u + B u' = 0."""
        survey, s, digits = self.surveys[side], self._cuts[side], self.digits
        if survey and s is not None and (self.principal[side] or boundary.kind == "bounded"):
            slope = survey.exponent(s, self._reach[0], digits) if self.principal[side] else lift(0, digits)
            distance = (
                math.exp(s)
                if survey.infinite
                else self.chart.distance_to_end(side, self._ends(digits)[[side]], digits)[0]
            )
            # The solution behaves as distance^exponent, so that κ does not depend on where the cut is.
            size = np.exp(np.array([slope * s]))[0] if survey.settled and not survey.infinite else 1
            scale = size * (self.p_at_ends[1] * self.sign if side else -1)
            return exact(np.array([[-slope * survey.outward / distance * scale], [lift(1, digits) * scale]]))
        weights = np.array(boundary.weights(lift(np.zeros(1), digits), self.problem.parameters))
        if digits is None and weights.all():
            # sin(3.13) in doubles has lost two digits, and a far eigenvalue hangs on them.
            with precision(50):
                return to_double(np.array(boundary.weights(lift(np.zeros(1), 50), self.problem.parameters)))
        if not weights.any():
            raise InputError(("left", "right")[side], "the weights of u and u' are both zero")
        return weights

    def exponent(self, side: int) -> Number:
        """σ such that u goes as distance^-σ beyond the cut at a finite singular end; 0 elsewhere."""
        survey, s = self.surveys[side], self._cuts[side]
        if survey is None or s is None or survey.infinite or not self.principal[side]:
            return 0.0
        exponent = survey.exponent(s, self._reach[0], None)
        return exponent if abs(exponent) > 1e-5 else 0.0
