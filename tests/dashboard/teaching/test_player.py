import re

import pytest

from spps_dashboard.page.linked import linked_page
from spps_dashboard.page.page import Page
from spps_dashboard.state import link
from spps_dashboard.state.choices import State


class Student:
    """A headless page, and the storage that a browser would keep for it."""

    def __init__(self, page):
        self.page, self.state, self.progress, self.own = page, page.state, {}, None
        page.tell = self.hear

    def hear(self, name, value):
        if name == "lessons-progress":
            self.progress |= value
        elif name == "lessons-own":
            self.own = value
        elif name == "download":
            self.saved = value["text"]

    def set(self, name, value, **more):
        self.page.receive({"set": name, "value": value, **more})

    def press(self, action, value="", view="lessons"):
        self.page.receive({"view": view, "action": action, "value": value})

    @property
    def text(self):
        return self.page.sent["lessons:html"]


@pytest.fixture
def student(sample, write, tmp_path):
    write(sample.replace("controls: parameters.T", "controls: parameters.T\nreveal: roots"))
    student = Student(Page(lessons=tmp_path))
    student.set("q", "x^2")
    student.set("section", "lessons")
    student.before = student.state.snapshot()
    student.press("open", "class/mine")
    return student


def test_a_step_goes_from_prediction_to_task_to_explanation(student):
    assert [control["name"] for control in student.page.sent["sidebar"][0]["controls"]] == ["parameters.T"]
    assert student.page.on_show() == ["eigenfunctions"] and "octave" not in student.text
    student.press("choose", "1")
    assert student.page.on_show() == ["eigenfunctions", "roots"]
    assert "octave" in student.text and "lesson-mark" not in student.text
    student.set("parameters.T", 2)
    assert "You doubled" in student.text
    student.set("parameters.T", 4, motion="moving")
    assert "Solved" not in student.text
    student.page.receive({"motion": "still"})
    assert all(words in student.text for words in ("Solved", "That is the frequency", "four times"))
    student.press("go", "1")
    assert "Lesson complete" in student.text and "guitar" in student.text
    student.press("forget")
    assert "Solved" not in student.text and student.progress == {"class/mine/Tighten it": None}


@pytest.mark.parametrize(("name", "value"), [("p", "-4*T"), ("b", "pi/2"), ("r", "1/4"), ("q", "3")])
def test_changing_the_problem_does_not_pass(student, name, value):
    student.press("choose", "0")
    student.set(name, value)
    assert student.page.results.roots.values[0] == pytest.approx(4)
    assert f"You have changed {name}" in student.text and "Solved" not in student.text
    student.press("mend")
    assert student.state.get(name) != value and "You have changed" not in student.text


def test_the_last_good_picture_does_not_pass_for_refused_settings(student):
    student.press("choose", "0")
    student.set("parameters.T", 4, motion="moving")
    student.set("parameters.T", 0, motion="still")
    assert student.page.results.errors and "Solved" not in student.text


def test_what_solves_the_task_waits_for_the_prediction(student):
    student.set("probe", 2.5)
    student.set("parameters.T", 4, motion="moving")
    assert student.state.get("parameters.T") == 1 and student.state.probe == 2.5
    student.page.receive({"motion": "still"})
    assert student.page.results.roots.values[0] == pytest.approx(1)
    student.press("choose", "0")
    student.set("parameters.T", 4)
    assert "Solved" in student.text


def test_neither_a_key_nor_a_click_gets_round_the_prediction(student):
    student.press("open", "03-spurious-roots")
    student.press("step", 1, view="")
    assert student.state.N == 6
    student.press("go", "1")
    student.press("tap", {"x": 29, "x0": -4, "x1": 45, "width": 800}, view="kappa")
    assert student.state.probe == 12


def test_typing_a_coefficient_keeps_the_steps_probe(student):
    student.press("open", "02-formal-powers")
    student.press("go", "1")
    student.press("choose", "2")
    student.set("p", "-1")
    assert "Solved" in student.text and student.page.results.probe == 1


def test_a_rule_is_not_plotted_before_it_is_chosen(student):
    student.press("open", "05-quadrature")
    student.press("go", "2")
    student.press("choose", "0")
    assert student.page.views["rules"].note == "Observed order: Trapezoid 2.0."
    student.set("rule", "simpson")
    assert student.page.views["rules"].note == "Observed order: Trapezoid 2.0, Simpson 4.0."


def test_help_gives_the_hints_and_then_the_solution(student):
    student.press("choose", "0")
    student.press("help")
    assert "Hint." in student.text and "Show me" in student.text
    student.press("help")
    assert (
        student.state.get("parameters.T") == 4
        and "Shown to you" in student.text
        and "Solved" not in student.text
    )


def test_leaving_gives_the_students_own_lab_back(student):
    student.press("leave")
    assert student.state.snapshot() == student.before and "For your class" in student.text
    student.press("pin", view="")
    ghost = student.page.results.ghost
    student.press("open", "01-zeros-of-kappa")
    assert ghost is not None and student.page.results.ghost is None
    student.press("open", "02-formal-powers")
    student.set("theme", "dark")
    student.set("section", "lab")
    assert student.state.snapshot() == student.before | {"section": "lab", "theme": "dark"}
    assert student.page.results.problem.q.text == "x^2" and student.page.results.ghost is ghost


def test_undo_steps_back_into_a_lesson_and_out_again(student):
    student.set("section", "lab")
    student.press("undo", view="share")
    assert student.state.p == "-T" and "Tighten it" in student.text
    student.press("leave")
    assert student.state.snapshot() == student.before


