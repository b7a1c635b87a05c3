"""A linear condition whose weights may depend on λ."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import flint
import numpy as np
from flint import acb, acb_series

from ..arithmetic import Number, is_precise
from ..errors import InputError
from .formula.evaluation import SERIES, evaluate, evaluate_array
from .formula.formula import Formula, Values
from .formula.poles import branched_parts, without_poles
from .formula.tree import Node, substitute, walk


class Weighted:
    @property
    def terms(self) -> tuple[Formula, ...]:
        """The weights, as they were typed."""
        raise NotImplementedError

    @cached_property
    def depends_on_lambda(self) -> bool:
        return any(not formula.is_constant for formula in self.terms)

    def weights(self, lam: Number, parameters: Values | None = None) -> tuple[Any, ...]:
        """The weights at each λ, free of poles."""
        lam = np.asarray(lam)
        precise = is_precise(lam)
        names = self._known(parameters, precise) | {"lambda": lam if precise else lam * 1.0}
        return tuple(
            evaluate_array(tree, names, lam.shape, precise, True) for tree in self._trees(parameters)
        )

    def branch_cuts(self, parameters: Values) -> list[tuple[complex, complex]]:
        """For each root or logarithm of something linear in λ that makes the weights jump: its branch point,
        and the direction from there in which its argument is positive. The cut runs the other way.
        """
        if not self.depends_on_lambda:
            return []
        names, cuts = self._known(parameters, False), []
        for part in {part for tree in self._trees(parameters) for part in branched_parts(tree)}:
            at_0, at_1, at_2 = (
                evaluate_array(part, names | {"lambda": np.arange(3.0)}, (3,), False, True) + 0j
            )
            if not abs(at_2 - 2 * at_1 + at_0) <= 1e-12 * (abs(at_0) + abs(at_1)):
                continue
            point, heading = 0 - at_0 / (at_1 - at_0), abs(at_1 - at_0) / (at_1 - at_0)
            along = point - heading * (abs(point) + 1 / abs(at_1 - at_0)) * np.geomspace(1e-3, 7, 9)
            above, below = (
                np.array(self.weights(along + k * (along - point), parameters)) for k in (1e-12j, -1e-12j)
            )
            if (abs(above - below) > 1e-6 * abs(above).max(axis=0)).any():  # cos(√λ) has no cut
                cuts.append((complex(point), complex(heading)))
        return cuts

    def taylor(self, center: Number, degree: int, parameters: Values | None = None) -> tuple[list, ...]:
        """The coefficients 0 to `degree` of each weight in powers of λ - center. Call inside `precision`."""
        saved, flint.ctx.cap = flint.ctx.cap, degree + 2
        try:
            series = map(acb_series, self._series(center, parameters))
            rows = tuple([weight[k].mid() for k in range(degree + 1)] for weight in series)
            if all(coefficient.is_finite() for row in rows for coefficient in row):
                return rows
        except (ValueError, ZeroDivisionError):
            pass
        finally:
            flint.ctx.cap = saved
        raise InputError("center", "the boundary condition has no power series at this λ; move the centre")

    def _series(self, center: Number, parameters: Values | None) -> Sequence[Any]:
        names = self._known(parameters, True) | {"lambda": acb_series([acb(center), 1])}
        return [evaluate(tree, names, SERIES) for tree in self._trees(parameters)]

    def _known(self, parameters: Values | None, precise: bool) -> dict[Any, Any]:
        return {key: value for term in self.terms for key, value in term.known(parameters, precise).items()}

    def _trees(self, parameters: Values | None) -> list[Node]:
        values = {name: value for term in self.terms for name, value in term.bind(parameters).items()}
        texts = tuple(getattr((parameters or {})[name.rstrip("_")], "exact", "") for name in values)
        return _cleared(self.terms, tuple(values.items()), texts)


def analytic(formula: Formula) -> Formula:
    if not formula.is_constant and any(
        node.op in ("abs", "sign", "floor", "<", "<=", "curve") and "lambda" in node.names
        for node in walk(formula.tree)
    ):
        raise InputError(
            formula.field, "must be analytic in lambda: no abs, sign, steps, tables or comparisons of it"
        )
    return formula


@lru_cache(maxsize=64)
def _cleared(
    terms: tuple[Formula, ...], parameters: tuple[tuple[str, Any], ...], texts: tuple[str, ...]
) -> list[Node]:
    """Clearing writes parameters out as decimals, so those with exact `texts` are written out first."""
    exact = {name: Formula(text, variable=None).tree for (name, _), text in zip(parameters, texts) if text}
    return without_poles([substitute(term.tree, exact) for term in terms], dict(parameters))
