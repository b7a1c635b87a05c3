"""Initial and boundary value problems: partial sums closing in on the solution, and their errors."""

from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

import numpy as np

import spps_core
from spps_core import Solution, unstable

from ...plots.solution import solution_diagram, solution_error_diagram
from ...state.choices import Json
from ...style.text import as_typed, number, power_of_ten, rounded
from ...work.job import Job
from ..controls import PART, PIECES, Control, probe_control
from ..drawing import Gesture
from ..study import REST, Study, choices

ORDERS_AT_ONCE = 40  # so that most steps of N need nothing new
_LAMBDA = "Where to solve, such as 30 or 3+2i. Leave it empty to follow the probe."


def _text(name: str, label: str, text: str, placeholder: str) -> Control:
    return Control(f"options.{name}", label, "text", text, "", placeholder=placeholder)


IVP = (
    _text("ivp_lam", "λ", _LAMBDA, "the probe"),
    _text("ivp_u", "u(a)", "The solution's value at a.", "0"),
    _text("ivp_du", "u′(a)", "The solution's slope at a.", "1"),
)
BVP = (
    _text("bvp_lam", "λ", _LAMBDA, "the probe"),
    _text("bvp_left", "left", "What the first condition equals, in place of 0.", "0"),
    _text("bvp_right", "right", "What the second condition equals, in place of 0.", "0"),
)
WATCHED = {"series", "lambda_axis", "pieces", *REST}


class ValueProblem(Study[Solution]):
    method: ClassVar[Callable[..., Solution]]
    fields: ClassVar[tuple[Control, ...]]

    def typed(self) -> list[str | None]:
        return [self.option(field.name.partition(".")[2]).strip() or None for field in self.fields]

    def ask(self) -> Job[Solution]:
        series, (lam, *data) = self.series, self.typed()
        top = ORDERS_AT_ONCE * (series.N // ORDERS_AT_ONCE + 1)
        method, given, pieces = type(self).method, (lam or self.results.probe, *data), self.state.pieces
        center, digits = series.center, series.digits
        job = Job(method, series.problem, *given, pieces=pieces, N=top, center=center, digits=digits)
        many = digits is not None
        return job.options(kind=(lam, pieces, top, digits), heavy=many, progress=many)

    def order(self, answer: Solution) -> int:
        return min(self.series.N, len(answer.partial_sums) - 1)


class PartialSums(ValueProblem):
    wide = True

    def is_complex(self) -> bool:
        return self.answer is not None and np.iscomplexobj(self.answer.u)

    def controls(self) -> list[Control]:
        return [*(field.reworded(self.symbols) for field in self.fields), *[PART] * self.is_complex()]

    def draw(self, answer: Solution) -> None:
        part = self.option("part") if self.is_complex() else "re"
        self.display(solution_diagram(answer, self.order(answer), part, self.symbols))
        self.note = " ".join(answer.notes) or self.caption(answer)

    def caption(self, answer: Solution) -> str:
        end = rounded(answer.values[-1], max(answer.error, 1e-60 * abs(answer.u).max())) or "0"
        return f"The true solution lies within the band round the sum. At b it reaches {end}."


class SumErrors(ValueProblem):
    title = "Largest error of each sum"

    def controls(self) -> list[Control]:
        return [*[probe_control(self.results)] * (self.typed()[0] is None), PIECES]

    def act(self, action: str, value: Json) -> None:
        super().act(action, value)
        if action == "tap":
            order = round(Gesture.read(value).x)
            self.state.change({"N": min(max(order, 1), unstable.limits.MAX_PAGE_N)})

    def draw(self, answer: Solution) -> None:
        N = self.order(answer)
        self.display(solution_error_diagram(answer, N))
        self.note = f"At order {N} the error is {number(answer.errors[N], 2)}."
        if np.isfinite(log_c := answer.log10_c) and log_c > -300:
            c = number(10**log_c, 3) if log_c < 6 else power_of_ten(round(log_c))
            self.note += (
                f" With c = {c} on the worst piece, each sum hands its u and u′ on to the next."
                if len(answer.cuts)
                else f" Here c = {c}: it falls with the square of the pieces’ length."
            )


class InitialSolution(PartialSums):
    title = "Initial value problem"
    method, fields, options = spps_core.initial_value, IVP, (*IVP, PART)
    watches: ClassVar = WATCHED | {control.name for control in options}


class InitialErrors(SumErrors):
    method, fields, options = spps_core.initial_value, IVP, IVP
    watches: ClassVar = InitialSolution.watches


class BoundarySolution(PartialSums):
    title = "Boundary value problem"
    method, fields, options = spps_core.boundary_value, BVP, (*BVP, PART)
    watches: ClassVar = WATCHED | {"verdicts"} | {control.name for control in options}

    def controls(self) -> list[Control]:
        controls, (_, *data) = super().controls(), self.typed()
        if not any(data) and self.results.ends:
            plain = self.results.ends[1].kind in ("regular", "integrable") and not self.problem.coupling
            controls[1 + plain] = replace(controls[1 + plain], placeholder="1")
        return controls

    def eigenvalues(self) -> dict[int, complex]:
        spectrum = self.results.verdicts.spectrum if self.results.verdicts else None
        return (
            dict(zip(spectrum.indices[:5].tolist(), map(complex, spectrum.eigenvalues))) if spectrum else {}
        )

    def update(self, changed: set[str]) -> None:
        super().update(changed)
        links = [(index, self.symbols.name_of(index)) for index in self.eigenvalues()]
        self.html = choices("Solve at", "at", [*links, ("probe", "the probe")])

    def act(self, action: str, value: Json) -> None:
        super().act(action, value)
        if action == "at":
            lam = {str(index): lam for index, lam in self.eigenvalues().items()}.get(str(value))
            text = "" if lam is None else as_typed(lam)
            self.state.change({"options.bvp_lam": text})

    def caption(self, answer: Solution) -> str:
        if self.problem.conditions:
            order = "first and the second" if self.problem.coupling else "one at a and the one at b"
            return f"The boxes are for the conditions, the {order}: each is its left side minus its right."
        if self.problem.coupling:
            sign = "−" if self.state.coupling == "periodic" else "+"
            text = f"Left is u(b) {sign} u(a), and right is (p u′)(b) {sign} (p u′)(a)."
        else:
            text = "Each condition equals the number in its box. Move λ toward an eigenvalue, and u grows."
        return self.symbols.reworded(text)


class BoundaryErrors(SumErrors):
    method, fields, options = spps_core.boundary_value, BVP, BVP
    watches: ClassVar = BoundarySolution.watches
