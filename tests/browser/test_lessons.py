"""One lesson, played through as a student would."""

import re

import pytest

from spps_dashboard.state.examples import NAMES


def press(lab, name):
    lab.card("lessons").get_by_role("button", name=name).first.click()
    lab.settle()


def section(lab, name):
    lab.page.locator(f'.sections [data-section="{name}"]').click()
    lab.settle()


def test_a_lesson_is_played_through_and_survives_a_reload(lab, server):
    text = lab.card("lessons")
    lab.type("q", "x^2")
    section(lab, "lessons")
    press(lab, "Eigenvalues are zeros")
    text.locator(".tex svg").first.wait_for()
    assert lab.control("N").count() == 0 and not lab.card("plane").is_visible()

    lab.press("Tab")  # from the heading, which has the focus, to the first term
    assert "meets both conditions" in lab.page.get_by_role("tooltip").inner_text()
    lab.slide("probe", 0.2, 0.8)
    assert lab.value("probe") == 0.3 and "held" in lab.control("probe").get_attribute("class")
    text.locator(".lesson-choice").first.press("Enter")
    lab.settle()
    lab.type("probe", "1")
    assert "with no crossing" in text.inner_text()
    lab.type("probe", "4.05")
    assert "trial: hits" in lab.card("trial").inner_text()
    assert "Solved" in text.inner_text() and "Not as you predicted" in text.inner_text()

    press(lab, "Next")
    press(lab, "never comes back")
    lab.slide("probe", 0.2, 0.03)
    assert "You predicted it" in text.inner_text()

    press(lab, "Next")
    lab.page.wait_for_timeout(500)  # the address is written at most this often
    lab.page.reload()
    text.locator(".lesson-dot.done").nth(1).wait_for()
    lab.settle()
    for name in ("Three times", "Hint", "Show me", "Next", "To the right"):
        press(lab, name)
    lab.type("parameters.k", "5.9")
    for name in ("Next", "Hint", "Show me", "Next"):
        press(lab, name)
    k = re.search(r"lambda = (\d)", text.locator(".tex[data-tex$='^2']").get_attribute("data-tex"))[1]
    for answer, reply in ((f"sin({k}x)", "slope at 0"), (f"sin({k}x)/{k}", "Solved alone")):
        text.get_by_label("Your answer").fill(answer)
        lab.press("Enter")
        assert reply in text.inner_text()
    press(lab, "Finish")
    assert "Lesson complete. Your work: 4 alone, 2 shown." in text.inner_text()

    section(lab, "lab")
    assert lab.value("q") == "x^2"
    section(lab, "lessons")
    assert "4 alone, 2 shown" in text.locator(".lesson-entry").nth(1).inner_text()
    section(lab, "lab")
    assert lab.control("q").is_visible()
    section(lab, "lessons")
    with lab.page.expect_download() as saving:
        press(lab, "Save my record")
    assert "● ● ○ ●" in saving.value.path().read_text(encoding="utf-8")
    assert [url for url in lab.requests if not url.startswith((server, "data:", "blob:"))] == []


def test_the_first_screen_explains_itself_and_leads_to_a_moving_string(open_lab):
    lab = open_lab(has_touch=True)
    tip = lab.page.get_by_role("tooltip")
    lab.card("kappa").locator('[data-term="asinh scale"]').tap()
    assert "linear near 0" in tip.inner_text()
    lab.page.get_by_role("button", name="Start here").tap()
    lab.settle()
    lab.card("motion").locator("canvas").tap()
    lab.settle()
    assert float(lab.value("options.shape").removeprefix("pluck at ")) == pytest.approx(1.5, abs=0.1)
    lab.card("motion").get_by_role("button", name="Mode 2,").tap()
    lab.settle()
    assert "Solved alone" in lab.card("lessons").inner_text()
    press(lab, "Next")
    lab.drag(lab.card("motion").locator("canvas"), 0.4, 0.5, steps=2, release=False)
    assert lab.card("motion").get_by_role("button", name="Mode 1, 14%").is_visible()  # still as at 0.6


def test_terms_answer_the_mouse_and_the_probe_spans_its_axis(lab):
    tip = lab.page.get_by_role("tooltip")
    lab.card("plane").locator('[data-term="spurious"]').hover()
    assert "stands for no eigenvalue" in tip.inner_text()
    lab.press("Escape")
    assert not tip.is_visible()
    slider, thumb = lab.control("probe").locator('input[type="range"]').bounding_box(), 14
    assert slider["width"] - thumb == pytest.approx(lab.plot("kappa", "plot.inner_width"), abs=2)


def test_no_example_has_a_line_of_its_reading_cut_or_out_of_reach(lab):
    reading = lab.page.locator(".reading")
    cut_lines = """(node) => {
        const edge = node.getBoundingClientRect().bottom, words = document.createRange()
        return [...node.children].flatMap((paragraph) => {
            words.selectNodeContents(paragraph)
            return [...words.getClientRects()].filter((line) => line.top < edge - 2 && line.bottom > edge + 2)
        }).length
    }"""
    hidden_height = "(node) => node.scrollHeight - node.clientHeight - node.scrollTop"
    for name in NAMES:
        lab.open_example(name)
        assert reading.evaluate(hidden_height) <= 1, name

    # Another font may need more lines than the card has.
    lab.open_example("delta-well")
    reading.evaluate("(node) => { node.style.letterSpacing = '.15em' }")
    assert reading.evaluate(hidden_height) > 1 and reading.evaluate(cut_lines) == 0
    reading.hover()
    lab.page.mouse.wheel(0, 500)
    lab.page.wait_for_function(f"(node) => ({hidden_height})(node) <= 1", arg=reading.element_handle())
    assert reading.evaluate(cut_lines) == 0
