"""Equations and conditions as they are printed: formulas that also hold the unknown and its derivatives."""

import re
import unicodedata
from collections.abc import Iterator

from .parser import BRACKETS, PRIMED_DELTA, Parser
from .scope import Scope
from .tokens import LAYOUT, SIZING, FormulaError, Token, ambiguous, plain_characters, spelling, tokenize
from .tree import Node, apply, name, walk
from .vocabulary import FUNCTIONS, GREEK, GREEK_NAMES

_LETTER = rf"(?:[{''.join(GREEK)}]|\\?[A-Za-z]+)"
_NAME = rf"{_LETTER}(?:_\{{\w+\}}|_[A-Za-z0-9]+|\d+)?"
_GROUP = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_ORDER = r"(?:\^?[({]?(\d)[)}]?)?"
_UNDER = rf"d\s*({_LETTER}){_ORDER}"
_OVER = rf"d{_ORDER}\s*({_NAME}(?:\(\s*\\?\w+\s*\))?|{_GROUP})?"
_SPELLINGS = [
    (rf"({SIZING})\.", r"\1 "),
    *LAYOUT,
    (r"\\(begin|end)\{\w+\*?\}|&(?==)", " "),
    (r"\\(?:mathrm|text|operatorname)\s*\{d\}|\{\\rm d\}|\\partial\s*|∂", "d"),
    (r"\\prime\s*|[′’‘´`ʹ]", "'"),
    (r"[\"”“ʺ]", "''"),
    (r"\^\{\s*('+)\s*\}|\^('+)", r"\1\2"),
    (rf"\\(d+)ot\s*(?:\{{\s*({_NAME})\s*\}}|({_NAME}))", lambda m: f" {m[2] or m[3]}" + "'" * len(m[1])),
    (r"\.diff\(\w+(?:,\s*(\d))?\)", lambda m: "'" * int(m[1] or 1)),
    (r"Derivative\[(\d)\]\[(\w+)\]", lambda m: m[2] + "'" * int(m[1])),
    (r"(?<!\d)\.\s*$|(?<== 0)\.\s*$", ""),
]
_LEIBNIZ = [
    rf"\\frac\s*\{{\s*{_OVER}\s*\}}\s*\{{\s*{_UNDER}\s*\}}",
    rf"\(\s*{_OVER}\s*\)\s*/\s*\(\s*{_UNDER}\s*\)",
    rf"{_OVER}\s*/\s*\(\s*{_UNDER}\s*\)",
    rf"{_OVER}\s*/\s*d\s*({_LETTER})(?:\^?(\d)|\^[({{](\d)[)}}])?",
]
_INTEGRAL = re.compile(r"∫|\\int(?![a-z])|\b(?:int|quad|N?[Ii]ntegra(?:l|te))\s*[(\[_]|\bintegral\b")


def _word(typed: str) -> str:
    return spelling(re.sub(r"[\\{}]", "", typed))


def _other_variable(found: str, other: str, variable: str) -> FormulaError:
    return FormulaError(f'has {found}, but the variable is {variable}; set variable = "{other}"')


def with_primes(text: str, variable: str) -> str:
    """Every notation for a derivative as primes, and a bare d/dx as ∂."""
    if _INTEGRAL.search(text):
        raise FormulaError("holds an integral: integral conditions and integral equations are out of scope")

    def leibniz(match: re.Match[str]) -> str:
        order, operand, by = int(match[1] or 1), match[2], _word(match[3])
        if len(by) > 1 and by not in GREEK_NAMES | {variable}:
            return match[0]
        if by != variable:
            raise _other_variable(f"a derivative by {by}", by, variable)
        if order != int(next(filter(None, match.groups()[3:]), 1)):
            raise FormulaError(f"the two orders in {match[0].strip()} differ")
        return f" {operand}" + "'" * order if operand else f" {'∂' * order} "

    text = re.sub(r"\^\{\((\d)\)\}|(?<=[uyw])\^\(([34])\)", lambda m: "'" * int(m[1] or m[2]), text)
    text = re.sub(r"\^\{?\(iv\)\}?", "''''", re.sub(r"(?<=\w)\$(?=\d)", ",", text))
    text = unicodedata.normalize("NFD", text.replace("´", "'")).replace("\u0308", "''").replace("\u0307", "'")
    text = plain_characters(unicodedata.normalize("NFC", text))
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
    for pattern in _LEIBNIZ * 2:  # one may stand inside another
        text = re.sub(pattern, leibniz, text)
    by = re.escape(variable)
    if re.search(rf"_\{{?{by}{by}|\)_\{{?{by}", text):
        text = re.sub(rf"_(?:\{{(?:{by})+\}}|(?:{by})+\b)", lambda m: "'" * m[0].count(variable), text)
    return text


def has_second_derivative(text: str) -> bool:
    try:
        return bool(re.search(r"''|∂|\)\s*'|D\[|diff\(", with_primes(text, variable_in(text) or "x")))
    except FormulaError:
        return False


def variable_in(text: str) -> str | None:
    """The name that a derivative is taken by, as in dy/dt or y''(t)."""
    found = re.search(rf"(?:/\s*\(?|\{{)\s*d\s*({_LETTER})|'\s*[(\[]\s*({_LETTER})\s*[)\]]", text)
    word = _word(found[1] or found[2]) if found else ""
    return word if len(word) == 1 or word in GREEK_NAMES else None


