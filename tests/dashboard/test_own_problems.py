"""Whole equations, conditions as text, definitions and tables: on the page, in links and in lessons."""

import base64
import csv
import io
import json

import numpy as np
import pytest

import spps_core
from spps_dashboard.cli import main
from spps_dashboard.page.linked import linked_page
from spps_dashboard.page.page import Page
from spps_dashboard.state import link
from spps_dashboard.state.actions import opening_state
from spps_dashboard.state.definition import document_of, problem_of
from spps_dashboard.state.examples import example
from spps_dashboard.teaching.lesson import KeyValue
from spps_dashboard.teaching.setups import BLANK, changed
from spps_dashboard.views import TABS

OWN_EXAMPLES = ("bessel-as-printed", "bloch-waves", "ocean-modes")
PARABOLA = "x;V\n" + "".join(f"{x};{x * x}\n".replace(".", ",") for x in np.arange(-8, 8.5, 0.5))


def page_on(name, **changes):
    page = Page(opening_state(name))
    page.told = []
    page.tell = lambda name, value: page.told.append((name, value))
    for key, value in changes.items():
        page.receive({"set": key, "value": value})
    return page


def act(page, view, action, value=None):
    page.receive({"view": view, "action": action, "value": value})


def file(name, text):
    return {"name": name, "data": base64.b64encode(text.encode()).decode()}


def lowest(page, count=3):
    assert not page.results.errors
    return spps_core.solve(page.results.problem, count).eigenvalues


def test_an_equation_in_q_is_offered_with_its_names_and_shows_its_step():
    page = page_on("oscillator", q="-(1/2) (R'' + (2/r) R') + (l (l + 1)/(2 r^2) - 1/r) R = E R")
    assert "as-equation" in page.sent["notices"]
    act(page, "", "as-equation", "q")
    page.receive({"set": "a", "value": "0"})
    assert (page.state.variable, page.state.eigenvalue, [*page.results.problem.parameters]) == (
        "r",
        "E",
        ["l"],
    )
    np.testing.assert_allclose(lowest(page), -0.5 / np.arange(2, 5) ** 2)
    assert "p = r^{2}" in page.sent["equation"]


