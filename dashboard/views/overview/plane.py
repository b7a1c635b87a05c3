"""All roots of κ_N in the complex plane, and the region in which they can be trusted."""

from typing import ClassVar

import numpy as np
from bokeh.models import HSpan, Patch, Plot, Scatter, VSpan

from ...plots.series import TRUSTED
from ...state.choices import Json
from ...style.theme import ACCENT, INK, MUTED, new_plot
from ..base import PlotView
from ..drawing import Gesture, Layer, RareLayer, key, report_gestures, set_range
from ..markers import RootMarkers, legend

FILLED, OUTLINE = {"fill_alpha": 0.11, "line_dash": []}, {"fill_alpha": 0.0, "line_dash": [4, 4]}


class Plane(PlotView):
    title = "All roots"
    watches: ClassVar = {"verdicts", "region", "picked", "ghost", "still"}
    labels = ("Re λ", "Im λ")

    def build(self) -> Plot:
        plot = new_plot(*self.labels)
        axes = {"line_color": MUTED, "line_alpha": 0.55}
        Layer(plot, "x y", HSpan(**axes), VSpan(**axes)).show(x=[0], y=[0])
        self.region = Layer(
            plot, "x y", Patch(fill_color=TRUSTED, line_color=TRUSTED, line_alpha=0.5, **FILLED)
        )
        self.is_outline = False
        self.limits = Layer(
            plot, "x y", Scatter(marker="dash", angle=np.pi / 2, size=15, line_color=INK, line_alpha=0.5)
        )
        self.ghost = RareLayer(
            plot, "x y", Scatter(size=6, fill_color=ACCENT, fill_alpha=0.35, line_color=None)
        )
        self.markers = RootMarkers(plot)
        report_gestures(plot, tap="tap", doubletap="fit", rangesupdate="zoom")
        return plot

    def update(self, changed: set[str]) -> None:
        results = self.results
        roots, nothing = results.roots, np.zeros(0)
        fresh = self.is_fresh()
        if fresh or self.may_refit():
            self._fit(fresh)
        self._draw_region()
        for layer, points in [
            (self.limits, results.verdicts.spectrum.eigenvalues if results.verdicts else nothing),
            (self.ghost, nothing if results.ghost is None else results.ghost.roots),
        ]:
            points = np.array(points, dtype=complex)
            layer.show(x=points.real.copy(), y=points.imag.copy())
        span = self.body.x_range
        self.markers.show(results, np.ones(len(roots.values), bool), (span.start, span.end))
        self.legend = legend(roots.kinds) + (
            key("dash", "was trusted", TRUSTED) if self.is_outline else key("area", "trusted", TRUSTED)
        )
        self.message = "" if len(roots.values) else "κ_N is constant, so it has no roots. Raise N."

    def _draw_region(self) -> None:
        """While the next waits for a drag to pause, the last stays as a dashed outline."""
        results = self.results
        if results.region_waits != self.is_outline:
            self.is_outline = results.region_waits
            self.region.renderers[0].glyph.update(**(OUTLINE if self.is_outline else FILLED))
        if not self.is_outline:
            points = np.zeros(0) if results.region is None else results.region
            self.region.show(x=points.real.copy(), y=points.imag.copy())

    def act(self, action: str, value: Json) -> None:
        at = Gesture.read(value)
        super().act(action, value)
        if action == "tap" and len(self.results.roots.values):
            offsets = self.results.roots.values - complex(at.x, at.y)
            across = offsets.real * at.width / (at.x1 - at.x0)
            pixels = np.hypot(across, offsets.imag * at.height / (at.y1 - at.y0))
            if pixels.min() < 16:
                self.markers.pick(self.results, int(pixels.argmin()))
            else:
                self.state.picked = None

    def _fit(self, force: bool) -> None:
        """Take in every root, with room to grow; leave the axes alone while they nearly suit."""
        points = np.append(self.results.roots.values, self.results.window[0])
        points = points[np.isfinite(points)]
        low, high = points.real.min(), points.real.max()
        reach = max(abs(points.imag).max(), (high - low) / 8)
        xs, ys = self.body.x_range, self.body.y_range
        inside = xs.start < low and high < xs.end and reach < min(-ys.start, ys.end)
        if force or not inside or high - low < 0.4 * (xs.end - xs.start):
            set_range(xs, low, high, 0.14)
            set_range(ys, -reach, reach, 0.14)
