"""κ_N along the real axis, the converged κ behind it, and the probe."""

from typing import Any, ClassVar

import numpy as np
from bokeh.models import FixedTicker, Line, MultiLine, VSpan

import spps_core

from ..controls import Control
from ..text import KAPPA_N, power_of_ten
from ..theme import ACCENT, INK, MUTED, new_plot
from .base import View
from .drawing import Layer, key, report_gestures, set_range
from .markers import RootMarkers

POINTS = 420
SNAP_PIXELS = 6


class Kappa(View):
    title = f"Characteristic function {KAPPA_N}"
    watches: ClassVar = {"series", "verdicts", "frame", "picked", "ghost", "still"}
    live = True

    def build(self) -> Any:
        plot = new_plot("", "asinh scale", zoom="width")
        plot.toolbar.active_drag = None
        plot.left[0].ticker = FixedTicker(ticks=[0])
        self.guides = Layer(plot, "x y", Line(line_color=MUTED, line_alpha=0.7))
        self.continuum = Layer(plot, "x y", Line(line_color=ACCENT, line_alpha=0.18, line_width=22))
        band = {"line_color": MUTED, "line_alpha": 0.36, "line_width": 6, "line_join": "round"}
        self.limit = Layer(plot, "xs ys", MultiLine(**band))
        self.ghost = Layer(
            plot, "x y", Line(line_color=ACCENT, line_alpha=0.55, line_width=2, line_dash=[2, 3])
        )
        self.imaginary = Layer(plot, "x y", Line(line_color=INK, line_width=1.2, line_dash=[6, 3]))
        self.curve = Layer(plot, "x y", Line(line_color=INK, line_width=2, line_join="round"))
        self.needle = Layer(plot, "x", VSpan(line_color=ACCENT, line_width=1.5))
        self.markers = RootMarkers(plot)
        report_gestures(plot, pan="drag", tap="tap", doubletap="fit", rangesupdate="zoom")
        self.lam = self.values = np.zeros(0)
        self.exact: Any = None
        self.asked: Any = None
        self.unit, self.height, self.epoch = 1.0, 1.0, -1
        return plot

    def controls(self) -> list[Control]:
        low, high = self.results.window
        step = 10.0 ** np.floor(np.log10((high - low) / 300))
        low, high = float(np.floor(low / step) * step), float(np.ceil(high / step) * step)
        text = "The λ at which the trial solution and the tail are drawn. Drag it here or in the plot."
        return [Control("probe", "probe λ", "slider", text, self.results.probe, low, high, float(step))]

    def update(self, changed: set[str]) -> None:
        results = self.results
        series, (low, high) = results.series, results.window
        moved = len(self.lam) == 0 or (self.lam[0], self.lam[-1]) != (low, high)
        if moved:
            # Zeros crowd towards the bottom of the spectrum, so the points do too.
            spacing = np.linspace(0, 1, POINTS)
            self.lam = low + (high - low) * spacing * (0.4 + 0.6 * spacing)
            self.lam[-1] = high
            set_range(self.body.x_range, low, high)
            self.guides.show(x=[low, high], y=[0, 0])
        if moved or "series" in changed:
            self.values = series.kappa(self.lam)
            self._ask_for_limit()
        self._draw(refit=moved)

    def act(self, action: str, value: Any) -> None:
        if action == "fit":
            self.epoch = -1
            self.state.window = None
            self.results.reframe(force=True)
        elif action == "zoom":
            self.state.change({"window": [value["x0"], value["x1"]]})
        elif action in ("drag", "tap"):
            pixel = (value["x1"] - value["x0"]) / value["width"]
            place = min(max(value["x"], value["x0"]), value["x1"])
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
        series = self.results.series
        center = complex(series.center)
        asked = (series.problem, center, self.results.window)
        if asked != self.asked:
            self.asked, self.exact, self.note = asked, None, ""
            kind = (self.state.shape(), self.state.window and tuple(self.state.window))
            self.later(
                spps_core.characteristic,
                series.problem,
                self.lam,
                series.center,
                then=self._take_limit,
                kind=kind,
            )

    def _take_limit(self, values: Any) -> None:
        self.exact = values
        self._draw(refit=False)

    def fail(self, error: Exception) -> None:
        super().fail(error)
        if len(self.values) and self.exact is None:
            self.note, self.message = f"No converged κ here. {self.message}", ""

    def _draw(self, refit: bool) -> None:
        results = self.results
        if self.page.motion == "still" or self.epoch != results.epoch:
            self._fit(force=refit or self.epoch != results.epoch)
        x, is_complex = self.lam, not results.series.is_real
        self.curve.show(x=x, y=self._scaled(self.values.real))
        self.imaginary.show(
            **({"x": x, "y": self._scaled(self.values.imag)} if is_complex else {"x": [], "y": []})
        )
        parts = [] if self.exact is None else [self.exact.real, self.exact.imag][: 1 + is_complex]
        self.limit.show(xs=[x] * len(parts), ys=[self._scaled(part) for part in parts])
        if results.ghost is None:
            self.ghost.clear()
        else:
            self.ghost.show(x=x, y=self._scaled(results.ghost.kappa(x).real))
        self.needle.show(x=[results.probe])
        start = results.verdicts.spectrum.continuum if results.verdicts else None
        ends = (
            []
            if start is None
            else [float(start), x[-1] if np.median(results.roots.values.real[:1]) < start else x[0]]
        )
        self.continuum.show(x=ends, y=[0] * len(ends))
        roots = results.roots.values
        rising = self.values.real[np.searchsorted(x[:-1], roots.real)] > 0
        self.markers.show(results, roots.imag == 0, results.window, rising)
        names = ["Re", "Im"] if is_complex else [f"degree {results.series.N}"]
        self.legend = "".join([
            *(key(style, name) for style, name in zip(("line", "dash"), names)),
            key("band", "converged", MUTED),
            key("area", "continuum", ACCENT) if ends else "",
            key("dot", "pinned", ACCENT) if results.ghost is not None else "",
        ])  # fmt: skip

    def _scaled(self, values: Any) -> Any:
        with np.errstate(all="ignore"):
            return np.clip(np.arcsinh(values / self.unit), -3 * self.height, 3 * self.height).astype(
                np.float32
            )

    def _fit(self, force: bool) -> None:
        """Choose the scale so that the lowest hump of κ still shows, and the highest fits."""
        size = abs(self.values[: POINTS // 3] if self.exact is None else self.exact)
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
