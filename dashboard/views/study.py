"""A card that draws the answer to one costly question, which neighbouring cards may share."""

from collections.abc import Hashable, Iterable
from typing import ClassVar, Generic, TypeVar

import numpy as np
from bokeh.models import Plot

from spps_core import InputError, SppsError

from ..plots.diagram import Diagram
from ..style.theme import new_plot
from ..work.job import Job
from ..work.runner import runs_on_the_spot
from .base import PlotView
from .canvas import Canvas, legend_of
from .drawing import report_gestures

Answer = TypeVar("Answer")
REST = {"paused", "still"}


class Study(PlotView, Generic[Answer]):
    """Write `ask` and `draw`. Cards that ask the same thing share one computation.

    During a drag a `live` study redraws its last answer, and asks anew only if that has proved quick.
    Any other draws only the answer to what it last asked.
    """

    watches: ClassVar = {"problem", *REST}
    asked: Job[Answer] | None = None
    answered: Job[Answer] | None = None
    answer: Answer | None = None
    refusal: SppsError | None = None
    _shape: Hashable = None  # of the equation that was answered

    def build(self) -> Plot:
        plot = new_plot()
        self.canvas = Canvas(plot)
        report_gestures(plot, tap="tap", doubletap="fit", rangesupdate="zoom")
        return plot

    def ask(self) -> Job[Answer] | None:
        """The job, or None while its inputs are on their way. An SppsError becomes the card's message.

        The job's `kind` need only say what its cost depends on besides the equation.
        """
        raise NotImplementedError

    def draw(self, answer: Answer) -> None:
        raise NotImplementedError

    def display(self, diagram: Diagram) -> None:
        """Draw it with its legend, and fit the axes to it unless the visitor has zoomed or is dragging."""
        self.canvas.show(diagram)
        self.legend = legend_of(diagram)
        if self.is_fresh() or self.may_refit():
            self.canvas.fit(diagram)

    def clear(self) -> None:
        """Take the picture down, since it does not answer the question."""
        self.set_visible(False)
        self.legend = self.note = ""

    def set_visible(self, visible: bool) -> None:
        for renderer in self.body.renderers if isinstance(self.body, Plot) else ():
            renderer.visible = visible

    def update(self, changed: set[str]) -> None:
        try:
            job = self.ask()
        except SppsError as refusal:
            self.runner.cancel()
            return self._take(None, None, refusal)
        if job != self.asked:
            self.runner.cancel()
        self.asked = job
        if job is None:
            return
        if knowing := [peer for peer in self._peers() if peer.answered == job]:
            self.runner.cancel()
            return self._take(job, knowing[0].answer, knowing[0].refusal)
        if self.live:
            self._show()
        if not any(peer.asked == job and peer.runner.busy for peer in self._peers()):
            self._compute(job)

    def _compute(self, job: Job[Answer]) -> None:
        def share(answer: Answer | None, refusal: SppsError | None = None) -> None:
            for peer in self._peers():
                if peer.asked == job:
                    peer._take(job, answer, refusal)

        if not job.progress:
            job = job.options(kind=(self.state.shape(), job.kind), heavy=job.heavy)
        if self.page.motion != "moving" or runs_on_the_spot(job):
            self.runner.run(job, share, lambda refusal: share(None, refusal))

    def _peers(self) -> list["Study[Answer]"]:
        return [view for view in self.page.views.values() if isinstance(view, Study)]

    def _take(self, job: Job[Answer] | None, answer: Answer | None, refusal: SppsError | None) -> None:
        self.asked = self.answered = job
        self.answer, self.refusal, self._shape = answer, refusal, self.state.shape()
        self._show()

    def _show(self) -> None:
        current = self._shape == self.state.shape()
        if self.answer is None or not current:
            self.clear()
            self.message = self.explain(self.refusal) if self.refusal and current else "Computing…"
            return
        self.set_visible(True)
        self.message = ""
        with np.errstate(all="ignore"):
            self.draw(self.answer)

    def is_cheap(self) -> bool:
        """Whether both ends are regular, so that many eigenvalues cost little."""
        return all(end.kind == "regular" for end in self.results.ends)

    def explain(self, refusal: SppsError) -> str:
        if not isinstance(refusal, InputError):
            return str(refusal)
        name = {"lambda": "λ", "du": "u′", "a": "At a", "b": "At b"}.get(refusal.field, refusal.field)
        cause = refusal.cause.removeprefix(f"{name} ")
        name = self.symbols.reworded(name)
        if name in ("form", "interval"):
            return f"{cause[0].upper()}{cause[1:]}."
        return f"{name}{' ' if cause.startswith(('is ', 'must ', 'lies ', 'varies ')) else ': '}{cause}."


def choices(lead: str, action: str, links: Iterable[tuple[int | str, str]]) -> str:
    """A row of small buttons, from values and labels that no visitor typed."""
    buttons = (
        f'<button class="button" data-action="{action}" data-value="{v}">{text}</button>' for v, text in links
    )
    return f'<div class="choices">{lead}{"".join(buttons)}</div>'
