"""The paper's walk up the spectrum: each eigenvalue found becomes the next centre."""

from typing import Any, ClassVar

import numpy as np
from bokeh.models import Line, MultiLine, Plot, Scatter

from spps_core import unstable

from ...style.text import as_typed, name_of, number
from ...style.theme import INK, MUTED, PAPER, colour, new_plot
from ...work.job import Job
from ..base import View
from ..drawing import Layer, key, lettering, set_range
from .picked import button

CENTERS_KEPT = 40


def shifts_from(series: Any) -> dict[str, Any]:
    return {"step": unstable.next_shift(series), "leap": unstable.next_shift(series, leap=True)}


class Stepper(View):
    title = "Walking up the spectrum"
    watches: ClassVar = {"verdicts"}
    wide = True
    body: Plot

    def build(self) -> Any:
        plot = new_plot("index n of the eigenvalue", "correct digits")
        plot.below[0].ticker.update(min_interval=1, desired_num_ticks=14)
        self.earlier = Layer(plot, "xs ys", MultiLine(line_color=MUTED, line_alpha=0.55, line_width=1.4))
        self.present = Layer(
            plot,
            "x y tint solid label",
            Line(line_color=INK, line_width=2),
            Scatter(size=11, fill_color=PAPER, line_color=None),
            Scatter(size=11, fill_color="tint", fill_alpha="solid", line_color="tint", line_width=2),
            lettering(12, text="label", text_align="center", y_offset=-11),
        )
        self.legend = key("line", "this centre") + key("line", "earlier centres", MUTED)
        self.trail: dict[complex, tuple[Any, Any]] = {}  # indices and digits, by centre
        self.setting: Any = None
        self.shifts: dict[str, Any] = {}
        return plot

    def update(self, changed: set[str]) -> None:
        series, roots = self.series, self.results.roots
        self.shifts = {}
        self.runner.cancel()
        if self.results.verdicts is None:
            self.message = self.results.errors.get("verdicts", "")
            return
        setting = series.problem, series.N, series.M, series.rule, series.digits
        if setting != self.setting:
            self.setting, self.trail = setting, {}
        named = np.flatnonzero(roots.indices >= 0)
        named = named[np.argsort(roots.indices[named])]
        indices, digits = roots.indices[named], roots.digits[named]
        self.trail.pop(series.center, None)
        earlier = list(self.trail.items())[-CENTERS_KEPT:]
        self.trail = dict([*earlier, (series.center, (indices, digits))])
        self.earlier.show(xs=[x for _, (x, _) in earlier], ys=[y for _, (_, y) in earlier])
        self.present.show(
            x=indices,
            y=digits,
            tint=[colour(index) for index in indices],
            solid=[int(kind == "eigenvalue") for kind in roots.kinds[named]],
            label=[str(count) for count in digits],
        )
        seen = np.concatenate([x for x, _ in self.trail.values()])
        low = seen.min() if len(seen) else 0
        set_range(self.body.x_range, low - 0.5, seen.max(initial=low + 10) + 1.5)
        set_range(self.body.y_range, -1, 1.2 * max(series.digits or 0, 16))
        if not len(seen):
            self.message = "No root is near an eigenvalue yet. Raise N or M, or move the centre."
        self.later(Job(shifts_from, series).options(heavy=series.digits is not None), self.offer)

    def offer(self, shifts: dict[str, Any]) -> None:
        self.shifts, center = shifts, self.series.center
        step, leap = shifts["step"], shifts["leap"]
        buttons = ""
        if step:
            words = (
                "Digits fall away from the centre, so make an eigenvalue that you have found the next centre."
            )
            buttons = button("step", f"Step to {name_of(step.index)} ≈ {number(step.center, 6)}", "primary")
            buttons += button("leap", f"Leap to {name_of(leap.index)}", enabled=leap != step)
        else:
            words = "This series has found no eigenvalue past its centre. If there is one, raise N or M."
        buttons += button("home", "Back to 0", enabled=bool(center))
        self.html = f'<div class="stepper"><p><b>Centre {number(center, 6)}.</b> {words}</p>{buttons}</div>'

    def act(self, action: str, value: Any) -> None:
        shift = self.shifts.get(action)
        if shift or action == "home":
            center, picked = (as_typed(shift.center), shift.index) if shift else ("0", None)
            self.state.change({"center": center, "picked": picked, "window": None, "probe": None})
