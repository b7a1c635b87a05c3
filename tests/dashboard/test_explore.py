import json
import math

import pytest
from bokeh.models import VSpan

import spps_core
from spps_dashboard.cli.arguments import main
from spps_dashboard.page.page import Page
from spps_dashboard.plots.kinds import diagrams_of
from spps_dashboard.plots.levels import level_diagram
from spps_dashboard.state.actions import opening_state
from spps_dashboard.state.definition import document_of

TABS = ("sweep", "levels", "bands", "portrait", "ivp", "bvp", "expansion")


def opened(problem, tab):
    page = Page(opening_state(problem))
    page.receive({"action": "tab", "value": tab})
    return page


def needle(view):
    (line,) = (renderer for renderer in view.body.renderers if isinstance(renderer.glyph, VSpan))
    return line.data_source.data["x"]


@pytest.mark.parametrize(
    ("name", "refused"),
    [("string", set()), ("rotating-film", {"levels", "bands", "ivp", "bvp", "expansion"})],
)
def test_each_view_draws_or_says_why_not(name, refused):
    page = opened(name, "overview")
    for tab in TABS:
        page.receive({"action": "tab", "value": tab})
        for view in map(page.views.get, page.on_show()):
            assert bool(view.message) == (tab in refused) and "failed" not in view.message


def test_a_click_on_the_sweep_moves_the_parameter_without_sweeping_again():
    page = opened("mathieu", "sweep")
    answer = page.views["sweep"].answer
    page.receive({"view": "sweep", "action": "tap", "value": {"x": 6.5004, "x0": 0, "x1": 10}})
    assert page.state.get(f"parameters.{answer.name}") == 6.5 and page.views["sweep"].answer is answer
    assert needle(page.views["sweep"]) == [6.5]


def test_a_drag_moves_the_needle_and_leaves_the_sweeping_until_it_rests():
    page = opened("mathieu", "sweep")
    view, answer = page.views["sweep"], page.views["sweep"].answer
    page.receive({"set": "parameters.s", "value": 4.0, "motion": "moving"})
    page.receive({"set": "options.branches", "value": 2, "motion": "moving"})
    assert view.answer is answer and not view.message and needle(view) == [4.0]
    page.receive({"motion": "still"})
    assert len(view.answer.branches) == 2


def test_solving_at_an_eigenvalue_and_back():
    page = opened("string", "bvp")
    page.receive({"view": "bvp", "action": "at", "value": "2"})
    assert "no solution" in page.views["bvp"].message and "no solution" in page.views["bvp-error"].message
    page.receive({"view": "bvp", "action": "at", "value": "probe"})
    assert not page.views["bvp"].message and page.views["bvp"].answer is page.views["bvp-error"].answer


def test_a_files_table_reaches_the_page_and_comes_back():
    problem = spps_core.loads('interval = [0, 1]\n[ivp]\nlambda = "3+2i"\nu = 2\npieces = 3')
    page = opened(problem, "ivp")
    answer = page.views["ivp"].answer
    assert (answer.lam, len(answer.cuts)) == (3 + 2j, 2) and answer.u[0] == pytest.approx(2)
    assert document_of(page.state).ivp == problem.ivp


def test_the_commands(tmp_path, capsys):
    path = tmp_path / "string.toml"
    path.write_text('interval = [0, "pi"]')
    assert main(["ivp", str(path), "--lambda", "-1", "--u", "-1", "--du", "1", "--at", "2", "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert float(data["solution"][0]["u"]["re"]) == pytest.approx(-math.exp(-2), rel=1e-12)
    assert data["series"]["error"] <= data["series"]["bound"]
    assert main(["bvp", str(path), "--lambda", "1/4", "--at", "pi/2", "--digits", "25", "-N", "5"]) == 0
    assert "0.70710678118654752440084" in capsys.readouterr().out
    assert main(["bvp", str(path), "--lambda", "4"]) == 2
    assert "no solution" in capsys.readouterr().err


def test_the_axes_use_the_problems_own_names():
    problem = spps_core.Problem(
        equation="-psi'' + k cos(2z) psi = E psi", variable="z", eigenvalue="E", parameters={"k": 1}
    )
    wanted = {
        "sweep": ("sweep", "k", "E"),
        "levels": ("levels", "z", "E"),
        "bands": ("hill", "E", "D, logarithmic beyond ±2"),
        "portrait": ("portrait", "Re E", "Im E"),
        "ivp": ("ivp", "z", "ψ"),
        "bvp": ("bvp", "z", "ψ"),
        "expansion": ("expansion", "z", None),
    }
    page = opened(problem, "overview")
    for tab, (name, across, up) in wanted.items():
        page.receive({"action": "tab", "value": tab})
        view = page.views[name]
        assert (view.message, view.body.below[0].axis_label, view.body.left[0].axis_label) == ("", across, up)
    (diagram,) = diagrams_of(spps_core.solve(problem, 2), "eigenfunctions")
    assert (diagram.x.label, diagram.y.label) == ("z", "ψ")


def level_labels(name, **parameters):
    problem = opened(name, "overview").results.problem
    problem = problem.replace(parameters={**problem.parameters, **parameters})
    diagram = level_diagram(spps_core.unstable.levels(problem, 6))
    (labels,) = (trace.columns for trace in diagram.traces if trace.element == "Labels")
    return labels["text"], (diagram.x.high - labels["x"][0]) / (diagram.x.high - diagram.x.low)


def test_the_levels_leave_room_for_their_longest_label():
    texts, room = level_labels("hydrogen")
    assert "λ₁ = −0.11111" in texts
    assert room * 830 > 7 * (1 + max(map(len, texts)))  # in pixels, beside a lesson at 1366 x 768


def test_levels_that_print_alike_share_a_label():
    assert "λ₂ λ₃ λ₄ ≈ 151.46" in level_labels("coffey-evans", beta=20)[0]
