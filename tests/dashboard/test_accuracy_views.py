import pytest

from spps_dashboard.page.page import Page
from spps_dashboard.state.actions import opening_state
from spps_dashboard.style.text import as_typed


def open_tab(tab, example="paine", **changes):
    state = opening_state(example)
    state.change({"tab": tab} | changes)
    return Page(state)


def digits_of(page, index):
    roots = page.results.roots
    return roots.digits[roots.indices == index].max(initial=0)


@pytest.mark.parametrize("changes", [{"picked": 3}, {"picked": 9}, {"picked": 1, "rule": "simpson"}])
def test_one_click_follows_the_advice(changes):
    page = open_tab("budget", **changes)
    before, promised = digits_of(page, changes["picked"]), page.views["budget"].advised[1].promised
    page.receive({"view": "budget", "action": "follow", "value": None})
    assert before < promised == digits_of(page, changes["picked"])


def test_a_cell_of_the_map_leads_to_its_digits():
    page = open_tab("convergence", picked=2)
    shown = page.views["digit-map"].answer.digits[2, 5]
    page.receive({"view": "digit-map", "action": "tap", "value": {"x": 5.2, "y": 1.9}})
    assert (page.state.N, page.state.M) == (18, 6) and digits_of(page, 2) == shown


def test_the_trusted_region_walks_with_the_centre():
    page = open_tab("shift")
    reaches = []
    for action in ("step", "leap", "leap", "home"):
        page.receive({"view": "stepper", "action": action, "value": None})
        reaches.append(page.results.region.real.max())
    assert reaches[3] < reaches[0] < reaches[1] < reaches[2]


@pytest.mark.parametrize("example", ["rotating-film", "complex-absorber"])
def test_every_view_draws_other_kinds_of_problem(example):
    page = open_tab("budget", example)
    for tab in ("convergence", "shift"):
        page.receive({"view": "", "action": "tab", "value": tab})
    names = ("budget", "against-N", "against-M", "digit-map", "stepper")
    assert [page.views[name].message for name in names] == [""] * 5


def test_a_centre_is_written_as_a_formula():
    assert [as_typed(z) for z in (16.0, -0.25, 1.5 - 2j)] == ["16", "-0.25", "1.5-2*i"]
