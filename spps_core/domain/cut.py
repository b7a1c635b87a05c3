"""The regular problem that the numerics work on."""

import copy
import math
from functools import cached_property

import numpy as np

from ..arithmetic import Array, Number, epsilon, exact, lift, log_abs, precision, to_double
from ..errors import InputError
from ..problem import Problem
from .chart import Chart
from .ends import surveys, takes_principal


class Domain:
    """A problem in its chart's variable t, cut off so that eigenvalues near `reach` do not notice.

    `reach` is one λ or several; the cut moves each by less than the rounding error to the power of its
    `tightness`, and the condition at the cut is exact for the first.

    The equation is multiplied by `sign` to make p positive. A solution is the pair (u, flux), where
    the flux is that p times u'.
    """

    def __init__(
        self, problem: Problem, reach: Number = 0.0, digits: int | None = None, tightness: Number = 1.0
    ) -> None:
        self.problem, self.digits = problem, digits
        self.surveys = surveys(problem, digits)
        self._reach = np.atleast_1d(reach)
        left, right = (survey is not None and not survey.infinite for survey in self.surveys)
        precise = all(survey.takes_many_digits for survey in self.surveys if survey)
        self.chart = Chart(problem, (left, right), precise)
        self.principal = [bool(survey and takes_principal(survey, problem)) for survey in self.surveys]
        self._log_tolerances = np.broadcast_to(math.log(epsilon(digits)) * tightness, self._reach.shape)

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
        for cached in ("_p_at_ends", "_fixed_weights"):
            twin.__dict__.pop(cached, None)
        return twin

    @property
    def is_cut(self) -> bool:
        return any(self.surveys)

    @property
    def cutoff(self) -> tuple[float, float] | None:
        """The interval of x that is kept, if any end was cut off."""
        a, b = self.chart.position(self.knots[[0, -1]])[0]
        return (float(a), float(b)) if self.is_cut else None

    def _knots(self, digits: int | None) -> Array:
        ends = []
        for side, (survey, s) in enumerate(zip(self.surveys, self._cuts)):
            if survey is None or s is None:
                ends.append(self.chart.coordinate(np.array([self.problem.ends(digits)[side]]), digits))
            elif survey.infinite:
                x = survey.anchor + survey.outward * math.exp(s)
                ends.append(lift(self.chart.coordinate(np.array([x])), digits))
            else:
                ends.append(lift(np.array([self.chart.coordinate_near(side, -s)]), digits))
        breaks = self.problem.break_points(digits)
        inner = self.chart.coordinate(np.array(breaks), digits) if len(breaks) else ends[0][:0]
        return exact(np.concatenate([ends[0], inner, ends[1]]))

    def lift(self, edges: Array) -> Array:
        """Panel edges in this domain's arithmetic, the knots among them to full precision."""
        if self.digits is None:
            return edges
        lifted = lift(edges, self.digits)
        for knot, precise in zip(self.knots, self._knots(self.digits)):
            lifted[edges == knot] = precise
        return lifted

    @cached_property
    def _p_at_ends(self) -> Array:
        """The problem's own p, just inside each end."""
        digits = self.digits
        ends = self._knots(digits)[[0, -1]] if digits else self.knots[[0, -1]]
        outermost = np.diff(self.knots)[[0, -1]]  # so as not to step over a jump
        steps = 8 * epsilon(digits) * np.array([1, -1]) * (abs(ends) + outermost / 64)
        p = self._p_at(exact(np.concatenate([ends + steps, ends + 2 * steps])), digits)
        if self.problem.p.is_constant:
            return p[:2]
        # Where p is steep, even that step would put an unseen error into the condition.
        change = np.exp(log_abs(exact(p[2:] / p[:2] - 1)))
        steep = (change > epsilon(digits) * (1e4 if digits else 64)) & [not end for end in self.surveys]
        p[:2] = exact(2 * p[:2] - p[2:])  # elsewhere a straight line takes the step back
        if steep.any() and self.problem.has_callables and not digits:
            p[:2][steep] = self._p_at(np.nextafter(ends + steps * 1e-16, ends[::-1]), None)[steep]
        elif steep.any():
            spare = 2 * (digits or 17) + 60
            with precision(spare):
                ends = self._knots(spare)[[0, -1]]
                nearer = exact(ends + (ends[::-1] - ends) * lift(10, spare) ** -(spare // 2))
                p[:2][steep] = lift(self._p_at(nearer, spare), digits)[steep]
        return p[:2]

    def _p_at(self, t: Array, digits: int | None) -> Array:
        return exact(self.chart.sample(t, digits)[0] * self.chart.position(t, digits)[1])

    @cached_property
    def sign(self) -> int:
        surveyed = [survey.first_p for survey in self.surveys if survey]
        return -1 if (surveyed or to_double(self._p_at_ends))[0].real < 0 else 1

    @cached_property
    def direction(self) -> int:
        """+1 if eigenvalues run to +∞, -1 if to -∞, and 0 if zeros cannot be counted to order them."""
        problem = self.problem
        if not problem.is_real:
            return 0
        for boundary in (problem.left, problem.right):
            if boundary.kind == "formula" and (
                boundary.depends_on_lambda or np.imag(boundary.weights(0.0, problem.parameters)).any()
            ):
                return 0
        return -self.sign * problem.weight_sign

    def sample(self, t: Array, digits: int | None = None) -> Array:
        values = self.chart.sample(t, digits)
        return values if self.sign > 0 else -values

    def weights(self, side: int, lam: Array | None) -> Array:
        """(A, B) of the condition A u + B u' = 0; `lam` may be None if they do not depend on it."""
        boundary = (self.problem.left, self.problem.right)[side]
        if lam is not None and boundary.depends_on_lambda:
            return np.array(boundary.weights(lam, self.problem.parameters))
        return self._fixed_weights[side]

    @cached_property
    def _fixed_weights(self) -> list[Array]:
        return [self._find_weights(side) for side in (0, 1)]

    def _find_weights(self, side: int) -> Array:
        survey, s, digits = self.surveys[side], self._cuts[side], self.digits
        boundary = (self.problem.left, self.problem.right)[side]
        if survey and s is not None and (self.principal[side] or boundary.kind == "bounded"):
            slope = survey.exponent(s, self._reach[0], digits) if self.principal[side] else lift(0, digits)
            if survey.infinite:
                distance = math.exp(s)
            else:
                t = (self._knots(digits) if digits else self.knots)[[-side]]
                distance = self._distance_to_end(side, t)
            # The solution behaves as distance^exponent, so that κ does not depend on where the cut is.
            size = np.exp(np.array([slope * s]))[0] if survey.settled and not survey.infinite else 1
            scale = size * (self._p_at_ends[1] * self.sign if side else -1)
            return exact(np.array([[-slope * survey.outward / distance * scale], [lift(1, digits) * scale]]))
        if boundary.kind == "bounded":
            return lift(np.array([[1.0], [0.0]]), digits)
        if boundary.depends_on_lambda:
            return np.zeros((2, 1))
        weights = np.array(boundary.weights(lift(np.zeros(1), digits), self.problem.parameters))
        if digits is None and 0 < abs(weights).min() < 1e-2 * abs(weights).max():
            # sin(π - 1e-9) in doubles has lost half its digits, and a far eigenvalue hangs on them.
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

    def _distance_to_end(self, side: int, t: Array) -> Number:
        speed = self.chart.position(t, self.digits)[1]
        return (speed * (1 + np.exp(-t if side else t)) if all(self.chart.stretched) else speed)[0]

    def conditions(self, lam: Array | None) -> tuple[Array, Array]:
        """`start` and `finish`, with a column for each λ or one for all."""
        return self.start(self.weights(0, lam)), self.finish(self.weights(1, lam))

    def start(self, weights: Array) -> Array:
        """The (u, flux) at the left end that meets the condition with these weights."""
        return np.array([-weights[1], weights[0] * (self.sign * self._p_at_ends[0])])

    def finish(self, weights: Array) -> Array:
        """The row that turns (u, flux) at the right end into A u + B u'."""
        return np.array([weights[0], weights[1] / (self.sign * self._p_at_ends[1])])
