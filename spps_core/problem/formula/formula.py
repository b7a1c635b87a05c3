"""A formula as the rest of the package sees it."""

import math
import numbers
import re
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache, partial
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb, ctx

from ...arithmetic import Number, each, is_precise, lift, precision, to_mpmath
from ...errors import InputError
from ..limits import MAX_FORMULA_LENGTH, shown
from .algebra import derivative, lower
from .constants import delicate_parts, in_arithmetic, settled
from .evaluation import (
    SNAPPING_COMPLEX_DOUBLES,
    evaluate,
    evaluate_array,
    one_kind,
)
from .latex import latex
from .parser import not_allowed, parse
from .scope import Scope
from .tokens import FormulaError
from .tree import IMAGINARY_UNIT, INFINITY, ONE, Node, apply, plain, walk

Values = Mapping[str, Any]
_SWALLOWED_BACKSLASH = re.compile("[\a\b\f\v]|\t(an|au|ext|frac|heta|imes)|\r(ho|ight)|\nu")
_BARE = re.compile(r"(?:[-+*/. 0-9]|pi\b)*")  # reads alike whatever names a problem declares


class Formula:
    """Text, a number or a Python function, standing for a function of `variable` (None: a constant).

    `declared` is the problem's scope, or just its parameters. In `tree` the variables are x and lambda,
    whatever the scope calls them. A tree in the scope's names may stand for the text.
    """

    def __init__(
        self,
        text: Any,
        field: str = "formula",
        variable: str | None = "x",
        declared: Scope | frozenset[str] = frozenset(),
    ) -> None:
        self.field, self.variable = field, variable
        if isinstance(text, Formula):
            text = text._source
        scope = declared if isinstance(declared, Scope) else Scope(declared)
        self.function: Callable[[Any], Any] | None = text if callable(text) and variable == "x" else None
        tree = text if isinstance(text, Node) else None
        self.text: str = f"{field}(x)" if self.function else plain(tree, 0) if tree else as_text(text, field)
        self._source: Callable[[Any], Any] | Node | str = self.function or tree or self.text
        self.is_bare = bool(_BARE.fullmatch(self.text))
        try:
            self.typed, self.tree, self.has_i, self.has_deltas, self.remarks = _trees(
                ONE if self.function else tree or self.text, variable, Scope() if self.is_bare else scope
            )
        except FormulaError as error:
            raise InputError(field, str(error)) from None
        self._names = {name.rstrip("_"): name for name in sorted(self.tree.names) if name != variable}
        self.parameters: tuple[str, ...] = tuple(self._names)
        self.is_constant = not self.function and variable not in self.tree.names
        is_defined = scope.definitions and any(node.op in ("call", "defined") for node in walk(self.typed))
        self.key = (self._source, variable, self.parameters, self.remarks, self.tree if is_defined else None)
        self._scope = scope
        if self.has_deltas and field not in ("q", "r", "formula"):
            raise InputError(field, "cannot hold a delta here: only the terms q u and λ r u can")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self._source, self.field, self.variable, self._scope)

    def __repr__(self) -> str:
        return f"Formula({self.function or self.text!r})"

    def __str__(self) -> str:
        return self.text

    @cached_property
    def latex(self) -> str:
        return self.text if self.function else latex(self.typed)

    @cached_property
    def has_curves(self) -> bool:
        return bool(self._scope.definitions) and any(node.curve for node in walk(self.tree))

    def __call__(self, values: Number, parameters: Values | None = None) -> Any:
        """The formula at `values`, in their shape and arithmetic. Where it is undefined it is nan."""
        if self.function:
            return self._call_function(self.function, np.asarray(values))
        if not self.tree.names and not is_precise(values):
            return np.full(np.shape(values), self._number)
        return self.evaluate(self.tree, values, parameters)

    @cached_property
    def _number(self) -> complex:
        return _value_of(self)

    def value(self, parameters: Values | None = None, digits: int | None = None) -> Any:
        """The value of a constant: a float or a complex, or a ball with `digits`."""
        if digits is None and not self.tree.names:
            return self._number
        with precision(digits):
            return self(np.array(0.0 if digits is None else arb(0)), parameters).item()

    def slope(self, values: Number, parameters: Values | None = None) -> Any:
        """The derivative at `values`."""
        if not self.function:
            return self.evaluate(self._derivative, values, parameters)
        function, x = self.function, np.asarray(values)
        if is_precise(x):
            return self._call_function(lambda t: mpmath.diff(function, t), x)
        step = 2e-4 * (float(np.ptp(x)) or 1.0)
        weights = {1: 45 / 60, 2: -9 / 60, 3: 1 / 60}
        return sum(w * (self(x + k * step) - self(x - k * step)) for k, w in weights.items()) / step

    @cached_property
    def _derivative(self) -> Node:
        try:
            return derivative(self.tree, self.variable or "")
        except FormulaError as error:
            raise InputError(self.field, str(error)) from None

    def bind(self, parameters: Values | None, precise: bool = False) -> dict[str, Any]:
        """The values of this formula's parameters; with many digits they are read as decimals."""
        bound = {}
        for name, in_tree in self._names.items():
            if not parameters or name not in parameters:
                raise InputError(self.field, f"the parameter {name} has no value")
            given = parameters[name]
            value = float(given.value if hasattr(given, "value") else given)
            if precise and (text := getattr(given, "exact", "")):
                bound[in_tree] = Formula(text, variable=None)(np.array(arb(0))).item()
            else:
                bound[in_tree] = arb(repr(value)).mid() if precise else np.float64(value)
        return bound

    def known(self, parameters: Values | None, precise: bool = False) -> dict[Any, Any]:
        """`bind`, and the constant parts that rounding would get wrong."""
        bound: dict[Any, Any] = self.bind(parameters, precise)
        if not self._delicate:
            return bound
        given = ((parameters or {})[name] for name in self.parameters)
        known = _settled(self, tuple(v if hasattr(v, "value") else float(v) for v in given))
        return bound | in_arithmetic(known, precise)

    def holds_a_rounded_number(self, parameters: Values | None) -> bool:
        """Such as the double nearest π. It stands for no decimal, so more digits would add no truth."""
        given = ((parameters or {})[name] for name in self.parameters)
        numbers = [float(getattr(v, "value", v)) for v in given if not getattr(v, "exact", "")]
        numbers += [float(node.text) for node in walk(self.tree) if node.op == "number"]
        return any(float(f"{number:.14g}") != number for number in numbers)

    @cached_property
    def _delicate(self) -> list[Node]:
        return list(delicate_parts(self.tree, self.variable))

    def evaluate(self, tree: Node, values: Number, parameters: Values | None) -> Any:
        """The values of `tree`, which is this formula's own or derived from it."""
        values = np.asarray(values)
        precise = values.dtype == object
        if values.dtype.kind not in "Oc":
            values = values.astype(float, copy=False)
        elif precise and values.size and not isinstance(values.flat[0], arb | acb):
            values = np.asarray(lift(values, ctx.dps))
        names = self.known(parameters, precise) | {self.variable or "": values}
        return evaluate_array(tree, names, values.shape, precise, self.has_i or self.variable == "lambda")

    def _call_function(self, function: Callable[[Any], Any], x: Any) -> Any:
        if is_precise(x):
            # The user's function computes with mpmath's global precision, so only here must that move;
            # and it need not for a function that cannot use it, which this first call refuses.
            each(lambda t: self._call_precisely(function, t), to_mpmath(x.ravel()[:1]))
            with mpmath.workprec(ctx.prec):
                values = each(lambda t: self._call_precisely(function, t), to_mpmath(x))
            return one_kind(np.asarray(values))
        with np.errstate(all="ignore"):
            try:
                result = np.broadcast_to(np.asarray(function(x), dtype=complex), x.shape)
            except Exception:  # written for one number at a time
                result = np.asarray(each(lambda t: self._call_once(function, t), x), dtype=complex)
        return result.copy() if np.any(np.abs(result.imag) > 0) else result.real.copy()

    def _call_once(self, function: Callable[[Any], Any], x: Any) -> complex:
        try:
            return complex(function(x))
        except (ArithmeticError, ValueError):
            return math.nan
        except Exception as error:
            raise InputError(self.field, f"the function failed at x = {x:.6g}: {error}") from error

    def _call_precisely(self, function: Callable[[Any], Any], x: Any) -> Any:
        advice = "for many digits give a formula, or a function that computes with mpmath"
        try:
            value = function(x)
        except (ArithmeticError, ValueError):
            return arb.nan()
        except Exception as error:
            raise InputError(self.field, f"the function failed on an mpmath number; {advice}") from error
        if not isinstance(value, mpmath.mpf | mpmath.mpc | int):
            raise InputError(self.field, f"the function returns doubles; {advice}")
        return lift(value, ctx.dps)


