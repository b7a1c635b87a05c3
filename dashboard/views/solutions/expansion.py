"""A typed function as a series of eigenfunctions, and how its coefficients and errors fall."""

import math
from dataclasses import replace
from typing import ClassVar

from bokeh.models import Plot

import spps_core
from spps_core import Expansion, Problem

from ...plots.expansion import coefficient_diagram, expansion_diagram, has_complex_sum
from ...state.choices import Json
from ...style.text import number
from ...work.job import Job
from ..controls import PART, Control
from ..drawing import Gesture
from ..study import REST, Study, choices

MOST_TERMS, FEWER_TERMS = 60, 20  # fewer where each eigenfunction is costly
ROUNDING = 1e-13  # as a share of the norm of f
MORAL = "The smoother f is, and the better it meets the conditions, the faster the coefficients fall."
F = Control("options.f", "f(x)", "text", "The function to expand. where(x < 1, 1, 0) makes a step.", "")
TERMS = Control("options.terms", "terms", "slider", "How many eigenfunctions to add up.", 6, 1, MOST_TERMS, 1)


def suggestions(problem: Problem) -> dict[str, str]:
    """Functions that suit the interval."""
    a, b = problem.ends()
    if math.isfinite(b - a):
        middle, width = a + 0.4 * (b - a), (b - a) / 4
    else:
        middle, width = (a + 2 if math.isfinite(a) else b - 2 if math.isfinite(b) else 0.5), 1.0
    middle = round(middle, 1 - math.floor(math.log10(width)))
    x = problem.variable
    offset = f"{x} {'-+'[middle < 0]} {abs(middle):.12g}" if middle else x
    return {
        "step": f"where(abs({offset}) < {width:.2g}, 1, 0)",
        "tent": f"max(1 - abs({offset})/{width:.2g}, 0)",
        "bump": f"exp(-(({offset})/{width / 2:.2g})^2)",
    }


class ExpansionStudy(Study[Expansion]):
    options = (F, TERMS, PART)
    watches: ClassVar = {"problem", F.name, TERMS.name, PART.name, *REST}

    def ask(self) -> Job[Expansion]:
        problem = self.problem
        f = self.option("f").strip() or suggestions(problem)["step"]
        terms = MOST_TERMS if self.is_cheap() else FEWER_TERMS
        return Job(spps_core.expand, problem, f, terms).options(progress=True)

    def terms(self, answer: Expansion) -> int:
        return min(self.option("terms"), len(answer.coefficients))


class ExpansionSum(ExpansionStudy):
    title = "Expansion in eigenfunctions"
    wide = True

    def build(self) -> Plot:
        self.html = choices("Try a", "suggest", [(name, name) for name in ("step", "tent", "bump")])
        return super().build()

    def is_complex(self) -> bool:
        return self.answer is not None and has_complex_sum(self.answer)

    def controls(self) -> list[Control]:
        problem, top = self.results.problem, len(self.answer.coefficients) if self.answer else 1
        return [
            replace(F.reworded(self.symbols), placeholder=suggestions(problem)["step"] if problem else ""),
            *[replace(TERMS, max=top, play=top, default=min(self.option("terms"), top))] * (top > 1),
            *[PART] * self.is_complex(),
        ]

    def act(self, action: str, value: Json) -> None:
        super().act(action, value)
        if action == "suggest" and (text := suggestions(self.problem).get(str(value))):
            self.state.change({F.name: text})

    def draw(self, answer: Expansion) -> None:
        part = self.option("part") if self.is_complex() else "re"
        self.display(expansion_diagram(answer, self.terms(answer), part))
        self.note = " ".join(answer.notes)


class Coefficients(ExpansionStudy):
    title = "Coefficients, and what is left out"
    watches: ClassVar = ExpansionStudy.watches | {"only_views"}

    def controls(self) -> list[Control]:
        return []

    def act(self, action: str, value: Json) -> None:
        super().act(action, value)
        if action == "tap":
            self.state.change({TERMS.name: min(max(round(Gesture.read(value).x) + 1, 1), MOST_TERMS)})

    def draw(self, answer: Expansion) -> None:
        count, norm = self.terms(answer), answer.norm or 1.0
        self.display(coefficient_diagram(answer, count))
        share = answer.errors[count - 1] / norm
        self.note = f"The remainder has {number(100 * share, 2)}% of the norm of f."
        if share < ROUNDING:
            self.note = "The remainder is no more than rounding error."
        if self.state.only_views is None:  # in a lesson it would give an answer away
            self.note += f" {MORAL}"
