"""The page at `/` and its scripts. They need no Panel, so a browser loads them while Python still does.

The page holds only a ticket. The visitor's lab is built when its websocket arrives, and so only once,
whichever process that reaches.
"""

import json
from importlib.metadata import version
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template

from bokeh.util.token import generate_jwt_token, generate_session_id
from tornado.web import Application, RequestHandler, StaticFileHandler

from ..page.bundle import MAIN_MODULE, MODULE_URLS
from ..state import QUERY

BOKEH_URL, PANEL_URL = "static/js/", "static/extensions/panel/"  # relative, for a proxy's subpath
PATHS = f"/(?:|{BOKEH_URL}.*|{PANEL_URL}.*)"
TICKET_SECONDS = 3600  # for the scripts to arrive, on a crowded network


class FrontPage(RequestHandler):
    def initialize(self, page: Template) -> None:
        self._page = page

    def get(self) -> None:
        link = b"".join(self.request.query_arguments.get(QUERY, [])[:1]).decode(errors="replace")
        token = generate_jwt_token(
            generate_session_id(), extra_payload={QUERY: link}, expiration=TICKET_SECONDS
        )
        self.set_header("Cache-Control", "no-store")  # two tabs with one ticket would share a lab
        self.write(self._page.safe_substitute(token=token))


class WholeFile(StaticFileHandler):
    """In one write. While Panel is being imported, each further one would wait its turn for Python."""

    @classmethod
    def get_content(cls, abspath: str, start: int | None = None, end: int | None = None) -> bytes:  # type: ignore[override]
        return Path(abspath).read_bytes()[start:end]


def front() -> Application:
    bokeh, panel = _folder("bokeh") / "server/static/js", _folder("panel") / "dist"
    shims = next(panel.glob("bundled/reactiveesm/**/es-module-shims*.js")).relative_to(panel).as_posix()
    scripts = [
        *(f"{BOKEH_URL}bokeh{part}.min.js?v={version('bokeh')}" for part in ("", "-widgets", "-tables")),
        *(f"{PANEL_URL}{name}?v={version('panel')}" for name in (shims, "panel.min.js")),
    ]
    tags = "\n".join(f'<script defer src="{script}"></script>' for script in scripts)
    text = files("spps_dashboard.assets").joinpath("pages", "front.html").read_text(encoding="utf-8")
    page = Template(text).safe_substitute(scripts=tags, modules=json.dumps(MODULE_URLS), main=MAIN_MODULE)
    return Application(
        [
            ("/", FrontPage, {"page": Template(page)}),
            (f"/{BOKEH_URL}(.*)", WholeFile, {"path": str(bokeh)}),
            (f"/{PANEL_URL}(.*)", WholeFile, {"path": str(panel)}),
        ]
    )


def _folder(package: str) -> Path:
    spec = find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent
