"""A Report as CSV, LaTeX, HTML or Python. Whatever a user typed stays text in each."""

import csv
import io
import re
import unicodedata
from html import escape

from spps_core.unstable import to_dict

from .report import Report, RootRow

COLUMNS = ("problem", "N", "M", "index", "verdict", "digits", "re", "im", "error", "root_re", "root_im")
HEADINGS = ("n", "Root of κ_N", "Verdict", "Digits", "Eigenvalue, to the digits that are right", "Error")

_ARGUMENTS: tuple[str, ...] = ("title", "form", "p", "q", "r", "interval", "coupling", "u0", "parameters")
_ARGUMENTS += ("equation", "variable", "eigenvalue", "conditions", "definitions", "tables")
_TEX = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    "∞": r"$\infty$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≈": r"$\approx$",
    "′": "$'$",
    "″": "$''$",
    "ħ": r"$\hbar$",
    "ℏ": r"$\hbar$",
}
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    _TEX[_letter] = f"$\\{_name.title() if _letter.isupper() else _name.lower()}$"
for _place, _digits in (("^", "⁰¹²³⁴⁵⁶⁷⁸⁹"), ("_", "₀₁₂₃₄₅₆₇₈₉")):
    _TEX |= {sign: f"${_place}{digit}$" for digit, sign in enumerate(_digits)}

_STYLE = """
body { max-width: 76em; margin: 2em auto; padding: 0 1.5em; color: #1b2433; font: 15px/1.5 sans-serif; }
.tex { margin: .6em 0; font-size: 1.15em; text-align: center; }
#figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(30em, 100%), 1fr)); gap: 1em; }
#figures img { width: 100%; border: 1px solid #e2e6ee; border-radius: 8px; }
table { margin: 1.5em 0; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2em 1.4em .2em 0; border-bottom: 1px solid #e2e6ee; text-align: left; }
td { overflow-wrap: anywhere; }
.spurious, footer { color: #667085; }
"""


def as_csv(report: Report) -> str:
    """One row a root. The byte-order mark tells a spreadsheet that it is UTF-8."""
    # A spreadsheet takes a cell that starts with one of these for a formula.
    title = "'" * (unicodedata.normalize("NFKC", report.title)[0] in "=+-@") + report.title
    settings, text = report.problem.settings, io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(COLUMNS)
    for row in report.rows:
        verdict = (row.index, row.verdict, row.digits, row.real, row.imaginary, row.error)
        writer.writerow([title, settings.N, settings.M, *verdict, *row.root])
    return "\ufeff" + text.getvalue()


def as_latex(report: Report) -> str:
    """A table that needs the packages amsmath and longtable."""
    headings = ("$n$", r"Root of $\kappa_N$", "Verdict", "Digits", "Eigenvalue", "Error")
    longest = max((len(row.real + row.imaginary) for row in report.rows), default=0)
    problem = f"${report.problem.equation_latex()}$; ${report.problem.conditions_latex()}$"
    caption = f"{_tex(report.title)}: {problem}; {_tex(report.settings)}."
    lines = [
        r"% Needs \usepackage{amsmath,longtable}",
        r"\begingroup\footnotesize\setlength{\tabcolsep}{4pt}",
        r"\begin{longtable}{rllr" + (r"p{0.25\linewidth}" if longest > 30 else "l") + "l}",
        rf"\caption[{{{_tex(report.title)}}}]{{{caption} Eigenvalues show only their right digits.}} \\",
        r"\hline",
        " & ".join(headings) + r" \\ \hline",
    ]
    for row in report.rows:
        index, root, verdict, digits, value, error = _cells(row)
        lines.append(" & ".join([index, _math(root), verdict, digits, _math(value), _math(error)]) + r" \\")
    return "\n".join([*lines, r"\hline", r"\end{longtable}\endgroup", ""])


def as_html(report: Report) -> str:
    """A page with no scripts and no outside parts. The browser typesets it and fills in the figures."""
    problem = report.problem
    head = "".join(f"<th>{heading}</th>" for heading in HEADINGS)
    rows = "\n".join(
        f'<tr class="{row.verdict}">{"".join(f"<td>{cell}</td>" for cell in _cells(row))}</tr>'
        for row in report.rows
    )
    paragraphs = "\n".join(f"<p>{escape(text)}</p>" for text in [report.settings + ".", *report.sentences])
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(report.title)}</title><style>{_STYLE}</style></head>
<body><h1>{escape(report.title)}</h1><p>{escape(problem.description)}</p>
<div class="tex display">{escape(problem.equation_latex())}</div>
<div class="tex display">{escape(problem.conditions_latex())}</div>
{paragraphs}
<div id="figures"></div>
<table><thead><tr>{head}</tr></thead><tbody>
{rows}
</tbody></table><footer>Made with SPPS Lab.</footer></body></html>
""".replace("κ_N", "κ<sub>N</sub>")


def as_python(report: Report) -> str:
    data = to_dict(report.problem)
    settings = ", ".join(f"{name}={value!r}" for name, value in data.pop("series").items())
    arguments = {name: repr(value) for name, value in data.items() if name in _ARGUMENTS}
    arguments |= {side: _boundary(data[side]) for side in ("left", "right") if side in data}
    if "parameters" in data:
        arguments["parameters"] = repr(
            {name: given.value for name, given in report.problem.parameters.items()}
        )
    listed = "".join(f"    {name}={text},\n" for name, text in arguments.items())
    return f'''"""The roots of the truncated series, and which of them are eigenvalues. Made with SPPS Lab."""

import spps_core

problem = spps_core.Problem(
{listed})
series = spps_core.series(problem, {settings})
verdicts = spps_core.judge(series)

print("index  verdict     digits  root")
for root, kind, index, digits in zip(series.roots, verdicts.kinds, verdicts.indices, verdicts.digits):
    print(f"{{index if index >= 0 else '':>5}}  {{kind:<10}}  {{int(digits):>6}}  {{root}}")

# For converged eigenvalues, with no N or M to choose: spps_core.solve(problem, count=10).eigenvalues
'''


def _boundary(table: dict[str, str]) -> str:
    maker = "Boundary.from_paper" if "phi" in table else "Boundary"
    return f"spps_core.{maker}({', '.join(f'{key}={value!r}' for key, value in table.items())})"


def _cells(row: RootRow) -> tuple[str, ...]:
    return row.index, _joined(*row.root), row.verdict, row.digits, _joined(row.real, row.imaginary), row.error


def _joined(real: str, imaginary: str) -> str:
    if imaginary in ("", "0"):
        return real
    return f"{real} {'-' if imaginary.startswith('-') else '+'} {imaginary.lstrip('-')}i"


def _math(number: str) -> str:
    number = re.sub(r"(\d{10})(?=\d{8})", r"\1\\allowbreak ", number)
    return re.sub(
        r"e([+-]?\d+)", lambda power: rf"\times10^{{{int(power[1])}}}", f"${number}$" if number else ""
    )


def _tex(text: str) -> str:
    return "".join(_TEX.get(sign, sign) for sign in unicodedata.normalize("NFC", text) if sign.isprintable())
