"""Dirac's delta as a term of q or r: where it sits and what it weighs. Evaluated, it counts as 0."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arithmetic import EPSILON, Number, exact, precision
from ..errors import InputError
from .formula.algebra import derivative, negative, plus, times
from .formula.formula import Formula, Values
from .formula.special_points import SpecialPoints
from .formula.tokens import FormulaError
from .formula.tree import ONE, ZERO, Node, apply, walk
from .limits import MAX_BREAK_POINTS


class Delta(NamedTuple):
    """At a `zero` of its argument. The `weight` is its coefficient over the slope of that argument."""

    x: float  # the zero, or the end that it misses only by rounding
    zero: float
    points: SpecialPoints
    weight: Node

    def size(self, digits: int | None = None) -> Number:
        with precision(digits):
            x = self.points.polish(self.zero, digits) if digits else self.x
            return exact(self.points.formula.evaluate(self.weight, np.array([x]), self.points.parameters))[0]


def deltas_of(formula: Formula, a: float, b: float, parameters: Values) -> tuple[Delta, ...]:
    """Those in [a, b], ends included, whose weight is not 0."""
    try:
        found = tuple(_located(formula, a, b, parameters)) if formula.has_deltas else ()
    except FormulaError as error:
        raise InputError(formula.field, str(error)) from None
    if len(found) > MAX_BREAK_POINTS:
        raise InputError(
            formula.field, f"has more than {MAX_BREAK_POINTS} deltas; for a lattice, take one period"
        )
    return found


def _located(formula: Formula, a: float, b: float, parameters: Values) -> Iterator[Delta]:
    margin = 1e-6 * (b - a) if math.isfinite(b - a) else 1e-6 * min(abs(a), abs(b), 1e300) + 1e-30
    for node in dict.fromkeys(node for node in walk(formula.tree) if node.op == "delta"):
        if "x" not in (argument := node.args[0]).names:
            raise FormulaError("a delta's argument must hold the variable, as in delta(x - 1)")
        slope = derivative(argument, "x")
        weight = apply("/", _coefficient(formula.tree, node), apply("abs", slope))
        points = SpecialPoints(formula, a - margin, b + margin, parameters, own_zeros=True, part=argument)
        ends = [end for end in (a, b) if math.isfinite(end) and points.vanishes(argument, np.float64(end))]
        places = {next((end for end in ends if abs(x - end) < margin), x): x for x in sorted(points.zeros)}
        last, last_rate = -math.inf, 0.0
        for x, zero in places.items():
            value, rate = (formula.evaluate(part, np.array(x), parameters) for part in (argument, slope))
            slack = 8 * EPSILON * abs(x) + 1e-300
            is_zero = abs(value) <= 8 * slack * abs(rate) or points.vanishes(argument, np.float64(x))
            if not (is_zero and a - slack <= x <= b + slack):
                continue  # a jump of the argument, or a zero of only a part of it
            is_alike = x - last < 1e-9 * min(b - a, 1) and rate * last_rate > 0
            if is_alike and not any(last < jump < x for jump in points.breaks):
                continue  # the same zero, blurred: with no jump between, the next is crossed the other way
            last, last_rate = x, rate
            size = (delta := Delta(x, zero, points, weight)).size()
            if not np.isfinite(size):
                raise FormulaError(f"its delta at x = {x:.6g} has no finite weight")
            if size:
                yield delta


def _coefficient(node: Node, delta: Node) -> Node:
    """What multiplies `delta` in the tree."""
    if node == delta:
        return ONE
    holds = [any(part.op == "delta" for part in walk(arg)) for arg in node.args]
    if not any(holds):
        return ZERO
    parts = [_coefficient(arg, delta) for arg in node.args]
    match node.op, holds:
        case "+", _:
            return plus(*parts)
        case "-", _:
            return plus(parts[0], negative(parts[1]))
        case "neg", _:
            return negative(parts[0])
        case "*", [True, False] | [False, True]:
            return times(parts[holds.index(True)], node.args[holds.index(False)])
        case "/", [True, False]:
            return ZERO if parts[0] == ZERO else apply("/", parts[0], node.args[1])
        case "where", [False, _, _]:
            return apply("where", node.args[0], *parts[1:])
    raise FormulaError("a delta may only be a term, times a coefficient: not squared, or inside a function")
