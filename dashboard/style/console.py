"""Printing to a terminal: aligned tables, and plain spellings where it has no Greek."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Sequence

_SPELLINGS = {"λ": "lambda", "≠": "!=", "≤": "<=", "≥": ">=", "≈": "~", "±": "+-", "∞": "inf", "√": "sqrt"}
_SPELLINGS |= {"−": "-", "–": "-", "→": "->", "×": "*", "·": "*", "²": "^2", "’": "'", "“": '"', "”": '"'}


def _spelt(character: str) -> str:
    name = unicodedata.name(character, "")
    if character not in _SPELLINGS and name.startswith("GREEK"):
        return name.split()[-1].lower()
    plain = _SPELLINGS.get(character) or unicodedata.normalize("NFKD", character)
    return plain.encode("ascii", "ignore").decode() or "?"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def tolerate_any_encoding() -> None:
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")


def printable(text: str) -> str:
    """Text from a file, on one line and without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """The first column is flush right, the others flush left."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    for first, *others in rows:
        print("  ".join([first.rjust(widths[0]), *map(str.ljust, others, widths[1:])]).rstrip())
