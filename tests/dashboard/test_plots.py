"""`spps_dashboard.plot`, and the cards that draw through the same functions."""

import math
import re
import subprocess
import sys
from pathlib import Path

import holoviews as hv
import numpy as np
import panel as pn
import pytest
from bokeh.core.validation import check_integrity
from bokeh.document import Document
from bokeh.models import Plot

import spps_core
from spps_core import InputError, Problem, SolverError
from spps_dashboard import plot
from spps_dashboard.page.page import Page
from spps_dashboard.plots import figure
from spps_dashboard.plots.kinds import diagrams_of
from spps_dashboard.state.actions import opening_state
from spps_dashboard.state.examples import example
from spps_dashboard.style.text import name_of
from spps_dashboard.style.theme import INK, colour

STRING = Problem()  # λₙ = (n + 1)², uₙ = √(2/π) sin((n + 1) x)
KINDS_OF_PROBLEM = ["complex-absorber", "hydrogen", "legendre", "ring", "rotating-film", "indefinite-weight"]
TABS = ("convergence", "shift", "sweep", "levels", "bands", "portrait", "ivp", "bvp", "expansion")


@pytest.fixture(autouse=True)
def no_warning_from_holoviews(monkeypatch):
    """It only logs a warning where an option or a hook fails."""
    monkeypatch.setattr("param.parameterized.warnings_as_exceptions", True)


def rendered(result, kind=None):
    """The Bokeh plots of a figure."""
    return list(hv.render(plot(result, kind), backend="bokeh").select({"type": Plot}))


def parts(result, kind, element, label=""):
    return [
        part for part in plot(result, kind) if type(part) is element and part.label == label and len(part)
    ]


def test_only_true_eigenvalues_are_drawn_as_eigenvalues():
    for N in np.random.default_rng(3).integers(4, 45, 4).tolist():
        series = spps_core.series(STRING, N=N)
        roots = plot(series, "roots")
        dots = {part.label: part for part in roots if isinstance(part, hv.Scatter)}
        assert sum(map(len, dots.values())) == N and len(dots["spurious"]) > N / 3
        good = dots.get("eigenvalue", {"x": [], "y": [], "fill_color": []})
        for x, y, tint in zip(good["x"], good["y"], good["fill_color"]):
            index = round(math.sqrt(x)) - 1
            assert complex(x, y) == pytest.approx((index + 1) ** 2, rel=1e-2) and tint == colour(index)


def test_roots_that_cannot_be_judged_are_not_called_eigenvalues(monkeypatch):
    def refuse(series):
        raise SolverError("no spectrum")

    monkeypatch.setattr(spps_core, "judge", refuse)
    series = spps_core.series(STRING, N=20)
    labels = {part.label for part in plot(series).traverse(specs=[hv.Scatter])}
    assert labels == {"not checked"} and not parts(series, "eigenfunctions", hv.Contours)


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("compute", [spps_core.series, spps_core.solve])
def test_eigenfunctions_are_sines_in_their_colours_with_their_names(compute, digits):
    result = compute(STRING, 30 if compute is spps_core.series else 4, digits=digits)
    (curves,), (names,) = (parts(result, "eigenfunctions", kind) for kind in (hv.Contours, hv.Labels))
    assert list(names["text"]) == [name_of(index) for index in range(4)]
    for index, curve in enumerate(curves.split()):
        assert curve["y"] == pytest.approx(np.sqrt(2 / np.pi) * np.sin((index + 1) * curve["x"]), abs=1e-4)
        assert curve["line_color"][0] == colour(index)


def test_the_numbers_of_each_figure():
    (dots,) = parts(spps_core.solve(STRING, 3, start=2), "eigenvalues", hv.Scatter)
    assert list(dots["x"]) == [2, 3, 4] and dots["y"] == pytest.approx([9, 16, 25])
    shifted = Problem(q="s", parameters={"s": 0})
    (branches,) = parts(spps_core.sweep(shifted, "s", 0, 2, count=2, steps=4), None, hv.Contours)
    assert [branch["y"] - branch["x"] for branch in branches.split()] == [pytest.approx(1), pytest.approx(4)]
    cosine = spps_core.initial_value(STRING, 4, u=1, du=0, N=20)
    (curve,) = parts(cosine, "solution", hv.Curve, "sum to order 20")
    assert curve["y"] == pytest.approx(np.cos(2 * curve["x"]), abs=1e-9)
    (curve,) = parts(spps_core.expand(STRING, "x*(pi - x)", terms=2), "sum", hv.Curve, "2 terms")
    assert curve["y"] == pytest.approx(8 / np.pi * np.sin(curve["x"]), abs=1e-9)


