"""Clearing the denominators in λ from a boundary condition A u + B u' = 0.

A pole of A or B would be a pole of κ, and a common zero would be a false eigenvalue. So both are
written as products of factors, and multiplied by their least common denominator and nothing more.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

from flint import fmpq, fmpq_poly

from .algebra import negative, plus, times
from .evaluation import OPERATORS, evaluate, evaluate_array
from .formula import Values
from .tree import IMAGINARY_UNIT, ONE, ZERO, Node, apply, name, number, walk

Factors = Counter[Node]  # each factor's power
_MAX_DEGREE = 60


def without_poles(weights: list[Node], parameters: Values) -> list[Node]:
    if not any(_may_have_pole(node) for tree in weights for node in walk(tree)):
        return weights
    return _over_common_denominator([_factors(weight, parameters) for weight in weights])[0]


def branched_parts(tree: Node) -> Iterator[Node]:
    """The parts in λ of which a root or a logarithm is taken."""
    for node in walk(tree):
        is_root = node.op == "^" and not node.args[1].text.isdigit()
        if (is_root or node.op in ("sqrt", "log")) and "lambda" in node.args[0].names:
            yield node.args[0]


def _may_have_pole(node: Node) -> bool:
    if node.op == "^":
        return "lambda" in node.args[0].names and node.args[1].op != "number"
    return node.op in ("/", "tan", "tanh") and "lambda" in node.args[-1].names


def _over_common_denominator(terms: list[Factors]) -> tuple[list[Node], Factors]:
    denominator = Factors()
    for term in terms:
        if ZERO not in term:
            denominator |= Factors({factor: -k for factor, k in term.items() if "lambda" in factor.names})
    return [_product(_combine(term, denominator)) for term in terms], denominator


def _product(factors: Factors) -> Node:
    def power(factor: Node, k: int) -> Node:
        return factor if k == 1 else apply("^", factor, number(k))

    return ZERO if ZERO in factors else reduce(times, (power(f, k) for f, k in factors.items() if k), ONE)


def _combine(first: Factors, second: Factors, power: int = 1) -> Factors:
    return Factors({factor: first[factor] + power * second[factor] for factor in {**first, **second}})


def _factors(node: Node, parameters: Values) -> Factors:
    def inner(op: str, *args: Node) -> Factors:
        return _factors(apply(op, *args), parameters)

    op, args = node.op, node.args
    if "lambda" not in node.names:
        return Factors([ZERO if evaluate_array(node, parameters, (), False, True) == 0 else node])
    if op in ("*", "/"):
        return _combine(_factors(args[0], parameters), _factors(args[1], parameters), 1 if op == "*" else -1)
    if op == "neg":
        return inner("*", negative(ONE), *args)
    if op == "^" and "lambda" not in args[1].names:
        power = complex(evaluate_array(args[1], parameters, (), False, True))
        if power.imag == 0 and power.real.is_integer() and abs(power) <= _MAX_DEGREE:
            return _combine(Factors(), _factors(args[0], parameters), int(power.real))
        if power.real < 0:
            return Factors({apply("^", args[0], negative(args[1])): -1})
    if op in ("tan", "tanh"):
        return inner("/", apply(op.replace("tan", "sin"), *args), apply(op.replace("tan", "cos"), *args))
    if op in ("sin", "sinh"):  # sin t = t sinc t, so that the t of t/sin(t) cancels
        argument = args[0] if op == "sin" else apply("*", IMAGINARY_UNIT, *args)
        return _combine(_factors(args[0], parameters), Factors([apply("sinc", argument)]))
    if op in ("+", "-"):
        (left, right), denominator = _over_common_denominator([_factors(arg, parameters) for arg in args])
        total = plus(left, right if op == "+" else negative(right))
        return _combine(_polynomial_factors(total, parameters), denominator, -1)
    return Factors([node])


def _rational(text: object) -> Any:
    return fmpq_poly([fmpq(*Fraction(str(text)).as_integer_ratio())])


def _polynomial_power(base: Any, exponent: Any) -> Any:
    k = exponent[0]
    if exponent.degree() > 0 or k.q != 1 or abs(k) * max(base.degree(), 1) > _MAX_DEGREE:
        raise ValueError("not a polynomial of modest degree")
    return base ** int(k) if k >= 0 else fmpq_poly([1]) / base ** int(-k)


def as_polynomial(node: Node, names: Mapping[str, fmpq_poly]) -> fmpq_poly | None:
    """The tree as a polynomial with rational coefficients, if it is one."""
    try:
        return evaluate(node, names, OPERATORS | {"number": _rational, "^": _polynomial_power})
    except Exception:  # flint has its own errors for an inexact division
        return None


def _polynomial_factors(node: Node, parameters: Values) -> Factors:
    """The factors of a rational polynomial, so that λ - 1 is seen in 1 - λ²; else `node` itself."""
    names = {key: _rational(float(value)) for key, value in parameters.items()} | {
        "lambda": fmpq_poly([0, 1])
    }
    if (polynomial := as_polynomial(node, names)) is None:
        return Factors([node])
    content, factors = polynomial.factor()

    def tree(factor: Any) -> Node:
        terms = [number(c) for c in reversed(factor.coeffs())]
        return reduce(lambda total, c: plus(times(total, name("lambda")), c), terms)

    scale = apply("/", number(content.p), number(content.q)) if content else ZERO
    return Factors({scale: 1} | {tree(factor): k for factor, k in factors})
