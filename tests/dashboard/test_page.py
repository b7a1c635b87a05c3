"""The page without a browser: messages go in, and `page.sent` holds what a browser would show."""

import json
import random
import re
from fractions import Fraction

import numpy as np
import pytest

from spps_core import Problem
from spps_dashboard.page.page import Page
from spps_dashboard.state.actions import opening_state
from spps_dashboard.state.examples import NAMES
from spps_dashboard.state.results import Results
from spps_dashboard.state.roots import ShownRoots
from spps_dashboard.state.window import window_around


@pytest.fixture(autouse=True)
def no_unexpected_failure(caplog):
    yield
    assert [record.exc_text for record in caplog.get_records("call") if record.exc_info] == []


@pytest.fixture
def page():
    """-u'' = λu on [0, π], whose eigenvalues are 1, 4, 9, ..."""
    return Page(opening_state(Problem()))


def put(page, name, value, **more):
    page.receive({"set": name, "value": value, **more})


def act(page, view, action, value=None):
    page.receive({"view": view, "action": action, "value": value})


def control_names(page):
    return [control["name"] for group in page.sent["sidebar"] for control in group["controls"]]


def test_the_untouched_page_shows_the_idea():
    page = Page()
    assert {"eigenvalue", "converging", "spurious"} == set(page.results.roots.kinds)
    assert {"N", "M", "left.angle", "right.angle", "parameters.s"} <= set(control_names(page))
    assert list(page.figures()) == ["kappa", "plane", "eigenfunctions", "tail"]


def test_the_plot_of_kappa_is_the_sine(page):
    view = page.views["kappa"]
    data = view.limit.source.data
    lam, drawn = data["xs"][0], data["ys"][0]
    exact = np.pi * np.sinc(np.sqrt(lam + 0j)).real
    assert np.allclose(
        drawn, np.clip(np.arcsinh(exact / view.scale.unit), None, 3 * view.scale.height), atol=1e-5
    )


@pytest.mark.parametrize("N", [3, 8, 20, 60])
def test_every_digit_shown_as_right_is_right(page, N):
    put(page, "N", N)
    rows = re.findall(r"</i>(\d+)</td>.*?<b>(.*?)</b>", page.sent["roots:html"])
    assert rows
    for index, text in rows:
        if text and "×" not in text:
            value, _, margin = text.partition(" ± ")
            unit = Fraction(margin or f"1e-{len(text.partition('.')[2])}")
            assert abs(Fraction(value) - (int(index) + 1) ** 2) <= unit


@pytest.mark.parametrize(
    ("name", "value", "field"),
    [("q", "sin(x", "q"), ("a", "4", "b"), ("p", "x - 1", "p"), ("q", "exp(1000*x)", "q"), ("N", "900", "N")],
)
def test_bad_input_keeps_the_picture_and_marks_the_field(page, name, value, field):
    series, good = page.results.series, page.state.get(name)
    put(page, name, value)
    assert list(page.sent["errors"]) == [field]
    assert page.results.series is series and page.results.verdicts is not None
    put(page, name, good)
    assert page.sent["errors"] == {}


def test_a_new_root_never_wears_an_old_verdict(monkeypatch):
    results, seen = Results(opening_state()), []
    results.subscribe(lambda changed: seen.append((results.series, results.verdicts, results.roots)))
    held = []
    results.backend.start = lambda job, reply: held.append(lambda: reply(job.run(reply)))
    monkeypatch.setattr("spps_dashboard.work.runner._QUICK_KINDS", {})
    results.state.N = 9
    held[0]()
    series, verdicts, roots = seen[-1]
    assert series.N == 9 and verdicts is None and set(roots.kinds) == {"unchecked"}
    held[1]()
    assert np.array_equal(results.roots.values, series.roots) and "eigenvalue" in results.roots.kinds


def test_the_trial_solution_starts_with_slope_1_and_ends_at_kappa(page):
    view = page.views["eigenfunctions"]
    for lam in (-3, 0.1, 0.3, 2, 7, 29):
        put(page, "probe", lam)
        x, y = (view.trial.source.data[name] for name in "xy")
        assert y[1] / x[1] == pytest.approx(1, 1e-3)
        assert y[-1] == pytest.approx(page.results.series.kappa(lam), 1e-5)
        assert "true scale" in view.note and "in height" in view.note


def test_a_miss_in_slope_puts_the_dot_outside_the_ring(page):
    put(page, "right.angle", "pi/2")
    put(page, "probe", 1)  # u = sin x arrives at height 0, with slope -1
    view = page.views["eigenfunctions"]
    target = {name: column[0] for name, column in view.target.source.data.items()}
    assert (target["end"] - target["y"]) / (target["x"] - np.pi) == pytest.approx(-1)
    assert abs(target["end"] - target["y"]) > 0.4 * view.body.y_range.end and "in slope" in view.note


