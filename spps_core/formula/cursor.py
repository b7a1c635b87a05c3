"""The parser's place in the tokens."""

from collections.abc import Callable

from ..limits import MAX_NESTING
from .tokens import FormulaError, Token
from .tree import Node

BRACKETS = {"(": ")", "[": "]", "{": "}"}
_STRAY = {
    ".": "a dot belongs only in a number, such as 0.5",
    ",": "a comma belongs only between a function's arguments; for a decimal point write 0.5",
    "=": "'=' does not belong here: give only the right-hand side",
    "!": "'!' is not supported: for n! write gamma(n + 1)",
    **dict.fromkeys("'′’", "derivatives cannot be typed: give only the coefficient"),
}


class Cursor:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.at = self.nesting = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *texts: str) -> str:
        """Step over the next token if it is one of `texts`, and say which."""
        if self.next.text not in texts:
            return ""
        self.at += 1
        return self.tokens[self.at - 1].text

    def since(self, start: int, stop: int | None = None) -> str:
        tokens = self.tokens[start : self.at if stop is None else stop]
        return "".join(" " * t.spaced + t.text.replace("\\jmath", "j") for t in tokens).strip()

    def unexpected(self) -> FormulaError:
        text = self.next.text
        if text in BRACKETS.values():
            return FormulaError(f"the bracket '{text}' closes nothing")
        return FormulaError(_STRAY.get(text, f"{text!r} does not belong here"))

    def nested(self, rule: Callable[[], Node]) -> Node:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise FormulaError(f"is nested more than {MAX_NESTING} deep")
        node = rule()
        self.nesting -= 1
        return node
