"""Constant parts of a formula that rounding would get wrong: 1 - v^2 near v = 1, or floor(10 v) at v = 0.9.

Such an error is the same on every mesh, so no estimate could show it.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ...arithmetic import EPSILON, Number, lift, precision, to_double
from .evaluation import evaluate_array
from .tree import Node, apply, number, walk

STEPS = ("floor", "sign", "<", "<=")
_HARMLESS = ("*", "/", "^", "neg", "sqrt")
_PRECISIONS = (50, 70)  # what differs between these is noise, and so truly 0


def delicate_parts(node: Node, variable: str | None) -> Iterator[Node]:
    """Each after those within it."""
    if variable in node.names:
        for arg in node.args:
            yield from delicate_parts(arg, variable)
    elif any(part.args and part.op not in _HARMLESS for part in walk(node)):
        yield from (part for part in walk(node) if part.op in STEPS or part is node)


def settled(parts: list[Node], bind: Callable[[bool], dict], is_complex: bool) -> dict[Node, Number]:
    """The value of each step, and of any other part that doubles miss. `bind` gives the parameters."""
    known: dict[Node, Number] = {}

    def value(part: Node, digits: int | None) -> Number:
        with precision(digits):
            names = bind(digits is not None) | in_arithmetic(known, digits is not None)
            return to_double(evaluate_array(part, names, (1,), digits is not None, is_complex))[0]

    for part in parts:
        if part.op in STEPS:
            known |= _step(part, value)
            continue
        rough, truth = value(part, None), value(part, _PRECISIONS[0])
        is_off = np.isfinite([rough, truth]).all() and abs(rough - truth) > 4 * EPSILON * abs(truth)
        if is_off and value(part, _PRECISIONS[1]) == truth:
            known[part] = truth
    return known


def in_arithmetic(known: dict[Node, Number], precise: bool) -> dict[Node, Number]:
    """Many digits need only the steps, which are whole numbers."""
    return {part: lift(v, 20) for part, v in known.items() if part.op in STEPS} if precise else known


def _step(part: Node, value: Callable[[Node, int], Number]) -> dict[Node, Number]:
    """No precision can tell on which side of a step it lies, if the argument is exactly on it."""
    argument = apply("-", *part.args[::-1]) if part.op in ("<", "<=") else part.args[0]
    if np.iscomplexobj(place := value(argument, _PRECISIONS[0])) or not abs(place) < 1e15:
        return {}
    level = round(place) if part.op == "floor" else 0
    gap, again = (value(apply("-", argument, number(level)), digits) for digits in _PRECISIONS)
    side = np.sign(gap) if math.isclose(gap, again, rel_tol=1e-3) else 0
    results = {"floor": level - (side < 0), "sign": side, "<": side > 0, "<=": side >= 0}
    return {part: np.float64(results[part.op])}