def test_a_boundary_state_is_drawn_at_its_own_end_and_an_unsettled_root_as_doubtful(page):
    put(page, "N", 36)
    put(page, "left.angle", "0.03*pi")
    act(page, "roots", "root", str(list(page.results.roots.indices).index(0)))
    view = page.views["eigenfunctions"]
    for y in (view.chosen.source.data["ys"][0], view.trial.source.data["y"]):
        assert np.argmax(abs(y)) == 0 and abs(y[-1]) < 1e-6
    put(page, "left.angle", "0")
    put(page, "N", 8)
    assert "dashed" in view.curves.source.data["dash"] and "doubtful" in view.note


def test_the_tail_is_framed_on_the_error_and_says_what_does_not_fit():
    view = Page().views["tail"]
    assert view.body.y_range.end < 10 and "N = 24" in view.note and "is 10¹⁶" in view.note


def test_picking_is_linked_and_the_trial_solution_hits(page):
    assert "misses" in page.sent["eigenfunctions:legend"]
    act(page, "roots", "root", "2")
    assert page.state.picked == 2 and page.results.probe == pytest.approx(9)
    assert "hits" in page.sent["eigenfunctions:legend"]
    for name in ("kappa", "plane"):
        assert page.views[name].markers.halo.source.data["x"] == [pytest.approx(9)]
    data = page.views["eigenfunctions"].chosen.source.data
    assert np.allclose(abs(data["ys"][0]), np.sqrt(2 / np.pi) * abs(np.sin(3 * data["xs"][0])), atol=1e-4)


def test_centring_on_a_root_makes_higher_eigenvalues_right(page):
    put(page, "N", 12)
    before = page.results.roots
    act(page, "roots", "center", "2")
    after = page.results.roots
    assert float(page.state.center) == pytest.approx(before.values[2].real, rel=1e-5)
    assert after.digits[after.indices == 2] > before.digits[before.indices == 2] + 3


def test_axes_hold_still_in_a_drag_and_a_zoom_survives(page):
    def ranges():
        return [(r.start, r.end) for plot in page.figures().values() for r in (plot.x_range, plot.y_range)]

    before = ranges()
    for name, value in [("N", 5), ("N", 70), ("left.angle", "0.4*pi")]:
        put(page, name, value, motion="moving")
        assert ranges() == before
    page.receive({"motion": "still"})
    act(page, "kappa", "zoom", {"x0": 3, "x1": 5})
    put(page, "N", 30)
    assert ranges()[0] == (3, 5)


def test_every_plot_ends_on_the_last_value_of_a_drag():
    dragged, typed = Page(), Page()
    for value in (3, 4, 5):
        put(dragged, "parameters.s", value, motion="moving")
    dragged.receive({"motion": "paused"})
    put(typed, "parameters.s", 5, motion="paused")
    for view, layer, column in [("tail", "curves", "error_u1"), ("kappa", "curve", "y")]:
        drawn = [getattr(page.views[view], layer).source.data[column] for page in (dragged, typed)]
        assert np.array_equal(*drawn, equal_nan=True)
    assert np.array_equal(
        *(page.views["eigenfunctions"].curves.source.data["ys"] for page in (dragged, typed))
    )


def test_hidden_views_cost_nothing(page):
    assert "powers" not in page.views
    act(page, "", "tab", "powers")
    drawn = page.views["kappa"].curve.source.data["y"]
    put(page, "N", 5)
    assert page.views["kappa"].curve.source.data["y"] is drawn
    act(page, "", "tab", "overview")
    assert not np.array_equal(page.views["kappa"].curve.source.data["y"], drawn)


def test_the_formal_powers_of_the_string_are_monomials(page):
    put(page, "x0", "0")
    put(page, "u0", "1")
    act(page, "", "tab", "powers")
    put(page, "options.order", 4)
    data = page.views["powers"].curves.source.data
    assert np.allclose(abs(data["tilde"]), (data["x"] / np.pi) ** 4, atol=1e-6)


@pytest.mark.parametrize(
    "p", ["-1", "-(1 + x)", "-1 - x", "-(1 + x)*(2 + x)", "-(1 + x) - (2 + x)", "exp(-x)"]
)
def test_switching_the_form_keeps_the_equation(page, p):
    put(page, "p", p)
    x = np.linspace(0, 3, 5)
    before = page.results.problem.sample(x)[0]
    for form in ("textbook", "spps"):
        put(page, "form", form)
        assert page.results.problem.form == form and np.allclose(page.results.problem.sample(x)[0], before)


def test_a_singular_end_is_noticed_and_one_click_mends_it():
    page = Page(opening_state(Problem("1 - x^2", interval=(-1, 1), form="textbook")))
    assert 'data-action="adopt"' in page.sent["notices"] and page.sent["outdated"]
    act(page, "", "adopt")
    assert page.sent["notices"] == "" and page.sent["errors"] == {}
    roots = page.results.roots
    assert roots.values[roots.indices == 1] == pytest.approx(2, abs=1e-3)


