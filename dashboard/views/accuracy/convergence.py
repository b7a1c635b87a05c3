"""The picked eigenvalue's error against N and against M, and its correct digits over both."""

import numpy as np
from bokeh.models import Plot

from spps_core import Series, unstable
from spps_core.unstable import Convergence, DigitMap, Progress

from ...plots.convergence import degree_diagram, digit_diagram, mesh_diagram
from ...plots.diagram import Diagram
from ...state.choices import Json
from ...style.theme import colour
from ...work.job import Job
from ..drawing import Gesture, key
from ..study import Answer
from .picked import EigenvalueStudy

CHIPS = 8
TOO_FAR = "No root comes near this eigenvalue. Pick another, or move the centre toward it."


def against_m(
    series: Series, index: int, rules: tuple[str, ...], progress: Progress | None = None
) -> list[Convergence]:
    return [unstable.convergence(series, index, "M", rule, progress) for rule in rules]


def _comes_near(*studies: Convergence) -> bool:
    return any((study.errors < 10).any() for study in studies)


class ErrorPlot(EigenvalueStudy[Answer]):
    """An error against one setting, which a click changes."""

    def diagram(self, answer: Answer) -> Diagram:
        raise NotImplementedError

    def setting_at(self, x: float) -> dict[str, int]:
        raise NotImplementedError

    def update(self, changed: set[str]) -> None:
        super().update(changed)
        if self.answer is not None and self.asked != self.answered:  # the needle need not wait for the curve
            with np.errstate(all="ignore"):
                self.canvas.show(self.diagram(self.answer))

    def act(self, action: str, value: Json) -> None:
        super().act(action, value)
        if action == "tap":
            picked = self.index() if self.results.verdicts else None
            self.state.change({**self.setting_at(Gesture.read(value).x), "picked": picked})


class AgainstN(ErrorPlot[Convergence]):
    title = "Error against <var>N</var>"

    def study(self, series: Series, index: int) -> Job[Convergence]:
        self.legend = self.chips(index, CHIPS)
        return Job(unstable.convergence, series, index)

    def diagram(self, answer: Convergence) -> Diagram:
        return degree_diagram(answer, self.series)

    def draw(self, answer: Convergence) -> None:
        self.display(self.diagram(answer))
        self.legend = self.chips(answer.index, CHIPS)
        self.message = "" if _comes_near(answer) else TOO_FAR
        self.note = "No steady fall shows here: another error hides it, or it needs a higher N."
        if answer.span:
            self.note = f"Near N = {answer.span[1]} a term gains {answer.order:.1f} digits."
            self.note += " The floor is quadrature or rounding."

    def setting_at(self, x: float) -> dict[str, int]:
        return {"N": int(np.clip(round(x), 1, unstable.limits.MAX_PAGE_N))}


class AgainstM(ErrorPlot[list[Convergence]]):
    title = "Error against <var>M</var>"

    def study(self, series: Series, index: int) -> Job[list[Convergence]]:
        return Job(against_m, series, index, unstable.RULES)

    def diagram(self, answer: list[Convergence]) -> Diagram:
        return mesh_diagram(answer, self.series)

    def draw(self, answer: list[Convergence]) -> None:
        self.display(self.diagram(answer))
        self.message = "" if _comes_near(*answer) else TOO_FAR
        orders = [f"{study.rule.capitalize()} {study.order:.1f}" for study in answer if study.span]
        self.note = f"Observed order: {', '.join(orders)}." if orders else "Another error hides the order."

    def setting_at(self, x: float) -> dict[str, int]:
        return {"M": round(2 ** float(np.clip(x, 0, 13)))}


class RulesSoFar(AgainstM):
    """For a lesson: leaves out the rules beyond the chosen one, whose curves are still to be predicted."""

    def study(self, series: Series, index: int) -> Job[list[Convergence]]:
        return Job(against_m, series, index, unstable.RULES[: unstable.RULES.index(series.rule) + 1])


class DigitTable(EigenvalueStudy[DigitMap]):
    title = "Correct digits over <var>N</var> and <var>M</var>"
    wide = True

    def build(self) -> Plot:
        plot = super().build()
        plot.center = []  # the cells are the grid
        plot.toolbar.update(active_scroll=None, active_drag=None)
        self.note = (
            "Click a cell to go there. Where the digits stop growing in both directions, rounding rules."
        )
        return plot

    def study(self, series: Series, index: int) -> Job[DigitMap]:
        return Job(unstable.digit_map, series, index)

    def draw(self, answer: DigitMap) -> None:
        self.display(digit_diagram(answer, self.series))
        subject = f"{self.symbols.name_of(answer.index)}, {self.series.rule.capitalize()} rule"
        self.legend = key("disc", subject, colour(answer.index)) + self.legend

    def act(self, action: str, value: Json) -> None:
        if action == "tap" and (shown := self.answer):
            tap = Gesture.read(value)
            column, row = round(tap.x), round(tap.y)
            if column in range(len(shown.N)) and row in range(len(shown.M)):
                self.state.change({"N": int(shown.N[column]), "M": int(shown.M[row]), "picked": shown.index})
