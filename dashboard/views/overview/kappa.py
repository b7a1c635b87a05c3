"""κ_N along the real axis, the converged κ behind it, and the probe."""

import math
from typing import ClassVar

import numpy as np
from bokeh.models import FixedTicker, Line, MultiLine, Plot, VSpan, VStrip

import spps_core
from spps_core import Problem

from ...plots.axes import fix_ticks
from ...plots.scales import KappaScale, kappa_points
from ...plots.series import continuum_within
from ...state.choices import Json
from ...state.sampling import KappaCurves, kappa_curves
from ...style.text import KAPPA_N, number
from ...style.theme import ACCENT, GHOST, INK, MUTED, new_plot
from ...work.job import Job
from ...work.runner import Runner
from ..base import PlotView
from ..controls import Control, probe_control
from ..drawing import Gesture, Layer, RareLayer, key, lettering, report_gestures, set_range
from ..markers import RootMarkers

SNAP_PIXELS = 6


class Kappa(PlotView):
    title = f"Characteristic function {KAPPA_N}"
    watches: ClassVar = {"series", "verdicts", "lambda_axis", "picked", "ghost", "still"}

    def build(self) -> Plot:
        plot = new_plot("", "asinh scale", zoom="width")
        plot.toolbar.active_drag = None
        plot.left[0].ticker = FixedTicker(ticks=[0])
        self.guides = Layer(plot, "x y", Line(line_color=MUTED, line_alpha=0.7))
        self.continuum = RareLayer(
            plot,
            "x0 x1 x y text",
            VStrip(fill_color=ACCENT, fill_alpha=0.1, line_color=None),
            lettering(12, text_color=ACCENT, text_align="center"),
        )
        band = {"line_color": MUTED, "line_alpha": 0.36, "line_width": 6, "line_join": "round"}
        self.limit = Layer(plot, "xs ys", MultiLine(**band))
        self.ghost = RareLayer(plot, "x y", Line(**GHOST))
        self.imaginary = RareLayer(plot, "x y", Line(line_color=INK, line_width=1.2, line_dash=[6, 3]))
        self.curve = Layer(plot, "x y", Line(line_color=INK, line_width=2, line_join="round"))
        self.needle = Layer(plot, "x", VSpan(line_color=ACCENT, line_width=1.5))
        self.markers = RootMarkers(plot, on_a_curve=True)
        self.absent = Layer(plot, "x y text", lettering(x_offset=4, text_baseline="bottom"))
        report_gestures(plot, pan="drag", tap="tap", doubletap="fit", rangesupdate="zoom")
        self.limit_runner = Runner(self.results.backend, self.page.refresh)
        self.runners.append(self.limit_runner)
        self.lam = np.zeros(0)
        self.sampled: KappaCurves | None = None
        self.exact: np.ndarray | None = None  # the converged κ
        self.exact_for: tuple[Problem, complex, tuple[float, float]] | None = None
        self.scale = KappaScale()
        return plot

    def controls(self) -> list[Control]:
        return [probe_control(self.results)]

    def update(self, changed: set[str]) -> None:
        low, high = self.results.window
        moved = len(self.lam) == 0 or (self.lam[0], self.lam[-1]) != (low, high)
        if moved:
            self.lam, self.epoch = kappa_points(low, high), -1
            self.places = tuple(self.lam.tolist())  # unlike an array, it lets visitors share an answer
            set_range(self.body.x_range, low, high)
            self.guides.show(x=[low, high], y=[0, 0])
        if moved or changed & {"series", "ghost"}:
            self.sampled = None
            self._ask_for_limit()
            self.sample(Job(kappa_curves, self.series, self.results.ghost, self.lam), self._take_curves)
        else:
            self._draw()

    def act(self, action: str, value: Json) -> None:
        at = Gesture.read(value)
        if action == "fit":
            self.epoch = -1
            self.state.window = None
            self.results.refit_window(force=True)
        elif action == "zoom":
            self.state.change({"window": [at.x0, at.x1]})
        elif action in ("drag", "tap"):
            pixel = (at.x1 - at.x0) / at.width
            place = min(max(at.x, at.x0), at.x1)
            roots = self.results.roots
            distance = np.append(abs(roots.values - place), np.inf)
            nearest = int(np.argmin(distance))
            if distance[nearest] > SNAP_PIXELS * pixel * (1 if action == "drag" else 2):
                self.state.change({"probe": round(place, -int(np.floor(np.log10(pixel))))})
            elif action == "tap":
                self.markers.pick(self.results, nearest)
            else:
                self.state.change({"probe": roots.values[nearest].real})

    def _ask_for_limit(self) -> None:
        series = self.series
        asked = (series.problem, series.center, self.results.window)
        if asked != self.exact_for:
            self.exact_for, self.exact, self.note = asked, None, ""
            kind = (self.state.shape(), math.frexp(self.lam[-1] - self.lam[0])[1] // 3)
            job = Job(spps_core.characteristic, series.problem, self.places, series.center, series.digits)
            self.limit_runner.run(job.options(kind=kind), self._take_limit, self._lack_limit)

    def _take_curves(self, sampled: KappaCurves) -> None:
        self.sampled = sampled
        self._draw()

    def _take_limit(self, values: np.ndarray) -> None:
        self.exact = values
        if self.sampled is not None:  # else κ_N is on its way, and draws both
            self._draw()

    def _lack_limit(self, error: Exception) -> None:
        self.note = f"No converged κ here: {error}"

    def _draw(self) -> None:
        results, roots = self.results, self.results.roots.values
        self.needle.show(x=[results.probe])
        rising: np.ndarray | bool = False
        if self.sampled is not None:
            self._draw_curves(*self.sampled)
            rising = self.sampled.values.real[np.searchsorted(self.lam[:-1], roots.real)] > 0
        on_axis = abs(roots.imag) <= 1e-6 * (self.lam[-1] - self.lam[0])
        self.markers.show(results, on_axis, results.window, rising)
        self._draw_continuum()
        self._point_to_absent()
        series = self.series
        about = f" about {number(series.center, 3)}" if series.center else ""
        names = [f"degree {series.N}{about}"] if series.is_real else ["Re", "Im"]
        self.legend = "".join([
            *(key(style, name) for style, name in zip(("line", "dash"), names)),
            key("band", "converged", MUTED),
            key("dot", "pinned", ACCENT) if results.ghost is not None else "",
        ])  # fmt: skip

    def _draw_curves(self, x: np.ndarray, values: np.ndarray, ghost: np.ndarray | None) -> None:
        fresh = self.epoch != self.results.epoch
        if fresh or self.page.motion == "still":
            self._fit(values, force=fresh)
        is_complex = not self.series.is_real
        for layer, curve in [
            (self.curve, values.real),
            (self.imaginary, values.imag if is_complex else None),
            (self.ghost, ghost),
        ]:
            if curve is None:
                layer.clear()
            else:
                layer.show(x=x, y=self.scale(curve.real))
        parts = [] if self.exact is None else [self.exact.real, self.exact.imag][: 1 + is_complex]
        self.limit.show(xs=[x] * len(parts), ys=[self.scale(part) for part in parts])

    def _draw_continuum(self) -> None:
        spectrum = self.results.verdicts.spectrum if self.results.verdicts else None
        low, high = self.results.window
        if not (stretch := continuum_within(spectrum, low, high)):
            return self.continuum.clear()
        left, right = stretch
        text = "continuum" if right - left > 0.13 * (high - low) else ""
        self.continuum.show(
            x0=[left], x1=[right], x=[(left + right) / 2], y=[-0.95 * self.scale.height], text=[text]
        )

    def _point_to_absent(self) -> None:
        """Name the picked eigenvalue, or else the lowest, if it is off to the left or has lost its root."""
        results, (low, high) = self.results, self.results.window
        index = self.state.picked if self.state.picked is not None or self.series.center else 0
        spectrum = results.verdicts.spectrum if results.verdicts else None
        if spectrum is None or not spectrum.ordered or index is None or index not in spectrum.indices:
            return self.absent.clear()
        value = complex(spectrum.eigenvalues[spectrum.indices == index][0]).real
        is_lost = index not in results.roots.indices
        if value >= low and not (is_lost and value <= high and index == self.state.picked):
            return self.absent.clear()
        name = self.symbols.name_of(index)
        text = f"{'◂ ' * (value < low)}{name} = {number(value)}{', with no root' * is_lost}"
        self.absent.show(x=[low], y=[-0.97 * self.scale.height], text=[text])

    def _fit(self, values: np.ndarray, force: bool) -> None:
        scale = KappaScale.fitted(values, self.exact)
        if scale is None or (self.exact is None and not force):
            return
        self.epoch = -1 if self.exact is None else self.results.epoch
        if force or not self.scale.resembles(scale):
            self.scale = scale
            set_range(self.body.y_range, -scale.height, scale.height)
            fix_ticks(self.body.left[0], scale.ticks())
