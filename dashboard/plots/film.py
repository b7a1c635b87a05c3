"""The paper's figure: the rotating film's eigenvalues tend to the whole numbers as ε → 0."""

from collections.abc import Sequence

import numpy as np

from ..style.text import name_of
from ..style.theme import ACCENT, MUTED, PAPER, colour
from .diagram import Axis, Diagram, Trace, needle, words


def film_diagram(
    epsilons: Sequence[float], values: Sequence[list[float]], probe: tuple[float, list[float]] | None = None
) -> Diagram:
    """`values[k]` holds λ_1, λ_2, ... at `epsilons[k]`, and `probe` one more ε with its eigenvalues."""
    branches = list(np.array(values).T.copy())
    indices = list(range(1, len(branches) + 1))
    tints, top = [colour(index) for index in indices], 1.14 * values[-1][-1]
    traces = [
        Trace("HLines", y=indices, line_color=MUTED, line_alpha=0.6, line_width=1, line_dash=(2, 4)),
        Trace(
            "Contours", xs=[np.array(epsilons)] * len(branches), ys=branches, line_color=tints, line_width=2.2
        ),
    ]
    if probe:
        epsilon, eigenvalues = probe
        texts = [f"{name_of(index)} = {value:.6f}" for index, value in zip(indices, eigenvalues)]
        side = 1 if epsilon < epsilons[-1] / 2 else -1  # labels go on the side that the curves leave free
        traces += [
            needle([epsilon], ACCENT),
            Trace(
                "Scatter",
                x=[epsilon] * len(indices),
                y=eigenvalues,
                size=9,
                fill_color=tints,
                line_color=PAPER,
            ),
            words(
                x=[epsilon] * (len(indices) + 1),
                y=[*eigenvalues, 0.95 * top],
                text=[*texts, f"ε = {epsilon:g}"],
                text_align="left" if side > 0 else "right",
                x_offset=8 * side,
                y_offset=11 * side,
            ),
        ]
    across, up = Axis("ε", 0, 1.01 * epsilons[-1]), Axis("λ", 0, top, tick_count=12)
    return Diagram("The film’s first eigenvalues", across, up, traces)
