"""A pluck is held as words, in the field that otherwise holds a formula."""

import re

from .choices import read_number


def plucked_at(shape: str) -> float | None:
    """The place that "pluck at 1.2" names; None for a formula."""
    words = re.fullmatch(r"(?is)\s*pluck\s+at\b(.*)", shape)
    return read_number("The place", words[1]) if words else None
