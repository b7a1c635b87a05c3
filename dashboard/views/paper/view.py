"""The Paper section: tables that are recomputed on request, and the figure of λ_n → n."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import ClassVar

import numpy as np
from bokeh.models import Plot

from spps_core import Problem

from ...plots.film import film_diagram
from ...state.choices import Json, read_number
from ...state.definition import open_problem
from ...state.examples import example
from ...style.theme import new_plot
from ...work.job import Job, JobProgress
from ...work.runner import Runner, as_refusal
from ..base import View
from ..canvas import Canvas
from ..drawing import report_gestures
from .article import article
from .compare import Comparison, film_branches, recompute
from .tables import TABLES, table_named

BRANCHES = 6
EPSILONS = (1e-4, *np.linspace(0.0125, 0.3, 24).tolist())


class Paper(View):
    title = "The paper’s tables, recomputed"
    watches: ClassVar = {"section"}
    wide = True
    body: Plot

    def build(self) -> Plot:
        self.comparisons: dict[str, Comparison] = {}
        self.faults: dict[str, str] = {}
        self.queue: list[str] = []
        self.epsilon = 0.1
        self.branches: list[list[float]] = []  # the eigenvalues at each of EPSILONS
        self.figure = Runner(self.results.backend, self.page.refresh)  # not in `runners`: Cancel spares it
        plot = new_plot("ε", "λ")
        plot.toolbar.update(tools=[], active_scroll=None)  # the wheel scrolls the page
        self.canvas = Canvas(plot)
        report_gestures(plot, tap="drag", pan="drag")
        return plot

    def update(self, changed: set[str]) -> None:
        self.html = article(self.comparisons, self.faults)
        if not self.branches and self.state.section == "paper":
            self._solve_at(EPSILONS, self._draw_branches)

    def act(self, action: str, value: Json) -> None:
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
        self.branches = values
        diagram = film_diagram(EPSILONS, values)
        self.canvas.show(diagram)
        self.canvas.fit(diagram)
        self._probe()

    def _probe(self) -> None:
        if self.branches:
            self._solve_at([self.epsilon], partial(self._draw_probe, self.epsilon), kind="probe")

    def _solve_at(
        self, epsilons: Sequence[float], then: Callable[[list[list[float]]], None], kind: Hashable = None
    ) -> None:
        failed = partial(self._show_fault, "figure")
        self.figure.run(Job(film_branches, epsilons, BRANCHES).options(kind=kind), then, failed)

    def _draw_probe(self, epsilon: float, values: list[list[float]]) -> None:
        self.canvas.show(film_diagram(EPSILONS, self.branches, (epsilon, values[0])))