@lru_cache(maxsize=256)
def _value_of(formula: Formula) -> complex:
    return formula.evaluate(formula.tree, 0.0, None).item()


@lru_cache(maxsize=256)
def _settled(formula: Formula, given: tuple[Any, ...]) -> dict[Node, Number]:
    if formula.holds_a_rounded_number(parameters := dict(zip(formula.parameters, given))):
        return {}
    bind = partial(formula.bind, parameters)
    return settled(formula._delicate, bind, formula.has_i or formula.variable == "lambda")


def as_text(source: Any, field: str) -> str:
    if isinstance(source, str):
        if len(source) > MAX_FORMULA_LENGTH:
            raise InputError(field, f"is longer than {MAX_FORMULA_LENGTH} characters")
        if _SWALLOWED_BACKSLASH.search(source):
            advice = "put LaTeX in 'single quotes' in a file, or in a raw string in Python"
            raise InputError(field, f"a backslash was taken for an escape; {advice}")
        return source.strip()
    if isinstance(source, bool) or not isinstance(source, numbers.Number):
        raise InputError(field, f"must be a formula or a number, not {shown(source)}")
    if isinstance(source, complex | np.complexfloating | mpmath.mpc):
        return f"{as_text(source.real, field)} + {as_text(source.imag, field)}*i".replace("+ -", "- ")
    if isinstance(source, int) and abs(source) > 10**308:
        raise InputError(field, "is too large")
    return as_text(str(source).removesuffix(".0"), field)


