"""The film's damped integral, by which tan(x/2)^(1/ε) is never formed."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate

import numpy as np

from ...arithmetic import Array, as_decimal, exact, flint_matrix, lift, precision, times_matrix
from ...domain.mesh import panel_rule
from ...method.quadrature import Grid, Rule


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
        return replace(rule, integration=flint_matrix(matrix) if digits else matrix, halves=())


class Damping:
    """Solves ε w' + w = f by collocation on the panels between `edges`, however wide they are beside ε."""

    def __init__(self, epsilon: float, edges: Array, nodes: int, digits: int | None) -> None:
        self.epsilon = as_decimal(epsilon, digits)
        self.digits, self.grid = digits, Grid.between(lift(edges, digits), _stiff_rule(nodes, digits))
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
