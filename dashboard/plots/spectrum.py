"""Converged eigenvalues, and eigenfunctions."""

import numpy as np

from spps_core import Spectrum

from ..style.theme import ACCENT, MUTED, PAPER, colour
from .diagram import Axis, Diagram, Trace, extent, words, zero_line
from .naming import Symbols, clearest_points, point_names

FUNCTIONS_SHOWN = 6
FADED = 1e-3  # towards an infinite end, a plot stops where every function is below this share of its peak


def eigenvalue_diagram(spectrum: Spectrum) -> Diagram:
    """Real eigenvalues against their index; complex ones in the plane."""
    values, indices = np.array(spectrum.eigenvalues, complex), spectrum.indices.tolist()
    edge = [] if spectrum.continuum is None else [float(spectrum.continuum)]
    symbols = Symbols.of(spectrum.problem)
    symbol = symbols.eigenvalue
    if values.imag.any():
        points, reach = values, max(abs(values.imag).max(), np.ptp(values.real) / 1e3)
        x = Axis(f"Re {symbol}", *extent(values.real, 0.1))
        y = Axis(f"Im {symbol}", *extent([*values.imag, -reach / 10, reach / 10], 0.15))
    else:
        points = spectrum.indices + 1j * values.real
        x = Axis("index n", min(indices, default=0) - 0.6, max(indices, default=0) + 0.9, scale="whole")
        y = Axis(symbol, *extent([*values.real, *edge], 0.12))
    names = point_names(points, indices, symbols, (x.high - x.low, y.high - y.low))
    traces = [
        zero_line(),
        Trace("HLines", "continuum begins", y=edge, line_color=ACCENT, line_width=2, line_dash=(6, 4)),
        Trace(
            "Scatter",
            x=points.real,
            y=points.imag,
            size=10,
            fill_color=[*map(colour, indices)],
            line_color=PAPER,
        ),
        words(x=points.real, y=points.imag, text=names, text_align="center", y_offset=-14),
    ]
    return Diagram("Eigenvalues" if indices else "No eigenvalue was found", x, y, traces)


def converged_function_diagram(spectrum: Spectrum) -> Diagram:
    indices = spectrum.indices[:FUNCTIONS_SHOWN].tolist()
    symbols = Symbols.of(spectrum.problem)
    if not indices:
        return function_diagram("No eigenfunction was found", np.zeros(0), {}, symbols)
    count = min(600 + 24 * max(map(abs, indices)), 20_000)
    a, b = spectrum.cutoff or spectrum.problem.ends()
    x = np.linspace(a, b, count)
    curves = {index: spectrum.eigenfunction(index)(x) for index in indices}
    visible = visible_stretch(curves, spectrum.problem.ends())
    x = np.linspace(x[visible][0], x[visible][-1], count)
    title = "Eigenfunctions" if len(indices) == len(spectrum) else f"The first {len(indices)} eigenfunctions"
    return function_diagram(title, x, {index: spectrum.eigenfunction(index)(x) for index in indices}, symbols)


def visible_stretch(curves: dict[int, np.ndarray], ends: tuple[float, float]) -> slice:
    """The points without those, towards an infinite end, at which every curve has died away."""
    alive = np.flatnonzero(np.any([abs(u) >= FADED * abs(u).max() for u in curves.values()], axis=0))
    if len(alive) < 2:
        return slice(None)
    return slice(alive[0] if np.isinf(ends[0]) else None, alive[-1] + 1 if np.isinf(ends[1]) else None)


def function_diagram(title: str, x: np.ndarray, curves: dict[int, np.ndarray], symbols: Symbols) -> Diagram:
    """Eigenfunctions by their index, each named on its curve."""
    if not curves:
        return Diagram(title, Axis(symbols.variable, *extent(x)), Axis(symbols.unknown, -1, 1), [zero_line()])
    tints = [colour(index) for index in curves]
    real = [u.real for u in curves.values()]
    is_complex = any(abs(u.imag).max() > 1e-9 * abs(u).max() for u in curves.values())
    imaginary = [u.imag for u in curves.values()] if is_complex else []
    places = clearest_points(x, real)
    heights = np.array([u[place] for u, place in zip(real, places)])
    top = extent(np.abs(real + imaginary))[1]
    nowhere = np.full(2 * is_complex, np.nan)  # so that the legend's samples belong to no one eigenvalue
    traces = [
        zero_line(),
        Trace("Curve", "real part", x=nowhere, y=nowhere, line_color=MUTED, line_width=2),
        Trace(
            "Curve",
            "imaginary part",
            x=nowhere,
            y=nowhere,
            line_color=MUTED,
            line_width=1.2,
            line_dash=(6, 3),
        ),
        Trace(
            "Contours",
            xs=[x] * len(imaginary),
            ys=imaginary,
            line_color=tints,
            line_width=1.2,
            line_dash=(6, 3),
        ),
        Trace("Contours", xs=[x] * len(real), ys=real, line_color=tints, line_width=2),
        Trace("Scatter", x=x[places], y=heights, size=7, fill_color=tints, line_color=PAPER),
        words(
            x=x[places],
            y=heights + np.copysign(0.12 * top, heights),
            text=[symbols.name_of(index) for index in curves],
            text_align="center",
        ),
    ]
    return Diagram(
        title,
        Axis(symbols.variable, *extent(x, 0.02)),
        Axis(symbols.unknown, -1.25 * top, 1.25 * top),
        traces,
    )