def unknowns_in(text: str, scope: Scope) -> list[str]:
    """The name that carries primes in a text `with_primes`; failing that every name, from the last."""

    def names(pattern: str) -> Iterator[str]:
        for typed in re.findall(pattern, text):
            word = _word(typed)
            if not (
                scope.definition(word)
                or word.lower() in FUNCTIONS
                or word in (scope.variable, scope.eigenvalue)
            ):
                yield _last_factor(word, scope)

    primed = list(dict.fromkeys(names(rf"({_NAME})\s*(?:\(\s*\\?\w+\s*\))?\s*'")))
    primed = [word for word in primed if not any(word.endswith(other) for other in set(primed) - {word})]
    if len(primed) > 1 and "delta" in primed:
        raise FormulaError(PRIMED_DELTA)
    if len(primed) > 1:
        raise FormulaError(
            f"has derivatives of both {primed[0]} and {primed[1]}: systems of equations are out of scope, "
            "and a known function needs a definition or a table"
        )
    return primed or [word for word in dict.fromkeys([*names(_NAME)][::-1]) if word not in scope.parameters]


def _last_factor(word: str, scope: Scope) -> str:
    """The y of xy."""
    for known in sorted({scope.variable, scope.eigenvalue, *scope.names}, key=len, reverse=True):
        if word not in GREEK_NAMES and re.fullmatch(rf"{known}[A-Za-z]\w*", word):
            rest = _last_factor(word.removeprefix(known), scope)
            if len(rest) == 1 or rest in GREEK_NAMES:
                return rest
    return word


def sides_of(text: str, scope: Scope, at_points: bool = False) -> list[Node]:
    """The trees between the equals signs of a text `with_primes`. A condition takes values `at_points`."""
    tokens = tokenize(text, None, scope, is_relation=True)
    return _RelationParser(tokens, scope, at_points).sides()


class _RelationParser(Parser):
    """Adds the nodes "prime", "at" (a value at a point) and "d" (d/dx, waiting for its operand)."""

    def __init__(self, tokens: list[Token], scope: Scope, at_points: bool) -> None:
        variables = scope.variable, scope.eigenvalue
        super().__init__(tokens, variables[::-1] if at_points else variables, scope)
        self.at_points = at_points

    def sides(self) -> list[Node]:
        if self.next.kind == "end":
            raise FormulaError("is empty")
        sides = [self.sum()]
        while self.take("=", "=="):
            sides.append(self.sum())
        if self.take(",", ";"):
            raise FormulaError("goes on after a comma; the interval and the conditions are given separately")
        return [self.finished(side) for side in sides]

    def is_unknown(self, node: Node) -> bool:
        return self.scope.unknown in node.names or any(part.op == "d" for part in walk(node))

    def starts_factor(self, after: Node) -> bool:
        return self.next.text == "∂" or super().starts_factor(after)

    def atom(self) -> Node:
        if self.next.text == "∂":
            return apply("d", name(self.scope.variable))._replace(text=str(self.count("∂")))
        if self.next.text.lstrip("\\") == self.scope.unknown:
            self.at += 1
            return self.with_argument(self.primed(name(self.scope.unknown)))
        word, call = self.next.text, self.since(self.at, self.at + 2)
        if re.fullmatch(r"D\[|(diff|Derivative|Laplacian) ?[(\[]", call):
            return self.spelt_out_derivative()
        is_bracket = word in BRACKETS
        node = self.primed(super().atom())
        is_valued = any(part.op == "at" for part in walk(node))
        return self.with_argument(node) if is_bracket and self.at_points and not is_valued else node

    def primed(self, node: Node) -> Node:
        for _ in range(self.count("'")):
            node = apply("prime", node)
        return node

    def with_argument(self, node: Node) -> Node:
        """y(x) is y, and y(0) its value."""
        if self.next.text not in ("(", "[") or not self.is_unknown(node):
            return node
        start, spaced = self.at, self.next.spaced
        argument = self.bracketed()[0]
        if self.at_points:
            return apply("at", node, argument)
        if argument == name(self.scope.variable):
            return self.primed(node)
        if spaced or self.scope.eigenvalue in argument.names:
            self.at = start
            return node
        unknown, typed = self.scope.unknown, self.since(start)
        if argument.op == "name":
            raise _other_variable(unknown + typed, argument.text, self.scope.variable)
        error = ambiguous(unknown + typed, f"{unknown}*{typed} for a product")
        raise FormulaError(f"{error}; values of {unknown} at other points are out of scope")

    def spelt_out_derivative(self) -> Node:
        """D[y, {x, 2}], D[y, x, x], diff(y, x, 2) and their like."""
        order = 2 if self.take("D", "diff", "Derivative", "Laplacian") == "Laplacian" else 1
        closing, outside = BRACKETS[self.take("(", "[")], self.in_arguments
        self.in_arguments = True
        node, start = self.nested(self.sum), self.at
        self.in_arguments = outside
        while self.take(",", "{", "}", self.scope.variable, "1", "2", "3", "4"):
            pass
        given = [token.text for token in self.tokens[start : self.at] if token.kind != "symbol"]
        if not self.take(closing):
            raise FormulaError(f"a derivative must be taken by {self.scope.variable}, the problem's variable")
        for _ in range(int(given[-1]) if given and given[-1].isdigit() else max(order, len(given))):
            node = apply("prime", node)
        return node
