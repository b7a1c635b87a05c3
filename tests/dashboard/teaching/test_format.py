import math
import random
from contextlib import suppress

import pytest

from spps_core import InputError
from spps_dashboard.cli.arguments import main
from spps_dashboard.teaching.catalogue import catalogue
from spps_dashboard.teaching.expressions import Expression
from spps_dashboard.teaching.mistakes import Mistake
from spps_dashboard.teaching.quantities import CURVES, QUANTITIES
from spps_dashboard.teaching.reader import read_lesson
from spps_dashboard.teaching.rehearsal import Rehearsal
from spps_dashboard.teaching.setups import nameable
from spps_dashboard.views import VIEWS


def line_of(text, fragment):
    return text[: text.index(fragment)].count("\n") + 1


def content(lesson):
    (step,) = lesson.steps
    return lesson.title, lesson.goal, step.start, step.html, step.prediction, step.task.solution, lesson.notes


def test_the_manuals_lesson_reads_and_plays(sample, write):
    lesson = read_lesson(write(sample))
    state = lesson.steps[0].start.state
    assert (lesson.title, lesson.minutes, state["p"]) == ("A stiffer string", 10, "-T")
    assert state["parameters"] == {"T": {"value": 1, "min": 0.5, "max": 6}}
    assert (state["only_views"], state["only_controls"]) == (["eigenfunctions", "roots"], ["parameters.T"])
    assert '<span class="tex">\\lambda_1 = 4</span>' in lesson.steps[0].html
    assert Rehearsal(lesson).faults() == [] and lesson.unchecked == ()


