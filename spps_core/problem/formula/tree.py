"""The tree of a formula."""

from collections.abc import Iterator
from typing import NamedTuple


class Node(NamedTuple):
    """An operation on `args`, or a leaf: a "number", "name" or "constant" spelt `text`."""

    op: str
    args: tuple["Node", ...] = ()
    text: str = ""
    names: frozenset[str] = frozenset()  # the variable and the parameters below here
    size: int = 1
    depth: int = 1


def number(value: object) -> Node:
    return Node("number", text=str(value))


def name(text: str) -> Node:
    return Node("name", text=text, names=frozenset([text]))


def constant(text: str) -> Node:
    return Node("constant", text=text)


def apply(op: str, *args: Node) -> Node:
    names = frozenset[str]().union(*(arg.names for arg in args))
    return Node(op, args, "", names, 1 + sum(arg.size for arg in args), 1 + max(arg.depth for arg in args))


def walk(node: Node) -> Iterator[Node]:
    """Every node, each after its arguments."""
    for arg in node.args:
        yield from walk(arg)
    yield node


def substitute(node: Node, replacements: dict[str, Node]) -> Node:
    if node.op == "name":
        return replacements.get(node.text, node)
    return apply(node.op, *(substitute(arg, replacements) for arg in node.args)) if node.args else node


def plain(node: Node) -> str:
    """Text that parses back to `node`, and can stand as an operand."""
    args = [plain(arg) for arg in node.args]
    if node.op in ("neg", "not"):
        return f"({'-' if node.op == 'neg' else '~'}{args[0]})"
    if node.op.isalnum() and node.op not in ("and", "or"):
        return f"{node.op}({', '.join(args)})" if args else node.text
    return f"({args[0]} {node.op} {args[1]})"


ZERO, ONE = number(0), number(1)
E, IMAGINARY_UNIT, PI, INFINITY = map(constant, ["e", "i", "pi", "inf"])
