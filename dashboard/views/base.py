"""What every view has in common."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Protocol

import numpy as np
from bokeh.models import HSpan, Plot
from numpy.typing import ArrayLike

from spps_core import Problem, Series, SppsError

from ..plots.naming import Symbols
from ..state.choices import Json, State
from ..state.results import Results
from ..style.theme import MUTED, new_plot
from ..work.job import Job, Value
from ..work.runner import Runner, as_refusal
from .controls import Control
from .drawing import Layer, report_gestures, set_range

MOTIONS = ("moving", "paused", "still")  # in a drag, while the hand rests in it, and after it
PACE_SECONDS = 0.15  # the eye follows neither digits nor fine changes any faster


class ViewContext(Protocol):
    """All that a view knows of the page that shows it."""

    state: State
    results: Results
    motion: str  # one of MOTIONS

    @property
    def views(self) -> Mapping[str, "View"]:
        """Those built so far, by name."""

    def tell(self, name: str, value: Json) -> None:
        """Send a value to the script that listens with `lab.on(name, ...)`."""

    def refresh(self) -> None:
        """Send the browser whatever has changed."""

    def fit_plots(self) -> None:
        """Undo the zoom of every plot on show."""

    def has_sent(self, view: "View") -> bool:
        """Whether the browser has been sent the view's present `html`."""


class View:
    """One card of the page: a title, perhaps controls and a plot, and some text.

    `update` is called when something in `watches` has changed, and only while the view is on show.
    """

    title: str = ""  # HTML
    watches: ClassVar[set[str]] = {"series"}  # names from State, "options.NAME", TOPICS or MOTIONS
    options: ClassVar[tuple[Control, ...]] = ()  # the view's own controls, named "options.NAME"
    live: ClassVar[bool] = False  # follow a drag, instead of waiting until it pauses
    wide: ClassVar[bool] = False  # take a whole row
    short: ClassVar[bool] = False  # a low row, for text

    def __init__(self, page: ViewContext) -> None:
        self.page, self.state, self.results = page, page.state, page.results
        self.legend = ""  # HTML beside the title
        self.html = ""  # HTML under the plot, or in its place
        self.note = ""  # one line of plain text at the foot
        self.message = ""  # plain text over the plot, to say why it is empty; cleared before each update
        self.scene: dict[str, Json] = {}  # for a script that draws the card; a part is sent when it changes
        self.runner = Runner(page.results.backend, page.refresh)
        self.runners = [self.runner]  # the card shows their progress, and its Cancel stops them
        self.body = self.build()

    @property
    def series(self) -> Series:
        """The last good series. A card is not updated until there is one."""
        if self.results.series is None:
            raise SppsError("There is no series yet.")
        return self.results.series

    @property
    def problem(self) -> Problem:
        return self.series.problem

    @property
    def symbols(self) -> Symbols:
        return Symbols.of(self.results.problem)

    def build(self) -> Plot | None:
        """A Bokeh plot or layout; None for a card of text."""
        return None

    def is_due(self) -> bool:
        """Whether to update for this step of a drag. If not, it catches up at the next pause."""
        return self.live

    def update(self, changed: set[str]) -> None:
        """Redraw. The first call names everything in `watches`."""

    def controls(self) -> list[Control]:
        """The controls to show now."""
        return list(self.options)

    def act(self, action: str, value: Json) -> None:
        """Answer a click on `data-action="..." data-value="..."`, or a gesture on the plot."""

    def fail(self, error: Exception) -> None:
        self.message = str(as_refusal(error))

    def option(self, name: str) -> Any:
        """The value of one of `options`, checked against its control."""
        control = next(control for control in self.options if control.name == f"options.{name}")
        try:
            return control.accept(self.state.options.get(name, control.default))
        except SppsError:
            return control.default

    def later(self, job: Job[Value], then: Callable[[Value], None]) -> None:
        """Compute in the background, the latest call winning; a refusal becomes the card's message."""
        self.runner.run(job, then, self.fail)


class PlotView(View):
    """A plot that follows a drag. Its axes move only for a new equation, or at rest if nobody has zoomed."""

    body: Plot
    live = True
    zoomed = False
    epoch = -1
    labels = ("", "")  # of the axes

    def build(self) -> Plot:
        """Axes and a line at zero, to which a subclass adds its layers."""
        plot = new_plot(*self.labels)
        Layer(plot, "y", HSpan(line_color=MUTED, line_alpha=0.55)).show(y=[0])
        report_gestures(plot, tap="tap", doubletap="fit", rangesupdate="zoom")
        return plot

    def act(self, action: str, value: Json) -> None:
        if action == "zoom":
            self.zoomed = True
        elif action == "fit" and self.results.series is not None:
            self.epoch = -1
            self.update(set(self.watches))

    def sample(self, job: Job[Value], then: Callable[[Value], None]) -> None:
        """Read values off the series: on the spot in doubles, and in the background with many digits."""
        ghost = self.results.ghost
        quick = self.series.digits is None and (ghost is None or ghost.digits is None)
        self.later(job.options(quick=quick), then)

    def fit(self, x: ArrayLike, y: ArrayLike, margins: tuple[float, float] = (0.02, 0.08)) -> None:
        """Take in these values, unless the visitor has zoomed or is dragging."""
        if self.is_fresh() or self.may_refit():
            for axis, given, margin in zip((self.body.x_range, self.body.y_range), (x, y), margins):
                values = np.asarray(given, float)
                if len(values := values[np.isfinite(values)]):
                    set_range(axis, values.min(), values.max(), margin)

    def is_fresh(self) -> bool:
        """Whether the axes must be fitted anew. Asking counts as fitting them, and names them."""
        fresh, self.epoch = self.epoch != self.results.epoch, self.results.epoch
        self.zoomed &= not fresh
        for axes, label in zip((self.body.below, self.body.left), self.labels) if fresh else ():
            if label:
                axes[0].axis_label = self.symbols.reworded(label)
        return fresh

    def may_refit(self) -> bool:
        return self.page.motion == "still" and not self.zoomed
