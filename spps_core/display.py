"""How a Problem, a Series and a Spectrum look in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape

from .numerals import right_digits
from .problem.problem import Problem
from .results.series import Series
from .results.spectrum import Spectrum
from .studies.verdicts import judge

MAX_ROWS = 40


def problem_html(problem: Problem) -> str:
    values = ", ".join(f"{name} = {parameter.value}" for name, parameter in problem.parameters.items())
    title = f"<p><b>{_text(problem.title)}</b></p>" if problem.title else ""
    return f"{title}<p>$${escape(problem.latex())}$$</p>{_paragraphs([values])}"


def spectrum_html(spectrum: Spectrum) -> str:
    rows = [
        (index, right_digits(value, error), f"{error:.0e}")
        for index, value, error in zip(spectrum.indices, spectrum.eigenvalues, spectrum.errors)
    ]
    return _table(("n", "eigenvalue", "error"), rows) + _paragraphs(spectrum.notes)


def series_html(series: Series) -> str:
    """The roots never show without their verdicts, since most are not eigenvalues."""
    verdicts = judge(series)
    rows = []
    for root, kind, index, error in zip(series.roots, verdicts.kinds, verdicts.indices, verdicts.errors):
        short = f"{complex(root) if root.imag else float(root.real):.7g}".replace("j", "i")
        right = right_digits(root, error)
        rows.append((index if index >= 0 else "", short, kind, "" if right is None else right))
    table = _table(("n", "root", "verdict", "digits that are right"), rows)
    return _paragraphs([repr(series), verdicts.summary]) + table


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
