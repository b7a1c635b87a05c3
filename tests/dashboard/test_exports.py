import csv
import io
import re
from decimal import Decimal

import pytest

from spps_core import Boundary, Problem
from spps_core.unstable import Settings
from spps_dashboard.state.actions import opening_state
from spps_dashboard.state.results import Results
from spps_dashboard.views.share import exports
from spps_dashboard.views.share.report import report_of

AWKWARD = '<script>alert("1")</script> 50% \\input{x} $_&#^~ """ \n import os'


def report(problem):
    return report_of(Results(opening_state(problem)))


def rows(report):
    return list(csv.DictReader(io.StringIO(exports.as_csv(report).lstrip("\ufeff"))))


@pytest.mark.parametrize(
    ("q", "length", "digits"), [(0, 1, None), (-30, 1, None), (0, 10_000, None), ("2*i", 1, None), (0, 1, 40)]
)
def test_every_exported_digit_is_right(q, length, digits):
    problem = Problem(q=q, interval=(0, f"{length}*pi"), settings=Settings(N=24, M=8, digits=digits))
    table = rows(report(problem))
    assert len(table) == 24 and {"eigenvalue", "spurious"} <= {row["verdict"] for row in table}
    for row in table:
        if row["verdict"] == "spurious":
            assert row["re"] == row["index"] == row["digits"] == ""
        elif row["re"]:
            exact = Decimal(int(row["index"]) + 1) ** 2 / length**2 + (0 if q == "2*i" else q)
            for text, value in ((row["re"], exact), (row["im"], 2 * (q == "2*i"))):
                assert abs(Decimal(text) - value) <= Decimal(1).scaleb(Decimal(text).as_tuple().exponent)
    assert len(table[0]["re"]) > (25 if digits else 8)


@pytest.mark.parametrize("title", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "＝1"])
def test_a_title_is_no_formula_in_a_spreadsheet(title):
    assert {row["problem"] for row in rows(report(Problem(title=title)))} == {"'" + title.strip()}


def test_a_title_stays_text_in_every_export():
    awkward = report(
        Problem(q="where(x < 1, a_1, 0)", parameters={"a_1": 2}, title=AWKWARD, description=AWKWARD)
    )
    assert rows(awkward)[0]["problem"] == " ".join(AWKWARD.split())
    html = exports.as_html(awkward)
    assert "<script" not in html and "&lt;script&gt;" in html and "http" not in html
    latex = exports.as_latex(awkward)
    assert r"50\% \textbackslash{}input\{x\} \$\_\&\#\textasciicircum{}" in latex and r"\input" not in latex
    assert latex.count("{") == latex.count("}") and len(re.findall(r"(?<!\\)\$", latex)) % 2 == 0
    names = {}
    exec(exports.as_python(awkward), names)
    assert names["problem"].title == awkward.problem.title and "os" not in names


@pytest.mark.parametrize(
    "problem",
    [
        *("mathieu", "bessel", "ring", "mass-on-string", "pt-symmetric", "rotating-film"),
        Problem(right=Boundary.from_paper(0, 1, -1, 0, "lambda"), settings=Settings(center="3+2i", x0=1)),
        Problem(settings=Settings(N=8, M=50, rule="simpson", digits=30)),
    ],
    ids=range(8),
)
def test_the_python_snippet_reproduces_the_page(problem, capsys):
    results, names = Results(opening_state(problem)), {}
    exec(exports.as_python(report_of(results)), names)
    assert list(names["series"].roots) == list(results.series.roots)
    assert list(names["verdicts"].kinds) == list(results.roots.kinds)
    assert len(capsys.readouterr().out.splitlines()) == len(results.series.roots) + 1
