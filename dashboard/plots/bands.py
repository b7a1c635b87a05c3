"""The Hill discriminant, and the band structure that follows from it."""

import numpy as np

from spps_core.unstable import Hill

from ..style.text import power_of_ten
from ..style.theme import ACCENT, INK, MUTED, PALETTE, PAPER, SECOND_INK
from .diagram import Axis, Diagram, Field, Trace, extent, zero_line
from .naming import Symbols

BAND = PALETTE[2]
_SHADE: dict[str, Field] = {"fill_color": BAND, "fill_alpha": 0.16, "line_color": BAND, "line_alpha": 0.3}


def discriminant_diagram(hill: Hill, symbols: Symbols) -> Diagram:
    D = np.clip(hill.discriminant, -1e300, 1e300)
    y = np.where(abs(D) > 2, np.sign(D) * (2 + np.log10(np.maximum(abs(D), 2) / 2)), D)
    reach = min(max(abs(y[len(y) // (2 * len(hill.bands) + 1) :]).max(), 3.0), 7.0)
    ticks = {0.0: "0"}
    for decades in range(0, int(reach - 1.5) + 1, 2 if reach > 4.5 else 1):
        text = str(2 * 10**decades) if decades < 5 else f"2×{power_of_ten(decades)}"
        ticks |= {2.0 + decades: text, -2.0 - decades: f"−{text}"}
    traces = [
        zero_line(),
        Trace("VSpans", "band", x0=hill.bands[:, 0].copy(), x1=hill.bands[:, 1].copy(), **_SHADE),
        Trace("HLines", y=[-2.0, 2.0], line_color=MUTED, line_width=1, line_dash=(5, 4)),
        Trace("Curve", x=hill.lam, y=y, line_color=INK, line_width=2),
        Trace(
            "Scatter",
            "periodic",
            x=hill.periodic,
            y=np.full(len(hill.periodic), 2.0),
            size=9,
            fill_color=ACCENT,
            line_color=PAPER,
        ),
        Trace(
            "Scatter",
            "antiperiodic",
            x=hill.antiperiodic,
            y=np.full(len(hill.antiperiodic), -2.0),
            size=8,
            fill_color=PAPER,
            line_color=SECOND_INK,
            line_width=2,
        ),
    ]
    up = Axis("D, logarithmic beyond ±2", *extent([-reach, reach], 0.08), ticks)
    return Diagram("The Hill discriminant", Axis(symbols.eigenvalue, *extent(hill.lam, 0.02)), up, traces)


def dispersion_diagram(hill: Hill, symbols: Symbols) -> Diagram:
    phases = hill.band_phase / np.pi
    traces = [
        zero_line(),
        Trace("HSpans", "", y0=hill.bands[:, 0].copy(), y1=hill.bands[:, 1].copy(), **_SHADE),
        Trace("Contours", xs=[*phases, *-phases], ys=[*hill.band_lam] * 2, line_color=INK, line_width=2),
    ]
    across = Axis("phase gained in one period, over π", *extent([-1, 1], 0.02))
    return Diagram("Band structure", across, Axis(symbols.eigenvalue, *extent(hill.bands, 0.04)), traces)
