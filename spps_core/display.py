"""How a Problem, a Series and a Spectrum look in a notebook."""

import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

import mpmath

from .arithmetic import Number

if TYPE_CHECKING:
    from .converged.spectrum import Spectrum
    from .problem import Problem
    from .truncated.series import Series

MAX_ROWS = 40


def problem_html(problem: "Problem") -> str:
    values = ", ".join(f"{name} = {parameter.value}" for name, parameter in problem.parameters.items())
    title = f"<p><b>{_text(problem.title)}</b></p>" if problem.title else ""
    return f"{title}<p>$${escape(problem.latex())}$$</p>{_paragraphs([values])}"


def spectrum_html(spectrum: "Spectrum") -> str:
    rows = [
        (index, _right_digits(value, error), f"{error:.0e}")
        for index, value, error in zip(spectrum.indices, spectrum.eigenvalues, spectrum.errors)
    ]
    return _table(("n", "eigenvalue", "error"), rows) + _paragraphs(spectrum.notes)


def series_html(series: "Series") -> str:
    """The roots never show without their verdicts, since most are not eigenvalues."""
    from .studies.verdicts import judge  # which itself imports Series

    verdicts = judge(series)
    rows = [
        (
            index if index >= 0 else "",
            f"{root if root.imag else root.real:.7g}".replace("j", "i"),
            kind,
            right,
        )
        for root, kind, index, exact, error in zip(
            verdicts.roots, verdicts.kinds, verdicts.indices, series.roots, verdicts.errors
        )
        for right in [_right_digits(exact, error) if kind in ("eigenvalue", "converging") else ""]
    ]
    table = _table(("n", "root", "verdict", "digits that are right"), rows)
    return _paragraphs([repr(series), verdicts.summary]) + table


def _right_digits(value: Number, error: float) -> str:
    """`value` down to the last decimal place that `error` leaves right."""
    if not 0 < error < math.inf:
        return str(value) if error == 0 else ""
    place = math.ceil(math.log10(2 * error))

    def part(number: Number) -> str:
        digits = math.floor(mpmath.log10(abs(number))) + 1 - place if number else 0
        return mpmath.nstr(mpmath.mpmathify(number), digits, strip_zeros=False) if digits > 0 else ""

    real, imaginary = part(value.real), part(value.imag)
    if imaginary:
        return f"{real or 0} {'+-'[imaginary.startswith('-')]} {imaginary.lstrip('-')}i"
    return real or (f"0 ± 1e{place}" if place < -2 else "")


def _text(value: object) -> str:
    # In a span of its own, a dollar sign or a backslash cannot open a formula.
    return "".join(f"<span>{sign}</span>" if sign in "$\\" else sign for sign in escape(str(value)))


def _paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{_text(text)}</p>" for text in texts if text)


def _table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join(
        f"<tr>{''.join(f'<td>{_text(cell)}</td>' for cell in row)}</tr>" for row in rows[:MAX_ROWS]
    )
    more = [f"… and {len(rows) - MAX_ROWS} more."] if len(rows) > MAX_ROWS else []
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{_paragraphs(more)}"
