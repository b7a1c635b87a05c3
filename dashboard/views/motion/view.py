"""A string, a rod or a quantum state in motion. This sends the modes; assets/scripts/motion.js moves them."""

import base64
import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from spps_core.unstable import Modes, normal_modes

from ...plots.naming import Symbols
from ...state.choices import Json
from ...state.definition import open_problem
from ...state.examples import example
from ...state.pluck import plucked_at
from ...style.text import number
from ...style.theme import PALETTE
from ...work.job import Job
from ..base import View
from ..controls import Control
from ..study import choices

MOST_MODES, FEWER_MODES = 60, 20  # fewer where each is costly
MEDIUM = Control(
    "options.medium",
    "What moves",
    "switch",
    "The same modes make a string vibrate, a rod cool, or a quantum state evolve.",
    default="",
    choices=(("string", "String"), ("rod", "Rod"), ("quantum", "Quantum state")),
    bare=True,
)
SHAPE = Control(
    "options.shape",
    "starts as",
    "text",
    "The shape f at t = 0: a formula, or a place, as in “pluck at 1.2”.",
    default="",
)
# example -> its button, and the medium that suits it
GALLERY = {
    "string": ("uniform string", "string"),
    "tapered-string": ("taper", "string"),
    "bead": ("bead", "string"),
    "drum": ("drum", "string"),
    "layered-string": ("layered rod", "rod"),
    "oscillator": ("oscillator", "quantum"),
    "double-well": ("double well", "quantum"),
}


class Motion(View):
    title = "Motion"
    watches: ClassVar = {"problem", "picked", "only_views", MEDIUM.name, SHAPE.name}
    options = (MEDIUM, SHAPE)
    wide = True
    asked: Job[Modes] | None = None
    modes: Modes | None = None
    pluck: float | None = None
    formula = ""

    def controls(self) -> list[Control]:
        variable = self.results.problem.variable if self.results.problem else "x"
        shape = replace(SHAPE, placeholder=f"drag in the picture, or type f({variable})")
        return [replace(MEDIUM, default=self._medium()), shape]

    def act(self, action: str, value: Json) -> None:
        if action == "example" and (name := str(value)) in GALLERY:
            open_problem(self.state, example(name), name)
            self.state.change({MEDIUM.name: GALLERY[name][1], SHAPE.name: "", "picked": None})

    def update(self, changed: set[str]) -> None:
        links = [(name, label) for name, (label, _) in GALLERY.items()]
        self.legend = choices("Try", "example", links) if self.state.only_views is None else ""
        shape = self.option("shape").strip()
        self.pluck = plucked_at(shape)
        self.formula = shape if self.pluck is None else ""
        is_cheap = all(end.kind == "regular" for end in self.results.ends)
        job = Job(normal_modes, self.problem, self.formula or "0", MOST_MODES if is_cheap else FEWER_MODES)
        if job == self.asked and self.modes:
            return self._direct(self.modes)
        self.asked, self.modes = job, None
        self.scene["cue"] = None  # the last motion stands still, faintly, until the new modes come
        self.later(job.options(progress=True), self._take)

    def fail(self, error: Exception) -> None:
        super().fail(error)
        self.runner.cancel()
        self.asked = self.scene["cue"] = None
        self.note = ""

    def _take(self, modes: Modes) -> None:
        self.modes = modes
        arrays = {name: getattr(modes, name) for name in ("shapes", "projection", "overlaps", "density")}
        self.scene["modes"] = {name: _packed(array) for name, array in arrays.items()} | {
            "x": modes.x.tolist(),
            "potential": _packed(modes.potential),
            "rates": modes.rates.tolist(),
            "indices": modes.spectrum.indices.tolist(),
            "beads": modes.beads.tolist(),
            "spikes": modes.spikes.tolist(),
            "isOpen": [math.isinf(end) for end in modes.spectrum.problem.ends()],
            "hasContinuum": modes.spectrum.continuum is not None,
            "colours": PALETTE,
        }
        self._direct(modes)

    def _medium(self) -> str:
        """The visitor's choice, or else a string wherever there can be one."""
        modes = self.modes
        is_quantum = modes and (modes.rates.min() < 0 or np.isinf(modes.spectrum.problem.ends()).any())
        return self.option("medium") or ("quantum" if is_quantum else "string")

    def _direct(self, modes: Modes) -> None:
        medium = self._medium()
        self.message = self._objection(modes, medium)
        self.note = "" if self.message else _caption(modes, medium)
        cue: dict[str, Json] = {"medium": medium, "picked": self.state.picked, "pluck": self.pluck}
        if self.formula and not self.message:
            f, coefficients = modes.f / modes.norm, modes.coefficients / modes.norm
            cue["typed"] = {
                "norm": modes.norm,
                "f": [_packed(f.real), _packed(f.imag)],
                "coefficients": [coefficients.real.tolist(), coefficients.imag.tolist()],
            }
        self.scene["cue"] = None if self.message else cue

    def _objection(self, modes: Modes, medium: str) -> str:
        if medium == "string" and (rate := modes.rates.min()) < 0:
            return (
                f"The eigenvalue {number(modes.direction * rate)} has no real frequency: a string would not "
                "vibrate, but buckle and run away. Choose the rod or the quantum state, or another problem."
            )
        if self.formula and not modes.norm:
            return "This shape is 0 everywhere, so nothing moves."
        if medium != "quantum" and np.any(modes.f.imag):
            return "This shape is complex. A string or a rod needs a real one; a quantum state does not."
        return ""


def _caption(modes: Modes, medium: str) -> str:
    symbol = Symbols.of(modes.spectrum.problem).eigenvalue
    rate = f"{symbol}ₙ" if modes.direction > 0 else f"(−{symbol}ₙ)"
    law = {
        "string": f"Let go from rest, each mode swings as cos(√{rate} t), and the string is their sum.",
        "rod": f"Each mode changes as exp(−{rate} t), and the temperature is their sum.",
        "quantum": f"Each mode turns as exp(−i {rate} t), and the state ψ is their sum.",
    }[medium]
    if medium == "rod" and modes.rates.min() < 0:
        return f"{law} The lowest mode grows: this rod makes more heat than it loses."
    if medium == "quantum" and len(modes.beads):
        return f"{law} The probability that sits on a point mass is not drawn."
    return law


def _packed(array: np.ndarray) -> str:
    """As a Float32Array in base 64."""
    return base64.b64encode(np.clip(np.nan_to_num(array), -1e30, 1e30).astype("<f4").tobytes()).decode()
