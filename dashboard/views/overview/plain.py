"""Two plots for lessons, with none of the answers that the first screen draws."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
from bokeh.models import FixedTicker, Line, Plot, Scatter

from ...plots.axes import fix_ticks
from ...plots.scales import KappaScale, kappa_points
from ...state.sampling import KappaCurves, TrialCurve, kappa_curves
from ...style.text import KAPPA_N, number
from ...style.theme import INK
from ...work.job import Job
from ..base import PlotView
from ..controls import Control, probe_control
from ..drawing import Layer, lettering, set_range
from .eigenfunctions import Eigenfunctions

LEAST_HEIGHT = 0.12  # as a share of the axis


class TrialAlone(Eigenfunctions):
    """Always at its true scale, since no other curve shares the axes."""

    title = "The trial solution"
    watches: ClassVar = {*Eigenfunctions.watches, "only_views"}

    def controls(self) -> list[Control]:
        has_probe = "kappa" in (self.state.only_views or ())
        return [*super().controls(), *[probe_control(self.results)] * (not has_probe)]

    def _positions(self) -> tuple[int, ...]:
        return ()

    def _draw(self, trial: TrialCurve) -> None:
        u, aim = trial.u / trial.factor, trial.aim
        aim = aim and aim._replace(arrives=aim.arrives / trial.factor, wanted=aim.wanted / trial.factor)
        height = float(abs(u).max()) if aim else trial.height / trial.factor  # a singular end may spike
        super()._draw(replace(trial, u=u, aim=aim, factor=1.0, height=height, ghost=None))

    def _fit(self, trial: TrialCurve) -> None:
        """The axes stay as long as they can, so that the slope at the start is seen to stay too."""
        fresh = self.is_fresh()
        if fresh or (self.may_refit() and not LEAST_HEIGHT < trial.height / self.body.y_range.end < 1):
            set_range(self.body.x_range, trial.x[0], trial.x[-1] + trial.room, 0.03)
            set_range(self.body.y_range, -trial.height, trial.height, 0.1)


class UnjudgedKappa(PlotView):
    title = f"{KAPPA_N} and its real roots, unjudged"
    watches: ClassVar = {"series", "lambda_axis"}
    labels = ("λ", "asinh scale")

    def build(self) -> Plot:
        plot = super().build()
        plot.left[0].ticker = FixedTicker(ticks=[0])
        self.curve = Layer(plot, "x y", Line(line_color=INK, line_width=2))
        self.roots = Layer(
            plot,
            "x y text lift",
            Scatter(size=8, fill_color=INK, line_color=None),
            lettering(15, x_offset=7, y_offset="lift", text_baseline="middle"),
        )
        self.scale = KappaScale()
        return plot

    def update(self, changed: set[str]) -> None:
        self.sample(Job(kappa_curves, self.series, None, kappa_points(*self.results.window)), self._draw)

    def _draw(self, found: KappaCurves) -> None:
        if self.is_fresh():
            self.scale = KappaScale.fitted(found.values, found.values) or self.scale
            fix_ticks(self.body.left[0], self.scale.ticks())
            set_range(self.body.x_range, *self.results.window)
            set_range(self.body.y_range, -self.scale.height, self.scale.height)
        self.curve.show(x=found.lam, y=self.scale(found.values.real))
        roots = self.results.roots.values
        real = np.sort(roots[abs(roots.imag) <= 1e-9 * abs(roots)].real).tolist()
        rising = found.values.real[np.searchsorted(found.lam[:-1], real)] > 0
        texts, lifts = [number(root, 5) for root in real], np.where(rising, 15, -15).tolist()
        self.roots.show(x=real, y=[0] * len(real), text=texts, lift=lifts)
        self.legend = f"degree {self.series.N}"
