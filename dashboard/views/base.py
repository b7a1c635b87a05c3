"""What every view has in common."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, ClassVar

from spps_core import SppsError

from ..work.lane import Lane, Request, as_refusal
from .controls import Control

if TYPE_CHECKING:
    from ..page.page import Page


class View:
    """One card of the page: a title, perhaps controls and a plot, and some text.

    `update` is called when something in `watches` has changed, and only while the view is on show.
    """

    title: str = ""  # HTML
    watches: ClassVar[set[str]] = {"series"}  # names from State, "options.NAME", or Results' topics
    options: ClassVar[tuple[Control, ...]] = ()  # the view's own controls, named "options.NAME"
    live: ClassVar[bool] = False  # follow a drag, instead of waiting until it pauses
    wide: ClassVar[bool] = False  # take a whole row
    short: ClassVar[bool] = False  # a low row, for text

    def __init__(self, page: "Page") -> None:
        self.page, self.state, self.results = page, page.state, page.results
        self.legend = ""  # HTML beside the title
        self.html = ""  # HTML under the plot, or in its place
        self.note = ""  # one line of plain text at the foot
        self.message = ""  # plain text over the plot, to say why it is empty; cleared before each update
        self.lanes: dict[str, Lane] = {}
        self.body = self.build()

    def build(self) -> Any:
        """A Bokeh plot or layout; None for a card of text."""
        return None

    def update(self, changed: set[str]) -> None:
        """Redraw. The first call names everything in `watches`."""

    def controls(self) -> list[Control]:
        """The controls to show now."""
        return list(self.options)

    def act(self, action: str, value: Any) -> None:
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

    def later(
        self,
        function: Callable[..., Any],
        *args: Any,
        then: Callable[[Any], None],
        lane: str = "",
        kind: Hashable = None,
        heavy: bool = False,
        progress: bool = False,
    ) -> None:
        """Compute in the background, the latest call winning; a refusal becomes the card's message."""
        self._lane(lane).run(Request(function, args, then, self.fail, kind, heavy, progress))

    def _lane(self, name: str) -> Lane:
        if name not in self.lanes:
            self.lanes[name] = Lane(self.results.jobs, self.page.refresh)
        return self.lanes[name]


class PlotView(View):
    """A plot that follows a drag. Its axes move only for a new equation, or at rest if nobody has zoomed."""

    live = True
    zoomed = False
    epoch = -1

    def act(self, action: str, value: Any) -> None:
        if action == "zoom":
            self.zoomed = True
        elif action == "fit" and self.results.series is not None:
            self.epoch = -1
            self.update(set(self.watches))

    def sample(self, function: Callable[..., Any], *args: Any, then: Callable[[Any], None]) -> None:
        """`function(series, *args)`: on the spot in doubles, and in the background with many digits."""
        series, ghost = self.results.series, self.results.ghost
        quick = series.digits is None and (ghost is None or ghost.digits is None)
        self._lane("").run(Request(function, (series, *args), then, self.fail, quick=quick))

    def is_fresh(self) -> bool:
        """Whether the axes must be fitted anew. Asking counts as fitting them."""
        fresh, self.epoch = self.epoch != self.results.epoch, self.results.epoch
        self.zoomed &= not fresh
        return fresh

    def may_refit(self) -> bool:
        return self.page.motion == "still" and not self.zoomed
