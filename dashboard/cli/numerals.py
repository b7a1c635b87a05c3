"""Numbers as the command line prints them."""

from decimal import Decimal, localcontext
from typing import Any

import mpmath


def in_full(value: Any, digits: int) -> str:
    return mpmath.nstr(value, digits) if isinstance(value, mpmath.mpf) else repr(float(value) + 0.0)


def as_pair(value: Any, digits: int) -> dict[str, str]:
    return {"re": in_full(value.real, digits), "im": in_full(value.imag, digits)}


def rounded(value: Any, digits: int) -> str:
    z = complex(value)
    return f"{z.real:.{digits}g}" + (
        f" {'-' if z.imag < 0 else '+'} {abs(z.imag):.{digits}g}i" if z.imag else ""
    )


def supported(value: Any, error: float, digits: int) -> str:
    """`value` to at most `digits` digits, ending at the last place that its error moves by at most one."""
    real, imaginary = (Decimal(in_full(part, digits + 5)) for part in (value.real, value.imag))
    size = max(abs(real), abs(imaginary))
    if not (size.is_finite() and error < float("inf")):
        return rounded(value, 3)
    place = (size or Decimal(1)).adjusted() + 1 - digits
    if error > 0:
        place = max(place, Decimal(2 * error).adjusted() + 1)

    def text(part: Decimal) -> str:
        with localcontext(prec=digits + 5):
            part = part.quantize(Decimal(1).scaleb(place))
        part = part or part.copy_abs()
        return (
            f"{part:f}"
            if place <= 0 and (size > Decimal("1e-6") or not part) and place > -250
            else f"{part:g}"
        )

    if imaginary.copy_abs() <= Decimal(5).scaleb(place - 1):
        return text(real)
    return f"{text(real)} {'-' if imaginary < 0 else '+'} {text(imaginary.copy_abs())}i"
