"""Numbers as the command line prints them."""

from typing import Any

from spps_core.unstable import right_digits

from ..style.text import in_full


def as_pair(value: Any, digits: int) -> dict[str, str]:
    return {"re": in_full(value.real, digits), "im": in_full(value.imag, digits)}


def rounded(value: Any, digits: int) -> str:
    z = complex(value)
    return f"{z.real:.{digits}g}" + (
        f" {'-' if z.imag < 0 else '+'} {abs(z.imag):.{digits}g}i" if z.imag else ""
    )


def supported(value: Any, error: float, digits: int) -> str:
    """The right digits of `value`, at most `digits` of them."""
    right = right_digits(value, error, digits)
    return rounded(value, 3) if right is None else str(right)
