"""One lesson, played through as a student would."""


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

    for key in ("Tab", "Enter"):  # from the heading, which has the focus, to the first choice
        lab.press(key)
    lab.type("probe", "1")
    assert "with no crossing" in text.inner_text()
    lab.type("probe", "4")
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
    press(lab, "Finish")
    assert "Lesson complete" in text.inner_text()

    section(lab, "lab")
    assert lab.value("q") == "x^2"
    section(lab, "lessons")
    assert "Done" in text.locator(".lesson-entry").first.inner_text()
    assert [url for url in lab.requests if not url.startswith((server, "data:", "blob:"))] == []
