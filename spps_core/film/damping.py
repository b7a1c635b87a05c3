"""The film's formal powers. Every other integral is damped, so that tan(x/2)^(1/ε) is never formed."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, cycle

import numpy as np

from ..arithmetic import Array, exact, flint_matrix, lift, precision, times_matrix, to_double
from ..errors import InputError
from ..powers import formal_powers
from ..problem import Problem
from ..quadrature import Grid, Rule, panel_rule

Operator = Callable[[Array], Array]


def epsilon_of(problem: Problem, digits: int | None = None) -> float:
    epsilon = problem.parameters["epsilon"]
    if epsilon.exact and (digits or 0) > 15:
        raise InputError("parameters.epsilon", "must be a decimal of at most 15 digits for work with more")
    return float(epsilon.value)


def reach(digits: int | None) -> float:
    """The |s| beyond which sech s is lost in rounding."""
    return (digits or 16) * math.log(10) + 3


@lru_cache(maxsize=16)
def _stiff_rule(count: int, digits: int | None) -> Rule:
    """A spectral rule drops its first node, as Radau's does, so that a layer too thin to see dies at once."""
    rule = panel_rule(count, digits)
    if count <= 3:  # the trapezoid rule and Simpson's would lose an order
        return rule
    with precision(digits):
        full = np.array(rule.integration.tolist())
        matrix = exact(full - np.outer(rule.barycentric / rule.barycentric[0], full[0]))
        return replace(rule, integration=flint_matrix(matrix) if digits else matrix)


class Damping:
    """Solves ε w' + w = f by collocation on the panels between `edges`, however wide they are beside ε."""

    def __init__(self, epsilon: float, edges: Array, nodes: int, digits: int | None) -> None:
        self.epsilon = exact(lift(repr(epsilon), digits)) if digits else epsilon
        self.digits, ends = digits, lift(edges, digits)
        self.grid = Grid(ends[:-1], ends[1:], _stiff_rule(nodes, digits))
        self.sech = exact(2 / (np.exp(self.grid.nodes) + np.exp(-self.grid.nodes)))
        widths, self._kinds = np.unique(np.diff(edges), return_inverse=True)
        steps = np.array(self.grid.rule.integration.tolist()) * lift(widths, digits)[:, None, None]
        systems = steps[:, 1:, 1:] + np.eye(nodes - 1) * self.epsilon
        responses = 0 * steps
        if digits:
            for response, step, system in zip(responses, steps, exact(systems)):
                solved = flint_matrix(system.T).solve(flint_matrix(step[:, 1:].T), algorithm="approx")
                response[:, 1:] = np.array(solved.mid().tolist()).T
            self._responses = [flint_matrix(exact(response)) for response in responses]
        else:
            responses[..., 1:] = steps[..., 1:] @ np.linalg.inv(systems)
            self._responses = responses[self._kinds]
        self.decay = exact(1 - responses.sum(axis=1))[self._kinds]  # w from 1 on each panel, when f = 0

    def on_panels(self, f: Array) -> Array:
        """w, starting from 0 on every panel."""
        if not self.digits:
            rows = f.reshape(-1, *f.shape[-2:]).swapaxes(0, 1)
            return (rows @ self._responses).swapaxes(0, 1).reshape(f.shape)
        w = np.empty_like(f)
        for kind, response in enumerate(self._responses):
            panels = self._kinds == kind
            w[..., panels, :] = times_matrix(f[..., panels, :], response)
        return w

    def throughout(self, f: Array) -> Array:
        """w, starting from 0 on the first panel, for each of a stack of f."""
        w, passed = self.on_panels(f), self.decay[:-1, -1].tolist()
        for row in w:
            steps = zip(passed, row[:-1, -1].tolist())
            starts = accumulate(steps, lambda start, step: start * step[0] + step[1], initial=0 * row[0, 0])
            row += np.array(list(starts))[:, None] * self.decay
        return w


def damped_powers(
    first: tuple[Operator, Operator], second: tuple[Operator, Operator], r_weight: Array, p_weight: Array
) -> Iterator[Array]:
    """`formal_powers`, in which X̃ takes the `first` two integrals by turns, and X the `second` two."""
    turns = cycle(zip(first, second))

    def integrate(pair: Array) -> Array:
        return np.array([operator(values) for operator, values in zip(next(turns), pair)])

    return formal_powers(integrate, r_weight, p_weight)


def position(s: Array) -> Array:
    return 2 * np.arctan(np.exp(to_double(s)))
