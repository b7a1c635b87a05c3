"""Eigenvalue branches over a parameter or a boundary angle."""

import math
from typing import Any, ClassVar

import numpy as np
from bokeh.models import Line, MultiLine, Scatter, VSpan

import spps_core
from spps_core import Boundary, Problem, SppsError
from spps_core.unstable import Formula

from ...state import actions
from ...state.definition import parameters_of
from ...style.text import name_of
from ...style.theme import ACCENT, MUTED, PAPER, colour
from ...work.job import Job
from ..controls import Control
from ..drawing import Layer, key, lettering
from ..sidebar import greek
from ..study import REST, Study, drawable

ANGLES = {"left.angle": "α", "right.angle": "β"}
ANGLE_RANGE = (-math.pi / 4, math.pi)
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


class Branches(Study[spps_core.Sweep]):
    title = "Eigenvalue branches"
    options = (COUNT, PART)
    watches: ClassVar = {"verdicts", "parameters", "picked", "options.sweep", COUNT.name, PART.name, *REST}
    wide = True

    def build(self) -> Any:
        plot = super().build()
        self.edge = Layer(plot, "x y", Line(line_color=MUTED, line_width=2, line_dash=[6, 4]))
        self.curves = Layer(plot, "xs ys tint width", MultiLine(line_color="tint", line_width="width"))
        self.needle = Layer(plot, "x", VSpan(line_color=ACCENT, line_width=1.5))
        self.dots = Layer(
            plot, "x y tint", Scatter(size=10, fill_color="tint", line_color=PAPER, line_width=1.5)
        )
        self.names = Layer(plot, "x y text", lettering(text_baseline="middle", x_offset=7))
        return plot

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
        return any(np.imag(branch.eigenvalues).any() for branch in getattr(self.answer, "branches", ()))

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
            *[PART] * self.is_complex(),
        ]

    def ask(self) -> Job[spps_core.Sweep]:
        name, problem = self.swept(), self.problem
        if not name:
            raise SppsError("There is nothing to sweep. Put a parameter into a formula, as in q = c*x.")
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

    def act(self, action: str, value: Any) -> None:
        super().act(action, value)
        if action == "tap" and self.answer:
            name, unit = self.answer.name, math.pi if self.answer.name in ANGLES else 1.0
            low, high = self.answer.values[[0, -1]] / unit
            place = round(value["x"], 2 - math.floor(math.log10(value["x1"] - value["x0"])))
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

    def draw(self, answer: Any) -> None:
        unit, branches = math.pi if answer.name in ANGLES else 1.0, answer.branches
        imaginary = self.is_complex() and self.option("sweep_part") == "im"
        part, x = np.imag if imaginary else np.real, answer.values / unit
        self.body.below[0].axis_label = (
            f"{ANGLES[answer.name]} / π" if answer.name in ANGLES else greek(answer.name)
        )
        self.body.left[0].axis_label = "Im λ" if imaginary else "Re λ" if self.is_complex() else "λ"
        if not branches:
            self.message = "There is no eigenvalue anywhere in this range."
        low, high = _extent(answer, part)
        self.curves.show(
            xs=[branch.values / unit for branch in branches],
            ys=[drawable(part(branch.eigenvalues), low, high) for branch in branches],
            tint=[colour(branch.index) for branch in branches],
            width=[4.5 if branch.index == self.state.picked else 2.2 for branch in branches],
        )
        self.edge.show(x=x, y=answer.continuum)
        here = self.present(answer.name)
        self.needle.show(x=[here])
        crossed = [b for b in branches[::-1] if b.values[0] <= here * unit <= b.values[-1]]
        self.dots.show(
            x=[here] * len(crossed),
            y=[float(np.interp(here * unit, b.values, part(b.eigenvalues))) for b in crossed],
            tint=[colour(b.index) for b in crossed],
        )
        self._name_branches(answer, part, x[-1], high - low)
        self.fit([x[0], x[-1] + 0.06 * np.ptp(x)], [low, high], (0.01, 0.05))
        has_edge = bool(np.isfinite(answer.continuum).any())
        self.legend = key("line", "present value", ACCENT) + key("dash", "continuum begins", MUTED) * has_edge
        self.note = " ".join([*answer.notes, "Click to go to a value."])

    def _name_branches(self, answer: Any, part: Any, x: float, height: float) -> None:
        """Branches that end together share one label."""
        ends = sorted(
            (part(b.eigenvalues[-1]), b.index) for b in answer.branches if b.values[-1] == answer.values[-1]
        )
        groups: list[tuple[float, list[int]]] = []
        for y, index in ends:
            if not groups or y - groups[-1][0] > 0.025 * height:
                groups.append((float(y), []))
            groups[-1][1].append(index)
        texts = [
            " ".join(name_of(n) for n in sorted(group)[:3]) + "…" * (len(group) > 3) for _, group in groups
        ]
        self.names.show(x=[x] * len(groups), y=[y for y, _ in groups], text=texts)


def _differ_only_in(name: str, problem: Any, other: Any) -> bool:
    def rest(one: Any) -> Any:
        return one.__getstate__() | {"parameters": {k: v for k, v in one.parameters.items() if k != name}}

    return rest(problem) == rest(other)


def _extent(answer: Any, part: Any) -> tuple[float, float]:
    """The range of the branches, less any short run towards infinity."""
    even = np.linspace(answer.values[0], answer.values[-1], 200)
    curves = [np.interp(even, b.values, part(b.eigenvalues), np.nan, np.nan) for b in answer.branches]
    y = np.concatenate([[], *curves, answer.continuum])
    if not len(y := y[np.isfinite(y)]):
        return 0.0, 1.0
    tail = min(0.15 / max(len(y) / 200, 1), 0.05)
    least, low, high, most = np.quantile(y, [0, tail, 1 - tail, 1])
    return max(least, low - 0.5 * (high - low)), min(most, high + 0.5 * (high - low))
