"""The eigenfunctions of the series, and the trial solution at the probe."""

from typing import ClassVar

import numpy as np
from bokeh.models import Line, MultiLine, Plot, Scatter, Segment

from spps_core import Series

from ...plots.diagram import PARTS, ComplexPart
from ...state.choices import Json
from ...state.sampling import EigenfunctionCurves, eigenfunction_curves
from ...style.text import number
from ...style.theme import ACCENT, GHOST, INK, colour
from ...work.job import Job
from ..base import PlotView
from ..controls import PART, Control
from ..drawing import Gesture, Layer, key, set_range

CURVES = 4


class Eigenfunctions(PlotView):
    title = "Eigenfunctions"
    watches: ClassVar = {"verdicts", "lambda_axis", "picked", "ghost", "still", "options.part"}
    options = (PART,)
    labels = ("x", "u")

    def build(self) -> Plot:
        plot = super().build()
        self.ghost = Layer(plot, "x y", Line(**GHOST))
        curves = MultiLine(line_color="tint", line_alpha="alpha", line_width=1.6)
        self.curves = Layer(plot, "xs ys tint alpha", curves)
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
        self.followed: dict[int, complex] = {}
        self.x = np.zeros(0)
        self.drawn: dict[int, np.ndarray] = {}
        self.is_complex = False
        self.answer: tuple[Job[EigenfunctionCurves], EigenfunctionCurves] | None = None
        return plot

    def controls(self) -> list[Control]:
        return [PART] if self.is_complex else []

    def update(self, changed: set[str]) -> None:
        results = self.results
        self._follow()
        spectrum = results.verdicts.spectrum if results.verdicts and self.problem.coupling else None
        asked = Job(eigenfunction_curves, self.series, results.ghost, self.followed, results.probe, spectrum)
        if self.answer and self.answer[0] == asked:
            self.runner.cancel()
            self._draw(self.answer[1])
        else:
            self.sample(asked, lambda found: self._take(asked, found))

    def _take(self, asked: Job[EigenfunctionCurves], found: EigenfunctionCurves) -> None:
        self.answer = asked, found
        self._draw(found)

    def act(self, action: str, value: Json) -> None:
        at = Gesture.read(value)
        if action == "pick":
            self.state.change({"picked": value})
        elif action == "tap" and self.drawn:
            gaps = {index: abs(np.interp(at.x, self.x, u) - at.y) for index, u in self.drawn.items()}
            nearest = min(gaps, key=gaps.__getitem__)
            self.state.picked = nearest if gaps[nearest] < 0.06 * (at.y1 - at.y0) else None
        else:
            super().act(action, value)

    def _follow(self) -> None:
        """Choose the roots to draw. Until the verdicts come, keep to those nearest the last ones."""
        roots, precise = self.results.roots, self.series.roots
        if self.results.verdicts is None:
            known = self.followed if self.epoch == self.results.epoch and len(precise) else {}
            self.followed = {
                i: precise[np.argmin(abs(roots.values - complex(lam)))] for i, lam in known.items()
            }
            return
        named = [(int(i), lam) for i, lam in zip(roots.indices, precise) if i >= 0]
        picked = [pair for pair in named[CURVES:] if pair[0] == self.state.picked]
        self.followed = dict(sorted(named[:CURVES] + picked, key=lambda pair: pair[0]))

    def _draw(self, found: EigenfunctionCurves) -> None:
        results, picked = self.results, self.state.picked
        self.is_complex = any(np.iscomplexobj(u) for u in [found.trial, *found.curves.values()])
        part = PARTS[self.option("part") if self.is_complex else "re"]
        self.x = x = found.x
        self.drawn = drawn = {index: _finite(part(u)) for index, u in found.curves.items()}
        alpha = [0.35 if results.verdicts is None or picked in drawn else 0.85] * len(drawn)
        self.curves.show(
            xs=[x] * len(drawn), ys=list(drawn.values()), tint=list(map(colour, drawn)), alpha=alpha
        )
        bold = [picked] if picked in drawn else []
        self.chosen.show(xs=[x] * len(bold), ys=[drawn[i] for i in bold], tint=list(map(colour, bold)))
        self.trial.show(x=x, y=_finite(part(found.trial)))
        if found.ghost:
            self.ghost.show(x=found.ghost[0], y=_finite(part(found.ghost[1])))
        else:
            self.ghost.clear()
        hit = bool(np.any(abs(results.roots.values - results.probe) <= 1e-9 * np.ptp(results.window)))
        self._aim(found, part, hit)
        self._fit(list(found.curves.values()) or [found.trial])
        self.legend = "".join(map(_pickable_key, drawn)) + key(
            "line", f"trial: {'hits' if hit else 'misses'}"
        )
        borrowed = "Double eigenvalues show their converged pair."
        self.note = borrowed if found.borrowed else _cutoff_note(self.series)

    def _aim(self, found: EigenfunctionCurves, part: ComplexPart, hit: bool) -> None:
        if found.target is None:
            return self.target.clear()
        b, value, slope = found.x[-1], part(found.target[0]), part(found.target[-1])
        reach = np.ptp(found.x) / 36 if len(found.target) == 2 and part is not np.abs else 0.0
        columns = {"x": b, "y": value, "end": part(found.trial[-1]), "hit": 0.5 * hit}
        columns |= {
            "x0": b - reach,
            "x1": b + reach,
            "y0": value - reach * slope,
            "y1": value + reach * slope,
        }
        self.target.show(**{name: [float(item)] for name, item in columns.items()})

    def _fit(self, curves: list[np.ndarray]) -> None:
        fresh = self.is_fresh()
        if fresh or self.may_refit():
            set_range(self.body.x_range, self.x[0], self.x[-1], 0.03)
            top = float(np.nanmax(_finite(np.abs(curves)), initial=0))
            if fresh or not 0.55 < top / self.body.y_range.end < 1:
                set_range(self.body.y_range, -top, top, 0.13)


def _pickable_key(index: int) -> str:
    entry = key("line", f"<var>λ</var><sub>{index}</sub>", colour(index))
    return f'<button data-action="pick" data-value="{index}">{entry}</button>'


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(abs(values) < 1e30, values, np.nan).astype(np.float32)


def _cutoff_note(series: Series) -> str:
    places = [
        f"at x = {number(cut, 3)}"
        if np.isinf(end)
        else f"{number(abs(cut - end), 1)} short of x = {number(end)}"
        for cut, end in zip(series.cutoff or (), series.problem.ends())
        if cut != end
    ]
    return f"The series is cut off {' and '.join(places)}." if places else ""
