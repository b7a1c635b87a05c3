"""Conditions stated as text: one at each end, or two that tie the ends together."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from ..errors import InputError
from .boundary import Boundary, Tie
from .formula import Formula
from .formula.algebra import lower
from .formula.formula import as_text
from .formula.latex import latex, symbol
from .formula.linear import Term, linear_terms
from .formula.parser import parse
from .formula.products import total
from .formula.relation import sides_of, unknowns_in, with_primes
from .formula.scope import Scope
from .formula.tokens import FormulaError, spelling
from .formula.tree import ZERO, Node
from .formula.vocabulary import FUNCTIONS
from .limits import shown
from .names import blaming
from .settings import Parameter

_APPROACHES = r"(?:->|→|\\to|\\rightarrow)"
_BOUNDED = re.compile(
    r"\|?\s*\\?\w*?\s*(?:[(\[](?P<point>.+)[)\]])?\s*\|?\s*(?:(?:is|stays|remains)\s+)?"
    r"(?:bounded|finite|regular|<\s*\+?(?:\\?inf\w*|∞|oo))"
    rf"(?:\s+(?:at|as|near)\s+(?:\\?\w+\s*(?:=|{_APPROACHES}))?(?P<place>.+))?",
    re.IGNORECASE,
)
_LIMIT = re.compile(
    rf"(\\?\w+)\s*(?:\(\w+\))?\s*(?:{_APPROACHES}|=)\s*0\s+(?:as|at)\s+\\?\w+\s*(?:=|{_APPROACHES})(.+)"
)
_LIM = re.compile(rf"\\?lim\s*_?\s*[{{(]\s*\\?\w+\s*{_APPROACHES}(.+?)(?:\^?[-+])?[}})]\s*(.+)")
_AT_POINT = re.compile(r"(.+=.+?)\s+at\s+\\?\w+\s*=(.+)")
_PLUS_MINUS = re.compile(r"±|\\pm(?![a-z])|\+/?-")


class Condition(NamedTuple):
    """The `terms` add up to 0. With none, u is bounded at `point`, or else at any unnamed end."""

    latex: str
    terms: list[Term]
    point: Node | None = None


class Stated(NamedTuple):
    """None at an end that no condition names."""

    left: Boundary | None = None
    right: Boundary | None = None
    ties: tuple[Tie, ...] = ()


def condition_texts(given: object) -> tuple[str, ...]:
    """One text for each condition, from a list or from a text with commas, semicolons or "and" between."""
    if not isinstance(given, str | list | tuple) or (len(given) > 8 and not isinstance(given, str)):
        raise InputError(
            "conditions", f"""must be a list such as ["u(0) = 0", "u'(1) = 0"], not {shown(given)}"""
        )
    texts = []
    for item in [given] if isinstance(given, str) else given:
        text = re.sub(r"(?s)^\{(.*)\}$|^\[(.*)\]$", r"\1\2", as_text(item, "conditions"))
        text = re.sub(
            r"(\w+)(?:\(\w\))?(?:,| and) *\1['′](?:\(\w\))? (?:are )?(?=bounded|finite)", r"\1 ", text
        )
        text = re.sub(rf"\|(\w+)\|\s*({_APPROACHES})", r"\1 \2 ±", text)
        start = 0
        for mark in re.finditer(r"(?<!\\)[,;]|\n|\band\b|&&|\\q?quad|$", text):
            part = text[start : mark.start()]
            if sum(map(part.count, "([{")) <= sum(map(part.count, ")]}")) or not mark[0]:
                texts.append(part.strip())
                start = mark.end()
    return tuple(filter(None, texts))


class StatedConditions(NamedTuple):
    """What does not depend on the values of the parameters."""

    scope: Scope
    conditions: list[Condition]

    @property
    def parameters(self) -> set[str]:
        """The letters a and b stand for the ends, unless they are declared."""
        weights = [f for condition in self.conditions for term in condition.terms for f in term.weight.powers]
        places = [c.point for c in self.conditions] + [t.point for c in self.conditions for t in c.terms]
        points = [point for point in places if point and not self._end_named(point)]
        return {name for tree in weights + points for name in self.scope.parameters_in(tree)}

    def _end_named(self, point: Node) -> str:
        return point.text if point.text in {"a", "b"} - self.scope.names else ""

    def placed(self, interval: tuple[Formula, Formula], values: Mapping[str, Parameter]) -> Stated:
        scope, ends = self.scope._replace(unknown=""), [end.value(values) for end in interval]

        def side_of(point: Node | None) -> int:
            assert point
            if letter := self._end_named(point):
                return "ab".index(letter)
            place = Formula(point, "conditions", None, scope).value(values)
            for side, end in enumerate(ends):
                if not place.imag and math.isclose(place.real, end, rel_tol=1e-14):
                    return side
            raise InputError(
                "conditions",
                f"{scope.variable} = {place:.15g} is not an end of [{ends[0]:.15g}, {ends[1]:.15g}]; "
                "conditions at inner points are out of scope",
            )

        rows: list[tuple[set[int], list[Node]]] = []  # the ends that a condition names, and its four weights
        for _, terms, point in self.conditions:
            slots = [2 * side_of(term.point) + term.order for term in terms]
            weights = [total(t.weight for t, at in zip(terms, slots) if at == slot) for slot in range(4)]
            if terms or point:
                rows.append(({slot // 2 for slot in slots} or {side_of(point)}, weights if terms else []))
        if any(len(sides) == 2 for sides, _ in rows):
            if len(rows) != 2 or not all(weights for _, weights in rows):
                raise InputError(
                    "conditions", "if one ties the ends together there must be two, both equations"
                )
            return Stated(ties=tuple(Tie.of(weights, scope) for _, weights in rows))
        found: list[Boundary | None] = [None, None]
        for (side,), weights in rows:
            if found[side]:
                cause = f"two are at {scope.variable} = {ends[side]:g}, and eigenvalues need one at each end"
                raise InputError("conditions", f"{cause}; for an initial value problem use ivp")
            u, du = (Formula(w, "conditions", "lambda", scope) for w in weights[2 * side :][:2] or [ZERO] * 2)
            found[side] = Boundary.of(u, du) if weights else Boundary(kind="bounded")
        is_bounded = any(not (terms or point) for _, terms, point in self.conditions)
        left, right = (end or (Boundary(kind="bounded") if is_bounded else None) for end in found)
        return Stated(left, right)


@lru_cache(maxsize=64)
def read_conditions(texts: tuple[str, ...], scope: Scope) -> StatedConditions:
    """If the scope has no unknown, it is the name that is taken at a point."""
    with blaming("conditions"):
        spelt = [
            with_primes(re.sub(r"\\text\s*\{([^{}]*)\}", r" \1 ", text), scope.variable) for text in texts
        ]
        scope = scope._replace(unknown=scope.unknown or _unknown_in(" ".join(spelt), scope))
    conditions = []
    for typed, text in zip(texts, spelt):
        with blaming("conditions", f"in {shown(typed)}: "):
            for signed in dict.fromkeys(
                _PLUS_MINUS.sub(sign, text) if _is_paired(text) else text for sign in "-+"
            ):
                conditions += _read(signed.strip(), scope)
    return StatedConditions(scope, conditions)


def _is_paired(text: str) -> bool:
    """Whether it speaks of both ends, as u(±1) = 0 does."""
    return bool(re.search(rf"(?:[(\[>→=]|at|\\to)\s*(?:{_PLUS_MINUS.pattern})", text))


def _unknown_in(text: str, scope: Scope) -> str:
    if "'" in text and (primed := unknowns_in(text, scope)):
        return primed[0]
    words = [spelling(word) for word in re.findall(r"([^\W\d]\w*)\s*[(\[]", text)]
    return next((word for word in words if word not in scope.names and word.lower() not in FUNCTIONS), "u")


def _read(text: str, scope: Scope) -> list[Condition]:
    unknown = scope.unknown
    text = re.sub(r"\^?\{?[-+]\}?(?=\)|$)|\^\([-+]\)", "", text)  # the side from which 0+ is approached
    if found := _LIM.fullmatch(text):
        text = found[2].replace(f"({scope.variable})", f"({found[1]})")
    if found := _BOUNDED.fullmatch(text):
        words, typed = rf"{symbol(unknown)} \text{{ bounded}}", found["place"] or found["point"]
        if not typed or typed.strip() in (scope.variable, "both ends"):
            return [Condition(words, [])]
        point = parse(typed, (), scope)[0]
        return [Condition(rf"{words}\text{{ at }}{{{latex(point)}}}", [], lower(point, scope))]
    if found := _LIMIT.fullmatch(text):
        text = f"{found[1]}({found[2]}) = 0"
    elif found := _AT_POINT.fullmatch(text):
        text = " = ".join(
            side if side.strip() == "0" else f"({side})({found[2]})" for side in found[1].split("=")
        )
    if "=" not in text:
        advice = 'for periodic conditions write both equations, or use coupling = "periodic"'
        usage = f"write an equation such as {unknown}'(0) = 2 {unknown}(0), or {unknown}(0) bounded"
        raise FormulaError(advice if "periodic" in text.lower() else usage)
    *sides, last = sides_of(text, scope, at_points=True)
    conditions = []
    for side in sides:
        terms = linear_terms(side, last, scope)
        if not any(term.order >= 0 for term in terms):
            raise FormulaError(f"the unknown {unknown} does not appear")
        if any(term.order < 0 for term in terms):
            raise FormulaError(
                f"a term has no {unknown}; eigenvalues need 0 there, and other values belong in bvp"
            )
        if not all(term.point for term in terms):
            raise FormulaError(f"{unknown} needs its point, as in {unknown}(0)")
        if any(term.order > 1 for term in terms):
            raise FormulaError(
                f"only {unknown} and {unknown}' may appear; the equation gives {unknown}'' from them"
            )
        conditions.append(Condition(f"{latex(side)} = {latex(last)}", terms))
    return conditions
