"""The conditions and quantities in a lesson file. They are parsed to a tree and walked, never executed."""

import ast
import inspect
import math
import operator
import re
import warnings
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .mistakes import Mistake, proper_name
from .quantities import COMPUTED, QUANTITIES, LabReadings, Reading

MAX_LENGTH = 400
_SPELLINGS = str.maketrans({"^": "**", "≤": "<=", "≥": ">=", "≠": "!=", "π": "pi", "×": "*"})
_OPERATORS: dict[type, Callable[..., Reading]] = {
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
_CONDITIONS = (ast.And, ast.Or, ast.Not, "refused")
_FUNCTIONS: dict[str, Callable[..., Reading]] = {
    "pi": lambda lab: math.pi,
    "abs": lambda lab, z: abs(z),
    "re": lambda lab, z: z.real,
    "im": lambda lab, z: z.imag,
    "sqrt": lambda lab, x: math.sqrt(x),
    "log10": lambda lab, x: math.log10(x),
    **QUANTITIES,
}


class _Node(NamedTuple):
    """An operator's class, or the name of a function or a setting, applied to its arguments."""

    head: type | str
    arguments: Sequence["_Tree"]


_Tree = _Node | float | str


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
        self.is_condition = isinstance(self._tree, _Node) and self._tree.head in _CONDITIONS
        self.computes = bool(self.names & COMPUTED.keys())

    def __call__(self, lab: LabReadings) -> complex | str:
        with np.errstate(all="ignore"):
            return _value(self._tree, lab)

    def holds(self, lab: LabReadings) -> bool:
        return self(lab) is True

    def _read(self, node: ast.expr, settings: Collection[str]) -> _Tree:
        def read(*nodes: ast.expr) -> list[_Tree]:
            return [self._read(part, settings) for part in nodes]

        match node:
            case ast.Constant(str(text)):
                return text
            case ast.Constant(int(number) | float(number)):
                return float(number)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _Node(type(op), read(operand))
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _Node(type(op), read(left, right))
            case ast.BoolOp(op, values):
                return _Node(type(op), read(*values))
            case ast.Compare(left, ops, others) if all(type(op) in _OPERATORS for op in ops):
                sides = read(left, *others)
                return _Node(ast.And, [_Node(type(op), pair) for op, pair in zip(ops, pairwise(sides))])
            case ast.Name() | ast.Attribute(ast.Name()):
                return self._named(ast.unparse(node), [], settings)
            case ast.Call(ast.Name(name), arguments, []):
                return self._named(name, read(*arguments), settings)
        raise ValueError(node)

    def _named(self, typed: str, arguments: list[_Tree], settings: Collection[str]) -> _Tree:
        name = proper_name(typed, [*_FUNCTIONS, *settings], "a quantity or a setting", self.line)
        wanted = len(inspect.signature(_FUNCTIONS[name]).parameters) - 1 if name in _FUNCTIONS else 0
        if len(arguments) != wanted:
            hint = "; correct_digits(n) counts an eigenvalue's digits" * (name == "digits")
            raise Mistake(self.line, f"{name} takes {['no', 'one'][wanted]} number in brackets{hint}")
        self.names.add(name)
        return _Node(name, arguments)


def _value(tree: _Tree, lab: LabReadings) -> complex | str:
    if not isinstance(tree, _Node):
        return tree
    head, arguments = tree
    values = (_value(part, lab) for part in arguments)
    if head in (ast.And, ast.Or):
        return (all if head is ast.And else any)(value is True for value in values)
    try:
        if isinstance(head, type):
            return _plain(_OPERATORS[head](*values))
        return _plain(_FUNCTIONS[head](lab, *values) if head in _FUNCTIONS else lab.settings.get(head))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):  # no series, root or order
        return math.nan


def _plain(value: Reading) -> complex | str:
    if isinstance(value, bool | str):
        return value
    if value is None:
        return math.nan
    number = complex(value)
    return number if number.imag else number.real
