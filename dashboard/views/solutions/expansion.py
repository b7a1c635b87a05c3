"""A typed function as a series of eigenfunctions, and how its coefficients and errors fall."""

import math
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from bokeh.models import CustomJSTickFormatter, Line, Scatter, VSpan

import spps_core

from ...style.text import number, subscript
from ...style.theme import INK, MUTED, POWERS_OF_TEN, SECOND_INK, colour
from ...work.job import Job
from ..controls import Control
from ..drawing import Layer, key
from ..overview.eigenfunctions import PART, PARTS
from ..study import REST, Study, choices, drawable

MOST_TERMS, FEWER_TERMS = 60, 20  # fewer where each eigenfunction is costly
F = Control("options.f", "f(x)", "text", "The function to expand. where(x < 1, 1, 0) makes a step.", "")
TERMS = Control("options.terms", "terms", "slider", "How many eigenfunctions to add up.", 6, 1, MOST_TERMS, 1)


def suggestions(problem: Any) -> dict[str, str]:
    """Functions that suit the interval."""
    a, b = problem.ends()
    if math.isfinite(b - a):
        middle, width = a + 0.4 * (b - a), (b - a) / 4
    else:
        middle, width = (a + 2 if math.isfinite(a) else b - 2 if math.isfinite(b) else 0.5), 1.0
    middle = round(middle, 1 - math.floor(math.log10(width)))
    offset = f"x {'-+'[middle < 0]} {abs(middle):.12g}" if middle else "x"
    return {
        "step": f"where(abs({offset}) < {width:.2g}, 1, 0)",
        "tent": f"max(1 - abs({offset})/{width:.2g}, 0)",
        "bump": f"exp(-(({offset})/{width / 2:.2g})^2)",
    }


class Series(Study[spps_core.Expansion]):
    options = (F, TERMS, PART)
    watches: ClassVar = {"problem", F.name, TERMS.name, PART.name, *REST}

    def ask(self) -> Job[spps_core.Expansion]:
        problem = self.problem
        f = self.option("f").strip() or suggestions(problem)["step"]
        terms = MOST_TERMS if self.is_cheap() else FEWER_TERMS
        return Job(spps_core.expand, problem, f, terms).options(progress=True)

    def terms(self, answer: Any) -> int:
        return min(self.option("terms"), len(answer.coefficients))


class Expansion(Series):
    title = "Expansion in eigenfunctions"
    labels = ("x", "")
    wide = True

    def build(self) -> Any:
        plot = super().build()
        self.curves = Layer(
            plot,
            "x f sum",
            Line(y="f", line_color=MUTED, line_alpha=0.45, line_width=6),
            Line(y="sum", line_color=INK, line_width=2),
        )
        self.last = Layer(plot, "x y", Line(line_color=SECOND_INK, line_width=1.4, line_dash=[6, 3]))
        self.html = choices("Try a", "suggest", [(name, name) for name in ("step", "tent", "bump")])
        return plot

    def is_complex(self) -> bool:
        sums = getattr(self.answer, "partial_sums", np.zeros(1))
        return bool(abs(sums.imag).max() > 1e-9 * abs(sums).max())

    def controls(self) -> list[Control]:
        problem, top = self.results.problem, max(len(getattr(self.answer, "coefficients", ())), 1)
        return [
            replace(F, placeholder=suggestions(problem)["step"] if problem else ""),
            *[replace(TERMS, max=top, play=top, default=min(self.option("terms"), top))] * (top > 1),
            *[PART] * self.is_complex(),
        ]

    def act(self, action: str, value: Any) -> None:
        super().act(action, value)
        if action == "suggest" and (text := suggestions(self.results.problem).get(str(value))):
            self.state.change({F.name: text})

    def draw(self, answer: Any) -> None:
        count, part = self.terms(answer), PARTS[self.option("part") if self.is_complex() else "re"]
        f, sums = part(answer.f), answer.partial_sums
        # The ends are left out of the range, since f may be infinite there.
        seen = np.concatenate([[0], f[1:-1], np.quantile(part(sums[-1]), [0.02, 0.98])])
        low, high = np.nanmin(seen), np.nanmax(seen)
        self.curves.show(x=answer.x, f=drawable(f, low, high), sum=drawable(part(sums[count - 1]), low, high))
        self.last.show(
            x=answer.x, y=drawable(part(sums[count - 1] - (count > 1) * sums[count - 2]), low, high)
        )
        self.fit(answer.x, [low, high], (0.01, 0.22))
        self.legend = (
            key("band", "<var>f</var>", MUTED)
            + key("line", f"{count} term{'s' * (count > 1)}")
            + key(
                "dash",
                f"the last, <var>c</var>{subscript(count - 1)}<var>u</var>{subscript(count - 1)}",
                SECOND_INK,
            )
        )
        self.note = " ".join(answer.notes)


class Coefficients(Series):
    title = "Coefficients, and what is left out"
    labels = ("index n", "relative to the norm of f")

    def build(self) -> Any:
        plot = super().build()
        plot.left[0].formatter = CustomJSTickFormatter(code=POWERS_OF_TEN)
        self.needle = Layer(plot, "x", VSpan(line_color=MUTED, line_width=1.5))
        self.marks = Layer(
            plot,
            "x size error tint alpha",
            Line(y="error", line_color=INK, line_width=2),
            Scatter(y="size", size=8, fill_color="tint", fill_alpha="alpha", line_color="tint"),
        )
        return plot

    def controls(self) -> list[Control]:
        return []

    def act(self, action: str, value: Any) -> None:
        super().act(action, value)
        if action == "tap":
            self.state.change({TERMS.name: min(max(round(value["x"]) + 1, 1), MOST_TERMS)})

    def draw(self, answer: Any) -> None:
        count, indices, norm = self.terms(answer), answer.spectrum.indices.tolist(), answer.norm or 1.0
        sizes, errors = (
            np.log10(np.maximum(abs(v) / norm, 1e-16)) for v in (answer.coefficients, answer.errors)
        )
        # A coefficient that vanishes by symmetry would stretch the axis over sixteen decades.
        floor = np.floor(max(sizes.min(), errors.min() - 3))
        self.marks.show(
            x=indices,
            size=np.where(sizes < floor, np.nan, sizes),
            error=errors,
            tint=[colour(index) for index in indices],
            alpha=[float(k < count) for k in range(len(indices))],
        )
        self.needle.show(x=[indices[count - 1]])
        self.fit([-0.5, indices[-1] + 0.5], [0, floor, *errors, sizes.max()], (0.005, 0.08))
        self.legend = key("disc", "|<var>c<sub>n</sub></var>|") + key("line", "norm of the remainder")
        self.note = (
            f"The remainder has {number(100 * answer.errors[count - 1] / norm, 2)}% of the norm of f. "
            "The smoother f is, and the better it meets the conditions, the faster the coefficients fall."
        )
