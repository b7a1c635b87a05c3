"""Descriptions of controls. The browser draws them, and sends back their names with new values."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

from spps_core import InputError

from ..plots.naming import USUAL, Symbols
from ..state.choices import MAX_PIECES, Json, State, read_integer, read_number, read_text
from ..state.results import Results

_READ_APART = {"default", "position", "remark"}


@dataclass(frozen=True)
class Control:
    name: str  # a path into the State
    label: str
    kind: Literal["slider", "text", "select", "switch"]
    help: str
    default: Json = None  # shown while the state holds nothing
    min: float = 0
    max: float = 1
    step: float = 0.01  # a step of 1 means whole numbers
    log: bool = False
    choices: tuple[tuple[Json, str], ...] = ()  # (value, label)
    play: float = 0  # a play button steps the slider up to this value
    placeholder: str = ""
    wrap: bool = False  # long text runs on over several lines
    half: bool = False  # share a row with the next
    bare: bool = False  # the label is for screen readers only
    angle: bool = False  # the slider runs in multiples of π
    position: float | None = None  # where the slider stands, if the value is not a plain number
    remark: str = ""  # a word after the control

    @cached_property
    def description(self) -> dict[str, Json]:
        """What the browser needs to draw it; a change here draws the control anew."""
        return {name: value for name, value in vars(self).items() if name not in _READ_APART}

    def reading(self, state: State) -> list[Json]:
        value = state.get(self.name)
        return [self.default if value is None else value, self.position, self.remark]

    def reworded(self, symbols: Symbols) -> "Control":
        """With a problem's own names for x, u and λ."""
        if symbols == USUAL:
            return self
        label, text = symbols.reworded(self.label), symbols.reworded(self.help)
        choices = tuple((value, symbols.reworded(words)) for value, words in self.choices)
        return replace(self, label=label, help=text, choices=choices)

    def accept(self, value: Json) -> Json:
        """The value in its proper type, or an InputError."""
        if self.choices:
            if value not in [choice for choice, _ in self.choices]:
                raise InputError(self.name, f"must be one of {', '.join(text for _, text in self.choices)}")
            return value
        if self.kind == "slider":
            read = read_integer if self.step == 1 else read_number
            return read(self.name, value, (self.min, self.max))
        return read_text(self.name, value)


# The controls that several views share.
PART = Control(
    "options.part",
    "Part",
    "switch",
    "Which part of a complex function to draw.",
    default="re",
    choices=(("re", "Real part"), ("im", "Imaginary part"), ("abs", "Modulus")),
    bare=True,
)
PIECES = Control(
    "pieces",
    "pieces",
    "slider",
    "Cut [a, b] into this many pieces: c falls with the square of their length, and the bounds with it.",
    min=1,
    max=MAX_PIECES,
    step=1,
    log=True,
)


def probe_control(results: Results) -> Control:
    return _probe_control(Symbols.of(results.problem).eigenvalue, results.probe, *results.window)


@lru_cache(maxsize=256)
def _probe_control(symbol: str, probe: float, low: float, high: float) -> Control:
    step = 10.0 ** math.floor(math.log10((high - low) / 300))
    low, high = math.floor(low / step) * step, math.ceil(high / step) * step
    text = f"The {symbol} at which the trial solution and the tail are drawn. Drag it here or in the plot."
    return Control("probe", f"probe {symbol}", "slider", text, probe, low, high, float(step))
