"""Rewriting trees: into the few operations that are evaluated, and into derivatives."""

from functools import cache

from ..limits import MAX_CHAIN, MAX_OPERATIONS
from .parser import parse
from .scope import ARGUMENT, Scope
from .tokens import FormulaError
from .tree import IMAGINARY_UNIT, ONE, ZERO, E, Node, apply, rebuilt, substitute, walk
from .vocabulary import DEFINITIONS, PRIMITIVES


@cache
def template(text: str) -> Node:
    return lower(parse(text, (), Scope())[0])


def lower(node: Node, scope: Scope | None = None) -> Node:
    """The same formula in primitive operations only, with the scope's definitions written out."""
    if not node.args:
        return node
    args = [lower(arg, scope) for arg in node.args]
    if node.op in ("call", "defined") and scope:
        node = _written_out(node.text, args[0], scope)
    elif node.op in DEFINITIONS:
        node = substitute(template(DEFINITIONS[node.op]), dict(zip("ts", args)))
    else:
        node = apply("exp", args[1]) if node.op == "^" and args[0] == E else rebuilt(node, args)
    if node.size > MAX_OPERATIONS or (scope and scope.definitions and node.depth > MAX_CHAIN):
        raise FormulaError(f"takes more than {MAX_OPERATIONS} operations")
    return node


def _written_out(called: str, argument: Node, scope: Scope) -> Node:
    """A definition or a table, `called` by its name and perhaps primes."""
    tree = next(definition.tree for definition in scope.definitions if definition.name == called.rstrip("'"))
    for _ in range(called.count("'")):
        if jumps(tree, ARGUMENT) or tree.size > MAX_OPERATIONS / 10:
            raise FormulaError(f"{called} cannot be formed: what it differentiates jumps, or is too long")
        tree = derivative(tree, ARGUMENT)
    return substitute(tree, {ARGUMENT: argument})


def jumps(node: Node, variable: str) -> bool:
    """Whether a lowered tree may be discontinuous."""
    return any(
        part.op in ("<", "<=", "sign", "floor", "delta", "prime") or (part.curve and part.curve.jumps)
        for part in walk(node)
        if variable in part.names
    )


def times(a: Node, b: Node) -> Node:
    return ZERO if ZERO in (a, b) else b if a == ONE else a if b == ONE else apply("*", a, b)


def plus(a: Node, b: Node) -> Node:
    return b if a == ZERO else a if b == ZERO else apply("+", a, b)


def negative(a: Node) -> Node:
    return ZERO if a == ZERO else apply("neg", a)


def derivative(node: Node, variable: str) -> Node:
    """The derivative of a lowered tree, away from its break points."""
    if variable not in node.names or node.op in ("<", "<="):
        return ZERO
    if node.op == "name":
        return ONE
    args, slopes = node.args, [derivative(arg, variable) for arg in node.args]
    match node.op:
        case "+":
            return plus(*slopes)
        case "-":
            return plus(slopes[0], negative(slopes[1]))
        case "neg":
            return negative(slopes[0])
        case "*":
            return plus(times(slopes[0], args[1]), times(args[0], slopes[1]))
        case "/":
            return apply("/", plus(slopes[0], negative(times(node, slopes[1]))), args[1])
        case "^":
            by_base = times(args[1], apply("^", args[0], apply("-", args[1], ONE)))
            return plus(times(by_base, slopes[0]), times(times(node, apply("log", args[0])), slopes[1]))
        case "where":
            return apply("where", args[0], *slopes[1:])
    if node.curve:
        return times(node.curve.slope(args[0]), slopes[0])
    rule = PRIMITIVES.get(node.op)
    if rule is None or (node.op == "abs" and IMAGINARY_UNIT in walk(node)):
        raise FormulaError(f"cannot be differentiated, because of {node.op}")
    return times(substitute(template(rule), {"t": args[0]}), slopes[0])
