"""Stated limits, set above real use, so that an absurd request is refused at once."""

import numbers

from ..errors import InputError

MAX_FORMULA_LENGTH = 2000
MAX_NESTING = 30
MAX_CHAIN = 150  # operations applied one after another, as in a long sum
MAX_OPERATIONS = 4000  # once min, max and mod are written out
MAX_BREAK_POINTS = 500
MAX_PARAMETERS = 30
MAX_DEFINITIONS = 30  # and as many tables
MAX_ROWS = 50_000
MAX_TEXT_LENGTH = 4000
MAX_FILE_BYTES = 200_000
MAX_TABLE_BYTES = 5_000_000  # also for a problem file that holds tables
MAX_LINK_LENGTH = 16_000

MAX_N = 1000
MAX_PAGE_N = 200
MAX_M = 100_000
MAX_DIGITS = 200
MAX_COUNT = 5000
MAX_INDEX = 100_000
MAX_SERIES_WORK = 1_000_000_000

NODES_PER_PANEL = {"trapezoid": 2, "simpson": 3, "chebyshev": 16}
RULES = tuple(NODES_PER_PANEL)

_RANGES = {
    "N": (1, MAX_N),
    "M": (1, MAX_M),
    "digits": (1, MAX_DIGITS),
    "count": (1, MAX_COUNT),
    "terms": (1, MAX_COUNT),
    "start": (0, MAX_INDEX),
    "pieces": (1, 64),
    "points": (2, 100_000),
    "steps": (1, 5000),
}


def check_integer(field: str, value: object) -> int:
    """`value` as an int, if it is within the limits of "N", "M", "digits", "count", "start" and the like."""
    low, high = _RANGES[field]
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20:
        value = int(value)
    if isinstance(value, int | numbers.Real) and not isinstance(value, bool):
        number: float = value  # type: ignore[assignment]
        if low <= number <= high and number == int(number):
            return int(number)
    raise InputError(field, f"must be a whole number from {low} to {high:,}, not {shown(value)}")


def check_rule(rule: object) -> str:
    name = str(rule).strip().lower()
    if name not in RULES:
        raise InputError("rule", f"must be trapezoid, simpson or chebyshev, not {shown(rule)}")
    return name


def node_count(rule: str, digits: int | None) -> int:
    """How many nodes a named rule puts on each subinterval."""
    return NODES_PER_PANEL[rule] + ((digits or 0) // 5 if rule == "chebyshev" else 0)


def check_series(N: int, M: int, rule: str, digits: int | None = None) -> None:
    """Refuse settings that are out of range, alone or together."""
    nodes = check_integer("M", M) * NODES_PER_PANEL[check_rule(rule)]
    cost = 1 if digits is None else 50 + check_integer("digits", digits)
    work = check_integer("N", N) * nodes * cost
    if work > MAX_SERIES_WORK:
        at = "" if digits is None else f" at {digits} digits"
        raise InputError(
            "M",
            f"N = {N} with M = {M:,} {rule} panels{at} is too much work; "
            f"use M of at most {M * MAX_SERIES_WORK // work:,}, or a smaller N",
        )


def shown(value: object) -> str:
    """A value as it should appear in a message: quoted if text, and never long."""
    if isinstance(value, int) and abs(value) > 10**40:
        return "such a large number"
    text = str(value) if isinstance(value, numbers.Number) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
