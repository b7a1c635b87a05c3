"""A phase portrait of κ_N or the converged κ, under the roots."""

from typing import Any, ClassVar

import numpy as np
from bokeh.models import ImageRGBA

from spps_core import unstable

from ...style.text import KAPPA_N
from ...style.theme import INK
from ...work.job import Job
from ..controls import Control
from ..drawing import Layer
from ..markers import legend
from ..overview.plane import Plane

WHICH = Control(
    "options.portrait",
    "Function",
    "switch",
    "Colour the plane by the polynomial, or by the function that it approaches.",
    default="series",
    choices=(("series", "Polynomial"), ("converged", "Converged κ")),
    bare=True,
)
SHAPE, COARSE_SHAPE = (280, 520), (130, 240)
# Hues for arg κ from -π round to π, of like lightness; assets/styles/explore.css has the same wheel.
WHEEL = np.array([[64, 176, 214], [142, 140, 232], [240, 122, 128], [226, 190, 74], [64, 176, 214]])


def painted(series: Any, low: complex, high: complex, converged: bool) -> Any:
    """Pixels as 32-bit RGBA: hue for the phase, and a step in shade wherever the modulus grows tenfold."""
    shape = COARSE_SHAPE if converged or series.digits else SHAPE
    portrait = unstable.phase_portrait(series, low, high, shape, converged)
    known = np.isfinite(portrait.log_modulus)
    phase, decades = (np.where(known, v, 0) for v in (portrait.phase, portrait.log_modulus / np.log(10)))
    stops = np.linspace(-np.pi, np.pi, len(WHEEL))
    hues = np.stack([np.interp(phase, stops, channel) for channel in WHEEL.T], axis=-1)
    hues[portrait.noise] = 150
    pixels = np.dstack([hues * (0.88 + 0.12 * (decades % 1))[..., None], 165 * known])
    return np.ascontiguousarray(pixels, np.uint8).view(np.uint32)[..., 0], bool(portrait.noise.any())


class Portrait(Plane):
    title = "Phase portrait"
    options = (WHICH,)
    watches: ClassVar = Plane.watches | {WHICH.name, "paused"}
    wide = True
    asked: Any = None
    refusal = ""

    def build(self) -> Any:
        plot = super().build()
        self.picture = Layer(
            plot, "image x y dw dh", ImageRGBA(image="image", x="x", y="y", dw="dw", dh="dh")
        )
        plot.renderers.insert(0, plot.renderers.pop())
        self.region.renderers[0].glyph.update(fill_alpha=0, line_alpha=0)
        self.markers.others.renderers[0].glyph.update(line_color=INK, size=9)
        return plot

    def update(self, changed: set[str]) -> None:
        super().update(changed)
        converged = self.option("portrait") == "converged"
        name = "<var>κ</var>" if converged else KAPPA_N
        wheel = f'<span class="key">arg {name}: −π <i class="wheel"></i>π</span>'
        self.legend = legend(self.results.roots.kinds) + wheel
        xs, ys = self.body.x_range, self.body.y_range
        self._paint(complex(xs.start, ys.start), complex(xs.end, ys.end))

    def act(self, action: str, value: Any) -> None:
        super().act(action, value)
        if action == "zoom":
            self._paint(complex(value["x0"], value["y0"]), complex(value["x1"], value["y1"]))

    def fail(self, error: Exception) -> None:
        super().fail(error)
        self.picture.clear()
        self.refusal = self.message

    def _paint(self, low: complex, high: complex) -> None:
        series, converged = self.series, self.option("portrait") == "converged"
        subject = (series.problem, series.center) if converged else series
        if self.asked == (subject, low, high):
            self.message = self.refusal or self.message
            return
        if self.page.motion == "moving":
            if not self.asked or self.asked[0] != subject:  # old colours would belie the new roots
                self.runner.cancel()
                self.picture.clear()
                self.asked = None
            return
        self.asked, self.refusal = (subject, low, high), ""

        def show(result: Any) -> None:
            (pixels, noisy), size = result, high - low
            self.picture.show(image=[pixels], x=[low.real], y=[low.imag], dw=[size.real], dh=[size.imag])
            self.note = "All colours meet at a zero. " + (
                "The converged κ has no zero at a spurious root."
                if converged
                else "Far out they wind N times round, so the polynomial must have N roots somewhere."
            )
            self.note += " Grey is rounding noise." * noisy

        self.later(Job(painted, series, low, high, converged).options(heavy=series.digits is not None), show)
