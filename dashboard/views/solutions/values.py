"""Initial and boundary value problems: partial sums closing in on the solution, and their errors."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from bokeh.models import CustomJSTickFormatter, Line, MultiLine, Scatter, VArea, VSpan

import spps_core
from spps_core import unstable

from ...style.text import as_typed, name_of, number, power_of_ten, rounded
from ...style.theme import ACCENT, INK, MUTED, POWERS_OF_TEN, SECOND_INK
from ...work.job import Job
from ..controls import Control
from ..drawing import Layer, key
from ..overview.eigenfunctions import PART, PARTS
from ..overview.kappa import probe_control
from ..overview.tail import PIECES
from ..study import REST, Study, choices, drawable

EARLIER = 4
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


class ValueProblem(Study[spps_core.Solution]):
    method: ClassVar[Any]
    fields: ClassVar[tuple[Control, ...]]

    def typed(self) -> list[str | None]:
        return [self.option(field.name.partition(".")[2]).strip() or None for field in self.fields]

    def ask(self) -> Job[spps_core.Solution]:
        series, (lam, *data) = self.series, self.typed()
        top = ORDERS_AT_ONCE * (series.N // ORDERS_AT_ONCE + 1)
        method, given, pieces = type(self).method, (lam or self.results.probe, *data), self.state.pieces
        center, digits = series.center, series.digits
        job = Job(method, series.problem, *given, pieces=pieces, N=top, center=center, digits=digits)
        many = digits is not None
        return job.options(kind=(lam, pieces, top, digits), heavy=many, progress=many)

    def order(self, answer: Any) -> int:
        return min(self.series.N, len(answer.partial_sums) - 1)


class Solution(ValueProblem):
    labels = ("x", "u")
    wide = True

    def build(self) -> Any:
        plot = super().build()
        self.band = Layer(plot, "x y1 y2", VArea(fill_color=ACCENT, fill_alpha=0.13))
        self.cuts = Layer(plot, "x", VSpan(line_color=MUTED, line_alpha=0.5, line_dash=[2, 3]))
        self.limit = Layer(plot, "x y", Line(line_color=MUTED, line_alpha=0.45, line_width=7))
        self.earlier = Layer(
            plot, "xs ys alpha", MultiLine(line_color=SECOND_INK, line_alpha="alpha", line_width=1.2)
        )
        self.sum = Layer(plot, "x y", Line(line_color=INK, line_width=2))
        return plot

    def controls(self) -> list[Control]:
        return [*self.fields, *[PART] * np.iscomplexobj(getattr(self.answer, "u", 0))]

    def draw(self, answer: Any) -> None:
        part = PARTS[self.option("part") if np.iscomplexobj(answer.u) else "re"]
        N, x, u = self.order(answer), answer.x, part(answer.u).copy()
        low, high = min(u.min(), 0), max(u.max(), 0)
        orders = range(max(N - EARLIER, 0), N + 1)
        *earlier, curve = (drawable(part(answer.partial_sums[n]), low, high) for n in orders)
        centre, bound = part(answer.partial_sums[N]), answer.bounds[N]
        lower, upper = (np.where(np.isfinite(bound), centre + s * bound, s * np.inf) for s in (-1, 1))
        bounded = not np.isnan(bound).all()
        if bounded:
            self.band.show(x=x, y1=drawable(lower, low, high), y2=drawable(upper, low, high))
        else:
            self.band.clear()
        self.cuts.show(x=answer.cuts)
        self.limit.show(x=x, y=u)
        alphas = np.linspace(0.15, 0.7, EARLIER)[EARLIER - len(earlier) :].tolist()
        self.earlier.show(xs=[x] * len(earlier), ys=earlier, alpha=alphas)
        self.sum.show(x=x, y=curve)
        self.fit(x, [low, high], (0.01, 0.3))
        self.legend = (
            key("band", f"solution at λ = {number(answer.lam, 8)}", MUTED)
            + key("line", f"sum to order {N}")
            + key("line", "earlier sums", SECOND_INK)
            + key("area", "tail bound", ACCENT) * bounded
        )
        self.note = " ".join(answer.notes) or self.caption(answer)

    def caption(self, answer: Any) -> str:
        end = rounded(answer.values[-1], max(answer.error, 1e-60 * abs(answer.u).max())) or "0"
        band = (
            "" if np.isnan(answer.bounds).all() else "The true solution lies within the band round the sum. "
        )
        return f"{band}At b the solution reaches {end}."


class Errors(ValueProblem):
    title = "Largest error of each sum"
    labels = ("order N", "")

    def build(self) -> Any:
        plot = super().build()
        plot.left[0].formatter = CustomJSTickFormatter(code=POWERS_OF_TEN)
        self.needle = Layer(plot, "x", VSpan(line_color=MUTED, line_width=1.5))
        self.curves = Layer(
            plot,
            "x bound error",
            Line(y="bound", line_color=ACCENT, line_width=2),
            Scatter(y="error", size=5, fill_color=INK, line_color=None),
        )
        return plot

    def controls(self) -> list[Control]:
        return [*[probe_control(self.results)] * (self.typed()[0] is None), PIECES]

    def act(self, action: str, value: Any) -> None:
        super().act(action, value)
        if action == "tap":
            self.state.change({"N": min(max(round(value["x"]), 1), unstable.limits.MAX_PAGE_N)})

    def draw(self, answer: Any) -> None:
        N, size = self.order(answer), np.log10(abs(answer.u).max() or 1.0)
        error, bound = (
            np.clip(np.log10(v), size - 17, 400) for v in (answer.errors, answer.bounds.max(axis=1))
        )
        orders = np.arange(len(error), dtype=float)
        self.curves.show(x=orders, bound=bound, error=error)
        self.needle.show(x=[N])
        top = np.nanmax([*error, size])
        self.fit(orders, [size - 16, top, min(np.nanmax([*bound, top]), top + 12)])
        self.legend = key("disc", "true error") + key("line", "bound", ACCENT) * bool(
            np.isfinite(bound).any()
        )
        self.note = f"At order {N} the error is {number(answer.errors[N], 2)}."
        if np.isfinite(log_c := answer.log10_c) and log_c > -300:
            c = number(10**log_c, 3) if log_c < 6 else power_of_ten(round(log_c))
            self.note += (
                f" With c = {c} on the worst piece, each sum hands its u and u′ on to the next."
                if len(answer.cuts)
                else f" Here c = {c}: it falls with the square of the pieces’ length."
            )


class InitialSolution(Solution):
    title = "Initial value problem"
    method, fields, options = spps_core.initial_value, IVP, (*IVP, PART)
    watches: ClassVar = WATCHED | {control.name for control in options}


class InitialErrors(Errors):
    method, fields, options = spps_core.initial_value, IVP, IVP
    watches: ClassVar = InitialSolution.watches


class BoundarySolution(Solution):
    title = "Boundary value problem"
    method, fields, options = spps_core.boundary_value, BVP, (*BVP, PART)
    watches: ClassVar = WATCHED | {"verdicts"} | {control.name for control in options}

    def controls(self) -> list[Control]:
        controls, (_, *data) = super().controls(), self.typed()
        if not any(data) and self.results.ends:
            plain = self.results.ends[1].kind in ("regular", "integrable") and not self.state.coupling
            controls[1 + plain] = replace(controls[1 + plain], placeholder="1")
        return controls

    def eigenvalues(self) -> dict[int, complex]:
        spectrum = self.results.verdicts.spectrum if self.results.verdicts else None
        return (
            dict(zip(spectrum.indices[:5].tolist(), map(complex, spectrum.eigenvalues))) if spectrum else {}
        )

    def update(self, changed: set[str]) -> None:
        super().update(changed)
        links = [(index, name_of(index)) for index in self.eigenvalues()] + [("probe", "the probe")]
        self.html = choices("Solve at", "at", links)

    def act(self, action: str, value: Any) -> None:
        super().act(action, value)
        if action == "at":
            lam = {str(index): lam for index, lam in self.eigenvalues().items()}.get(str(value))
            text = "" if lam is None else as_typed(lam)
            self.state.change({"options.bvp_lam": text})

    def caption(self, answer: Any) -> str:
        if self.state.coupling:
            sign = "−" if self.state.coupling == "periodic" else "+"
            return f"Left is u(b) {sign} u(a), and right is (p u′)(b) {sign} (p u′)(a)."
        return "Each condition equals the number in its box. Move λ toward an eigenvalue, and u grows."


class BoundaryErrors(Errors):
    method, fields, options = spps_core.boundary_value, BVP, BVP
    watches: ClassVar = BoundarySolution.watches
