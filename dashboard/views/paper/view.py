"""The Paper section: tables that are recomputed on request, and the figure of λ_n → n."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np
from bokeh.models import HSpan, MultiLine, Plot, Scatter, VSpan

from spps_core import Problem

from ...state.choices import read_number
from ...state.definition import open_problem
from ...state.examples import example
from ...style.text import name_of
from ...style.theme import ACCENT, MUTED, PAPER, colour, new_plot
from ...work.job import Job, JobProgress
from ...work.runner import Runner, as_refusal
from ..base import View
from ..drawing import Layer, lettering, report_gestures, set_range
from .article import article
from .compare import Comparison, film_branches, recompute
from .tables import TABLES, table_named

BRANCHES = range(1, 7)
EPSILONS = (1e-4, *np.linspace(0.0125, 0.3, 24).tolist())


class Paper(View):
    title = "The paper’s tables, recomputed"
    watches: ClassVar = {"section"}
    wide = True
    body: Plot

    def build(self) -> Any:
        self.comparisons: dict[str, Comparison] = {}
        self.faults: dict[str, str] = {}
        self.queue: list[str] = []
        self.epsilon, self.drawn = 0.1, False
        self.figure = Runner(self.results.backend, self.page.refresh)  # not in `runners`: Cancel spares it
        plot = new_plot("ε", "λ")
        plot.toolbar.update(tools=[], active_scroll=None)  # the wheel scrolls the page
        plot.left[0].ticker.desired_num_ticks = 12
        set_range(plot.x_range, 0, EPSILONS[-1] * 1.01)
        Layer(plot, "y", HSpan(line_color=MUTED, line_alpha=0.6, line_dash=[2, 4])).show(y=list(BRANCHES))
        self.curves = Layer(plot, "xs ys tint", MultiLine(line_color="tint", line_width=2.2))
        self.needle = Layer(plot, "x", VSpan(line_color=ACCENT, line_width=1.5))
        self.dots = Layer(plot, "x y tint", Scatter(size=9, fill_color="tint", line_color=PAPER))
        style: dict[str, Any] = {"text_align": {"field": "align"}, "x_offset": "dx", "y_offset": "dy"}
        self.labels = Layer(plot, "x y text align dx dy", lettering(text_baseline="middle", **style))
        report_gestures(plot, tap="drag", pan="drag")
        return plot

    def update(self, changed: set[str]) -> None:
        self.html = article(self.comparisons, self.faults)
        if not self.drawn and self.state.section == "paper":
            self._solve_at(EPSILONS, self._draw_branches)

    def act(self, action: str, value: Any) -> None:
        if action == "recompute":
            self._request([table_named(value).name])
        elif action == "recompute-all":
            self._request(list(TABLES))
        elif action == "open":
            self._open(table_named(value).problem)
        elif action == "open-film":
            self._open(example("rotating-film").with_parameters(epsilon=self.epsilon))
        elif action == "drag" and isinstance(value, dict):
            self.epsilon = min(max(round(read_number("epsilon", value.get("x")), 3), 0.001), EPSILONS[-1])
            self._probe()

    def fail(self, error: Exception) -> None:
        self._show_fault(self.queue[0] if self.queue else "figure", error)

    def _show_fault(self, place: str, error: Exception) -> None:
        self.faults[place] = str(as_refusal(error))
        self.html = article(self.comparisons, self.faults)

    def _request(self, names: list[str]) -> None:
        """Join the queue; one that was cancelled starts afresh."""
        working = self.runner.busy
        wanted = dict.fromkeys((self.queue if working else []) + names)
        self.queue = [name for name in wanted if name not in self.comparisons]
        if not working:
            self._next()

    def _next(self) -> None:
        if self.queue:
            self.later(Job(recompute, self.queue[0]).options(heavy=True, progress=True), self._accept)
            if self.runner.busy:  # so that the bar and its Cancel do not wait for a worker to start
                self.runner.progress = JobProgress(0.0, TABLES[self.queue[0]].title)

    def _accept(self, comparison: Comparison) -> None:
        self.comparisons[comparison.name] = comparison
        self.faults.pop(comparison.name, None)
        self.queue.remove(comparison.name)
        self.html = article(self.comparisons, self.faults)
        self._next()

    def _open(self, problem: Problem) -> None:
        open_problem(self.state, problem)
        self.state.change({"section": "lab", "tab": "overview", "enlarged": ""})

    def _draw_branches(self, values: list[list[float]]) -> None:
        self.drawn = True
        branches = list(np.array(values).T.copy())
        self.curves.show(xs=[np.array(EPSILONS)] * len(branches), ys=branches, tint=[*map(colour, BRANCHES)])
        set_range(self.body.y_range, 0, 1.14 * values[-1][-1])
        self._probe()

    def _probe(self) -> None:
        if self.drawn:
            self._solve_at([self.epsilon], partial(self._draw_probe, self.epsilon), kind="probe")

    def _solve_at(self, epsilons: Sequence[float], then: Callable[[Any], None], kind: Any = None) -> None:
        failed = partial(self._show_fault, "figure")
        self.figure.run(Job(film_branches, epsilons, len(BRANCHES)).options(kind=kind), then, failed)

    def _draw_probe(self, epsilon: float, values: list[list[float]]) -> None:
        self.needle.show(x=[epsilon])
        self.dots.show(x=[epsilon] * len(BRANCHES), y=values[0], tint=[*map(colour, BRANCHES)])
        texts = [f"{name_of(n)} = {value:.6f}" for n, value in zip(BRANCHES, values[0])]
        count = len(texts) + 1
        rightwards = epsilon < EPSILONS[-1] / 2  # labels go on the side that the curves leave free
        self.labels.show(
            x=[epsilon] * count,
            y=[*values[0], self.body.y_range.end * 0.95],
            text=[*texts, f"ε = {epsilon:g}"],
            align=["left" if rightwards else "right"] * count,
            dx=[8 if rightwards else -8] * count,
            dy=[11 if rightwards else -11] * count,
        )
