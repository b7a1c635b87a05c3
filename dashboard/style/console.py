"""Printing to a terminal: aligned tables, and plain spellings where it has no Greek."""

import codecs
import io
import sys
import threading
import time
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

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


@contextmanager
def progress_line(text: str = "Computing") -> Iterator[Callable[[float, str], None] | None]:
    """On a terminal, a line that follows work of more than a moment, and is wiped when that ends."""
    if not sys.stderr.isatty():
        yield None
        return
    done, started, status = threading.Event(), time.monotonic(), [text]

    def show() -> None:
        line = ""
        while not done.wait(0.5):
            line = f"{status[-1]}, {time.monotonic() - started:.0f} s".ljust(len(line))
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        print(f"\r{' ' * len(line)}\r" * bool(line), end="", file=sys.stderr, flush=True)

    def report(fraction: float, text: str) -> None:
        status[-1] = f"{text}: {fraction:.0%}"

    (ticker := threading.Thread(target=show, daemon=True)).start()
    try:
        yield report
    finally:
        done.set()
        ticker.join()


@contextmanager
def steps() -> Iterator[Callable[[float, str], None]]:
    """A line for each step of long work. On a terminal, it shows how far a step has got if that is known."""
    current = ""

    def report(fraction: float, text: str) -> None:
        nonlocal current
        if text != current:
            print("\n" * bool(current) + text, end="", file=sys.stderr, flush=True)
        current = text
        if fraction and sys.stderr.isatty():
            print(f"\r{text}: {fraction:.0%}", end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        print(end="\n" * bool(current), file=sys.stderr)
