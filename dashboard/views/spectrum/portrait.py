"""A phase portrait of κ_N or the converged κ, under the roots."""

from collections.abc import Hashable
from typing import ClassVar

from bokeh.models import Plot

from spps_core import Series, unstable

from ...plots.diagram import Diagram
from ...plots.naming import Symbols
from ...plots.portrait import portrait_diagram
from ...state.choices import Json
from ...style.text import KAPPA_N
from ...style.theme import INK
from ...work.job import Job
from ..canvas import Canvas
from ..controls import Control
from ..drawing import Gesture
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


def painted(series: Series, low: complex, high: complex, converged: bool) -> tuple[Diagram, bool]:
    """The portrait, and whether any of it is rounding noise."""
    shape = COARSE_SHAPE if converged or series.digits else SHAPE
    portrait = unstable.phase_portrait(series, low, high, shape, converged)
    return portrait_diagram(portrait, low, high, Symbols.of(series.problem)), bool(portrait.noise.any())


class Portrait(Plane):
    title = "Phase portrait"
    options = (WHICH,)
    watches: ClassVar = Plane.watches | {WHICH.name, "paused"}
    wide = True
    asked: tuple[Hashable, complex, complex] | None = None  # what is painted, and between which corners
    refusal = ""

    def build(self) -> Plot:
        plot = super().build()
        self.picture = Canvas(plot)
        self.region.renderers[0].visible = False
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

    def act(self, action: str, value: Json) -> None:
        super().act(action, value)
        if action == "zoom":
            zoom = Gesture.read(value)
            self._paint(complex(zoom.x0, zoom.y0), complex(zoom.x1, zoom.y1))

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

        def show(result: tuple[Diagram, bool]) -> None:
            diagram, noisy = result
            self.picture.show(diagram)
            self.note = "All colours meet at a zero. " + (
                "The converged κ has no zero at a spurious root."
                if converged
                else "Far out they wind N times round, so the polynomial must have N roots somewhere."
            )
            self.note += " Grey is rounding noise." * noisy

        self.later(Job(painted, series, low, high, converged).options(heavy=series.digits is not None), show)
