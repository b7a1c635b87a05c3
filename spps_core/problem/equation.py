"""A whole equation, brought to Sturm-Liouville form by its integrating factor.

Sorted by derivatives, the equation is a y'' + b y' + (c + λ w) y = 0. With p = exp ∫ b/a and the factor
μ = -p/a it becomes -(p y')' + μ c y = -λ μ w y. The integral is found by substitution or partial fractions,
and what is left over is integrated numerically.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .formula import Formula
from .formula.algebra import negative, plus
from .formula.antiderivative import Antiderivative
from .formula.latex import latex, symbol
from .formula.linear import linear_terms, slope_of
from .formula.products import Product, total
from .formula.relation import sides_of, unknowns_in, with_primes
from .formula.scope import Scope
from .formula.tokens import FormulaError
from .formula.tree import ZERO, Node, apply, curve_at, name, number, walk
from .names import blaming
from .settings import Parameter

# The integral of f(t)^k, by (f, k): a sign, a function of t, and whether its logarithm is meant.
_INTEGRALS = {
    ("exp", 1): (1, "exp", False),
    ("sin", 1): (-1, "cos", False),
    ("cos", 1): (1, "sin", False),
    ("sinh", 1): (1, "cosh", False),
    ("cosh", 1): (1, "sinh", False),
    ("tan", 1): (-1, "cos", True),
    ("tan", -1): (1, "sin", True),
    ("tanh", 1): (1, "cosh", True),
    ("tanh", -1): (1, "sinh", True),
}
_LARGEST_EXPONENT = 30  # a larger one at the base point is taken out of p


class Summand(NamedTuple):
    """A part of ∫ b/a: `size` itself, `size` times the `logarithm` of something, or a term not yet `done`."""

    size: Product
    logarithm: Node | None = None
    done: bool = True


class Reduction(NamedTuple):
    """The coefficients of -(p y')' + q y = λ r y, and LaTeX for the factor that led to them."""

    p: Formula
    q: Formula
    r: Formula
    factor: str
    was_in_form: bool  # the factor is a constant


@dataclass(frozen=True, eq=False)
class WholeEquation:
    """What does not depend on the values of the parameters."""

    scope: Scope
    latex: str
    parameters: frozenset[str]
    leading: Product  # a
    integral: list[Summand]
    free: list[Product]  # the terms of c
    weight: list[Product]  # and of w

    def reduced(self, interval: tuple[Formula, Formula], values: Mapping[str, Parameter]) -> Reduction:
        scope, x = self.scope._replace(unknown=""), self.scope.variable
        base = _base_point(*(end.value(values) for end in interval))

        def at_base(tree: Node) -> complex:
            return complex(Formula(tree, "equation", "x", scope)(np.array(base), values))

        p, remark = Product(), ""
        for logarithm in dict.fromkeys(part.logarithm for part in self.integral if part.logarithm):
            power = total(part.size for part in self.integral if part.logarithm == logarithm)
            p *= _positive_power(logarithm, Product.of(power), at_base(logarithm).real < 0)
        exponent = total((part.size for part in self.integral if part.done and not part.logarithm), x)
        if _LARGEST_EXPONENT < abs(offset := at_base(exponent).real) < math.inf:
            exponent = apply("-" if offset > 0 else "+", exponent, number(f"{abs(offset):.0f}"))
        if (rest := total((part.size for part in self.integral if not part.done), x)) != ZERO:
            curve = Antiderivative(
                Formula(rest, "equation", "x", scope), interval, base, tuple(values.items())
            )
            exponent = plus(exponent, curve_at(curve, "G", name(x)))
            remark = rf",\quad G = \int_{{{base:g}}} {latex(rest)}\,d{symbol(x)}"
        if exponent != ZERO:
            p *= Product.of(apply("exp", exponent))
        factor = -p / self.leading
        trees = (
            p.tree(x),
            total((factor * c for c in self.free), x),
            total((-factor * w for w in self.weight), x),
        )
        formulas = [Formula(tree, field, "x", scope) for field, tree in zip("pqr", trees)]
        return Reduction(
            formulas[0], formulas[1], formulas[2], latex(factor.tree(x)) + remark, not factor.holding(x)
        )


@lru_cache(maxsize=64)
def read_equation(text: str, scope: Scope) -> WholeEquation:
    with blaming("equation"):
        text, errors = with_primes(text, scope.variable), []
        for unknown in unknowns_in(text, scope)[:8]:
            try:
                return _sorted(text, scope._replace(unknown=unknown))
            except FormulaError as error:
                errors.append(error)
        raise errors[0] if errors else FormulaError("needs an unknown with primes, as in -u'' = lambda u")


def _sorted(text: str, scope: Scope) -> WholeEquation:
    x, lam, unknown = scope.variable, scope.eigenvalue, scope.unknown
    left, right, *more = [*sides_of(text, scope), ZERO][: 2 + (text.replace("==", "=").count("=") > 1)]
    if more and more != [ZERO]:
        raise FormulaError("has more than one equals sign; conditions have a key of their own")
    terms = linear_terms(left, right, scope)
    order = max((term.order for term in terms), default=0)
    if order != 2:
        ordinal = {1: "first", 3: "third", 4: "fourth"}.get(order, "higher")
        fault = f"is of {ordinal} order" if order > 0 else f"has no derivative of {unknown}"
        raise FormulaError(f"{fault}: only equations of second order are in scope")
    if any(term.order < 0 for term in terms):
        raise FormulaError(f"has a term without {unknown}: inhomogeneous equations are out of scope")
    by_power = [(k, term._replace(weight=part)) for term in terms for k, part in _powers(term.weight, lam)]
    if any(k and term.order for k, term in by_power):
        raise FormulaError(f"{lam} multiplies a derivative of {unknown}, which is out of scope")

    def weights(order: int, power: int = 0) -> list[Product]:
        return [term.weight for k, term in by_power if (term.order, k) == (order, power)]

    if not weights(0, 1):
        raise FormulaError(f'does not hold the eigenvalue {lam}; if yours is E, set eigenvalue = "E"')
    leading = Product.of(total(weights(2), x))
    if not leading.number:
        raise FormulaError("its second derivatives cancel: only equations of second order are in scope")
    integral = [part for b in weights(1) for part in _integrated(b / leading, x)]
    free, weight = ([term for c in weights(0, k) for term in _terms_of(c, x)] for k in (0, 1))
    factors = {f for product in (*(part.size for part in integral), *free, *weight) for f in product.powers}
    if any(node.op == "prime" for f in factors for node in walk(f)):
        raise FormulaError(
            f"differentiates a coefficient that jumps, which only the form (p {unknown}')' can take"
        )
    names = {word for term in terms for f in term.weight.powers for word in scope.parameters_in(f)}
    names |= scope.parameters_in(left) | scope.parameters_in(right)
    return WholeEquation(
        scope, f"{latex(left)} = {latex(right)}", frozenset(names), leading, integral, free, weight
    )


def _terms_of(product: Product, variable: str) -> list[Product]:
    parts = product.expanded(variable)
    return parts if len(parts) == 1 else [term for part in parts for term in _terms_of(part, variable)]


def _powers(product: Product, lam: str) -> list[tuple[int, Product]]:
    """The terms as (0, c) or (1, w), for c + λ w."""
    terms = _terms_of(product, lam)
    if any(term.holding(lam) not in ({}, {name(lam): 1}) for term in terms):
        raise FormulaError(
            f"is nonlinear in the eigenvalue {lam}, which is out of scope; if only its square appears, "
            "give that a name and make it the eigenvalue"
        )
    return [(1, term / Product.of(name(lam))) if term.holding(lam) else (0, term) for term in terms]


def _integrated(term: Product, x: str) -> list[Summand]:
    """By substitution: is the term a constant times F(f) f', for one of its factors?"""
    if not term.holding(x):
        return [Summand(term * Product.of(name(x)))]

    def multiple(rest: Product, inner: Node) -> Product | None:
        slope = slope_of(inner, x)
        return rest / slope if slope.number and not (rest / slope).holding(x) else None

    for f, k in term.holding(x).items():
        rest = term / Product(powers={f: k})
        if any(node.op == "gamma" for node in walk(f)):
            continue
        if size := multiple(rest, f):
            return [Summand(size, f) if k == -1 else Summand(size * Product(1 / (k + 1), {f: k + 1}))]
        if (f.op, k) in _INTEGRALS and (size := multiple(rest, f.args[0])):
            sign, function, is_logarithm = _INTEGRALS[f.op, int(k)]
            size, result = size * Product(Fraction(sign)), apply(function, *f.args)
            return [Summand(size, result) if is_logarithm else Summand(size * Product.of(result))]
    parts = term.partial_fractions(x) or term.expanded(x)
    return (
        [Summand(term, done=False)]
        if parts == [term]
        else [p for part in parts for p in _integrated(part, x)]
    )


def _positive_power(base: Node, power: Product, is_negative: bool) -> Product:
    """|base|^power, with `base` itself as the factor where possible, so that it can cancel."""
    if not power.powers and power.number.denominator == 1:
        return (-Product.of(base) if is_negative else Product.of(base)) ** int(power.number)
    base = negative(base) if is_negative else base
    return (
        Product.of(apply("^", base, power.tree())) if power.powers else Product(powers={base: power.number})
    )


def _base_point(a: float, b: float) -> float:
    """A round number well inside the interval."""
    if math.isinf(b - a):
        return 0.0 if a < 0 < b else a + max(1, abs(a)) if math.isfinite(a) else b - max(1, abs(b))
    return round((a + b) / 2, 1 - math.floor(math.log10(b - a)))
