"""The paper's walk up the spectrum: each eigenvalue found becomes the next centre."""

from collections.abc import Hashable
from typing import ClassVar

import numpy as np
from bokeh.models import Plot

from spps_core import Series, unstable

from ...plots.convergence import shift_diagram
from ...state.choices import Json
from ...style.text import as_typed, number
from ...style.theme import new_plot
from ...work.job import Job
from ..base import View
from ..canvas import Canvas, legend_of
from .picked import button

CENTERS_KEPT = 40


def shifts_from(series: Series) -> dict[str, unstable.Shift | None]:
    return {"step": unstable.next_shift(series), "leap": unstable.next_shift(series, leap=True)}


class Stepper(View):
    title = "Walking up the spectrum"
    watches: ClassVar = {"verdicts"}
    wide = True
    body: Plot

    def build(self) -> Plot:
        plot = new_plot()
        self.canvas = Canvas(plot)
        self.trail: dict[complex, tuple[np.ndarray, np.ndarray]] = {}  # indices and digits, by centre
        self.held_fixed: Hashable = None  # all but the centre; a change in it starts a new trail
        self.shifts: dict[str, unstable.Shift | None] = {}
        return plot

    def update(self, changed: set[str]) -> None:
        series, roots = self.series, self.results.roots
        self.shifts = {}
        self.runner.cancel()
        if self.results.verdicts is None:
            self.message = self.results.errors.get("verdicts", "")
            return
        held_fixed = series.problem, series.N, series.M, series.rule, series.digits
        if held_fixed != self.held_fixed:
            self.held_fixed, self.trail = held_fixed, {}
        named = np.flatnonzero(roots.indices >= 0)
        named = named[np.argsort(roots.indices[named])]
        indices, digits = roots.indices[named], roots.digits[named]
        self.trail.pop(series.center, None)
        earlier = list(self.trail.items())[-CENTERS_KEPT:]
        self.trail = dict([*earlier, (series.center, (indices, digits))])
        settled = roots.kinds[named] == "eigenvalue"
        diagram = shift_diagram(list(self.trail.values()), settled, max(series.digits or 0, 16))
        self.canvas.show(diagram)
        self.canvas.fit(diagram)
        self.legend = legend_of(diagram)
        if not any(len(found) for found, _ in self.trail.values()):
            self.message = "No root is near an eigenvalue yet. Raise N or M, or move the centre."
        self.later(Job(shifts_from, series).options(heavy=series.digits is not None), self.offer)

    def offer(self, shifts: dict[str, unstable.Shift | None]) -> None:
        self.shifts, center = shifts, self.series.center
        step, leap = shifts["step"], shifts["leap"]
        buttons, name_of = "", self.symbols.name_of
        if step and leap:
            words = (
                "Digits fall away from the centre, so make an eigenvalue that you have found the next centre."
            )
            buttons = button("step", f"Step to {name_of(step.index)} ≈ {number(step.center, 6)}", "primary")
            buttons += button("leap", f"Leap to {name_of(leap.index)}", enabled=leap != step)
        else:
            words = "This series has found no eigenvalue past its centre. If there is one, raise N or M."
        buttons += button("home", "Back to 0", enabled=bool(center))
        self.html = f'<div class="stepper"><p><b>Centre {number(center, 6)}.</b> {words}</p>{buttons}</div>'

    def act(self, action: str, value: Json) -> None:
        shift = self.shifts.get(action)
        if shift or action == "home":
            center, picked = (as_typed(shift.center), shift.index) if shift else ("0", None)
            self.state.change({"center": center, "picked": picked, "window": None, "probe": None})
