"""The Hill discriminant, and the band structure that follows from it."""

from typing import ClassVar

from spps_core import unstable

from ...plots.bands import discriminant_diagram, dispersion_diagram
from ...style.text import number
from ...work.job import Job
from ..controls import Control
from ..study import REST, Study

COUNT = Control("options.bands", "bands", "slider", "How many bands to find.", 5, 1, 20, 1)


class Bands(Study[unstable.Hill]):
    options = (COUNT,)
    watches: ClassVar = {"problem", COUNT.name, *REST}

    def ask(self) -> Job[unstable.Hill]:
        count = self.option("bands")
        return Job(unstable.hill, self.problem, count).options(kind=count)


class Discriminant(Bands):
    title = "The Hill discriminant <var>D</var>"

    def draw(self, answer: unstable.Hill) -> None:
        self.display(discriminant_diagram(answer, self.symbols))
        self.note = (
            "Where |D| ≤ 2, solutions stay bounded for ever. In the gaps they grow from period to period."
        )
        if not self.state.coupling:
            self.note = f"Here [a, b] is taken as one period, and α and β play no part. {self.note}"


class Dispersion(Bands):
    title = "Band structure"

    def controls(self) -> list[Control]:
        return []

    def draw(self, answer: unstable.Hill) -> None:
        self.display(dispersion_diagram(answer, self.symbols))
        gaps = ", ".join(number(gap, 3) if gap else "closed" for gap in answer.gaps[:8])
        self.note = f"The gaps' widths: {gaps}{', …' if len(answer.gaps) > 8 else '.'}"
