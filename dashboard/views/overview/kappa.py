"""κ_N along the real axis, the converged κ behind it, and the probe."""

from typing import ClassVar

import numpy as np
from bokeh.models import FixedTicker, Line, MultiLine, Plot, VSpan, VStrip

import spps_core
from spps_core import Problem

from ...state.choices import Json
from ...state.sampling import KappaCurves, kappa_curves
from ...style.text import KAPPA_N, number, power_of_ten
from ...style.theme import ACCENT, GHOST, INK, MUTED, new_plot
from ...work.job import Job
from ...work.runner import Runner
from ..base import PlotView
from ..controls import Control, probe_control
from ..drawing import Gesture, Layer, key, lettering, report_gestures, set_range
from ..markers import RootMarkers

POINTS = 420
SNAP_PIXELS = 6


class Kappa(PlotView):
    title = f"Characteristic function {KAPPA_N}"
    watches: ClassVar = {"series", "verdicts", "lambda_axis", "picked", "ghost", "still"}

    def build(self) -> Plot:
        plot = new_plot("", "asinh scale", zoom="width")
        plot.toolbar.active_drag = None
        plot.left[0].ticker = FixedTicker(ticks=[0])
        self.guides = Layer(plot, "x y", Line(line_color=MUTED, line_alpha=0.7))
        self.continuum = Layer(
            plot,
            "x0 x1 x y text",
            VStrip(fill_color=ACCENT, fill_alpha=0.1, line_color=None),
            lettering(12, text_color=ACCENT, text_align="center"),
        )
        band = {"line_color": MUTED, "line_alpha": 0.36, "line_width": 6, "line_join": "round"}
        self.limit = Layer(plot, "xs ys", MultiLine(**band))
        self.ghost = Layer(plot, "x y", Line(**GHOST))
        self.imaginary = Layer(plot, "x y", Line(line_color=INK, line_width=1.2, line_dash=[6, 3]))
        self.curve = Layer(plot, "x y", Line(line_color=INK, line_width=2, line_join="round"))
        self.needle = Layer(plot, "x", VSpan(line_color=ACCENT, line_width=1.5))
        self.markers = RootMarkers(plot)
        report_gestures(plot, pan="drag", tap="tap", doubletap="fit", rangesupdate="zoom")
        self.limit_runner = Runner(self.results.backend, self.page.refresh)
        self.runners.append(self.limit_runner)
        self.lam = np.zeros(0)
        self.sampled: KappaCurves | None = None
        self.exact: np.ndarray | None = None  # the converged κ
        self.exact_for: tuple[Problem, complex, tuple[float, float]] | None = None
        self.unit, self.height = 1.0, 1.0
        return plot

    def controls(self) -> list[Control]:
        return [probe_control(self.results)]

    def update(self, changed: set[str]) -> None:
        low, high = self.results.window
        moved = len(self.lam) == 0 or (self.lam[0], self.lam[-1]) != (low, high)
        if moved:
            # Zeros crowd towards the bottom of the spectrum, so the points do too.
            spacing = np.linspace(0, 1, POINTS)
            self.lam = low + (high - low) * spacing * (0.4 + 0.6 * spacing)
            self.lam[-1], self.epoch = high, -1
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
            kind = (self.state.shape(), np.frexp(np.ptp(self.lam))[1] // 3)
            job = Job(spps_core.characteristic, series.problem, self.lam, series.center).options(kind=kind)
            self.limit_runner.run(job, self._take_limit, self._lack_limit)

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
        on_axis = abs(roots.imag) <= 1e-6 * np.ptp(self.lam)
        self.markers.show(results, on_axis, results.window, rising)
        self._draw_continuum()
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
                layer.show(x=x, y=self._scaled(curve.real))
        parts = [] if self.exact is None else [self.exact.real, self.exact.imag][: 1 + is_complex]
        self.limit.show(xs=[x] * len(parts), ys=[self._scaled(part) for part in parts])

    def _draw_continuum(self) -> None:
        """Shade the stretch of the window that is continuous spectrum: the side away from the eigenvalues."""
        spectrum = self.results.verdicts.spectrum if self.results.verdicts else None
        if spectrum is None or spectrum.continuum is None:
            return self.continuum.clear()
        start, (low, high) = float(spectrum.continuum), self.results.window
        downward = len(spectrum) and spectrum.eigenvalues[0].real > start
        left, right = (low, min(high, start)) if downward else (max(low, start), high)
        if right <= left:
            return self.continuum.clear()
        text = "continuum" if right - left > 0.13 * (high - low) else ""
        self.continuum.show(
            x0=[left], x1=[right], x=[(left + right) / 2], y=[-0.95 * self.height], text=[text]
        )

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.arcsinh(values / self.unit).clip(-3 * self.height, 3 * self.height).astype(np.float32)

    def _fit(self, values: np.ndarray, force: bool) -> None:
        """Choose the scale so that the lowest hump of κ still shows, and the highest fits."""
        curve = values[: POINTS // 3] if self.exact is None else self.exact
        size = np.maximum(abs(curve.real), abs(curve.imag))  # the modulus of a complex κ may have no humps
        size = size[np.isfinite(size) & (size > 0)]
        if len(size) < 3 or (self.exact is None and not force):
            return
        self.epoch = -1 if self.exact is None else self.results.epoch
        humps = size[1:-1][(size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:])]
        humps = humps if len(humps) else np.array([np.median(size)])
        unit = max(float(humps.min()) / 2, float(humps.max()) * 1e-30)
        height = 1.25 * float(np.arcsinh(humps.max() / unit)) + 1.4
        if not force and 0.5 < unit / self.unit < 3 and 0.7 < height / self.height < 1.2:
            return
        self.unit, self.height = unit, height
        set_range(self.body.y_range, -height, height)
        lowest, highest = np.log10(unit), np.log10(unit * np.sinh(0.95 * height))
        stride = int(np.ceil((highest - lowest) / 3))
        labels = {0.0: "0"}
        for exponent in range(int(np.floor(highest)), int(np.floor(lowest)) - 1, -stride):
            place = float(np.arcsinh(10.0**exponent / unit))
            text = f"{10.0**exponent:g}" if abs(exponent) < 3 else power_of_ten(exponent)
            if place > 0.18 * height:
                labels |= {place: text, -place: f"−{text}"}
        axis = self.body.left[0]
        axis.ticker.ticks, axis.major_label_overrides = sorted(labels), labels
