import re
from decimal import Decimal

import pytest

from spps_core import Problem, series, solve


def cells(result):
    rows = re.findall("<tr>(<td>.*?)</tr>", result._repr_html_())
    return [re.findall("<td>(.*?)</td>", row) for row in rows]


def is_right(text, value):
    return abs(Decimal(text) - value) <= Decimal(1).scaleb(Decimal(text).as_tuple().exponent)


@pytest.mark.parametrize("digits", [None, 25])
def test_a_spectrum_shows_only_right_digits(digits):
    table = cells(solve(Problem(q=-2), count=3, digits=digits))
    assert [row[0] for row in table] == ["0", "1", "2"]
    assert all(
        is_right(row[1], value) and len(row[1]) > (digits or 10) for row, value in zip(table, (-1, 2, 7))
    )


def test_a_series_shows_its_verdicts():
    table = cells(series(Problem(), N=16))
    assert len(table) == 16 and {"eigenvalue", "spurious"} <= {row[2] for row in table}
    assert all(is_right(right, (int(index) + 1) ** 2) for index, _, _, right in table if right)
    assert not any(right for _, _, kind, right in table if kind == "spurious")


def test_a_long_table_is_cut_and_says_so():
    assert "20 more" in solve(Problem(), count=60)._repr_html_()


def test_a_problem_is_typeset_and_its_title_stays_text():
    html = Problem(q="x^2", title="<img src=x> $a$")._repr_html_()
    assert "<img" not in html and "$a$" not in html and r"$$\begin{gathered}" in html
