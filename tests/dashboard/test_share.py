import base64
import random
import zlib
from contextlib import suppress

import pytest

import spps_core
from spps_core import InputError
from spps_core.unstable import limits
from spps_dashboard.page.linked import linked_page
from spps_dashboard.page.page import Page
from spps_dashboard.state import link
from spps_dashboard.state.actions import opening_state
from spps_dashboard.state.examples import NAMES

# Links like this are in people's lecture notes. It must open for ever.
VERSION_1 = (
    "1.ePm-lLg9qyaQuoITM0tSFc7tpiiVZWtVUD2dFWTqG9E5qQ10kkdN59lIid0YS2K3RKR1c3BaN7GAp_XizNyCYmA0IqV0E9JSej"
    "TIIlMgEYtI74Y4ErtSflEKyA5TnKm-IL8c5CsK03xKYlE2_iRfDU6liSVgB4JSJihdZoJCABiQQE9Bgj1TKRbk0KLMVLDrgSFoWV"
    "tbCwCz0_Gx"
)


class Tab:
    def __init__(self, page=None):
        self.page, self.told = page or Page(), {}
        self.state = self.page.state
        self.page.shell.send = lambda patch: self.told.update(patch.get("told", []))
        self.page.receive({"hello": True})

    def set(self, name, value, **more):
        self.page.receive({"set": name, "value": value, **more})

    def act(self, action, value=None, view="share"):
        self.page.receive({"view": view, "action": action, "value": value})

    def open(self, data):
        self.act("open", {"name": "mine.toml", "data": base64.b64encode(data).decode()})
        return self.told["notice"]


def follow(text):
    return Tab(linked_page(opening_state(), text))


def packed(data):
    return "1." + base64.urlsafe_b64encode(zlib.compress(data)).decode()


def test_a_version_1_link_still_opens():
    tab = follow(VERSION_1)
    expected = {"title": "Saite λ", "q": "k*x", "parameters.k": 3, "left.angle": "pi/2", "N": 27, "M": 48}
    expected |= {"rule": "simpson", "center": "4", "window": [0, 50], "picked": 1, "theme": "dark"}
    expected |= {"tab": "powers", "options.order": 5}
    assert {path: tab.state.get(path) for path in expected} == expected
    assert tab.page.results.series.N == 27 and tab.page.results.ghost.N == 9 and "notice" not in tab.told


@pytest.mark.parametrize("name", NAMES)
def test_every_example_survives_a_short_link(name):
    snapshot = opening_state(name).snapshot()
    text = link.encode(snapshot)
    assert link.decode(text) == (snapshot, None) and len(text) < 1000


def test_the_link_holds_the_ghost_and_a_half_typed_formula():
    tab = Tab()
    tab.act("pin", view="")
    tab.set("N", 31)
    tab.set("q", "sin(")
    twin = follow(tab.told["link"]["text"] + ").")
    assert twin.state.snapshot() == tab.state.snapshot() and "q" in twin.page.sent["errors"]
    assert list(twin.page.results.ghost.roots) == list(tab.page.results.ghost.roots)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hello", "not made by SPPS Lab"),
        ("2.abc", "newer SPPS Lab"),
        (VERSION_1[:-9], "cut short"),
        ("1.é", "damaged"),
        (packed(b"[1]"), "damaged"),
        (packed(b"[" * 100_000), "damaged"),
        (packed(b" " * 10_000_000), "unpacks to more than"),
        ("1." + "A" * limits.MAX_LINK_LENGTH, "longer than"),
        (link.encode({"N": 10**6}), "N: must be"),
        (link.encode({"colour": 1}), "not a setting"),
        (link.encode({}, {"q": "x"}), "interval"),
    ],
    ids=range(11),
)
def test_a_bad_link_says_why_and_opens_the_usual_problem(text, cause):
    tab = follow(text)
    assert cause in tab.told["notice"]["text"] and tab.state.snapshot() == opening_state().snapshot()


def test_a_mistyped_link_never_means_something_else():
    rng, meaning = random.Random(1), link.decode(VERSION_1)
    for _ in range(500):
        at = rng.randrange(2, len(VERSION_1))
        with suppress(InputError):
            assert link.decode(VERSION_1[:at] + rng.choice("aZ09-_%") + VERSION_1[at + 1 :]) == meaning


def test_a_drag_is_one_step_to_undo_and_the_theme_is_none():
    tab = Tab()
    start = tab.state.N
    for value in (31, 32, 33):
        tab.set("N", value, motion="moving")
    tab.page.receive({"motion": "paused"})
    tab.set("N", 34, motion="moving")
    tab.page.receive({"motion": "still"})
    tab.set("q", "x")
    tab.set("theme", "dark")
    seen = []
    for action in ("undo", "undo", "undo", "redo", "redo", "redo"):
        tab.act(action)
        seen.append((tab.page.results.series.N, tab.state.q == "x"))
    assert seen == [(34, False), (start, False), (start, False), (34, False), (34, True), (34, True)]
    assert tab.state.theme == "dark"
    tab.act("undo")
    tab.set("N", 7)
    tab.act("redo")
    assert (tab.state.N, tab.state.q == "x") == (7, False)


def test_reset_returns_to_the_example_and_can_be_undone():
    tab = Tab()
    tab.act("example", "paine", view="")
    tab.set("q", "x")
    tab.act("reset")
    assert tab.state.snapshot() == opening_state("paine").snapshot()
    tab.act("undo")
    assert tab.state.q == "x"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_saved_file_opens_again_from_any_windows_encoding(encoding):
    tab = Tab(Page(opening_state(spps_core.Problem(q="k*x", parameters={"k": 2}, title="Schrödinger"))))
    tab.set("N", 17)
    tab.act("export", "toml")
    saved, other = tab.told["download"], Tab()
    assert saved["name"] == "spps-schrodinger.toml"
    assert not other.open(saved["text"].replace("\n", "\r\n").encode(encoding))["fault"]
    assert other.state.snapshot() == tab.state.snapshot()


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"", "empty"), (b"#" * 200_001, "larger than"), (b"intervall = [0, 1]", "did you mean interval")],
    ids=range(3),
)
def test_a_bad_file_names_the_cause_and_changes_nothing(data, cause):
    tab = Tab()
    notice = tab.open(data)
    assert notice["fault"] and "mine.toml" in notice["text"] and cause in notice["text"]
    assert tab.state.snapshot() == opening_state().snapshot()


def test_a_file_beyond_the_page_says_what_was_lowered():
    assert "N up to 200" in Tab().open(b"interval = [0, 1]\n[series]\nN = 500\nM = 2")["text"]


def test_no_table_is_exported_under_settings_that_it_was_not_computed_for():
    tab = Tab()
    tab.set("q", "sin(")
    tab.act("export", "csv")
    assert "download" not in tab.told and "q:" in tab.told["notice"]["text"]