def test_the_ticks_of_kappa_tell_its_true_size():
    (diagram,) = diagrams_of(spps_core.series(STRING, N=40), "kappa")
    (curve,) = (trace.columns for trace in diagram.traces if trace.label == "degree 40")
    near = curve["x"] < 50  # where the polynomial still follows κ
    root = np.sqrt(curve["x"][near] + 0j)
    place = next(place for place, text in diagram.y.ticks.items() if text == "0.1")
    assert list(abs(curve["y"][near]) > place) == list(abs(np.sin(np.pi * root) / root) > 0.1)


@pytest.mark.parametrize("name", KINDS_OF_PROBLEM)
def test_every_kind_of_problem_is_drawn(name):
    problem = example(name)
    plots = rendered(spps_core.series(problem)) + rendered(spps_core.solve(problem, 3))
    assert len(plots) == 6
    for drawn in plots:
        assert drawn.x_range.start < drawn.x_range.end and drawn.y_range.start < drawn.y_range.end
        assert len(drawn.renderers) > 2 and drawn.title.text


def test_complex_curves_show_both_parts():
    problem = Problem(q="i*s*x", parameters={"s": 1})
    for result, kind in [
        (spps_core.sweep(problem, "s", 0, 1, count=2, steps=4), None),
        (spps_core.initial_value(problem, "3+2i", digits=20), "solution"),
        (spps_core.expand(problem, "x", terms=3), "sum"),
    ]:
        assert sorted(drawn.yaxis[0].axis_label[:2] for drawn in rendered(result, kind)) == ["Im", "Re"]


def test_results_with_next_to_nothing_in_them():
    assert "No eigenvalue" in rendered(spps_core.solve(STRING, between=(2, 3)), "eigenvalues")[0].title.text
    assert len(rendered(spps_core.solve(STRING, between=(2, 3)))) == 2
    assert len(rendered(spps_core.series(STRING, N=1))) == 4
    assert len(rendered(spps_core.expand(STRING, "0", terms=1))) == 2
    assert len(rendered(spps_core.initial_value(STRING, 1, u=0, du=0, N=1))) == 2


def test_refusals_list_what_is_offered():
    for kind in ("kappa", ["roots"]):
        with pytest.raises(InputError, match=r"kind.*Spectrum offers 'eigenvalues', 'eigenfunctions'"):
            plot(spps_core.solve(STRING, 1), kind)
    with pytest.raises(
        InputError, match=r"result.*Series, Spectrum, Sweep, Solution or Expansion; not Problem"
    ):
        plot(STRING)


def test_a_figure_keeps_its_scale_when_combined_restyled_and_shown_twice():
    tail = plot(spps_core.series(STRING), "tail")
    for _ in range(2):
        drawn = hv.render((tail * hv.VLine(3)).opts(width=333), backend="bokeh")
        Document().add_root(drawn)
        assert drawn.width == 333 and "10⁻¹⁰" in drawn.yaxis[0].major_label_overrides.values()


def test_figures_set_side_by_side_keep_their_own_axes():
    few, many = (plot(spps_core.solve(STRING, count), "eigenvalues") for count in (2, 10))
    drawn = hv.render(few + many * hv.HLine(3), backend="bokeh")
    low, high = sorted(one.y_range.end for one in drawn.select({"type": Plot}))
    assert 4 < low < 5 and 100 < high < 120
    assert not check_integrity(drawn.references()).error