@pytest.mark.parametrize(
    "name", ["mathieu", "bessel", "robin", "mass-on-string", "layered-string", "ring", *OWN_EXAMPLES]
)
def test_each_way_of_writing_is_the_same_problem(name):
    page = page_on(name)
    expected = lowest(page)
    for key, value in [("form", "equation"), ("coupling", "stated"), ("form", "textbook"), ("form", "spps")]:
        page.receive({"set": key, "value": value})
        np.testing.assert_allclose(lowest(page), expected, rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize("name", [*OWN_EXAMPLES, "bead", "delta-well"])
def test_links_files_and_scripts_hold_the_problem(name):
    page = page_on(name)
    assert (
        linked_page(opening_state(), link.encode(page.state.snapshot())).results.problem
        == page.results.problem
    )
    assert document_of(page.state).tables == example(name).tables
    for kind in ("toml", "py"):
        act(page, "share", "export", kind)
    saved, script = (value["text"] for told, value in page.told if told == "download")
    assert problem_of(opening_state(spps_core.loads(saved))) == page.results.problem
    names = {}
    exec(script, names)
    assert names["problem"].q == page.results.problem.q


@pytest.mark.parametrize("name", OWN_EXAMPLES)
def test_every_tab_draws_or_says_why_not(name, caplog):
    page = page_on(name)
    for tab in (tab for tab in TABS if tab.name not in ("convergence", "portrait", "sweep")):
        act(page, "", "tab", tab.name)
    assert not caplog.records


def test_definitions_get_sliders_and_faults_stay_beside_them():
    page = page_on("oscillator", definitions="y = x - c; V(s) = s^2", q="V(y)")
    assert list(page.results.problem.parameters) == ["c"]
    np.testing.assert_allclose(lowest(page), [1, 3, 5])
    page.receive({"set": "definitions", "value": "y = x -"})
    assert "operand" in page.sent["errors"]["definitions"]


def test_a_dropped_table_is_drawn_used_and_compared():
    page = page_on("string")
    act(page, "share", "open", file("well.csv", PARABOLA))
    act(page, "table", "rename", "U")
    act(page, "table", "use", "q")
    assert (page.state.q, page.state.a, page.state.b) == ("U(x)", "-8", "8")
    np.testing.assert_allclose(lowest(page), [1, 3, 5])
    assert "linear interpolation of U" in page.sent["table:note"]
    page.receive({"set": "b", "value": "9"})
    assert "run from -8 to 8" in page.sent["notices"]


def test_a_link_says_that_it_cannot_hold_a_large_table():
    page, rows = page_on("string"), np.random.default_rng(0).random(3000)
    act(page, "share", "open", file("big.txt", "".join(f"{k} {y}\n" for k, y in enumerate(rows))))
    assert "so large a table" in json.dumps(page.told)


def test_an_opened_file_reaches_only_the_files_that_came_with_it(tmp_path):
    (data := tmp_path / "well.csv").write_text(PARABOLA)
    problem = file("p.toml", f"q = 'V(x)'\ninterval = [-8, 8]\n[tables.V]\nfile = '{data}'")
    page = page_on("string")
    act(page, "share", "open", problem)
    assert not page.state.tables and "two files together" in page.told[-1][1]["text"]
    data.unlink()
    act(page, "share", "open", problem | {"others": [file("well.csv", PARABOLA)]})
    np.testing.assert_allclose(lowest(page), [1, 3, 5])


def test_a_lesson_sets_them_all():
    lines = {
        "equation": "-psi'' + U psi = E psi",
        "eigenvalue": "E",
        "definitions": "U = V(x) + c",
        "tables.V": "-9 81; -2 4; 1 1; 9 81",
        "tables.V.interpolation": "cubic",
        "conditions": "psi'(0) = 0",
        "b": "9",
        "parameters.c": "2 from 0 to 3",
        "controls": "equation, conditions, parameters.c",
    }
    setup = changed(BLANK, [KeyValue(k, *entry) for k, entry in enumerate(lines.items())], 1)
    state = opening_state()
    state.restore(setup.state)
    np.testing.assert_allclose(spps_core.solve(problem_of(state), 2).eigenvalues, [3, 7])


def test_the_help_calls_things_what_the_problem_does_and_can_be_followed():
    problem = spps_core.Problem(
        equation="-u'' + lambda u = E u", variable="t", eigenvalue="E", parameters={"lambda": 0}
    )
    page = Page(opening_state(problem))
    changes = {"form": "textbook", "coupling": "", "right.kind": "formula", "b": "1"}
    for key, value in changes.items():
        page.receive({"set": key, "value": value})
    assert np.sqrt(lowest(page)[0]) == pytest.approx(0.8603335890193798)  # k tan k = 1
    page.receive({"set": "variable", "value": "1"})  # a faulty name changes no help
    shown = {control["name"]: control for group in page.sent["sidebar"] for control in group["controls"]}
    assert shown["right.u"]["help"] == "The weight A(E) in A u + B u′ = 0. Type E for the eigenvalue."
    assert ("formula", "Formulas in E") in shown["right.kind"]["choices"]
    assert shown["r"]["help"] == "The weight, a formula in t."
    assert shown["parameters.lambda"]["help"].startswith("The parameter lambda.")
    assert shown["eigenvalue"]["help"] == "What the problem calls λ."


def own_page():
    equation = "-psi'' + theta^2 psi = E psi"
    problem = spps_core.Problem(equation=equation, variable="theta", eigenvalue="E", interval=(0, "inf"))
    return Page(opening_state(problem))


@pytest.mark.parametrize("kind", ["formula", "paper"])
def test_a_condition_starts_out_in_the_problems_own_eigenvalue(kind):
    own, usual = own_page(), Page(opening_state(spps_core.Problem(q="x^2", p=1, form="textbook")))
    for page in (own, usual):
        for key, value in {"b": "1", "coupling": "", "right.kind": kind}.items():
            page.receive({"set": key, "value": value})
        assert not page.results.errors and not page.results.problem.parameters
    np.testing.assert_allclose(lowest(own), lowest(usual))


def test_cards_call_things_what_the_problem_does():
    page = own_page()
    page.receive({"set": "N", "value": 60})
    assert "κ₆₀ = " in page.views["eigenfunctions"].note
    assert "Cut off at θ = " in page.views["eigenfunctions"].note
    page.receive({"set": "tab", "value": "expansion"})
    function = page.views["expansion"].controls()[0]
    assert (function.label, function.help) == (
        "f(θ)",
        "The function to expand. where(θ < 1, 1, 0) makes a step.",
    )
    page.receive({"set": "b", "value": "1"})
    page.receive({"set": "tab", "value": "ivp"})
    assert [control.label for control in page.views["ivp"].controls()] == ["E", "ψ(a)", "ψ′(a)"]
    for tab in ("powers", "building"):
        page.receive({"set": "tab", "value": tab})
        labels = {plot.below[0].axis_label for plot in page.figures().values()}
        assert "θ" in labels and "x" not in labels


@pytest.mark.parametrize(("name", "symbol", "first"), [("E", "E", "E₀"), ("k2", "k₂", "k₂,₀")])
def test_the_plots_call_the_eigenvalue_what_the_problem_does(name, symbol, first):
    """Here λ is a slider, and so must label no root."""
    equation = f"-u'' + lambda x u = {name} u"
    page = Page(
        opening_state(spps_core.Problem(equation=equation, eigenvalue=name, parameters={"lambda": 1}))
    )
    assert page.views["plane"].body.below[0].axis_label == f"Re {symbol}"
    assert page.views["kappa"].controls()[0].label == f"probe {symbol}"
    assert page.views["kappa"].markers.indexed.source.data["label"][0] == first
    assert f"<var>{first[:-1]}</var><sub>0</sub>" in page.views["eigenfunctions"].legend
    page.receive({"set": "tab", "value": "budget"})
    assert f"<p>{first[:-1]}" in page.views["budget"].html and "λ" not in page.views["budget"].html
    for tab, view in (("bvp", "bvp"), ("powers", "power-sizes")):
        page.receive({"set": "tab", "value": tab})
        assert f" {symbol}" in page.views[view].note and "λ" not in page.views[view].note


def assert_string_results(eigenvalues, eigenfunctions):
    rows = list(csv.DictReader(io.StringIO(eigenvalues)))
    np.testing.assert_allclose([float(row["re"]) for row in rows[:3]], [1, 4, 9])
    assert eigenfunctions.startswith("x,u0,u1,")
    x, _, second, *_ = np.loadtxt(io.StringIO(eigenfunctions), delimiter=",", skiprows=1).T
    np.testing.assert_allclose(second, np.sqrt(2 / np.pi) * np.sin(2 * x), atol=1e-12)


def test_results_as_csv_from_the_page():
    page = page_on("string")
    for kind in ("eigenvalues", "eigenfunctions"):
        act(page, "share", "export", kind)
    assert_string_results(*(value["text"] for told, value in page.told if told == "download"))


def test_results_as_csv_from_the_command_line(tmp_path, capsys):
    assert main(["solve", "string", "--csv", "--eigenfunctions", str(tmp_path / "u.csv")]) == 0
    assert_string_results(capsys.readouterr().out, (tmp_path / "u.csv").read_text())
    assert main(["solve", "bloch-waves", "--count", "1", "--eigenfunctions", "-", "--points", "3"]) == 0
    assert capsys.readouterr().out.startswith("x,u0_re,u0_im\n0,")
    assert main(["solve", "string", "--csv", str(tmp_path / "no" / "such.csv")]) == 2


def test_the_ocean_table_follows_its_stated_formula():
    table = example("ocean-modes").tables["c"]
    s = 2 * (table.knots - 1.3) / 1.3
    np.testing.assert_allclose(table.y, 1.5 * (1 + 0.00737 * (s - 1 + np.exp(-s))), rtol=0, atol=5e-6)
