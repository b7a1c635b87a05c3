"""A relation sorted by the derivatives of its unknown. What is not linear in it is refused by name."""

from typing import NamedTuple

from .algebra import derivative, jumps, lower
from .products import Product
from .scope import Scope
from .tokens import FormulaError
from .tree import Node, apply, rebuilt, substitute, walk

_MOST_TERMS = 60


class Term(NamedTuple):
    """`weight` times the derivative of this `order`, perhaps at a `point`. Order -1: no unknown at all."""

    weight: Product
    order: int = -1
    point: Node | None = None


def linear_terms(left: Node, right: Node, scope: Scope) -> list[Term]:
    """The terms of left - right."""
    terms = _terms(_with_operators_applied(lower(apply("-", left, right), scope), scope.unknown), scope)
    return [term for term in terms if term.weight.number]


def slope_of(factor: Node, variable: str) -> Product:
    """The derivative of what jumps is left undone, for the integrating factor to cancel."""
    return Product.of(apply("prime", factor) if jumps(factor, variable) else derivative(factor, variable))


def _with_operators_applied(node: Node, unknown: str) -> Node:
    """As in (-d²/dx² + V) y, where d/dx acts on all that follows it up to the unknown."""

    def is_operator(part: Node) -> bool:
        return any(inner.op == "d" for inner in walk(part))

    def applied(operator: Node, operand: Node) -> Node:
        op, args = operator.op, operator.args
        if not is_operator(operator):
            return apply("*", operator, operand)
        if op == "d":
            for _ in range(int(operator.text)):
                operand = apply("prime", operand)
            return operand
        if op in ("+", "-", "neg"):
            return apply(op, *(applied(arg, operand) for arg in args))
        if op == "*" or (op == "^" and args[1].text == "2" and operator.size < 30):
            return applied(args[0], applied(args[op == "*"], operand))
        if op == "/" and not is_operator(args[1]):
            return apply("/", applied(args[0], operand), args[1])
        raise FormulaError("a derivative may only be added or multiplied")

    if not node.args or not is_operator(node):
        return node
    args = [_with_operators_applied(arg, unknown) for arg in node.args]
    if node.op == "*" and is_operator(args[0]) and unknown in args[1].names:
        return lower(applied(*args))
    return rebuilt(node, args)


def _terms(node: Node, scope: Scope) -> list[Term]:
    op, args, unknown = node.op, node.args, scope.unknown
    if op == "name" and node.text == unknown:
        return [Term(Product(), 0)]
    if unknown not in node.names and not any(part.op in ("prime", "d") for part in walk(node)):
        return [Term(Product.of(node))]
    if op == "d":
        raise FormulaError(f"a derivative has no {unknown} to act on")
    parts = [_terms(arg, scope) for arg in args]
    if sum(map(len, parts)) > _MOST_TERMS:
        raise FormulaError(f"has more than {_MOST_TERMS} terms")
    if op in ("+", "-", "neg"):
        last = parts[-1] if op == "+" else [term._replace(weight=-term.weight) for term in parts[-1]]
        return last if op == "neg" else parts[0] + last
    if op == "prime":
        return [slope for term in parts[0] for slope in _differentiated(term, scope.variable)]
    if op == "at" and unknown not in args[1].names:
        there = {scope.variable: args[1]}  # as in (x u')(1)
        return [Term(Product.of(substitute(t.weight.tree(), there)), t.order, args[1]) for t in parts[0]]
    if op == "*" and not all(unknown in arg.names for arg in args):
        factors, terms = parts if unknown in args[1].names else parts[::-1]
        return [term._replace(weight=factor.weight * term.weight) for factor in factors for term in terms]
    if op == "/" and unknown not in args[1].names and len(parts[1]) == 1:
        if not parts[1][0].weight.number:
            raise FormulaError("divides by zero")
        return [term._replace(weight=term.weight / parts[1][0].weight) for term in parts[0]]
    if unknown not in node.names:
        raise FormulaError("a derivative may only be added or multiplied; give it a definition of its own")
    raise FormulaError(f"is nonlinear in {unknown}, and nonlinear problems are out of scope")


def _differentiated(term: Term, variable: str) -> list[Term]:
    """The product rule."""
    if term.point:
        raise FormulaError("a prime belongs before the point, as in u'(0)")
    slopes = [term._replace(order=term.order + 1)] if term.order >= 0 else []
    for factor, power in term.weight.holding(variable).items():
        share = Product(power) * slope_of(factor, variable) / Product.of(factor)
        slopes.append(term._replace(weight=term.weight * share))
    return slopes