def test_the_manual_names_every_quantity_and_view(request):
    manual = (request.config.rootpath / "docs" / "lesson-format.md").read_text(encoding="utf-8")
    names = [*QUANTITIES, *CURVES, *VIEWS.keys() - {"paper"}]
    assert [name for name in names if f"`{name}`" not in manual and f"`{name}(" not in manual] == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_from_a_word_processor_reads_like_a_clean_one(sample, write, encoding):
    messy = (
        sample.replace("---", "—").replace("p: -T", "P : “–T”").replace("example: string", "Example: String")
    )
    messy = messy.replace("title: A stiffer string", "TITLE: “A stiffer string”").replace("```lab", "``` Lab")
    messy = messy.replace("views: eigenfunctions,", "Views:\xa0Eigenfunctions,\n  ").replace("\n  ", " ", 1)
    messy = messy.replace("### Predict", "###predict").replace("[x]", "[X]").replace("\n", "\r\n")
    assert content(read_lesson(write(messy, encoding=encoding))) == content(read_lesson(write(sample)))


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("format: 1", "format: 2", "newer SPPS Lab"),
        ("minutes: 10", "minuts: 10", "did you mean minutes?"),
        ("minutes: 10", "minutes: ten", "whole number"),
        ("example: string", "example: strng", "did you mean string?"),
        ("p: -T", "p: -T*(x", "p: "),
        ("p: -T", "p = -T", "key: value"),
        ("parameters.T: 1 from", "parameters.t0: 1 from", "did you mean parameters.T?"),
        ("parameters.T: 1 from", "T: 1 from", "as parameters.T"),
        ("views: eigenfunctions", "views: eigenfunction", "did you mean eigenfunctions?"),
        ("views: eigenfunctions, roots", "P: 1", "given twice"),
        ("controls: parameters.T", "contols: N", "did you mean controls?"),
        ("controls: parameters.T", "controls: centr", "did you mean center?"),
        ("controls: parameters.T", "N: 5000", "from 1 to 200"),
        ("controls: parameters.T", "options.prt: re", "did you mean options.part?"),
        ("controls: parameters.T", "reveal: tail", "one of this step's views"),
        ("```task", "```taks", "did you mean task?"),
        ("### Explain", "### Explian", "did you mean Explain?"),
        ("### Explain", "### predict", "in that order"),
        ("## For the teacher", "## For teachers", "did you mean ## For the teacher?"),
        ("## Summary", "# Summary", "header"),
        ("## Summary", "## tighten it", "two sections"),
        ("- [ ] It grows", "- It grows", "only choices"),
        ("hint: The", "hnit: The", "did you mean hint?"),
        ("goal: abs(eigenvalue(0) - 4) < 0.1", "goal: N + 1", "not a condition"),
        ("goal: abs(eigenvalue(0) - 4) < 0.1", "goal: digits(0) > 4", "correct_digits"),
        ("goal: abs(eigenvalue(0)", "goal: abs(eigenvalu(0)", "did you mean eigenvalue?"),
        ("goal: abs(eigenvalue(0) - 4)", "goal: print.__self__.exit(3)", "cannot be read"),
        ("solution: parameters.T = 4", "solution: 4", "name = value"),
        ("[[4 | eigenvalue(1)]]", "[[4 | eigenvalue(1)]", "checked number"),
        ("[[4 | eigenvalue(1)]]", "[[four | eigenvalue(1)]]", "needs a condition"),
        ("Bring a guitar.", "Bring $5.", "not closed"),
        ("Bring a guitar.", r"$\style{color:red}{x}$", "not allowed"),
        ("Bring a guitar.", "```text", "not closed"),
    ],
)
def test_a_mistake_names_its_file_and_line(sample, write, right, wrong, message):
    path = write(sample.replace(right, wrong))
    with pytest.raises(InputError) as caught:
        read_lesson(path)
    assert caught.value.field == f"{path}, line {line_of(sample, right)}"
    assert message in caught.value.cause


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("[[4 | eigenvalue(1)]]", "[[4.001 | eigenvalue(1)]]", "the text says 4.001"),
        ("[[4 | eigenvalue(1)]]", "[[4 | eigenvalue(900)]]", "is nan"),
        ("[[4 | eigenvalue(0)]]", "[[low | eigenvalue(0) < 2]]", "does not hold"),
        ("[[4 | eigenvalue(0)]]", "[[low | not root(0) > 2 with p = 0]]", "does not hold (p: "),
        ("- 4) < 0.1", "- 4) < 3.5", "already solved"),
        ("- 4) < 0.1", "- 5) < 0.1", "does not meet"),
        ("solution: parameters.T = 4", "solution: p = -4*T", "not among the step's controls"),
        ("wrong: parameters.T = 2", "wrong: parameters.T = 3", "no feedback"),
        ("wrong: parameters.T = 2", "wrong: parameters.T = 4", "passes"),
    ],
)
def test_a_rehearsal_finds_what_is_untrue(sample, write, right, wrong, message):
    faults = Rehearsal(read_lesson(write(sample.replace(right, wrong)))).faults()
    assert any(line == line_of(sample, right) and message in cause for line, cause in faults), faults


@pytest.mark.parametrize(
    "words", ["It is 3.14.", "It is $37$.", "It has 8 digits.", "six digits", "$10^{-9}$"]
)
def test_a_result_without_a_check_is_noticed(sample, write, words):
    lesson = read_lesson(write(sample.replace("Bring a guitar.", words)))
    assert [line for line, _ in lesson.unchecked] == [line_of(sample, "Bring")]


def test_html_stays_text_and_nothing_is_fetched(sample, write):
    words = "<script>a()</script> ![x](pic.png) [y](javascript:a()) $</span><img src=x>$ `[[` \\$5"
    notes = read_lesson(write(sample.replace("Bring a guitar.", words))).notes
    assert "<script" not in notes and "<img" not in notes and 'href="javascript' not in notes
    assert "&lt;script&gt;" in notes and "<code>[[</code> $5" in notes


def test_quantities_match_the_string_solved_by_hand(sample, write):
    lesson = read_lesson(write(sample.replace("p: -T", "p: -T\nu0: 1\nprobe: -1\nN: 20")))
    start = lesson.steps[0].start
    lab = Rehearsal(lesson).readings(start)
    truths = {
        "root(2)": 9,
        "kappa(1/4)": 2,
        "coefficient(1)": -(math.pi**3) / 6,
        "X(3)": math.pi**3 / 6,
        "X_tilde(2)": -(math.pi**2) / 2,
        "zeros(16)": 3,
        "c": math.pi**2,
        "bound(0)": math.cosh(math.pi) - 1,
        "tail(0)": math.cosh(math.pi) - 1,
        "correct_digits(50)": 0,
        "-2^2 + PARAMETERS.t * n": 16,
    }
    assert {text: Expression(text, 1, nameable(start))(lab) for text in truths} == pytest.approx(truths)
    for text in ("9^9^9^9 > 0", "1/0 > 0", "root(50) > 0", "X(-1) > 0", "'a' * 1e9 = 'b'", "digits < 40"):
        assert not Expression(text, 1, nameable(start)).holds(lab)
    with pytest.raises(Mistake):
        Expression("-" * 1000 + "1", 1, [])


