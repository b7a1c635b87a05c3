"""The paper's tables: the verdicts on all of them, and a small one from end to end."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest

from spps_core import InputError, solve
from spps_core.unstable import Settings
from spps_dashboard.cli.paper import print_tables
from spps_dashboard.page.page import Page
from spps_dashboard.views.paper.compare import agreeing, recompute, verdict_on
from spps_dashboard.views.paper.tables import TABLES


@pytest.fixture(autouse=True)
def small_tables(monkeypatch):
    """Fewer digits and panels than the paper's; tests/benchmarks/paper.py runs the real ones."""
    monkeypatch.setattr("spps_dashboard.views.paper.compare.CONVERGED_DIGITS", 16)
    for name, center in (("paine-146", 146), ("film-0.01", 0), ("film-0.1", 0), ("coffey-evans-30", 0)):
        monkeypatch.setitem(
            TABLES, name, replace(TABLES[name], settings=Settings(24, 16, "chebyshev", center, 20))
        )


@pytest.mark.parametrize(
    ("text", "truth", "right"),
    [
        ("1.16723", "1.1672345", "1.16723"),
        ("17.3275", "17.32755166", "17.3275"),
        ("12.6618", "12.66176", "12.6618"),
        ("146.55586", "146.559606", "146.55"),
        ("11.0223", "11.129665", "11"),
        ("547.139", "391.808", ""),
        ("-0.000", "0.0000002", "-0.000"),
        ("1.99999", "2.0000001", "1.9999"),
    ],
)
def test_agreeing_digits(text, truth, right):
    assert text[: agreeing(text, Decimal(truth))] == right


@pytest.mark.parametrize(
    ("name", "differing", "stray"),
    [
        ("paine-146", [11, 12, 13], []),
        ("coffey-evans-30", [2, 3, 4, 5], [6, 7]),
        ("coffey-evans-50", [], [4]),
        ("film-0.5", [], []),
        ("film-0.1", [20], []),
        ("film-0.01", [11], []),
    ],
)
def test_the_known_misprints_are_found(name, differing, stray):
    table = TABLES[name]
    spectrum = solve(table.problem, 21)
    values = dict(zip(spectrum.indices.tolist(), map(Decimal, spectrum.eigenvalues)))
    past_doubles = 2 * name.startswith("coffey")  # its first two are printed to more than 16 digits
    verdicts = {
        entry.index: verdict_on(entry.printed, values[entry.index], list(values.values()))
        for entry in table.entries[past_doubles:]
    }
    assert [n for n, verdict in verdicts.items() if verdict == "differs"] == differing
    assert [n for n, verdict in verdicts.items() if verdict == "no eigenvalue"] == stray


def test_the_command_line(capsys):
    print_tables(["paine-146", "film-0.01"], as_json=True)
    paine, film = json.loads(capsys.readouterr().out)["tables"]
    for row in paine["rows"]:
        assert float(row["converged"]) == pytest.approx(float(row["quoted"]["Pryce"]), abs=1e-8)
    assert float(paine["rows"][0]["series"]["re"]) == pytest.approx(146.55960608, abs=1e-8)
    assert "0.004" in paine["notes"][0] and "Pryce" in paine["notes"][0]
    assert film["rows"][0]["delta1"] < 1e-11 < film["rows"][-1]["delta1"]
    print_tables(["paine-146"], as_json=False)
    assert "146.55[586199495330]" in capsys.readouterr().out
    with pytest.raises(InputError, match="paine-66"):
        print_tables(["pain"], as_json=False)


def test_notes_say_only_what_was_found():
    assert "Davies" not in recompute("film-0.1").notes[0]  # whose 43.74 is further off still
    assert "λ₆ = 445.28308958" in recompute("coffey-evans-30").notes[1]


def test_the_page_computes_on_request_and_opens_the_lab():
    page = Page()
    page.receive({"set": "section", "value": "paper"})
    assert "146.55586199495330" in page.sent["paper:html"] and "146.559606080" not in page.sent["paper:html"]
    page.receive({"view": "paper", "action": "recompute", "value": "paine-146"})
    assert "<b>146.55</b>" in page.sent["paper:html"] and "146.559606080" in page.sent["paper:html"]
    page.receive({"view": "paper", "action": "drag", "value": {"x": 0.01}})
    assert page.views["paper"].body.renderers[-2].data_source.data["y"][4] == pytest.approx(5.01242904672)
    page.receive({"view": "paper", "action": "open", "value": "paine-146"})
    assert (page.state.section, page.results.series.center, page.results.series.digits) == ("lab", 146, 20)
