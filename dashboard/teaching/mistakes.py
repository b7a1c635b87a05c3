"""What is wrong in a lesson file, and where."""

import difflib
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from spps_core import InputError


class Mistake(Exception):
    """Something wrong at one line of a lesson file."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause


@contextmanager
def at_line(line: int) -> Iterator[None]:
    """What the lab refuses is a mistake at this line."""
    try:
        yield
    except InputError as error:
        raise Mistake(line, str(error)) from None


def proper_name(typed: str, known: Collection[str], what: str, line: int) -> str:
    """`typed` as `known` spells it, whatever its case."""
    typed = typed.strip()
    folded = {name.lower(): name for name in known}
    key = typed.lower().replace("centre", "center")
    if typed in known or key in folded:
        return typed if typed in known else folded[key]
    close = difflib.get_close_matches(key, folded, 1)
    hint = f"did you mean {folded[close[0]]}?" if close else f"choose from {', '.join(known)}"
    raise Mistake(line, f"{typed[:60]!r} is not {what}" + (f"; {hint}" if known else ""))
