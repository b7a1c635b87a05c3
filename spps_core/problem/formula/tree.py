"""The tree of a formula."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

from ...arithmetic import Array, Number


class Curve(Protocol):
    """A function given by numbers: smooth between its `knots`, and nan where it is not defined."""

    @property
    def knots(self) -> Array: ...

    @property
    def jumps(self) -> bool: ...

    def knot(self, x: float, digits: int) -> Number:
        """One of the knots, with many digits."""

    def slope(self, argument: "Node") -> "Node": ...

    def __call__(self, x: Number) -> Array: ...


class Node(NamedTuple):
    """An operation on `args`, or a leaf: a "number", "name" or "constant" spelt `text`."""

    op: str
    args: tuple["Node", ...] = ()
    text: str = ""
    names: frozenset[str] = frozenset()  # the variable and the parameters below here
    size: int = 1
    depth: int = 1
    curve: Curve | None = None  # what the operation "curve" applies; `text` is its name


def number(value: object) -> Node:
    return Node("number", text=str(value))


def name(text: str) -> Node:
    return Node("name", text=text, names=frozenset([text]))


def constant(text: str) -> Node:
    return Node("constant", text=text)


def apply(op: str, *args: Node) -> Node:
    names = frozenset[str]().union(*(arg.names for arg in args))
    return Node(op, args, "", names, 1 + sum(arg.size for arg in args), 1 + max(arg.depth for arg in args))


def curve_at(curve: Curve, label: str, argument: Node) -> Node:
    return apply("curve", argument)._replace(text=label, curve=curve)


def rebuilt(node: Node, args: Iterable[Node]) -> Node:
    """The same operation on other arguments."""
    new = apply(node.op, *args)
    return new._replace(text=node.text, curve=node.curve) if node.text else new


def walk(node: Node) -> Iterator[Node]:
    """Every node, each after its arguments."""
    for arg in node.args:
        yield from walk(arg)
    yield node


def substitute(node: Node, replacements: dict[str, Node]) -> Node:
    if node.op == "name":
        return replacements.get(node.text, node)
    return rebuilt(node, (substitute(arg, replacements) for arg in node.args)) if node.args else node


_BINDING = {"+": 1, "-": 1, "neg": 1, "*": 2, "/": 2, "^": 3}


def plain(node: Node, least: int = 4) -> str:
    """Text that parses back to `node`, in brackets if it binds less tightly than `least`."""
    op, args, binding = node.op, node.args, _BINDING.get(node.op, 0)
    if op == "defined" or not args:
        return node.text
    if op in ("neg", "not"):
        text = "-" + plain(args[0], 2) if op == "neg" else "~" + plain(args[0])
    elif op.isalnum() and op not in ("and", "or"):
        return f"{node.text or op}({', '.join(plain(arg, 0) for arg in args)})"
    else:
        left, right = (binding, binding + 1) if binding in (1, 2) else (4, 4)
        left = 1 if binding == 2 and args[0].op == "neg" and least < 2 else left
        is_odd = op == "^" and args[1].text == "1"  # x^1/2 would be refused
        text = plain(args[0], left) + (op if binding > 1 else f" {op} ") + plain(args[1], right)
        binding = 0 if is_odd else binding
    return text if binding >= least else f"({text})"


ZERO, ONE = number(0), number(1)
E, IMAGINARY_UNIT, PI, INFINITY = map(constant, ["e", "i", "pi", "inf"])