def test_the_ghost_stays_while_the_picture_moves_on(page):
    view = page.views["kappa"]
    pinned = view.curve.source.data["y"]
    act(page, "", "pin")
    put(page, "N", 6, motion="moving")
    assert np.array_equal(view.ghost.source.data["y"], pinned)
    act(page, "", "pin")
    assert len(view.ghost.source.data["y"]) == 0


def test_a_lesson_can_narrow_the_page(page):
    page.state.change({"only_views": ["kappa", "powers"], "only_controls": ["N", "rule"]})
    assert [name for name, *_ in page.sent["layout"]["views"]] == ["kappa", "powers"]
    assert control_names(page) == ["N", "rule"]


@pytest.mark.parametrize("name", NAMES)
def test_every_example_opens_on_a_good_picture(name):
    page = Page(opening_state(name))
    assert page.sent["errors"] == {} and page.sent["notices"] == ""
    assert "eigenvalue" in page.results.roots.kinds
    assert [view.message for view in page.views.values() if view.message] == []
    json.dumps(page.sent, allow_nan=False)


@pytest.mark.parametrize("roots", [[], [0], [6], [6, 6], [1j, -1j], [np.inf, 2]])
def test_a_window_is_found_however_few_the_roots(roots):
    auto = window_around(6, ShownRoots.unchecked(roots), None)
    assert auto.window[0] < auto.probe < auto.window[1]


def test_a_random_walk_over_the_sidebar_never_leaves_a_blank_plot():
    generator, page = random.Random(7), Page()
    texts = ["0", "1", "-1", "x", "2 + i", "k*x", "lambda", "1/x", "", "(", "3"]
    for _ in range(60):
        controls = [c for group in page.sent["sidebar"] for c in group["controls"] if c["name"] != "digits"]
        control = generator.choice(controls)
        if control["choices"]:
            value = generator.choice(control["choices"])[0]
        elif control["kind"] == "slider":
            value = round(generator.uniform(control["min"], min(control["max"], 40)))
        else:
            value = generator.choice(texts)
        before = page.state.snapshot()
        put(page, control["name"], value)
        if page.results.errors.keys() - {"verdicts"}:
            assert page.sent["errors"] or page.sent["notices"]
            page.state.restore(before)
        view = page.views["kappa"]
        assert view.message or np.isfinite(view.curve.source.data["y"]).any()
        json.dumps(page.sent, allow_nan=False)


def test_hydrogen_as_typed_lists_the_levels_that_the_polynomial_misses(page):
    put(page, "q", "-2/x")
    put(page, "b", "inf")
    names = [control["name"] for group in page.sent["sidebar"] for control in group["controls"]]
    assert "left.angle" in names and "right.angle" not in names
    assert page.results.window[0] < -1 and page.results.probe < 0
    assert "−1.00000" in page.sent["roots:html"] and "−0.25000" in page.sent["roots:html"]
    page.receive({"view": "roots", "action": "seek", "value": "1"})
    roots = page.results.roots
    assert roots.values[(roots.indices == 1) & (roots.kinds == "eigenvalue")] == pytest.approx([-0.25])


def test_an_imaginary_spectrum_is_not_framed_by_the_noise_in_its_real_parts(page):
    put(page, "r", "i")
    assert np.ptp(page.results.window) > 1


def test_a_detour_through_the_film_keeps_the_equation():
    page = Page()
    before = page.results.series.roots[0]
    for form in ("textbook", "rotating-film", "spps", "rotating-film", "textbook"):
        page.receive({"set": "form", "value": form})
        assert form == "rotating-film" or page.results.series.roots[0] == before


def test_what_waits_in_a_drag_is_marked_and_catches_up_at_a_pause(monkeypatch):
    monkeypatch.setattr("spps_dashboard.views.overview.roots.PACE_SECONDS", 1e3)
    dragged, typed = Page(), Page()
    for value in ("0.3", "0.4", "0.5"):
        dragged.receive({"set": "left.angle", "value": value, "motion": "moving"})
    assert dragged.sent["roots:lagging"] and "was trusted" in dragged.sent["plane:legend"]
    assert dragged.results.region is None and dragged.views["plane"].region.renderers[0].glyph.fill_alpha == 0
    dragged.receive({"motion": "paused"})
    put(typed, "left.angle", "0.5")
    assert np.array_equal(dragged.results.region, typed.results.region) and len(typed.results.region)
    for part in ("roots:lagging", "roots:html", "plane:legend"):
        assert dragged.sent[part] == typed.sent[part]


def test_a_rare_layer_joins_in_its_place_and_in_the_theme(page):
    put(page, "theme", "dark")
    view = page.views["kappa"]
    (ghost,) = view.ghost.renderers
    assert ghost not in view.body.renderers
    page.results.set_ghost(page.results.series)
    order = view.body.renderers
    assert order.index(view.limit.renderers[0]) < order.index(ghost) < order.index(view.curve.renderers[0])
    assert ghost.glyph.line_color == "#9aa3ff"
