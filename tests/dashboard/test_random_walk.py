"""A seeded random walk over every control, button and tab that the page offers, on every example.

For a longer walk: SPPS_WALK_STEPS=60 SPPS_WALK_SEED=7 pytest tests/dashboard/test_random_walk.py
"""

import json
import os
import random
import re

import numpy as np
import pytest

import spps_core
from spps_dashboard.page.buttons import ACTIONS
from spps_dashboard.page.page import Page
from spps_dashboard.state.actions import opening_state
from spps_dashboard.state.definition import problem_of
from spps_dashboard.state.examples import NAMES
from spps_dashboard.views import TABS
from spps_dashboard.views.share.view import WRITERS

STEPS = int(os.environ.get("SPPS_WALK_STEPS", "9"))
SEED = os.environ.get("SPPS_WALK_SEED", "0")

BAD = ["", " ", "sin(", "1/0", "nan", "1e999", "<b>x</b>", "=1+", "x x x", "2,5", "lambda"]
NUMBERS = ["0", "1", "-1", "0.5", "pi/3", "12", "-40", "1e-9", "1e6", "2+i"]
IN_X = ["1", "-1", "0", "x", "1 + x^2", "exp(-x)", "k*cos(x)", "i*x", "1/x", "abs(x - 0.5)", "1e8", "1e-8"]
IN_LAMBDA = ["0", "1", "-lambda", "lambda^2 + 1", "i", "sin(lambda)", "1/lambda", "k"]
TEXTS = {
    **dict.fromkeys(["p", "q", "r", "u0", "options.f"], IN_X),
    **{end: [*NUMBERS, "inf", "-inf"] for end in "ab"},
    **{f"{side}.{key}": IN_LAMBDA for side in ("left", "right") for key in ("u", "du", "phi")},
    "digits": ["1", "20", "201", "-3"],
}
# Headless, every job runs on the spot, so the walk steps back from settings that take many seconds.
MOST_WORK = {"doubles": 40_000, "digits": 700}


def controls_on_show(page):
    groups = [group["controls"] for group in page.sent["sidebar"]]
    cards = [page.sent[f"{name}:controls"] for name in page.on_show()]
    return [control for controls in groups + cards for control in controls]


def value_for(control, rng):
    if rng.random() < 0.12:
        return rng.choice(BAD)
    if control["choices"]:
        return rng.choice(control["choices"])[0]
    if control["kind"] != "slider" or rng.random() < 0.15:
        return rng.choice(TEXTS.get(control["name"], NUMBERS))
    low, high = control["min"], control["max"]
    place = rng.choice([0, 1, rng.random(), rng.random(), rng.random()])
    value = low * (high / low) ** place if control["log"] else low + (high - low) * place
    return f"{value:.2f}*pi" if control["angle"] else round(value) if control["step"] == 1 else value


def turn_a_control(page, rng):
    control = rng.choice(controls_on_show(page))
    if control["kind"] == "slider" and rng.random() < 0.5:
        drag = [{"set": control["name"], "value": value_for(control, rng), "motion": "moving"} for _ in "12"]
        return [*drag, {"motion": "still"}]
    return [{"set": control["name"], "value": value_for(control, rng)}]


def click_in_a_card(page, rng):
    view = rng.choice(page.on_show())
    html = page.sent[f"{view}:html"] + page.sent[f"{view}:legend"]
    buttons = re.findall(r'data-action="([^"]+)"(?: data-value="([^"]*)")?', html)
    if buttons and rng.random() < 0.7:
        action, value = rng.choice(buttons)
        return [{"view": view, "action": action, "value": value}]
    if (plot := page.figures().get(view)) is None:
        return []
    xs, ys = plot.x_range, plot.y_range
    x0, x, x1 = sorted(rng.uniform(xs.start, xs.end) for _ in range(3))
    place = {"x": x, "y": rng.uniform(ys.start, ys.end), "x0": x0, "x1": x1, "y0": ys.start, "y1": ys.end}
    action = rng.choice(["tap", "drag", "zoom", "fit"])
    return [{"view": view, "action": action, "value": place | {"width": 450, "height": 170}}]


