"""The roots of κ_N as markers: the shape gives the verdict, and the colour the index."""

import numpy as np
from bokeh.models import Plot, Scatter

from ..plots.naming import point_names
from ..state.results import Results
from ..style.theme import MUTED, PAPER, colour
from .drawing import Layer, key, lettering

SHAPES = {"eigenvalue": "disc", "converging": "ring", "spurious": "cross", "unchecked": "square"}


def legend(kinds: np.ndarray) -> str:
    shown = [kind for kind in SHAPES if kind != "unchecked" or kind in kinds]
    return "".join(
        key(SHAPES[kind], kind, MUTED if kind in ("spurious", "unchecked") else "") for kind in shown
    )


class RootMarkers:
    def __init__(self, plot: Plot) -> None:
        self.heights = plot.y_range
        self.halo = Layer(
            plot, "x y tint", Scatter(size=23, fill_color="tint", fill_alpha=0.28, line_color=None)
        )
        self.others = Layer(
            plot,
            "x y marker",
            Scatter(size=7, marker="marker", line_color=MUTED, line_width=1.5, fill_color=None),
        )
        self.indexed = Layer(
            plot,
            "x y tint solid label lift",
            Scatter(size=9, fill_color=PAPER, line_color=None),
            Scatter(size=9, fill_color="tint", fill_alpha="solid", line_color="tint", line_width=2),
            lettering(text="label", x_offset=5, y_offset="lift", text_baseline="middle"),
        )

    def show(
        self,
        results: Results,
        wanted: np.ndarray,
        window: tuple[float, float],
        rising: np.ndarray | bool = False,
    ) -> None:
        """A label goes below where a curve is `rising` through its root, to keep clear of it."""
        roots = results.roots
        wanted = wanted & np.isfinite(roots.values)
        named = np.isin(roots.kinds, ("eigenvalue", "converging"))
        values, indices = roots.values[wanted & named], roots.indices[wanted & named].tolist()
        height = self.heights.end - self.heights.start
        self.indexed.show(
            x=values.real.tolist(),
            y=values.imag.tolist(),
            tint=[colour(index) for index in indices],
            solid=[int(kind == "eigenvalue") for kind in roots.kinds[wanted & named]],
            lift=np.where(rising & named, 14, -13)[wanted & named].tolist(),
            label=point_names(values, indices, window[1] - window[0], height, results.state.picked),
        )
        rest = wanted & ~named
        markers = ["x" if kind == "spurious" else "square" for kind in roots.kinds[rest]]
        self.others.show(x=roots.values[rest].real.copy(), y=roots.values[rest].imag.copy(), marker=markers)
        picked = [root for root, index in zip(values.tolist(), indices) if index == results.state.picked]
        tints = [colour(index) for index in indices if index == results.state.picked]
        self.halo.show(x=[z.real for z in picked], y=[z.imag for z in picked], tint=tints)

    @staticmethod
    def pick(results: Results, position: int) -> None:
        """Pick the root at `position` in `results.roots`, and move the probe to it."""
        index = int(results.roots.indices[position])
        picked = index if index >= 0 else None
        results.state.change({"picked": picked, "probe": results.roots.values[position].real})
