"""Eigenvalue branches over a parameter or a boundary angle."""

import math
from typing import ClassVar

import spps_core
from spps_core import Boundary, Problem, SppsError, Sweep
from spps_core.unstable import Formula

from ...plots.sweep import ANGLES, has_complex_branch, sweep_diagram, unit_of
from ...state import actions
from ...state.choices import Json
from ...state.definition import parameters_of
from ...style.text import greek
from ...work.job import Job
from ..controls import Control
from ..drawing import Gesture
from ..study import REST, Study

ANGLE_RANGE = (-math.pi / 4, math.pi)
NOTHING_TO_SWEEP = "There is nothing to sweep. Put a parameter into a formula, as in q = c*x."
COUNT = Control("options.branches", "branches", "slider", "How many eigenvalues to follow.", 6, 1, 20, 1)
PART = Control(
    "options.sweep_part",
    "Part",
    "switch",
    "Which part of the eigenvalues to draw.",
    default="re",
    choices=(("re", "Re λ"), ("im", "Im λ")),
    bare=True,
)


class Branches(Study[Sweep]):
    title = "Eigenvalue branches"
    options = (COUNT, PART)
    watches: ClassVar = {"verdicts", "parameters", "picked", "options.sweep", COUNT.name, PART.name, *REST}
    wide = True

    def candidates(self) -> dict[str, str]:
        problem = self.results.problem
        names = {name: greek(name) for name in problem.parameters} if problem else {}
        if problem and not problem.coupling and problem.form != "rotating-film":
            for (name, symbol), end, side in zip(
                ANGLES.items(), self.results.ends, (problem.left, problem.right)
            ):
                if end.kind == "regular" and side.kind == "angle":
                    names[name] = f"the angle {symbol}"
        return names

    def swept(self) -> str:
        names, chosen = list(self.candidates()), self.state.options.get("sweep")
        return chosen if chosen in names else next(iter(names), "")

    def is_complex(self) -> bool:
        return self.answer is not None and has_complex_branch(self.answer)

    def controls(self) -> list[Control]:
        names, text = (
            tuple(self.candidates().items()),
            "What to vary. A parameter runs over its slider's range.",
        )
        if not names:
            return []
        return [
            Control("options.sweep", "sweep", "select", text, self.swept(), choices=names),
            COUNT,
            *[PART.reworded(self.symbols)] * self.is_complex(),
        ]

    def ask(self) -> Job[Sweep]:
        name, problem = self.swept(), self.problem
        if not name:
            raise SppsError(self.symbols.reworded(NOTHING_TO_SWEEP))
        # The swept value is set aside, so that moving it asks nothing new.
        if name in ANGLES:
            (low, high), problem = ANGLE_RANGE, problem.replace(**{name.partition(".")[0]: Boundary()})
        else:
            entry = parameters_of(self.state).get(name) or {"min": 0.0, "max": 1.0}
            low, high = entry["min"], entry["max"]
            asked = self.asked
            earlier = asked.args[0] if asked and asked.args[1] == name else None
            if isinstance(earlier, Problem) and _differ_only_in(name, problem, earlier):
                problem = earlier
        count, steps = self.option("branches"), 80 if self.is_cheap() else 24
        return Job(spps_core.sweep, problem, name, low, high, count, steps=steps).options(progress=True)

    def act(self, action: str, value: Json) -> None:
        super().act(action, value)
        if action == "tap" and self.answer:
            name, tap = self.answer.name, Gesture.read(value)
            low, high = self.answer.values[[0, -1]] / unit_of(name)
            place = round(tap.x, 2 - math.floor(math.log10(tap.x1 - tap.x0)))
            place = float(min(max(place, low), high))
            actions.set_value(
                self.state, *((name, f"{place:g}*pi") if name in ANGLES else (f"parameters.{name}", place))
            )

    def present(self, name: str) -> float:
        problem = self.problem
        if name not in ANGLES:
            return problem.parameters[name].value if name in problem.parameters else math.nan
        angle = getattr(problem, name.partition(".")[0]).angle or Formula(0, variable=None)
        turns = angle.value(problem.parameters) / math.pi
        return turns if ANGLE_RANGE[0] / math.pi <= turns <= 1 else turns % 1

    def draw(self, answer: Sweep) -> None:
        imaginary = self.is_complex() and self.option("sweep_part") == "im"
        here = self.present(answer.name)
        self.display(sweep_diagram(answer, imaginary, here, self.state.picked, self.symbols))
        if not answer.branches:
            self.message = "There is no eigenvalue anywhere in this range."
        self.note = " ".join([*answer.notes, "Click to go to a value."])


def _differ_only_in(name: str, problem: Problem, other: Problem) -> bool:
    def rest(one: Problem) -> dict[str, object]:
        return one.__getstate__() | {"parameters": {k: v for k, v in one.parameters.items() if k != name}}

    return rest(problem) == rest(other)
