"""The eigenfunctions of the series, and the trial solution at the probe."""

from typing import Any, ClassVar

import numpy as np
from bokeh.models import HSpan, Line, MultiLine, Scatter, Segment

from ..controls import Control
from ..text import number
from ..theme import ACCENT, INK, MUTED, colour, new_plot
from .base import View
from .drawing import Layer, key, report_gestures, set_range

CURVES = 4
PARTS: dict[str, Any] = {"re": np.real, "im": np.imag, "abs": np.abs}
PART = Control(
    "options.part",
    "Part",
    "switch",
    "Which part of a complex function to draw.",
    default="re",
    choices=(("re", "Real part"), ("im", "Imaginary part"), ("abs", "Modulus")),
    bare=True,
)


class Eigenfunctions(View):
    title = "Eigenfunctions"
    watches: ClassVar = {"verdicts", "frame", "picked", "ghost", "still", "options.part"}
    options = (PART,)
    live = True

    def build(self) -> Any:
        plot = new_plot("x", "u")
        Layer(plot, "y", HSpan(line_color=MUTED, line_alpha=0.55)).show(y=[0])
        self.ghost = Layer(
            plot, "x y", Line(line_color=ACCENT, line_alpha=0.55, line_width=2, line_dash=[2, 3])
        )
        self.modes = Layer(
            plot, "xs ys tint alpha", MultiLine(line_color="tint", line_alpha="alpha", line_width=1.6)
        )
        self.chosen = Layer(plot, "xs ys tint", MultiLine(line_color="tint", line_alpha=0.6, line_width=6))
        self.trial = Layer(plot, "x y", Line(line_color=INK, line_width=2, line_join="round"))
        self.target = Layer(
            plot,
            "x y end hit x0 y0 x1 y1",
            Segment(line_color=ACCENT, line_width=2),
            Segment(x0="x", x1="x", y0="y", y1="end", line_color=ACCENT, line_dash=[3, 3]),
            Scatter(size=14, line_color=ACCENT, line_width=2, fill_color=ACCENT, fill_alpha="hit"),
            Scatter(y="end", size=6, line_color=None, fill_color=INK),
        )
        report_gestures(plot, tap="tap", doubletap="fit", rangesupdate="zoom")
        self.followed: dict[int, complex] = {}
        self.curves: dict[int, Any] = {}
        self.zoomed, self.is_complex, self.epoch = False, False, -1
        return plot

    def controls(self) -> list[Control]:
        return [PART] if self.is_complex else []

    def update(self, changed: set[str]) -> None:
        results, picked = self.results, self.state.picked
        series, x = results.series, results.series.x
        if changed & {"verdicts", "picked"}:
            self._follow()
            self.curves = {index: series.eigenfunction(_plain(lam)) for index, lam in self.followed.items()}
        trial = series.eigenfunction(results.probe)
        self.is_complex = not series.is_real or any(lam.imag for lam in self.followed.values())
        part = PARTS[self.option("part") if self.is_complex else "re"]
        drawn = {index: _finite(part(u)) for index, u in self.curves.items()}
        alpha = 0.35 if results.verdicts is None or picked in drawn else 0.85
        self.modes.show(
            xs=[x] * len(drawn),
            ys=list(drawn.values()),
            tint=list(map(colour, drawn)),
            alpha=[alpha] * len(drawn),
        )
        bold = [picked] if picked in drawn else []
        self.chosen.show(xs=[x] * len(bold), ys=[drawn[i] for i in bold], tint=list(map(colour, bold)))
        self.trial.show(x=x, y=_finite(part(trial)))
        if results.ghost is None:
            self.ghost.clear()
        else:
            self.ghost.show(x=results.ghost.x, y=_finite(part(results.ghost.eigenfunction(results.probe))))
        self._fit([*drawn.values(), _finite(part(trial))], force="options.part" in changed)
        hit = bool(np.any(abs(results.roots.values - results.probe) <= 1e-9 * np.ptp(results.window)))
        self._aim(trial, part, hit)
        names = "".join(map(_pickable_key, drawn))
        self.legend = names + key("line", f"trial: {'hits' if hit else 'misses'}")
        self.note = _cutoff_note(series)

    def act(self, action: str, value: Any) -> None:
        if action == "zoom":
            self.zoomed = True
        elif action == "fit":
            self.epoch = -1
            self.update(set())
        elif action == "pick":
            self.state.change({"picked": value})
        elif action == "tap" and self.curves:
            part = PARTS[self.option("part") if self.is_complex else "re"]
            heights = {
                i: np.interp(value["x"], self.results.series.x, part(u)) for i, u in self.curves.items()
            }
            nearest = min(heights, key=lambda index: abs(heights[index] - value["y"]))
            close = abs(heights[nearest] - value["y"]) < 0.06 * (value["y1"] - value["y0"])
            self.state.picked = nearest if close else None

    def _follow(self) -> None:
        """Choose the roots to draw. Until the verdicts come, keep to those nearest the last ones."""
        roots = self.results.roots
        if self.results.verdicts is None:
            known = self.followed if self.epoch == self.results.epoch and len(roots.values) else {}
            self.followed = {i: roots.values[np.argmin(abs(roots.values - lam))] for i, lam in known.items()}
            return
        named = [(int(i), lam) for i, lam in zip(roots.indices, roots.values) if i >= 0]
        picked = [pair for pair in named[CURVES:] if pair[0] == self.state.picked]
        self.followed = dict(sorted(named[:CURVES] + picked, key=lambda pair: pair[0]))

    def _aim(self, trial: Any, part: Any, hit: bool) -> None:
        """Mark the nearest value and slope that the condition at b allows."""
        series, probe = self.results.series, self.results.probe
        problem, x = series.problem, series.x
        if problem.form == "rotating-film" or problem.coupling or problem.right.kind == "bounded":
            return self.target.clear()
        u, du = series.trial(probe)
        peak, length = int(np.argmax(abs(trial))), (x[-1] - x[0]) / 8
        with np.errstate(all="ignore"):
            end = np.array([u[-1], du[-1] * length]) * trial[peak] / u[peak]
            normal = np.ravel(problem.right.weights(np.array(probe), problem.parameters)) / [1, length]
            value, rise = part(end - normal.conj() * (normal @ end) / np.vdot(normal, normal).real)
        if not np.isfinite([value, rise]).all():
            return self.target.clear()
        reach = 0.22 if normal[1] and part is not np.abs else 0.0
        columns = {"x": x[-1], "y": value, "end": part(trial[-1]), "hit": 0.5 * hit}
        columns |= {"x0": x[-1] - reach * length, "x1": x[-1] + reach * length}
        columns |= {"y0": value - reach * rise, "y1": value + reach * rise}
        self.target.show(**{name: [float(item)] for name, item in columns.items()})

    def _fit(self, curves: list[Any], force: bool) -> None:
        force = force or self.epoch != self.results.epoch
        if not force and (self.zoomed or self.page.motion != "still"):
            return
        self.zoomed, self.epoch, x = False, self.results.epoch, self.results.series.x
        set_range(self.body.x_range, x[0], x[-1], 0.03)
        # The trial solution may blow up; it sets the scale only when it is alone.
        top = float(max(np.nanmax(abs(curve), initial=0) for curve in curves[:-1] or curves))
        if force or not 0.55 < top / self.body.y_range.end < 1:
            set_range(self.body.y_range, -top, top, 0.13)


def _pickable_key(index: int) -> str:
    entry = key("line", f"<var>λ<sub>{index}</sub></var>", colour(index))
    return f'<button data-action="pick" data-value="{index}">{entry}</button>'


def _plain(lam: complex) -> complex | float:
    return lam if lam.imag else lam.real


def _finite(values: Any) -> Any:
    return np.where(abs(values) < 1e30, values, np.nan).astype(np.float32)


def _cutoff_note(series: Any) -> str:
    if series.cutoff is None:
        return ""
    a, b = series.cutoff
    return f"Cut off short of the singular or infinite ends: the series works on [{number(a)}, {number(b)}]."
