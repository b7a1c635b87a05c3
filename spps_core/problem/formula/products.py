"""Just enough algebra to sort an equation by derivatives: products whose equal factors cancel."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce

from flint import fmpq_poly

from .algebra import negative, times
from .poles import as_polynomial
from .tree import ONE, ZERO, Node, apply, name, number

_MOST_DIGITS = 6  # a longer number stays as it was typed
_HIGHEST_POWER = 12


@dataclass(frozen=True)
class Product:
    """A rational number times powers of factors. A sum is one factor, until it is `expanded`."""

    number: Fraction = Fraction(1)
    powers: dict[Node, Fraction] = field(default_factory=dict)

    @classmethod
    def of(cls, node: Node) -> "Product":
        op, args = node.op, node.args
        if op == "number" and len(node.text) <= _MOST_DIGITS and "e" not in node.text:
            return cls(Fraction(node.text))
        if op == "neg":
            return -cls.of(args[0])
        if op in ("*", "/", "^", "+", "-"):
            left, right = map(cls.of, args)
            if op == "*" or (op == "/" and right.number):
                return left * right if op == "*" else left / right
            is_small = (
                not right.powers and right.number.denominator == 1 and abs(right.number) <= _HIGHEST_POWER
            )
            if op == "^" and is_small and 0 < abs(left.number.numerator * left.number.denominator) < 10**12:
                return left ** int(right.number)
            if op in "+-" and not (left.powers or right.powers):
                return cls(left.number + (right if op == "+" else -right).number)
        return cls(powers={node: Fraction(1)})

    def __mul__(self, other: "Product") -> "Product":
        powers = {f: self.powers.get(f, 0) + other.powers.get(f, 0) for f in self.powers | other.powers}
        return Product(self.number * other.number, {f: Fraction(k) for f, k in powers.items() if k})

    def __pow__(self, power: int) -> "Product":
        return Product(self.number**power, {f: k * power for f, k in self.powers.items() if power})

    def __truediv__(self, other: "Product") -> "Product":
        return self * other**-1

    def __neg__(self) -> "Product":
        return Product(-self.number, self.powers)

    def holding(self, variable: str) -> dict[Node, Fraction]:
        return {f: k for f, k in self.powers.items() if variable in f.names}

    def expanded(self, variable: str) -> list["Product"]:
        """The terms, if just one factor is a sum in the variable."""
        sums = [f for f, k in self.holding(variable).items() if f.op in ("+", "-") and k == 1]
        if len(sums) != 1:
            return [self]
        rest, (left, right) = self / Product.of(sums[0]), map(Product.of, sums[0].args)
        return [rest * left, rest * (right if sums[0].op == "+" else -right)]

    def partial_fractions(self, variable: str) -> list["Product"]:
        """The terms of a proper fraction whose poles are simple and rational; otherwise none."""
        varying, names = self.holding(variable), {variable: fmpq_poly([0, 1])}
        parts = (
            Product(powers={f: sign * k for f, k in varying.items() if sign * k > 0}) for sign in (1, -1)
        )
        above, below = (as_polynomial(part.tree(), names) for part in parts)
        if above is None or below is None or not above.degree() < below.degree() == len(below.roots()):
            return []
        terms, x = [], name(variable)
        for root, _ in below.roots():
            residue, place = (Fraction(str(v)) for v in (above(root) / below.derivative()(root), abs(root)))
            distance = apply("-" if root > 0 else "+", Product(place).tree(), x) if root else x
            terms.append(Product(-residue if root > 0 else residue, {distance: Fraction(-1)}))
        return [term * self / Product(powers=varying) for term in terms if term.number]

    def tree(self, variable: str = "") -> Node:
        """With constants first, then powers of the variable, as people write it."""

        def side(whole: int, sign: int) -> Node:
            factors = sorted(
                self.powers, key=lambda f: (variable in f.names, bool(f.names), f.op == "exp", f.op != "name")
            )
            raised = (_power(f, sign * self.powers[f]) for f in factors if sign * self.powers[f] > 0)
            first, *others = [number(abs(whole))] * (abs(whole) != 1) + [*raised] or [ONE]
            return reduce(times, others, negative(first) if whole < 0 else first)

        above, below = side(self.number.numerator, 1), side(self.number.denominator, -1)
        return above if below == ONE else apply("/", above, below)


def _power(base: Node, power: Fraction) -> Node:
    if power == Fraction(1, 2):
        return apply("sqrt", base)
    return base if power == 1 else apply("^", base, Product(power).tree())


def total(terms: Iterable[Product], variable: str = "") -> Node:
    """The tree of a sum, with like terms gathered."""
    gathered: dict[frozenset[tuple[Node, Fraction]], Product] = {}
    for term in terms:
        key = frozenset(term.powers.items())
        gathered[key] = Product(term.number + (gathered[key].number if key in gathered else 0), term.powers)
    node = ZERO
    for term in (term for term in gathered.values() if term.number):
        if node == ZERO:
            node = term.tree(variable)
        else:
            node = apply(
                "+" if term.number > 0 else "-", node, (term if term.number > 0 else -term).tree(variable)
            )
    return node
