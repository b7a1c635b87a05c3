import json
import random
import re

import pytest

from spps_core import Boundary, InputError, Parameter, Problem, dumps, load, loads
from spps_core.unstable import Settings, View, from_dict, to_dict

TEXT = """format = 1
title = "Pöschl's “well”"
form = "textbook"
p = "1"
q = "-beta*x²"   # it's a comment
interval = [-1, "pi"]

[parameters]
beta = { value = 2, min = 0, max = 5 }

[left]
angle = "pi/2"

[series]
N = 12
"""
PROBLEM = Problem(
    q="-beta*x²",
    interval=(-1, "pi"),
    form="textbook",
    parameters={"beta": Parameter(2, 0, 5)},
    left=Boundary("pi/2"),
    title="Pöschl's “well”",
    settings=Settings(N=12),
)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_ending(tmp_path, encoding, newline):
    path = tmp_path / "problem.toml"
    path.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert load(path) == PROBLEM


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"pi/2"', "“pi/2”"),
        ('"pi/2"', "‘pi/2’"),
        ('"textbook"', "„Textbook“"),
        ("[left]\nangle", "[Left]\nANGLE"),
        ("N = 12", "n\u00a0=\u00a012.0"),
        ("[-1,", "[−1,"),
        ("beta = {", "β = {"),
        ("beta = { value", "beta = { Value"),
    ],
)
def test_as_editors_and_people_write_it(old, new):
    assert loads(TEXT.replace(old, new)) == PROBLEM


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("interval", "intervall", "intervall: is not a known key; did you mean interval?"),
        ("angle", "angel", "left.angel: is not a known key; did you mean angle?"),
        ("[series]", "[seires]", "did you mean series?"),
        ("max", "maxi", "parameters.beta.maxi"),
        ("[left]", "N = 3\n[left]", "parameters.N: is used by no formula"),
        ("[left]", 'coupling = "periodic"\n[left]', "belongs at the top"),
        ("N = 12", 'coupling = "periodic"', "belongs at the top"),
        ('p = "1"', 'coupling = "periodic"', "one or the other"),
        ('p = "1"', 'p = "1"\nP = "2"', "given twice"),
        ('p = "1"', "p = 1 + x", "line 4, 'p = 1 + x', is not valid TOML"),
        ('p = "1"', "p = 0,5", "with a point"),
        ('p = "1"', r'p = "\frac{1}{2}"', "single quotes"),
        ('p = "1"', r'p = "\tanh(x) + 2"', "single quotes"),
        ('p = "1"', "p = true", "p: must be a formula or a number"),
        ('interval = [-1, "pi"]', "", "interval: is missing"),
        ('"pi/2"', '"pi/2"\nu = 1', "left: give only one"),
        ('"pi/2"', '"pi/"', "left.angle: an operand"),
        ("format = 1", "format = 2\nnovelty = 1", "newer"),
        ("format = 1", "#" * 300_000, "larger than"),
        ("format = 1", "a = " + "[" * 5000, "nested"),
        ("format = 1", "PK\3\4\0\0", "not a text file"),
    ],
    ids=lambda text: text[:20],
)
def test_mistakes_are_named(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        loads(TEXT.replace(old, new))


@pytest.mark.parametrize(
    ("title", "encoding"),
    [("Задача", "cp1251"), ("Small λ", "cp1253"), ("問題です", "cp932"), ("问题", "gbk")],
)
def test_another_code_page_is_not_guessed(title, encoding):
    with pytest.raises(InputError, match=r"line 2 .* UTF-8"):
        loads(f'interval = [0, 1]\ntitle = "{title}"'.encode(encoding))


def test_a_long_decimal_keeps_its_digits():
    digits = "0.12345678901234567890123456789"
    assert loads(f"interval = [{digits}, inf]").interval[0].text == digits


@pytest.mark.parametrize(
    "problem",
    [
        PROBLEM,
        Problem(form="rotating-film", parameters={"epsilon": 1e-2}, title='<b>"=\\\n\x7f😀</b>'),
        Problem(q=1 - 2j, coupling="antiperiodic", settings=Settings(center=1 + 2j, rule="simpson", x0=0)),
        Problem(q=r"\frac{k}{2}", parameters={"k": 1e22}, u0="x", view=View((0, 9), 0, "Look", "Group")),
        Problem(left=Boundary(kind="bounded"), right=Boundary.from_paper(1, "2i", 0, -1, "λ²")),
        Problem(interval=(0, float("inf")), left=Boundary(u="1/lambda", du=1)),
    ],
)
def test_round_trips(problem):
    assert loads(dumps(problem)) == problem
    assert from_dict(json.loads(json.dumps(to_dict(problem)))) == problem


def test_fuzzed_files_load_or_are_refused():
    rng = random.Random(0)
    values = [
        "[]",
        "{}",
        "[[1], 2]",
        "{a = 1}",
        "true",
        "nan",
        "-inf",
        "1e400",
        "2020-01-01",
        '""',
        "9" * 400,
        "0",
    ]
    lines = dumps(PROBLEM.replace(view=View((0, 1), 0.5, "a"), u0="x", right=Boundary(u=1))).splitlines()
    outcomes = set()
    for _ in range(1500):
        changed, at = list(lines), rng.randrange(len(lines))
        key = changed[at].partition("=")[0].strip("[] ")
        changed[at] = rng.choice([f"{key} = {rng.choice(values)}", rng.choice(lines), f"[[{key}]]"])
        try:
            problem = loads("\n".join(changed))
            outcomes.add(loads(dumps(problem)) == problem)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
