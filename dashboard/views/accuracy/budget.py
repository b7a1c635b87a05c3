"""The error budget of the picked eigenvalue, as bars, with advice that one click follows."""

import math
from html import escape

from spps_core import Series, unstable

from ...state.choices import Json
from ...style.text import as_typed, number, power_of_ten
from ...work.job import Job
from .picked import EigenvalueStudy, button

SOURCES = {
    "truncation": ("Truncation", "stopping at degree N = {N}"),
    "quadrature": ("Quadrature", "M = {M}, {rule} rule"),
    "rounding": ("Rounding", "{arithmetic}"),
    "cutoff": ("Cut-off", "a finite part of the interval"),
}


class ErrorBudget(EigenvalueStudy[unstable.Budget]):
    title = "Where the error comes from"
    wide = True

    def build(self) -> None:
        self.advised: tuple[Series, unstable.Budget] | None = None
        self.note = (
            "Each bar is measured: change that one source, and see how far the root moves. "
            "Rounding is erratic: its bar is a typical size, and may pass the total."
        )

    def study(self, series: Series, index: int) -> Job[unstable.Budget]:
        self.legend = self.chips(index)
        return Job(unstable.error_budget, series, index)

    def draw(self, budget: unstable.Budget) -> None:
        series = self.series
        self.advised = series, budget
        arithmetic = f"{series.digits} digits" if series.digits else "doubles, about 16 digits"
        facts = {"N": series.N, "M": series.M, "rule": series.rule.capitalize(), "arithmetic": arithmetic}
        depth = 4 * math.ceil(((series.digits or 16) + 1) / 4)
        rows = [
            _row(budget, depth, title, detail.format(**facts), budget.parts[name], name)
            for name, (title, detail) in SOURCES.items()
            if name in budget.parts
        ]
        rows.append(_row(budget, depth, "In all", "against the converged value", budget.error, "total"))
        ticks = "".join(f"<span>{power_of_ten(depth * (k - 4) // 4)}</span>" for k in range(5))
        scale = f'<div class="source"><small>relative error</small><div class="ticks">{ticks}</div></div>'
        advice = _advice(budget, self.symbols.name_of(budget.index))
        self.html = f'<div class="budget"><div class="sources">{"".join(rows)}{scale}</div>{advice}</div>'

    def act(self, action: str, value: Json) -> None:
        if action == "follow" and self.advised and self.advised[0] is self.results.series:
            budget = self.advised[1]
            changes = budget.settings | {"picked": budget.index}
            if "center" in changes:
                changes |= {"center": as_typed(changes["center"]), "window": None, "probe": None}
            self.state.change(changes)
        super().act(action, value)


def _row(budget: unstable.Budget, depth: int, title: str, detail: str, size: float, name: str) -> str:
    relative = size / budget.scale
    width = min(max(1 + math.log10(max(relative, 1e-300)) / depth, 0.006), 1)
    hidden = name in budget.hidden
    style = "limit" if name == budget.limit else "bound" if hidden else "total" if name == "total" else ""
    return (
        f'<div class="source {style}"><div><b>{title}</b><small>{detail}</small></div>'
        f'<div class="track"><div class="fill" style="width:{width:.1%}"></div></div>'
        f"<span>{'below ' * hidden}{number(float(f'{relative:.0e}'), 1)}</span></div>"
    )


def _advice(budget: unstable.Budget, name: str) -> str:
    gain = "" if budget.promised is None else f" → {budget.promised} digits"
    follow = button("follow", f"Follow this advice{gain}", "primary") if budget.settings else ""
    return (
        f'<div class="advice"><p>{name} = {number(budget.eigenvalue, 7)}</p>'
        f'<p class="score"><b>{budget.digits}</b> correct digit{"s" * (budget.digits != 1)}</p>'
        f"<p>{escape(budget.advice)}</p>{follow}</div>"
    )