def press_a_key(page, rng):
    keys = [
        {"action": name, "value": rng.choice([-1, 1])} for name in ACTIONS if name not in ("example", "tab")
    ]
    keys += [{"view": "share", "action": name} for name in ("undo", "redo", "reset")]
    keys += [{"view": "share", "action": "export", "value": kind} for kind in (*WRITERS, "toml")]
    return [rng.choice(keys)]


def open_a_tab(page, rng):
    return [{"action": "tab", "value": rng.choice(TABS).name}]


def is_affordable(state, message):
    trial = state.copy()
    try:
        trial.change({message["set"]: message["value"]} if "set" in message else {})
    except spps_core.InputError:
        return True
    return MOST_WORK["digits" if trial.digits else "doubles"] >= trial.N * trial.M


def shows_something(plot):
    """Whether a point of some visible layer, other than a guide line, lies within the axes."""
    for renderer in plot.renderers:
        data = renderer.data_source.data
        if not renderer.visible:
            continue
        if len(data.get("image", ())):
            return True
        for pair in [("x", "y"), ("xs", "ys")]:
            specs = [getattr(renderer.glyph, name, None) for name in pair]
            across, up = (getattr(spec, "field", spec) for spec in specs)
            if len(data.get(across, ())) and len(data.get(up, ())):
                x, y = (np.hstack([np.ravel(item) for item in data[name]]) for name in (across, up))
                xs, ys = plot.x_range, plot.y_range
                inside = (xs.start <= x) & (x <= xs.end) & (ys.start <= y) & (y <= ys.end)
                if inside.any():
                    return True
    return False


def check_pictures(page):
    for name, plot in page.figures().items():
        assert shows_something(plot) or page.sent[f"{name}:message"], f"{name} is blank"
        assert page.sent[f"{name}:message"] != "Computing…", f"{name} waits for nothing"
    for name in page.on_show():
        words = " ".join(page.sent[f"{name}:{part}"] for part in ("html", "legend", "note"))
        assert not re.search(r"\bnan\b|<b>x</b>", words), words
    json.dumps(page.sent, allow_nan=False)


def check_eigenvalues(page):
    """Each marked root lies by an eigenvalue of the problem on show, solved anew and by index."""
    results = page.results
    if page.sent["outdated"]:
        assert page.sent["errors"] or page.sent["notices"], "an old picture, and no reason"
    else:
        assert results.problem == problem_of(page.state)
    roots = results.roots
    marked = np.flatnonzero((roots.kinds == "eigenvalue") & (roots.indices >= 0))
    if not len(marked):
        return
    problem = spps_core.loads(spps_core.dumps(results.problem))
    first, last = int(roots.indices[marked].min()), int(roots.indices[marked].max())
    fresh = spps_core.solve(problem, last - first + 2, start=first)
    values = np.array(fresh.eigenvalues, complex)
    for position in marked:
        root, own = roots.values[position], list(fresh.indices).index(roots.indices[position])
        # Eigenvalues of equal modulus may come in either order.
        twins = np.append(values, values.conj())[np.tile(np.isclose(abs(values), abs(values[own])), 2)]
        allowed = float(results.verdicts.errors[position]) + float(fresh.errors[own]) + 1e-15 * abs(root)
        assert abs(twins - root).min() <= 2 * allowed, f"{root} is marked, but {values[own]} is right"
        assert abs(twins - root).min() <= 1e-3 * abs(values).max() + float(fresh.errors[own])


@pytest.mark.parametrize("name", NAMES)
def test_a_random_walk_leaves_an_honest_page(name, caplog):
    rng = random.Random(f"{name} {SEED}")
    page = Page(opening_state(name))
    moves = [turn_a_control] * 5 + [click_in_a_card, press_a_key, open_a_tab, open_a_tab]
    checked = None
    for _ in range(STEPS):
        stuck = page.sent["outdated"] and rng.random() < 0.6
        for message in [{"view": "share", "action": "undo"}] if stuck else rng.choice(moves)(page, rng):
            if is_affordable(page.state, message):
                print(message)  # shown if the walk fails
                page.receive(message)
        assert not caplog.records, caplog.text
        check_pictures(page)
        if checked != (checked := (page.results.series, page.sent["outdated"])):
            check_eigenvalues(page)
    page.close()
