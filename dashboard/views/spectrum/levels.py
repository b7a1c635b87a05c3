"""Eigenfunctions drawn at their levels over the potential."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from spps_core import unstable

from ...plots.levels import infinite_cuts, level_diagram
from ...state.choices import Json
from ...style.text import number
from ...work.job import Job
from ..controls import Control
from ..drawing import Gesture
from ..study import REST, Study

COUNT = Control("options.levels", "levels", "slider", "How many states to draw.", 6, 1, 20, 1)
SQUARED = Control(
    "options.density",
    "Curve",
    "switch",
    "Draw each eigenfunction, or its square.",
    default="u",
    choices=(("u", "u"), ("square", "u²")),
    bare=True,
)


class EnergyLevels(Study[unstable.Levels]):
    title = "Levels over the potential"
    options = (COUNT, SQUARED)
    watches: ClassVar = {"problem", "picked", "presenting", COUNT.name, SQUARED.name, *REST}
    wide = True

    def controls(self) -> list[Control]:
        u = self.symbols.unknown
        return [COUNT, replace(SQUARED, choices=(("u", u), ("square", f"{u}²")))]

    def ask(self) -> Job[unstable.Levels]:
        count = self.option("levels")
        return Job(unstable.levels, self.problem, count).options(kind=count)

    def act(self, action: str, value: Json) -> None:
        super().act(action, value)
        if action == "tap" and self.answer:
            spectrum = self.answer.spectrum
            nearest = int(np.argmin(abs(spectrum.eigenvalues - Gesture.read(value).y)))
            picked = max(int(spectrum.indices[nearest]), 0)
            self.state.change({"picked": picked, "probe": float(spectrum.eigenvalues[nearest])})

    def draw(self, answer: unstable.Levels) -> None:
        squared = self.option("density") == "square"
        self.display(level_diagram(answer, squared, self.state.picked, self.state.presenting))
        spectrum, cuts = answer.spectrum, infinite_cuts(answer.spectrum)
        places = " and ".join(number(cut, 3) for cut in cuts)
        cut_note = f"The interval is cut off at {self.symbols.variable} = {places}."
        side = "above" if answer.direction > 0 else "below"
        story = f"A state oscillates where its level is {side} the potential, and dies away where it is not."
        self.note = " ".join([*(spectrum.notes or [story]), *[cut_note] * bool(cuts)])
