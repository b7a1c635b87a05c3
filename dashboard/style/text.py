"""Numbers and symbols as the page writes them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import mpmath

from spps_core.unstable import right_digits

_SUBSCRIPTS = str.maketrans("0123456789-", "₀₁₂₃₄₅₆₇₈₉₋")
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")

NEGLIGIBLE = 1e-9  # of a complex number's larger part; no label has so many digits
KAPPA_N = "<var>κ<sub>N</sub></var>"


def subscript(index: int) -> str:
    return str(index).translate(_SUBSCRIPTS)


def name_of(index: int, symbol: str = "λ") -> str:
    """A symbol may have a subscript of its own, and k₂,₀ is not k₂₀."""
    return f"{symbol}{',' * symbol[-1].isdigit()}{subscript(index)}"


def joint_name(indices: Sequence[int], symbol: str) -> str:
    """One label for eigenvalues that are drawn in one place."""
    return " ".join(name_of(index, symbol) for index in indices[:3]) + "…" * (len(indices) > 3)


@lru_cache(maxsize=256)
def greek(name: str) -> str:
    if name[-1].isdigit():
        return greek(name[:-1]) + subscript(int(name[-1]))
    spelt = name.replace("ambda", "amda")  # as Unicode has it
    try:
        return unicodedata.lookup(f"GREEK {'CAPITAL' if name[0].isupper() else 'SMALL'} LETTER {spelt}")
    except KeyError:
        return name


def in_full(value: float | mpmath.mpf, digits: int) -> str:
    return mpmath.nstr(value, digits) if isinstance(value, mpmath.mpf) else repr(float(value) + 0.0)


def as_typed(value: complex, digits: int | None = None) -> str:
    """A number as a formula, in full unless `digits` are given."""
    real, imaginary = (
        f"{part:.{digits}g}" if digits else repr(float(part)).removesuffix(".0")
        for part in (value.real, abs(value.imag))
    )
    return real + (f"{'+-'[int(value.imag < 0)]}{imaginary}*i" if value.imag else "")


def about_the_ends(notes: Iterable[str]) -> list[str]:
    """The notes on the two ends, as one if they differ only in the place."""
    notes = [note for note in notes if note]
    parts = [re.fullmatch(r"(.*?)(\w+ = [^\s:,]+)(.*)", note) for note in notes]
    if (
        len(parts) == 2
        and (left := parts[0])
        and (right := parts[1])
        and left.group(1, 3) == right.group(1, 3)
    ):
        return [f"{left[1]}{left[2]} and {right[2]}{left[3]}"]
    return list(dict.fromkeys(notes))


def power_of_ten(exponent: int) -> str:
    return {0: "1", 1: "10"}.get(exponent) or "10" + str(exponent).translate(_SUPERSCRIPTS)


def number(value: complex, digits: int = 4) -> str:
    """A short form for labels, with a true minus sign, and without a part that is only rounding."""
    value = complex(value)
    noise = NEGLIGIBLE * max(abs(value.real), abs(value.imag))
    value = complex(*(0 if abs(part) < noise < math.inf else part for part in (value.real, value.imag)))
    if value.imag:
        return f"{number(value.real, digits)} {'+−'[value.imag < 0]} {number(abs(value.imag), digits)}i"
    text = f"{value.real + 0.0:.{digits}g}"
    if "e+" in text and abs(float(text)) < 1e4:  # 100, and not 1×10²
        text = f"{float(text):.0f}"
    return _typeset(text).replace("inf", "∞")


def rounded(value: Any, error: float, most: int = 500) -> str:
    """`value` down to the last decimal place that `error` leaves right, in at most `most` digits."""
    right = right_digits(value, error, most) if error > 0 else None
    if not right:
        return f"0 ± {power_of_ten(right.place)}" if right is not None and right.place < -2 else ""
    if right.place > 0 and not right.imag and abs(right.real) < 1e5:
        return _give_or_take(float(value.real), error)
    return _typeset(str(right))


def _give_or_take(value: float, error: float) -> str:
    """For a value whose units are in doubt: 16.6 ± 0.6 says more than 2×10¹."""
    places = max(-math.floor(math.log10(error)), 0)
    shown = round(value, places)
    margin = math.ceil((error + abs(shown - value)) * 10**places - 1e-9) / 10**places
    return _typeset(f"{shown:.{places}f} ± {margin:.{places}f}")


def _typeset(text: str) -> str:
    if "e" in text:
        text = re.sub(r"e([+-]\d+)", lambda match: "×" + power_of_ten(int(match[1])), text)
    return text.replace("-", "−")
