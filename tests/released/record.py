"""Writes this folder's data. Only the Python of an installed release 0.1.0 (commit b65da53) can run it.

The data is frozen: every later version must read it, and find in it what the release found.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import runpy
import sys
from pathlib import Path

import spps_core
from spps_core import Boundary, Parameter, Problem, unstable
from spps_dashboard import cli
from spps_dashboard.examples import example
from spps_dashboard.page import Page
from spps_dashboard.share import link
from spps_dashboard.teaching.catalogue import catalogue

HERE = Path(__file__).parent
READINGS = runpy.run_path(str(HERE / "readings.py"))
PROBLEMS = {
    "regular": Problem(p="-(1 + x^2)", q="cos(x)", r="2 + x", interval=(0, 2), left=Boundary("pi/3")),
    "singular": example("bessel"),
    "infinite": example("hydrogen"),
    "periodic": example("kronig-penney"),
    "antiperiodic": Problem(q="2*cos(2*x)", coupling="antiperiodic"),
    "lambda-in-condition": Problem(right=Boundary(u="-lambda", du=1)),
    "paper-condition": Problem(right=Boundary.from_paper(0, 1, -1, 0, "lambda^2")),
    "complex": example("pt-symmetric"),
    "parameters": Problem(
        q="depth*where(x < w, 1, 0)",
        parameters={"depth": Parameter(3, -2, 40), "w": "pi/3"},
        title='A "step", with λ and\\ in its title',
        description="Two lines\nof text.",
    ),
    "tables": Problem(q="x").replace(
        settings=unstable.Settings(24, 12, "simpson", 3 + 2j, 20, 1),
        view=unstable.View((-5, 60), 3.5, "The first crossing.", "Mine"),
        ivp=unstable.InitialValues("pi^2", 1, "1/3", 2),
        bvp=unstable.BoundaryValues("2 + i", "sqrt(2)", 0, 3),
    ),
    "film": example("rotating-film"),
}
OWN = [("form", "textbook"), ("q", "h*x^2"), ("b", "2"), ("parameters.h", 2.5), ("left.angle", "0.3*pi")]
# A pair sets a control, and a triple is a view's action.
VISITS = {
    "opening": [],
    "own-problem": [*OWN, ("right.kind", "formula"), ("N", 31), ("M", 20), ("probe", 7.5), ("picked", 1)],
    "series": [("center", "30+2i"), ("x0", "1"), ("rule", "simpson"), ("digits", 20), ("N", 8), ("M", 6)],
    "looks": [("", "theme", None), ("", "present", None), ("window", [-3, 50]), ("pieces", 3)],
    "ghost": [("", "pin", None), ("parameters.s", 4.5)],
    "powers": [("", "tab", "powers"), ("options.order", 7)],
    "budget": [("picked", 2), ("", "tab", "budget")],
    "convergence": [("N", 12), ("", "tab", "convergence"), ("enlarged", "against-N")],
    "shift": [("", "tab", "shift")],
    "sweep": [("", "tab", "sweep"), ("options.branches", 2), ("options.sweep", "right.angle")],
    "levels": [("", "example", "oscillator"), ("", "tab", "levels"), ("options.levels", 4)],
    "bands": [("", "example", "mathieu-periodic"), ("", "tab", "bands"), ("options.bands", 3)],
    "portrait": [("", "tab", "portrait")],
    "ivp": [("", "tab", "ivp"), ("options.ivp_lam", "pi^2"), ("options.ivp_u", "1/3")],
    "bvp": [("", "tab", "bvp"), ("options.bvp_lam", "3"), ("options.bvp_right", "2")],
    "expansion": [("", "tab", "expansion"), ("options.f", "x*(pi - x)"), ("options.terms", 9)],
    "film": [("", "example", "rotating-film")],
    "paper": [("section", "paper")],
    "lesson": [("section", "lessons"), ("lessons", "open", "03-spurious-roots"), ("lessons", "go", "1")],
}
COMMAND_LINES = [
    "solve mathieu --start 2 --count 3 --set s=1 --json",
    "solve string --between 3 20 --digits 20 --json",
    "series paine -N 12 -M 10 --rule simpson --center 4 --x0 1 --json",
    "ivp string --lambda 4 --u 1 --du 0 --at pi/6 -N 9 --pieces 2 --centre 1 --json",
    "bvp string --lambda 2 --left 1 --right 2 --at 1 --json",
]


def visit(moves, **options):
    """The page after these moves, and all that it told the browser."""
    page, told = Page(**options), []
    page.tell = lambda name, value: told.append((name, value))
    for move in [("N", page.state.N + 1), ("N", page.state.N), *moves]:
        page.receive(dict(zip(("set", "value") if len(move) == 2 else ("view", "action", "value"), move)))
        assert not page.sent["errors"], (move, page.sent["errors"])
    return page, told


def write(name, data):
    (HERE / f"{name}.json").write_text(json.dumps(data, indent=1, ensure_ascii=False) + "\n", "utf-8")


def problems():
    texts = {name: spps_core.dumps(problem) for name, problem in PROBLEMS.items()}
    moves = [*VISITS["own-problem"], *VISITS["ivp"], ("window", [0, 80]), ("share", "export", "toml")]
    texts["saved-from-the-page"] = dict(visit(moves)[1])["download"]["text"]
    for name, text in texts.items():
        (HERE / "problems" / f"{name}.toml").write_text(text, "utf-8")
    return {name: READINGS["problem"](spps_core.loads(text)) for name, text in texts.items()}


def links():
    for name, moves in VISITS.items():
        page, told = visit(moves)
        text = dict(told)["link"]["text"]
        state, ghost = link.decode(text)
        yield name, {"link": text, "state": state, "ghost": ghost, "views": page.on_show()}


def lessons(manual):
    text = re.search(r"(?s)````markdown\n(.*?)````", manual.read_text("utf-8"))[1]
    (HERE / "lessons" / "stiffer.md").write_text(text, "utf-8")
    offered = catalogue(HERE / "lessons").lessons
    moves = [("q", "x^2"), ("section", "lessons"), ("lessons", "open", "class/stiffer")]
    moves += [("lessons", "choose", "1"), ("lessons", "help", ""), ("parameters.T", 4)]
    moves += [("lessons", "open", "01-zeros-of-kappa"), ("lessons", "choose", "0"), ("lessons", "help", "")]
    told = visit(moves, lessons=HERE / "lessons")[1]
    changes = [value for name, value in told if name == "lessons-progress"]
    return {
        "lesson": READINGS["lesson"](offered["class/stiffer"]),
        "steps": {name: [step.title for step in lesson.steps] for name, lesson in offered.items()},
        "localStorage": {"spps-lab/lessons/1/progress": dict(kv for one in changes for kv in one.items())},
        "sessionStorage": {"spps-lab/lessons/1/own": dict(told)["lessons-own"]},
    }


def attributes(thing):
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    return sorted(name for name in {*dir(thing), *fields} if not name.startswith("_"))


def names():
    limits = {
        name: thing
        for name, thing in vars(unstable.limits).items()
        if not name.startswith("_") and not inspect.ismodule(thing) and name != "InputError"
    }
    things = {name: getattr(unstable, name) for name in unstable.__all__}
    things |= {f"limits.{name}": thing for name, thing in limits.items()}
    things |= {f"Formula.{name}": getattr(unstable.Formula, name) for name in attributes(unstable.Formula)}
    return {
        "names": sorted(things),
        "limits": {name: thing for name, thing in limits.items() if type(thing) is int},
        "signatures": {name: READINGS["signature"](one) for name, one in things.items() if callable(one)},
        "attributes": {name: attributes(result) for name, result in READINGS["results"]().items()},
    }


def commands():
    (parsers,) = (action.choices for action in cli._parser()._actions if action.dest == "command")
    printed = {}
    for line in COMMAND_LINES:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            assert cli.main(line.split()) == 0
        printed[line] = sorted(json.loads(output.getvalue()))
    flags = {name: sorted(parser._option_string_actions) for name, parser in parsers.items()}
    return {"flags": flags, "printed": printed}


if __name__ == "__main__":  # the argument is the release's docs/lesson-format.md
    write("problems", problems())
    write("links", dict(links()))
    write("lessons", lessons(Path(sys.argv[1])))
    write("names", names())
    write("commands", commands())
