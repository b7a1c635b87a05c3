"""What a figure shows: HoloViews elements, described but not yet built, between two axes."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..style.theme import INK, MUTED

Column: TypeAlias = np.ndarray | Sequence["float | str | Column"]
Option: TypeAlias = str | float | tuple[int, ...] | None
Field: TypeAlias = np.ndarray | list[float] | list[int] | list[str] | list[np.ndarray] | Option
Element = Literal[
    "Curve", "Scatter", "Labels", "Contours", "Polygons", "Rectangles", "RGB",
    "VLines", "HLines", "VSpans", "HSpans",
]  # fmt: skip
ComplexPart = Callable[[np.ndarray], np.ndarray]

PARTS: dict[str, ComplexPart] = {"re": np.real, "im": np.imag, "abs": np.abs}


class Trace:
    """One HoloViews element. A field that is a list or an array is a column of data; the rest are options.

    Building an element and updating its plot take milliseconds each, too long for a slider step. A trace
    costs nothing, and its columns bear the names that the element's Bokeh source will have.
    """

    def __init__(self, element: Element, label: str = "", **fields: Field) -> None:
        self.element = element
        self.label = label  # HTML, for the legend
        self.columns: dict[str, Column] = {}
        self.options: dict[str, Option] = {}
        for name, value in fields.items():
            if isinstance(value, list | np.ndarray):
                self.columns[name] = value
            else:
                self.options[name] = value

    @property
    def look(self) -> Hashable:
        """All that its rendering depends on, besides the data."""
        return self.element, tuple(self.columns), tuple(self.options.items())

    def __len__(self) -> int:
        return min(map(len, self.columns.values()))


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: dict[float, str] = field(default_factory=dict)  # by place; automatic if there are none
    scale: Literal["plain", "whole", "log10"] = "plain"  # with "log10" the data are exponents
    tick_count: int | None = None


@dataclass(frozen=True)
class Diagram:
    title: str  # plain text
    x: Axis
    y: Axis
    traces: Sequence[Trace]  # from back to front; an empty one is left out, also from the legend


def extent(values: ArrayLike, margin: float = 0.0) -> tuple[float, float]:
    """The range of the finite values, widened by a share of itself at each end."""
    numbers = np.asarray(values, float)
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers):
        return 0.0, 1.0
    low, high = float(numbers.min()), float(numbers.max())
    pad = (high - low) * margin if high > low else max(abs(low), 1.0) / 2
    return low - pad, high + pad


def drawable(values: np.ndarray, low: float, high: float) -> np.ndarray:
    """Values kept within a few plot heights of the range, beyond which a canvas goes wrong."""
    reach = 30 * (high - low) or 1.0
    return np.clip(values, low - reach, high + reach)


def zero_line() -> Trace:
    return Trace("HLines", y=[0.0], line_color=MUTED, line_alpha=0.55, line_width=1)


def zero_line_along(x: np.ndarray) -> Trace:
    """For a plot with labels in its margin, which `zero_line` would strike out."""
    return Trace("Curve", x=x[[0, -1]], y=np.zeros(2), line_color=MUTED, line_alpha=0.55, line_width=1)


def needle(places: list[float], colour: str = MUTED, label: str = "") -> Trace:
    """An upright line at a control's present value."""
    return Trace("VLines", label, x=places, line_color=colour, line_width=1.5)


def words(size: int = 13, **fields: Field) -> Trace:
    """`text` at `x` and `y`, moved by `x_offset` and `y_offset` pixels."""
    plain: dict[str, Field] = {"text_color": INK, "text_align": "left", "text_baseline": "middle"}
    return Trace("Labels", "", text_font_size=f"{size}px", **plain | fields)


def between(
    x: np.ndarray, lower: np.ndarray, upper: np.ndarray, colour: str, alpha: float, label: str = ""
) -> Trace:
    """The area between two curves."""
    xs, ys = np.append(x, x[::-1]), np.append(lower, upper[::-1])
    return Trace("Polygons", label, xs=[xs], ys=[ys], fill_color=colour, fill_alpha=alpha, line_color=None)


def part_label(name: str, part: str) -> str:
    return {"re": f"Re {name}", "im": f"Im {name}", "abs": f"|{name}|"}[part]
