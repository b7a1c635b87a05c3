"""The page: decides which views are on show, keeps them up to date, and talks to the browser."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from bokeh.core.properties import validate
from bokeh.models import Plot
from panel.io import unlocked
from panel.viewable import Viewer

from spps_core import InputError

from ..state import actions
from ..state.choices import Json, State
from ..state.results import TOPICS, Results
from ..style.theme import restyle
from ..teaching import LessonFolder
from ..views import PAGE_VIEW, on_show, view_class
from ..views.base import MOTIONS, View
from ..views.controls import Control
from ..views.feed import packed_columns
from ..views.share.view import Share
from ..views.sidebar import sidebar
from ..work.job import Backend, Cancel, Job, OnTheSpot, Reply, Value
from . import surround
from .buttons import ACTIONS
from .shell import Shell
from .surround import ASIDE_VIEW, HEADER_VIEW

# Bokeh may run visitors in threads. They take turns, since `validate` and some caches are the process's.
_TURN = threading.RLock()
_BESIDE_THE_SIDEBAR = TOPICS | {"N", "M", "probe", "window", "picked", "pieces"}  # change no control of it


class _InSteps:
    """A back end whose every reply is one step of the page, and so one message to the browser."""

    def __init__(self, backend: Backend, page: "Page") -> None:
        self._backend, self._page = backend, page

    def start(self, job: Job[Value], reply: Callable[[Reply[Value]], None]) -> Cancel:
        if self._page.is_eager:
            return OnTheSpot().start(job, reply)

        def reply_in_a_step(message: Reply[Value]) -> None:
            with self._page.step():
                reply(message)

        return self._backend.start(job, reply_in_a_step)

    def close(self) -> None:
        self._backend.close()


class Page(Viewer):
    """One visitor's lab, and its views' ViewContext. Without a `backend`, all work is done on the spot."""

    def __init__(
        self,
        state: State | None = None,
        backend: Backend | None = None,
        lessons: LessonFolder = None,
        height: int = 0,
        is_eager: bool = False,
    ) -> None:
        """An eager page is known to open quickly, so its first picture waits for no back end."""
        super().__init__()
        self.state: State = state or actions.opening_state()
        self._lessons, self.is_eager = lessons, is_eager
        self.motion = "still"
        self.refused: dict[str, str] = {}  # values that the state would not take, by control
        self.views: dict[str, View] = {}
        self.sent: dict[str, Json] = {"standalone": not height}
        self._changed: set[str] = set()
        self._stale: dict[str, set[str]] = {}
        self._looks: dict[str, tuple[str, bool, int]] = {}
        self._new_plots: dict[str, Plot] = {}
        self._once: dict[str, Json] = {}  # goes with the next patch, and is not remembered
        self._told: list[Json] = []
        self._controls: dict[str, Control] = {}
        self._sidebar: tuple[Json, list[Control]] | None = None  # as described, and its controls
        self._stepping = self._connected = False
        size = (
            {"sizing_mode": "stretch_width", "height": height} if height else {"sizing_mode": "stretch_both"}
        )
        self.shell = Shell(self.receive, margin=0, **size)
        with _TURN:
            self.results: Results = Results(self.state, _InSteps(backend, self) if backend else None)
        self.header = Share(self)
        self.results.subscribe(self._hear)
        self.refresh()
        self.is_eager = False

    def __panel__(self) -> Shell:
        return self.shell

    def on_show(self) -> list[str]:
        return on_show(self.state)

    def figures(self) -> dict[str, Plot]:
        """The Bokeh plots on show, by the name of their view."""
        return {
            name: self.views[name].body for name in self.on_show() if isinstance(self.views[name].body, Plot)
        }

    def tell(self, name: str, value: Json) -> None:
        with self.step():
            self._told.append([name, value])
            self._once["told"] = self._told

    def refresh(self) -> None:
        with self.step():
            pass

    def fit_plots(self) -> None:
        for name in self.on_show():
            if name in self.views:
                self.views[name].act("fit", None)

    def has_sent(self, view: View) -> bool:
        name = next(name for name, built in self.views.items() if built is view)
        return self.sent.get(f"{name}:html") == view.html

    def close(self) -> None:
        self.results.close()

    @contextmanager
    def step(self) -> Iterator[None]:
        """Gather changes, then redraw and send them as one message."""
        with _TURN, nullcontext() if self._stepping else self._outermost_step():
            yield

    @contextmanager
    def _outermost_step(self) -> Iterator[None]:
        self._stepping = True
        with unlocked():
            try:
                yield
            finally:
                try:
                    self._redraw()
                    self._send(self._describe())
                except Exception:
                    self._send({})  # the browser sends nothing more until it is answered
                    raise
                finally:
                    self._stepping = False

    def receive(self, message: dict[str, Json]) -> None:
        """Answer one message from the browser."""
        with self.step():
            self._once["answered"] = message.get("serial")
            if message.get("hello"):
                self._connected, self.sent = True, {"standalone": self.sent["standalone"]}
            if message.get("motion") in MOTIONS:
                self.motion = str(message["motion"])
                self._changed.add(self.motion)
            name = str(message.get("set", message.get("action")))
            try:
                if "set" in message:
                    self._set(name, message.get("value"))
                elif "action" in message:
                    self._act(str(message.get("view")), name, message.get("value"))
            except InputError as error:
                self.refused[name if "set" in message else error.field] = error.cause
            self.results.set_dragging(self.motion == "moving")  # last, since one step is not yet a drag

    def _set(self, name: str, value: Json) -> None:
        self.refused.pop(name, None)
        if name.startswith("options.") and name in self._controls:
            value = self._controls[name].accept(value)
        actions.set_value(self.state, name, value)

    def _act(self, view: str, action: str, value: Json) -> None:
        self.refused.clear()
        if view in self.views and action == "cancel":
            for runner in self.views[view].runners:
                runner.cancel()
            self.views[view].message = "Cancelled."
        elif view in self.views:
            self.views[view].act(action, value)
        elif action in ACTIONS:
            ACTIONS[action](self, value)

    def _hear(self, changed: set[str]) -> None:
        with self.step():
            self._changed |= changed
            if changed - _BESIDE_THE_SIDEBAR or self.results.errors:
                self._sidebar = None

    def _active(self) -> list[str]:
        extras = [HEADER_VIEW, ASIDE_VIEW] if self.state.section == "lessons" else [HEADER_VIEW]
        return extras + self.on_show()

    def _redraw(self) -> None:
        for _ in range(8):  # a view may change the state in its turn
            if self.motion == "still" and self._changed & {"still", "verdicts"}:
                self.results.refit_window()
            changed, self._changed = self._changed, set()
            for name, view in self.views.items():
                self._stale[name] |= changed & view.watches
            for name in self._active():
                self._update(name)
            if not self._changed:
                break
        for name in self._active():
            self._dress(name)
        if self._new_plots:  # drawn and all at once, since Bokeh then goes through all the page's models
            plots, self._new_plots = self._new_plots, {}
            self.shell.add(plots)

    def _update(self, name: str) -> None:
        if name not in self.views:
            self._build(name)
        view = self.views[name]
        ready = self.results.series is not None or name in (HEADER_VIEW, ASIDE_VIEW, PAGE_VIEW)
        if not self._stale[name] or not ready or (self.motion == "moving" and not view.is_due()):
            return
        changed, self._stale[name], view.message = self._stale[name], set(), ""
        try:
            with validate(False):
                view.update(changed)
        except Exception as error:
            view.fail(error)

    def _build(self, name: str) -> None:
        with validate(False):
            self.views[name] = view = self._new_view(name)
        self._stale[name] = set(view.watches)
        if view.body is not None:
            self._new_plots[name] = view.body

    def _new_view(self, name: str) -> View:
        if name == ASIDE_VIEW:
            from ..teaching.player import Player  # here, so that the lab opens without reading Markdown

            return Player(self, self._lessons)
        return self.header if name == HEADER_VIEW else view_class(name)(self)

    def _dress(self, name: str) -> None:
        """For a new theme, or a plot that has gained a layer."""
        if (plot := self.views[name].body) is not None:
            look = self.state.theme, self.state.presenting, len(plot.renderers)
            if self._looks.get(name) != look:
                self._looks[name] = look
                restyle(plot, self.state.theme, self.state.presenting)

    def _describe(self) -> dict[str, Json]:
        if self._sidebar is None:
            groups = sidebar(self.state, self.results.typed, bool(self.results.errors))
            self._sidebar = [group.describe() for group in groups], [c for g in groups for c in g.controls]
        data: dict[str, Json] = {"sidebar": self._sidebar[0]}
        shown = list(self._sidebar[1])
        active = {name: self.views[name] for name in self._active()}
        for name, view in active.items():
            controls = view.controls()
            shown += controls
            data |= {f"{name}:{part}": value for part, value in surround.card(view, controls).items()}
            data[f"{name}:lagging"] = self.motion == "moving" and bool(self._stale[name])
            if view.body is not None:
                data |= packed_columns(view.body)
        self._controls = {control.name: control for control in shown}
        data |= {f"value:{control.name}": control.reading(self.state) for control in shown}
        return data | surround.describe(self, self.refused, self._controls, [*active.values()])

    def _send(self, data: dict[str, Json]) -> None:
        patch = {name: value for name, value in data.items() if self.sent.get(name, self) != value}
        self.sent |= patch
        if not self._connected:
            self.shell.start_with(self.sent)
        elif patch or self._once:
            once, self._once, self._told = self._once, {}, []
            self.shell.send(patch | once)