@lru_cache(maxsize=512)
def _trees(
    source: str | Node, variable: str | None, scope: Scope
) -> tuple[Node, Node, bool, bool, tuple[str, ...]]:
    own = scope.called(variable)
    typed, remarks = parse(source, (own,) if own else (), scope) if isinstance(source, str) else (source, ())
    tree = lower(typed, scope)
    for stray in tree.names & {scope.variable, scope.eigenvalue} - {own}:  # through a definition
        raise not_allowed(stray, own)
    tree = scope.standardised(tree)
    nodes = list(walk(tree))
    has_i = IMAGINARY_UNIT in nodes
    if "gamma" in tree.names and any(node.op == "gamma" for node in nodes):
        raise FormulaError("gamma is both a parameter and a function here; for a product write gamma*(...)")
    if INFINITY not in nodes:
        _check_constants(tree, has_i or variable == "lambda")
    elif variable or tree not in (INFINITY, apply("neg", INFINITY)):
        raise FormulaError("inf may only stand alone, as an end of the interval")
    return typed, tree, has_i, any(node.op == "delta" for node in nodes), remarks


def _check_constants(node: Node, is_complex: bool) -> None:
    """Refuse 9^9^9 and 1/0 now, in doubles, before any many-digit arithmetic meets them."""
    for arg in node.args:
        _check_constants(arg, is_complex)
    if node.names:
        return
    value = evaluate_array(node, {}, (), False, is_complex)
    if node.op == "number" and value == 0 and node.text.partition("e")[0].strip("0."):
        raise FormulaError(f"the number {shown(node.text)} is too small")
    if np.isfinite(value):
        with np.errstate(all="ignore"):
            if np.isinf(evaluate(node, {}, SNAPPING_COMPLEX_DOUBLES)):  # as tan(pi/2) does
                raise FormulaError("divides by zero")
        return
    args = [evaluate_array(arg, {}, (), False, is_complex) for arg in node.args]
    if node.curve:
        raise FormulaError(f"{node.text}({args[0]:.6g}) lies beyond the data of the table")
    if node.op in ("/", "^") and args[node.op == "/"] == 0:
        raise FormulaError("divides by zero")
    if node.op in ("log", "atanh") or (np.isnan(value.real) and not is_complex):
        call = f"({args[0]:.6g})^{args[1]:.6g}" if node.op == "^" else f"{node.op}({args[0]:.6g})"
        raise FormulaError(f"{call} is not a real number; complex numbers are written with i")
    raise FormulaError("holds a number that is too large: the limit is about 1e308")