def test_holoviews_is_imported_on_first_use_and_its_options_are_left_alone():
    script = """
import sys, spps_core, spps_dashboard
assert "panel" not in sys.modules
spps_dashboard.lab("string")
import spps_dashboard.views.accuracy.convergence, spps_dashboard.views.spectrum.portrait  # as workers do
assert "holoviews" not in sys.modules
figure = spps_dashboard.plot(spps_core.solve(spps_core.Problem(), 2))
import holoviews as hv
hv.extension("bokeh")
hv.opts.defaults(hv.opts.Curve(color="red", width=123))
before = repr(hv.Store.options()), hv.Store.current_backend, hv.config.param.values()
hv.render(spps_dashboard.plot(spps_core.series(spps_core.Problem())))
assert before == (repr(hv.Store.options()), hv.Store.current_backend, hv.config.param.values())
assert hv.render(hv.Curve([1, 2])).width == 123
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_documented_app():
    page = (Path(__file__).parents[2] / "docs/notebooks.md").read_text(encoding="utf-8")
    (source,) = re.findall(r"```python\n(.*?)```", page.partition("## An app")[2], re.S)
    assert len(source.splitlines()) <= 30
    names = {}
    exec(source, names)
    root = names["app"].get_root(Document())
    assert "degree 30" in root.select_one({"type": Plot}).title.text
    names["kind"].value = "roots"
    assert root.select_one({"type": Plot}).title.text == "All roots"
    names["potential"].value = "x +"
    assert not list(root.select({"type": Plot})) and "q" in names["app"].select(pn.pane.Str)[0].object


def flat(column):
    return [flat(item) for item in column] if isinstance(column, list | np.ndarray) else column


def opened(tab, name="mathieu"):
    state = opening_state(name)
    state.change({"tab": tab})
    return Page(state)


@pytest.fixture
def renders(monkeypatch):
    """Each trace that HoloViews renders for a card, with the data that it put in the source."""
    seen, render = [], figure.render

    def spy(traces):
        renderers = render(traces)
        seen.extend((trace, dict(one.data_source.data)) for trace, one in zip(traces, renderers))
        return renderers

    monkeypatch.setattr(figure, "render", spy)
    monkeypatch.setattr(figure, "_GLYPHS", {})
    return seen


def test_a_card_writes_to_a_source_just_what_holoviews_would(renders):
    page = opened("overview")
    for tab in TABS:
        page.receive({"action": "tab", "value": tab})
        assert not any(page.views[name].message for name in page.on_show())
    assert len({trace.element for trace, _ in renders}) == 11
    for trace, data in renders:
        ours = figure.source_columns(trace)
        assert data and data.keys() <= ours.keys(), trace.element  # it drops a column that is constant
        for name in data:
            column = ours[name]
            if trace.element == "Polygons" and name in ("xs", "ys"):  # HoloViews closes each ring
                ends = [len(shape[0][0]) for shape in column]
                data[name] = [[[shape[0][0][:end]]] for shape, end in zip(data[name], ends)]
            np.testing.assert_equal(flat(column), flat(data[name]), f"{name} of {trace.element}")


@pytest.mark.parametrize(
    ("tab", "control", "values"),
    [("sweep", "parameters.s", (2, 3)), ("ivp", "N", (6, 7)), ("expansion", "options.terms", (3, 4))],
)
def test_a_drag_moves_the_picture_with_no_rendering_and_keeps_the_zoom(renders, tab, control, values):
    page = opened(tab)
    drawn, count, pictures = page.views[tab].body, len(renders), []
    drawn.x_range.update(start=1, end=2)
    page.receive({"view": tab, "action": "zoom", "value": {}})
    for value in values:
        page.receive({"set": control, "value": value, "motion": "moving"})
        pictures.append([flat(list(one.data_source.data.values())) for one in drawn.renderers])
    page.receive({"motion": "still"})
    assert pictures[0] != pictures[1] and len(renders) == count
    assert (drawn.x_range.start, drawn.x_range.end) == (1, 2)
    page.receive({"view": tab, "action": "fit"})
    assert drawn.x_range.start <= 0


def test_a_trace_follows_the_theme_whenever_it_is_rendered():
    page = opened("overview")
    page.state.change({"theme": "dark", "presenting": True, "tab": "ivp"})
    curve = page.views["ivp"].body.renderers[-1].glyph
    assert curve.line_color != INK and curve.line_width > 3
    page.state.change({"theme": "light", "presenting": False})
    assert (curve.line_color, curve.line_width) == (INK, 2)


def test_items_that_began_alike_can_differ_later():
    page = opened("sweep")
    page.state.change({"picked": 2})
    (curves,) = (one for one in page.views["sweep"].body.renderers if "xs" in one.data_source.data)
    widths = curves.data_source.data[curves.glyph.line_width.field]
    assert np.argmax(widths) == 2 and min(widths) < widths[2]


def test_a_second_visitor_costs_no_rendering_and_shares_no_style(renders):
    first = opened("levels")
    first.state.change({"theme": "dark"})
    count, second = len(renders), opened("levels")
    assert len(renders) == count > 0
    light, dark = (page.views["levels"].body.renderers[-1].glyph for page in (second, first))
    assert light.text_color == INK != dark.text_color
