"""The conditions and quantities in a lesson file. They are parsed to a tree and walked, never executed."""

import ast
import inspect
import math
import operator
import re
import warnings
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from .lesson import Mistake, proper_name
from .quantities import COMPUTED, QUANTITIES, Bench

MAX_LENGTH = 400
_SPELLINGS = str.maketrans({"^": "**", "≤": "<=", "≥": ">=", "≠": "!=", "π": "pi", "×": "*"})
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "pi": lambda bench: math.pi,
    "abs": lambda bench, z: abs(z),
    "re": lambda bench, z: z.real,
    "im": lambda bench, z: z.imag,
    "sqrt": lambda bench, x: math.sqrt(x),
    "log10": lambda bench, x: math.log10(x),
    **QUANTITIES,
}


class Expression:
    """`settings` are the paths, such as "N" or "parameters.beta", that the text may name."""

    def __init__(self, text: str, line: int, settings: Collection[str]) -> None:
        self.text, self.line = text.strip(), line
        self.names: set[str] = set()
        plain = re.sub(r"(?<![<>=!])=(?!=)", "==", self.text.translate(_SPELLINGS))
        plain = re.sub(r"(?i)\b(and|or|not)\b", lambda word: word[0].lower(), plain)
        if len(plain) > MAX_LENGTH:
            raise Mistake(line, f"this expression is longer than {MAX_LENGTH} characters")
        try:
            with warnings.catch_warnings(action="ignore"):
                self._tree = self._read(ast.parse(plain, mode="eval").body, settings)
        except (SyntaxError, ValueError, RecursionError, MemoryError, OverflowError):
            raise Mistake(line, f"{self.text!r} cannot be read; write, say, correct_digits(5) >= 8") from None
        self.is_condition = self._tree[0] in (ast.And, ast.Or, ast.Not, "refused")
        self.computes = bool(self.names & COMPUTED.keys())

    def __call__(self, bench: Bench) -> Any:
        with np.errstate(all="ignore"):
            return _value(self._tree, bench)

    def holds(self, bench: Bench) -> bool:
        return self(bench) is True

    def _read(self, node: ast.expr, settings: Collection[str]) -> tuple[Any, ...]:
        def read(*nodes: ast.expr) -> list[tuple[Any, ...]]:
            return [self._read(part, settings) for part in nodes]

        match node:
            case ast.Constant(str(text)):
                return ast.Constant, text
            case ast.Constant(int(number) | float(number)):
                return ast.Constant, float(number)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return type(op), *read(operand)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return type(op), *read(left, right)
            case ast.BoolOp(op, values):
                return type(op), *read(*values)
            case ast.Compare(left, ops, others) if all(type(op) in _OPERATORS for op in ops):
                sides = read(left, *others)
                return ast.And, *zip(map(type, ops), sides, sides[1:])
            case ast.Name() | ast.Attribute(ast.Name()):
                return self._named(ast.unparse(node), [], settings)
            case ast.Call(ast.Name(name), arguments, []):
                return self._named(name, read(*arguments), settings)
        raise ValueError(node)

    def _named(self, typed: str, arguments: list[Any], settings: Collection[str]) -> tuple[Any, ...]:
        name = proper_name(typed, [*_FUNCTIONS, *settings], "a quantity or a setting", self.line)
        wanted = len(inspect.signature(_FUNCTIONS[name]).parameters) - 1 if name in _FUNCTIONS else 0
        if len(arguments) != wanted:
            hint = "; correct_digits(n) counts an eigenvalue's digits" * (name == "digits")
            raise Mistake(self.line, f"{name} takes {['no', 'one'][wanted]} number in brackets{hint}")
        self.names.add(name)
        return name, *arguments


def _value(tree: tuple[Any, ...], bench: Bench) -> Any:
    head, *parts = tree
    if head is ast.Constant:
        return parts[0]
    values = (_value(part, bench) for part in parts)
    if head in (ast.And, ast.Or):
        return (all if head is ast.And else any)(value is True for value in values)
    try:
        if head in _OPERATORS:
            return _plain(_OPERATORS[head](*values))
        return _plain(_FUNCTIONS[head](bench, *values) if head in _FUNCTIONS else bench.settings.get(head))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):  # no series, root or order
        return math.nan


def _plain(value: Any) -> Any:
    if isinstance(value, bool | str):
        return value
    number = complex(value)
    return number if number.imag else number.real
