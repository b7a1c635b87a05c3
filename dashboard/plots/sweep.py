"""Eigenvalue branches over a parameter or a boundary angle."""

import math

import numpy as np

from spps_core import Sweep

from ..style.text import greek, joint_name
from ..style.theme import ACCENT, MUTED, PAPER, colour
from .diagram import Axis, ComplexPart, Diagram, Trace, drawable, extent, needle, words, zero_line_along
from .naming import USUAL, Symbols

ANGLES = {"left.angle": "α", "right.angle": "β"}


def unit_of(name: str) -> float:
    """What 1 stands for on the axis of the swept quantity."""
    return math.pi if name in ANGLES else 1.0


def has_complex_branch(sweep: Sweep) -> bool:
    return any(np.imag(branch.eigenvalues).any() for branch in sweep.branches)


def sweep_diagram(
    sweep: Sweep,
    imaginary: bool = False,
    here: float | None = None,
    picked: int | None = None,
    symbols: Symbols = USUAL,
) -> Diagram:
    """`here` is a value to mark, in the axis' unit, and `picked` the index of a branch to draw bold."""
    unit, branches = unit_of(sweep.name), sweep.branches
    part: ComplexPart = np.imag if imaginary else np.real
    x = sweep.values / unit
    edge = sweep.continuum if np.isfinite(sweep.continuum).any() and not imaginary else np.zeros(0)
    low, high = _range(sweep, part, edge)
    traces = [
        zero_line_along(x),
        Trace("Curve", "continuum begins", x=x, y=edge, line_color=MUTED, line_width=2, line_dash=(6, 4)),
        Trace(
            "Contours",
            xs=[branch.values / unit for branch in branches],
            ys=[drawable(part(branch.eigenvalues), low, high) for branch in branches],
            line_color=[colour(branch.index) for branch in branches],
            line_width=[4.5 if branch.index == picked else 2.2 for branch in branches],
        ),
        *([] if here is None else _crossings(sweep, part, here)),
        _names(sweep, part, symbols.eigenvalue, x[-1], high - low),
    ]
    x_label = f"{ANGLES[sweep.name]} / π" if sweep.name in ANGLES else greek(sweep.name)
    y_label = ("Im " if imaginary else "Re " if has_complex_branch(sweep) else "") + symbols.eigenvalue
    return Diagram(
        "Eigenvalue branches" if branches else "There is no eigenvalue anywhere in this range",
        Axis(x_label, *extent([x[0], x[-1] + 0.06 * np.ptp(x)], 0.01)),
        Axis(y_label, *extent([low, high], 0.05)),
        traces,
    )


def _crossings(sweep: Sweep, part: ComplexPart, here: float) -> list[Trace]:
    value = here * unit_of(sweep.name)
    crossed = [branch for branch in sweep.branches[::-1] if branch.values[0] <= value <= branch.values[-1]]
    dots = Trace(
        "Scatter",
        x=[here] * len(crossed),
        y=[float(np.interp(value, branch.values, part(branch.eigenvalues))) for branch in crossed],
        fill_color=[colour(branch.index) for branch in crossed],
        size=10,
        line_color=PAPER,
        line_width=1.5,
    )
    return [needle([here], ACCENT, "present value"), dots]


def _names(sweep: Sweep, part: ComplexPart, symbol: str, x: float, height: float) -> Trace:
    """Branches that end together share one label."""
    whole = [branch for branch in sweep.branches if branch.values[-1] == sweep.values[-1]]
    groups: list[tuple[float, list[int]]] = []
    for y, index in sorted((float(part(branch.eigenvalues)[-1]), branch.index) for branch in whole):
        if not groups or y - groups[-1][0] > 0.025 * height:
            groups.append((y, []))
        groups[-1][1].append(index)
    texts = [joint_name(sorted(group), symbol) for _, group in groups]
    return words(x=[x] * len(groups), y=[y for y, _ in groups], text=texts, x_offset=7)


def _range(sweep: Sweep, part: ComplexPart, edge: np.ndarray) -> tuple[float, float]:
    """The range of the branches, less any short run towards infinity."""
    even = np.linspace(sweep.values[0], sweep.values[-1], 200)
    curves = [np.interp(even, b.values, part(b.eigenvalues), np.nan, np.nan) for b in sweep.branches]
    y = np.concatenate([*curves, edge])
    if not len(y := y[np.isfinite(y)]):
        return 0.0, 1.0
    tail = min(0.15 / max(len(y) / 200, 1), 0.05)
    least, low, high, most = np.quantile(y, [0, tail, 1 - tail, 1])
    return max(least, low - 0.5 * (high - low)), min(most, high + 0.5 * (high - low))
