"""The roots of κ_N as markers: the shape gives the verdict, and the colour the index."""

from collections.abc import Hashable

import numpy as np
from bokeh.models import Plot, Scatter

from ..plots.naming import Symbols, point_names
from ..state.results import Results
from ..style.theme import MUTED, PAPER, colour
from .drawing import Layer, RareLayer, key, lettering

SHAPES = {"eigenvalue": "disc", "converging": "ring", "spurious": "cross", "unchecked": "square"}


def legend(kinds: np.ndarray) -> str:
    shown = [kind for kind in SHAPES if kind != "unchecked" or kind in kinds]
    return "".join(
        key(
            SHAPES[kind],
            kind.replace("converging", "approximate"),
            MUTED if kind in ("spurious", "unchecked") else "",
        )
        for kind in shown
    )


class RootMarkers:
    def __init__(self, plot: Plot, on_a_curve: bool = False) -> None:
        """A curve would hide a small cross, and run through a name that stood right over its root."""
        cross_size, align, shift = (13, "left", 5) if on_a_curve else (7, "center", 0)
        self.heights = plot.y_range
        self.look: Hashable = None
        self.halo = RareLayer(
            plot, "x y tint", Scatter(size=23, fill_color="tint", fill_alpha=0.28, line_color=None)
        )
        self.others = Layer(
            plot,
            "x y marker",
            Scatter(size=cross_size, marker="marker", line_color=MUTED, line_width=1.5, fill_color=None),
        )
        self.indexed = Layer(
            plot,
            "x y tint solid label lift",
            Scatter(size=9, fill_color=PAPER, line_color=None),
            Scatter(size=9, fill_color="tint", fill_alpha="solid", line_color="tint", line_width=2),
            lettering(
                text="label", x_offset=shift, y_offset="lift", text_align=align, text_baseline="middle"
            ),
        )

    def show(
        self,
        results: Results,
        wanted: np.ndarray,
        window: tuple[float, float],
        rising: np.ndarray | bool = False,
    ) -> None:
        """A label goes below where a curve is `rising` through its root, to keep clear of it."""
        roots, picked = results.roots, results.state.picked
        size = window[1] - window[0], self.heights.end - self.heights.start
        look = roots, picked, size, wanted.tobytes(), np.asarray(rising).tobytes()
        if look == self.look:
            return
        self.look = look
        settled, wanted = roots.kinds == "eigenvalue", wanted & np.isfinite(roots.values)
        named = wanted & (settled | (roots.kinds == "converging"))
        values, indices = roots.values[named], roots.indices[named].tolist()
        self.indexed.show(
            x=values.real.copy(),
            y=values.imag.copy(),
            tint=[colour(index) for index in indices],
            solid=settled[named].astype(float),
            lift=np.where(rising & named, 14.0, -13.0)[named],
            label=point_names(values, indices, Symbols.of(results.problem), size, picked),
        )
        rest = wanted & ~named
        markers = ["x" if is_spurious else "square" for is_spurious in roots.kinds[rest] == "spurious"]
        self.others.show(x=roots.values.real[rest], y=roots.values.imag[rest], marker=markers)
        chosen = [root for root, index in zip(values.tolist(), indices) if index == picked]
        tints = [colour(index) for index in indices if index == picked]
        self.halo.show(x=[z.real for z in chosen], y=[z.imag for z in chosen], tint=tints)

    @staticmethod
    def pick(results: Results, position: int) -> None:
        """Pick the root at `position` in `results.roots`, and move the probe to it."""
        index = int(results.roots.indices[position])
        picked = index if index >= 0 else None
        results.state.change({"picked": picked, "probe": results.roots.values[position].real})
