"""The digits of a number that its error leaves right: the one rule for every table and label."""

import math
from decimal import Context, Decimal
from typing import NamedTuple

import mpmath

from .arithmetic import Number

_WIDE = Context(prec=700)


class RightDigits(NamedTuple):
    """Both parts rounded to the decimal place 10^place, and so within one unit there of the truth."""

    real: Decimal
    imag: Decimal
    place: int

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __str__(self) -> str:
        """As plain text, such as 2.50 - 1.25i or 1.50e-20."""
        sign = "-" if self.imag < 0 else "+"
        return _spelt(self.real) + (f" {sign} {_spelt(self.imag.copy_abs())}i" if self.imag else "")


def right_digits(value: Number, error: float, most: int = 500) -> RightDigits | None:
    """`value` down to the last place that `error` moves by half a unit or less, in at most `most` digits."""
    real, imag = (
        Decimal(mpmath.nstr(part, _WIDE.prec) if isinstance(part, mpmath.mpf) else float(part))
        for part in (value.real, value.imag)
    )
    if not (real.is_finite() and imag.is_finite() and error < math.inf):
        return None
    place = (max(real.copy_abs(), imag.copy_abs()) or Decimal(1)).adjusted() + 1 - most
    if error > 0:
        place = max(place, math.ceil(math.log10(2 * error)))
    real, imag = (_WIDE.plus(part.quantize(Decimal(1).scaleb(place), context=_WIDE)) for part in (real, imag))
    return RightDigits(real, imag, place)


def _spelt(part: Decimal) -> str:
    """With an exponent only where plain digits would need false zeros, or many leading ones."""
    place = int(part.as_tuple().exponent)
    is_plain = place <= 0 and (part.adjusted() > -5 if part else place > -250)
    return format(part, "f" if is_plain else "e")