def test_a_reload_keeps_the_place_the_progress_and_the_students_own_lab(student, tmp_path):
    student.press("choose", "0")
    student.set("parameters.T", 4)
    again = Student(linked_page(State(), link.encode(student.state.snapshot()), lessons=tmp_path))
    assert "Tighten it" in again.text and "Solved" not in again.text
    again.press("recall", {"progress": student.progress, "own": student.own})
    assert "Solved" in again.text and again.page.on_show() == ["eigenfunctions", "roots"]
    again.press("leave")
    assert again.state.snapshot() == student.before


def test_a_link_to_an_unknown_lesson_opens_the_catalogue(student):
    again = Student(linked_page(State(), link.encode(student.state.snapshot())))
    assert "catalogue" in again.text and again.state.only_views is None


def test_faulty_storage_and_messages_change_nothing(student):
    text = student.text
    for record in (3, [], {"choice": 99}, {"choice": "0", "solved": -1}):
        student.press("recall", {"progress": {"class/mine/Tighten it": record}, "own": {"N": "many"}})
    for action, value in [
        ("go", "9"),
        ("go", None),
        ("choose", "-1"),
        ("open", {}),
        ("help", ""),
        ("recall", 1),
    ]:
        student.press(action, value)
    assert student.text == text


@pytest.mark.parametrize(
    ("helps", "words"), [(0, "Solved alone"), (1, "Solved with hints."), (2, "Shown to you")]
)
def test_progress_tells_how_a_task_was_solved(student, helps, words):
    student.press("choose", "0")
    for _ in range(helps):
        student.press("help")
    student.set("parameters.T", 4)
    assert words in student.text


@pytest.fixture
def asked(sample, question, write, tmp_path):
    write(sample.replace("## Summary", f"{question}\n## Summary"))
    student = Student(Page(lessons=tmp_path))
    student.set("section", "lessons")
    student.press("open", "class/mine")
    student.press("go", "1")
    return student


def numbers(student):
    n, tension = re.search(r"lambda_(\d).*T = (\d)", student.text).groups()
    return int(n), int(tension)


def test_a_question_is_marked_by_the_solver_and_each_try_has_other_numbers(asked):
    n, tension = first = numbers(asked)
    assert asked.state.get("parameters.T") == 1
    replies = {
        "<b>": "cannot be read",
        "2*T": "T has no value",
        f"{tension * n**2}": "We count from 0",
        f"-{tension}*{n + 1}^2": "Look at the sign",
        f"1.02*{tension}*{n + 1}^2": "Close, but",
    }
    for text, reply in replies.items():
        asked.press("answer", text)
        assert reply in asked.text and 'value="<b>' not in asked.text
    asked.press("help")
    asked.press("help")
    assert f"Shown to you. The answer is {tension * (n + 1) ** 2}." in asked.text
    assert asked.state.get("parameters.T") == tension
    asked.press("answer", f"{tension * (n + 1) ** 2}")
    asked.press("go", "1")
    assert "Shown to you" in asked.text and numbers(asked) == first

    asked.press("again")
    n, tension = numbers(asked)
    assert (n, tension) != first and "Hint." not in asked.text
    asked.press("answer", f"{tension * (n + 1) ** 2 + 0.01}")
    assert "Solved alone" in asked.text
    asked.press("again")
    asked.press("record", "<Ada>")
    assert "&lt;Ada&gt;" in asked.saved and "<td>·<td>●<td>3<td>3</tr>" in asked.saved


def test_a_link_to_a_question_cannot_undo_its_being_shown(asked, tmp_path):
    address, first = link.encode(asked.state.snapshot()), numbers(asked)
    for action in ("help", "help", "again", "help", "help"):
        asked.press(action)
    again = Student(linked_page(State(), address, lessons=tmp_path))
    assert numbers(again) == first
    again.press("recall", {"progress": asked.progress})
    assert numbers(again) == numbers(asked) and "Shown to you" in again.text


def test_released_links_and_progress_find_their_steps_in_the_rebuilt_lesson():
    stored = {
        "02-formal-powers/Integrate, and again": {"choice": 2, "solved": 1},
        "02-formal-powers/Two solutions": {"choice": 0, "hints": 1, "solved": 1},
        "02-formal-powers/Add the weights": {"choice": 0},
    }
    pages = [
        ("Integrate, and again", "Solved alone", "You predicted it"),
        ("Two solutions", "Solved with hints, or shown", "Not as you predicted"),
        ("Add the weights", "Type a weight"),
        ("From powers to a polynomial",),
        ("What to take away", "Still to do: steps 3, 4, 5, 6, 7, 8."),
    ]
    student = Student(Page())
    student.set("section", "lessons")
    student.press("recall", {"progress": stored})
    for place, words in enumerate(pages):
        student.set("options", {"lesson": "02-formal-powers", "lesson_step": place})
        assert f">{words[0]}</h2>" in student.text and all(word in student.text for word in words)


def test_a_lesson_names_the_ends_and_the_runaway_and_doubts_an_angle_in_degrees():
    student = Student(Page())
    student.set("section", "lessons")
    student.press("open", "06-boundary-angles")
    student.press("go", "2")
    student.press("choose", "2")
    assert student.page.sent["value:left.angle"][2] == "Neumann"
    student.set("left.angle", "atan(1/10)")
    assert student.page.views["kappa"].absent.source.data["text"][0].startswith("◂ λ₀ = −100")
    student.set("left.angle", "90")
    assert "Read as radians" in student.page.sent["value:left.angle"][2]
    student.set("left.angle", "90°")
    assert student.page.sent["value:left.angle"][2] == "Neumann"
