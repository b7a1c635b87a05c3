import pytest
from playwright.sync_api import expect

ROOT_COUNT = "plot.renderers.slice(-4, -2).reduce((n, r) => n + r.data_source.get_length(), 0)"
HAS_CAUGHT_UP = "({lab}) => !(lab.data.moving || lab.inFlight || lab.data.working)"


def test_the_first_screen_fits_and_fetches_nothing_from_outside(lab, server):
    expect(lab.page.locator(".equation svg").first).to_be_visible(timeout=20_000)
    assert [url for url in lab.requests if not url.removeprefix("blob:").startswith((server, "data:"))] == []
    cards = [lab.card(name) for name in ("kappa", "plane", "eigenfunctions", "tail", "roots")]
    for part in cards + [lab.control(name) for name in ("left.angle", "right.angle", "N", "M")]:
        expect(part).to_be_in_viewport(ratio=0.99)


def test_the_picture_follows_a_drag_and_ends_on_its_last_value(lab):
    lab.slide("N", 0.5, 0.3, release=False)
    held = int(lab.control("N").locator(".number").input_value())
    assert held < 8
    expect(lab.card("kappa").locator(".legend")).to_contain_text(f"degree {held}")
    lab.slide("N", 0.3, 0.62, steps=40)
    N = int(lab.control("N").locator(".number").input_value())
    assert N > 20 and lab.value("N") == N == lab.plot("plane", ROOT_COUNT)


@pytest.mark.parametrize("example", ["complex-absorber", "pt-symmetric", "quadratic-boundary"])
def test_a_plot_keeps_its_size_while_its_words_change_in_a_drag(lab, example):
    lab.open_example(example)
    body, slider = lab.card("eigenfunctions").locator(".body"), lab.control("N").locator('[type="range"]')
    before, box = body.bounding_box(), slider.bounding_box()
    lab.slide("N", 0.5, 0.45, release=False)
    for share in (0.4, 0.3, 0.2, 0.0):
        lab.page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        lab.page.wait_for_function(HAS_CAUGHT_UP, arg=lab.page.locator(".lab").element_handle())
        assert body.bounding_box() == before


def test_typing_a_problem(lab):
    lab.type("q", "sin(x")
    expect(lab.control("q").locator(".problem")).not_to_be_empty()
    assert lab.plot("plane", ROOT_COUNT) == lab.value("N")
    lab.type("q", "depth")
    expect(lab.control("q").locator(".problem")).to_be_empty()
    lab.type("parameters.depth", "2.5")
    expect(lab.card("roots").locator("td.root").first).to_have_text("3.5")
    lab.type("right.angle", "π/2")
    expect(lab.card("roots").locator("td.root").first).to_have_text("2.75")
    expect(lab.control("right.kind")).to_contain_text("Neumann")


def test_markup_stays_text(lab):
    lab.type("q", "<img src=x>")
    lab.type("N", "<img src=x>")
    expect(lab.control("q").locator(".problem")).not_to_be_empty()
    assert lab.page.locator(".lab img").count() == 0


def test_the_probe_is_dragged_and_a_row_is_picked(lab):
    before = lab.value("probe")
    lab.drag(lab.card("kappa").locator(".body"), 0.3, 0.8)
    low, high = lab.plot("kappa", "[plot.x_range.start, plot.x_range.end]")
    assert before < lab.value("probe") == pytest.approx(low + 0.8 * (high - low), rel=0.1)
    lab.card("roots").locator("tbody tr").nth(1).click()
    expect(lab.card("eigenfunctions").locator(".legend")).to_contain_text("hits")


def test_a_zoom_survives_an_update_and_a_double_click_undoes_it(lab):
    extent = "[plot.x_range.start, plot.x_range.end]"
    before, zoomed = {}, {}
    for view in ("kappa", "plane"):
        before[view] = lab.plot(view, extent)
        lab.card(view).locator(".body").hover()
        lab.page.mouse.wheel(0, -300)
        lab.page.wait_for_timeout(500)
        lab.settle()
        zoomed[view] = lab.plot(view, extent)
        assert zoomed[view][0] > before[view][0]
    lab.press("]")
    assert {view: lab.plot(view, extent) for view in zoomed} == zoomed
    lab.card("kappa").locator(".body").dblclick()
    lab.settle()
    assert lab.plot("kappa", extent) == pytest.approx(before["kappa"])


def test_many_digits_can_be_cancelled_while_the_page_stays_live(lab):
    lab.page.get_by_text("Advanced").click()
    lab.type("N", "150")
    lab.control("digits").locator("input").fill("150")
    lab.page.get_by_role("button", name="Light or dark theme").click()
    expect(lab.page.locator(".lab")).to_have_attribute("data-theme", "dark")
    lab.page.get_by_role("button", name="Cancel").click()
    expect(lab.page.locator(".notices")).to_contain_text("Cancelled")


def test_keys_play_present_and_change_the_theme(lab):
    start = lab.value("N")
    lab.press("]")
    assert lab.value("N") == start + 1
    lab.page.keyboard.press("k")
    while lab.value("N") < start + 3 and lab.page.locator(".playing").count():
        lab.page.wait_for_timeout(50)
    lab.press("k")
    assert lab.value("N") >= start + 3 and lab.page.locator(".playing").count() == 0
    lab.press("t")
    expect(lab.page.locator(".lab")).to_have_attribute("data-theme", "dark")
    lab.press("p")
    expect(lab.card("plane")).to_be_hidden()
    assert lab.card("kappa").locator(".body").bounding_box()["height"] > 450


def test_a_tab_is_built_when_opened_on_a_tablet(open_lab):
    lab = open_lab(width=820, height=1180, has_touch=True)
    expect(lab.control("N")).to_be_in_viewport()
    assert lab.card("powers").count() == 0
    lab.page.get_by_role("button", name="Formal powers").tap()
    expect(lab.card("powers").locator("canvas").first).to_be_in_viewport()
