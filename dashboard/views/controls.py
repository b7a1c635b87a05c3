"""Descriptions of controls. The browser draws them, and sends back their names with new values."""

from dataclasses import dataclass
from typing import Any

from spps_core import InputError

from ..state.choices import State, read_number, read_text


@dataclass(frozen=True)
class Control:
    name: str  # a path into the State; for a button, the action
    label: str
    kind: str  # "slider", "text", "select", "switch" or "button"
    help: str
    default: Any = None  # shown while the state holds nothing
    min: float = 0
    max: float = 1
    step: float = 0.01  # a step of 1 means whole numbers
    log: bool = False
    choices: tuple[tuple[Any, str], ...] = ()  # (value, label)
    play: float = 0  # a play button steps the slider up to this value
    placeholder: str = ""
    half: bool = False  # share a row with the next
    bare: bool = False  # the label is for screen readers only
    angle: bool = False  # the slider runs in multiples of π
    position: float | None = None  # where the slider stands, if the value is not a plain number
    remark: str = ""  # a word after the control

    def describe(self) -> dict[str, Any]:
        """What the browser needs to draw it; a change here draws the control anew."""
        return {
            name: value for name, value in vars(self).items() if name not in ("default", "position", "remark")
        }

    def reading(self, state: State) -> list[Any]:
        value = None if self.kind == "button" else state.get(self.name)
        return [self.default if value is None else value, self.position, self.remark]

    def accept(self, value: Any) -> Any:
        """The value in its proper type, or an InputError."""
        if self.choices:
            if value not in [choice for choice, _ in self.choices]:
                raise InputError(self.name, f"must be one of {', '.join(text for _, text in self.choices)}")
            return value
        if self.kind == "slider":
            return read_number(self.name, value, (self.min, self.max), whole=self.step == 1)
        return read_text(self.name, value)