def test_a_damaged_file_is_read_or_refused_but_never_crashes(sample, write):
    dice = random.Random(5)
    for _ in range(150):
        text = sample
        for _ in range(dice.randint(1, 3)):
            at = dice.randrange(len(text))
            scrap = dice.choice(["", "\n", ":", "```", "$", "[[", "]]", "|", "## ", "=", " with ", "(", "²"])
            text = text[:at] + scrap + text[at + dice.choice([0, 1, 5, 30]) :]
        with suppress(InputError):
            assert read_lesson(write(text)).steps


def test_one_bad_file_spares_the_others_and_an_edit_is_seen(sample, write, tmp_path):
    write(sample, "01-zeros-of-kappa.md")
    write("no header", "bad.md")
    write("not a lesson", "README.md")
    found = catalogue(tmp_path)
    assert list(found.lessons)[:3] == ["class/01-zeros-of-kappa", "00-start-here", "01-zeros-of-kappa"]
    assert [fault.field for fault in found.faults] == ["bad.md, line 1"]
    write(sample, "bad.md")
    assert catalogue(tmp_path).faults == [] and "class/bad" in catalogue(tmp_path).lessons


def test_the_command_checks_a_folder(sample, write, tmp_path, capsys):
    assert main(["lessons", str(tmp_path)]) == 2
    assert main(["lessons", str(write(sample))]) == 0
    write(sample.replace("[[4 |", "[[5 |"), "wrong.md")
    assert main(["lessons", str(tmp_path)]) == 2
    printed = capsys.readouterr()
    assert f"wrong.md, line {line_of(sample, '[[4')}: the text says 5" in printed.out
    assert "holds no lessons" in printed.err and "1 of 2 lessons failed" in printed.err


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("hint: The eig", "hint: The {{m}}", "not a varied name"),
        ("hint: The eig", "hint: The {{n + m}}", "not a varied name"),
        ("vary n: 1, 2", "vary T: 1, 2", "values once"),
        ("answer: eigenvalue({{n}})", "answer: N > 3", "not a condition"),
        ("answer: eigenvalue({{n}})", "curve: Y(1)", "not a curve"),
        ("model: {{T}}*", "model: T*", "written {{T}}"),
        ("hint: The eig", "within: 0.1\nhint: ", "percentage"),
    ],
)
def test_a_mistake_in_a_question_names_its_line(sample, question, write, right, wrong, message):
    with pytest.raises(InputError) as caught:
        read_lesson(write(sample + question.replace(right, wrong)))
    assert caught.value.field.endswith(f"line {line_of(sample + question, right)}")
    assert message in caught.value.cause


def test_arithmetic_on_varied_names_is_worked_out(sample, question, write):
    text = question.replace("What is", "From {{(n + 1)^2}} and {{T/4}}, what is")
    step = read_lesson(write(sample + text)).steps[-1]
    assert "From 4 and 0.5," in step.question.html
    assert "From 9 and 1.25," in step.with_numbers(5).question.html


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("({{n}} + 1)^2", "4", "does not bear out"),  # true of the first numbers only
        ("near {{T}}*{{n}}^2", "near 45", "passes"),
        ("vary n: 1, 2", "vary n: 1, 900", "cannot be computed"),
        ("vary T: 2, 3, 5", "vary T: 2, (", "parameters.T"),
    ],
)
def test_a_rehearsal_plays_every_set_of_numbers(sample, question, write, right, wrong, message):
    faults = Rehearsal(read_lesson(write(sample + question.replace(right, wrong)))).faults()
    assert any(message in cause for _, cause in faults), faults
