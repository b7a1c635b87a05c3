"""The page's four plots of a series, as diagrams that stand still."""

from functools import cached_property

import numpy as np

import spps_core
from spps_core import Series, Spectrum, SppsError, Verdicts, unstable

from ..state.roots import ShownRoots
from ..state.sampling import root_curves
from ..state.window import AutoWindow, window_around
from ..style.text import number
from ..style.theme import ACCENT, INK, MUTED, PALETTE, PAPER, SECOND_INK, colour
from .diagram import Axis, Diagram, Field, Trace, extent, needle, words, zero_line
from .naming import Symbols, point_names
from .scales import TAIL_STYLES, KappaScale, kappa_points, paper_remark, tail_curves, tail_span, tail_ticks
from .spectrum import function_diagram, visible_stretch

CURVES = 4
TRUSTED = PALETTE[2]
TAIL_LABELS = {
    "bound_u1": "cosh bound",
    "bound_u2": "sinh bound",
    "sharp_u1": "sharp bound of u₁",
    "sharp_u2": "sharp bound of u₂",
    "error_u1": "error of u₁",
    "error_u2": "error of u₂",
}


class SeriesDiagrams:
    """Only the verdicts make a root an eigenvalue. If there are none, every root is "not checked"."""

    def __init__(self, series: Series) -> None:
        self.series = series
        self.symbols = Symbols.of(series.problem)

    @cached_property
    def verdicts(self) -> Verdicts | None:
        try:
            return spps_core.judge(self.series)
        except SppsError:
            return None

    @cached_property
    def roots(self) -> ShownRoots:
        return ShownRoots.judged(self.verdicts) if self.verdicts else ShownRoots.unchecked(self.series.roots)

    @cached_property
    def shown(self) -> AutoWindow:
        return window_around(complex(self.series.center), self.roots, self.spectrum)

    @property
    def spectrum(self) -> Spectrum | None:
        return self.verdicts.spectrum if self.verdicts else None

    def kappa(self) -> Diagram:
        series = self.series
        low, high = self.shown.window
        lam = kappa_points(low, high)
        values, converged = series.kappa(lam), self._converged_kappa(lam)
        scale = KappaScale.fitted(values, converged) or KappaScale()
        x = Axis(self.symbols.eigenvalue, low, high)
        y = Axis("asinh scale", -scale.height, scale.height, scale.ticks())
        parts = [np.real] if series.is_real else [np.real, np.imag]
        limits = [] if converged is None else [scale(part(converged)) for part in parts]
        name = f"degree {series.N}" if series.is_real else "real part"
        imaginary = np.zeros(0) if series.is_real else scale(values.imag)
        roots = self.roots.values
        on_axis = (abs(roots.imag) <= 1e-6 * (high - low)) & (low <= roots.real) & (roots.real <= high)
        traces = [
            zero_line(),
            self._continuum(low, high),
            Trace(
                "Contours",
                "converged",
                xs=[lam] * len(limits),
                ys=limits,
                line_color=MUTED,
                line_alpha=0.36,
                line_width=6,
            ),
            Trace("Curve", name, x=lam, y=scale(values.real), line_color=INK, line_width=2),
            Trace(
                "Curve",
                "imaginary part",
                x=lam,
                y=imaginary,
                line_color=INK,
                line_width=1.2,
                line_dash=(6, 3),
            ),
            *self._markers(roots.real + 0j, on_axis, x, y),
        ]
        about = f" about {number(series.center, 3)}" if series.center else ""
        return Diagram(f"Characteristic function κ of degree {series.N}{about}", x, y, traces)

    def plane(self) -> Diagram:
        roots = self.roots.values
        points = np.append(roots[np.isfinite(roots)], complex(self.series.center))
        reach = max(abs(points.imag).max(), np.ptp(points.real) / 8)
        x = Axis(f"Re {self.symbols.eigenvalue}", *extent(points.real, 0.14))
        y = Axis(f"Im {self.symbols.eigenvalue}", *extent([-reach, reach], 0.14))
        region = unstable.trusted_region(self.series, self.verdicts) if self.verdicts else np.zeros(0)
        outlines = [region] if len(region) else []
        traces = [
            zero_line(),
            Trace(
                "Polygons",
                "trusted",
                xs=[outline.real for outline in outlines],
                ys=[outline.imag for outline in outlines],
                fill_color=TRUSTED,
                fill_alpha=0.11,
                line_color=TRUSTED,
                line_alpha=0.5,
            ),
            *self._markers(roots, np.isfinite(roots), x, y),
        ]
        return Diagram(
            "All roots" if len(roots) else "The polynomial is constant, so it has no roots", x, y, traces
        )

    def eigenfunctions(self) -> Diagram:
        series, roots = self.series, self.roots
        good = np.flatnonzero((roots.kinds == "eigenvalue") & (roots.indices >= 0))[:CURVES]
        if not (self.verdicts and len(good)):
            return function_diagram(
                "No root is known to be an eigenvalue: raise N or M", series.x, {}, self.symbols
            )
        shapes = root_curves(series, self.verdicts, good.tolist()).shapes
        curves = {index: shape.u for index, shape in shapes.items() if not shape.is_doubtful}
        visible = visible_stretch(curves, series.problem.ends()) if curves else slice(None)
        return function_diagram(
            "Eigenfunctions",
            series.x[visible],
            {index: u[visible] for index, u in curves.items()},
            self.symbols,
        )

    def tail(self) -> Diagram:
        probe, N = self.shown.probe, self.series.N
        tail = self.series.tail(probe)
        low, high = tail_span(tail)
        floors = np.array([tail.floor_u1, tail.floor_u2])
        shading: dict[str, Field] = {"fill_color": MUTED, "fill_alpha": 0.16, "line_color": None}
        traces = [
            Trace("HSpans", "rounding", y0=[2 * low - high], y1=np.fmin(floors[:1], floors[1:]), **shading),
            *(
                Trace("HLines", y=[floor], line_color=tint, line_alpha=0.45, line_width=1)
                for floor, tint in zip(floors.tolist(), (INK, SECOND_INK))
                if np.isfinite(floor)
            ),
            needle([N]),
        ]
        for name, y in tail_curves(tail, low, high).items():
            tint, width, dashes = TAIL_STYLES[name]
            y = y if (y < high).any() else np.zeros(0)
            traces.append(
                Trace(
                    "Curve",
                    TAIL_LABELS[name],
                    x=tail.orders,
                    y=y,
                    line_color=tint,
                    line_width=width,
                    line_dash=dashes,
                )
            )
        place = f"{self.symbols.eigenvalue} = {number(probe, 6)}"
        title = f"Tail at {place}. {paper_remark(tail, N, high)}".strip(". ")
        x = Axis("degree N", 0, float(tail.orders[-1]), scale="whole")
        return Diagram(title, x, Axis("error", low, high, tail_ticks(low, high)), traces)

    def _converged_kappa(self, lam: np.ndarray) -> np.ndarray | None:
        try:
            return spps_core.characteristic(self.series.problem, lam, self.series.center, self.series.digits)
        except SppsError:
            return None

    def _continuum(self, low: float, high: float) -> Trace:
        stretch = continuum_within(self.spectrum, low, high)
        left, right = ([stretch[0]], [stretch[1]]) if stretch else ([], [])
        return Trace(
            "VSpans", "continuum", x0=left, x1=right, fill_color=ACCENT, fill_alpha=0.1, line_color=None
        )

    def _markers(self, points: np.ndarray, wanted: np.ndarray, x: Axis, y: Axis) -> list[Trace]:
        """The shape gives the verdict, and the colour and the name the index."""
        kinds, indices = self.roots.kinds, self.roots.indices
        spurious, unchecked, converging, good = (
            wanted & (kinds == kind) for kind in ("spurious", "unchecked", "converging", "eigenvalue")
        )
        named = np.concatenate([np.flatnonzero(good), np.flatnonzero(converging)])
        size = x.high - x.low, y.high - y.low
        names = point_names(points[named], indices[named].tolist(), self.symbols, size)

        def scatter(label: str, chosen: np.ndarray, marker: str, filled: bool = False) -> Trace:
            tints = [colour(index) if marker == "circle" else MUTED for index in indices[chosen]]
            return Trace(
                "Scatter",
                label,
                x=points[chosen].real,
                y=points[chosen].imag,
                marker=marker,
                size=9 if marker == "circle" else 7,
                line_width=1.8,
                line_color=tints,
                fill_color=tints if filled else PAPER,
            )

        return [
            scatter("spurious", spurious, "x"),
            scatter("not checked", unchecked, "square"),
            scatter("approximate", converging, "circle"),
            scatter("eigenvalue", good, "circle", filled=True),
            words(x=points[named].real, y=points[named].imag, text=names, x_offset=5, y_offset=-13),
        ]


def continuum_within(spectrum: Spectrum | None, low: float, high: float) -> tuple[float, float] | None:
    """The stretch of a window that is continuous spectrum: the side away from the eigenvalues."""
    if spectrum is None or spectrum.continuum is None:
        return None
    start = float(spectrum.continuum)
    downward = len(spectrum) and spectrum.eigenvalues[0].real > start
    left, right = (low, min(high, start)) if downward else (max(low, start), high)
    return (left, right) if left < right else None
