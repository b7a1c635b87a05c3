"""A phase portrait: hue for the phase of κ, and a step in shade wherever its modulus grows tenfold."""

import numpy as np

from spps_core.unstable import PhasePortrait

from .diagram import Axis, Diagram, Trace
from .naming import Symbols

# Hues for arg κ from -π round to π, of like lightness; assets/styles/explore.css has the same wheel.
WHEEL = np.array([[64, 176, 214], [142, 140, 232], [240, 122, 128], [226, 190, 74], [64, 176, 214]])


def portrait_diagram(portrait: PhasePortrait, low: complex, high: complex, symbols: Symbols) -> Diagram:
    """`low` and `high` are the corners between which it was computed."""
    size = high - low
    image = Trace(
        "RGB", image=[_pixels(portrait)], x=[low.real], y=[low.imag], dw=[size.real], dh=[size.imag]
    )
    across = Axis(f"Re {symbols.eigenvalue}", low.real, high.real)
    up = Axis(f"Im {symbols.eigenvalue}", low.imag, high.imag)
    return Diagram("Phase portrait", across, up, [image])


def _pixels(portrait: PhasePortrait) -> np.ndarray:
    """As 32-bit RGBA, grey where there is only rounding noise."""
    known = np.isfinite(portrait.log_modulus)
    phase, decades = (np.where(known, v, 0) for v in (portrait.phase, portrait.log_modulus / np.log(10)))
    stops = np.linspace(-np.pi, np.pi, len(WHEEL))
    hues = np.stack([np.interp(phase, stops, channel) for channel in WHEEL.T], axis=-1)
    hues[portrait.noise] = 150
    pixels = np.dstack([hues * (0.88 + 0.12 * (decades % 1))[..., None], 165 * known])
    return np.ascontiguousarray(pixels, np.uint8).view(np.uint32)[..., 0]
