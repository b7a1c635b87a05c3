"""Gets BokehJS and Panel into a notebook's page, offline, with at most one copy in the notebook's file.

The kernel cannot know whether the page has them: a reload forgets them, and the cell that brought them may
have been cleared. So every cell that needs a script sends it. The first such cell keeps it in its output, for
the saved notebook. Any other takes it back at once, by when the browser has run it.
"""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

import bokeh
import panel as pn

if TYPE_CHECKING:
    from holoviews.core import Dimensioned
    from ipykernel.zmqshell import ZMQInteractiveShell

JAVASCRIPT = "application/javascript"

_UNLESS_LOADED = """if (!(window.Bokeh?.Panel && Bokeh.version == "VERSION" && window.PyViz?.comm_manager)) {
document.head.insertAdjacentHTML("beforeend", HEAD);
SCRIPT
}"""
# The parameter hides the notebook's own MathJax, which this one would try to extend.
_ONCE_BOKEH_IS_THERE = """(function load() {
  if (!window.Bokeh) return setTimeout(load, 10);
  try { return Bokeh.require("models/text/mathjax/index") } catch {}
  (function (MathJax) { SCRIPT
  }).call(window);
})();"""
# JupyterLab cancels the line break of an Enter in any output, and with it the field's change event.
_KEEP_ENTER = """window.addEventListener("beforeinput", (window.sppsKeepEnter ??= (event) => {
  if (event.composedPath().some((node) => node.lab && node.matches(".lab"))) event.stopPropagation()
}), true);"""


def notebook_shell() -> "ZMQInteractiveShell | None":
    """IPython, if this is a notebook's kernel."""
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    return shell if hasattr(shell, "kernel") else None


@dataclass
class PageScript:
    read: Callable[[], str]
    keeper: str | None = None  # the cell whose output holds it
    last_run: str | None = None  # the execution that last sent it

    def send(self, shell: "ZMQInteractiveShell") -> None:
        from IPython.display import display

        request = shell.get_parent()
        run = request.get("header", {}).get("msg_id", "")
        if run == self.last_run:
            return
        self.last_run, cell = run, request.get("metadata", {}).get("cellId", run)
        self.keeper = self.keeper or cell
        output = display({JAVASCRIPT: self.read()}, raw=True, display_id=True)
        if cell != self.keeper:
            output.update({JAVASCRIPT: ""}, raw=True)


@cache
def _panel_script() -> str:
    """What `pn.extension` would put in the cell, where it writes each script twice."""
    from IPython.utils.capture import capture_output

    with capture_output(stdout=False, stderr=False) as captured:
        pn.extension(inline=True)
    outputs = [output.data for output in captured.outputs]
    head = "".join(data.get("text/html", "") for data in outputs if len(data) == 1)  # styles and options
    scripts = dict.fromkeys(data.get(JAVASCRIPT, "") for data in outputs)
    loader = _UNLESS_LOADED.replace("VERSION", bokeh.__version__).replace("HEAD", json.dumps(head))
    return loader.replace("\nSCRIPT", "\n" + ";\n".join(scripts))


def _lab_script() -> str:
    """It brings Bokeh's own MathJax, since Panel's "mathjax" extension clashes with the notebook's."""
    script = files("bokeh").joinpath("server/static/js/bokeh-mathjax.min.js").read_text(encoding="utf-8")
    return _KEEP_ENTER + _ONCE_BOKEH_IS_THERE.replace("SCRIPT", script)


PANEL = PageScript(_panel_script)
LAB = PageScript(_lab_script)


def show_figures(is_ours: Callable[["Dimensioned"], bool]) -> None:
    """Let a notebook display our figures without `hv.extension`. All others display as they would have."""
    shell = notebook_shell()
    if shell is None:
        return
    from holoviews.core import Dimensioned

    def as_output(figure: Dimensioned) -> object:
        if not is_ours(figure):
            return figure._repr_mimebundle_()
        PANEL.send(shell)
        return pn.pane.HoloViews(figure, backend="bokeh")._repr_mimebundle_()

    shell.display_formatter.mimebundle_formatter.for_type(Dimensioned, as_output)
