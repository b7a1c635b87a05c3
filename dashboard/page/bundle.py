"""The page's scripts and styles, in a form that needs no server and no build."""

import base64
import re
import zlib
from importlib.resources import files


def _assets(folder: str, suffix: str) -> dict[str, str]:
    paths = sorted(files("spps_dashboard.assets").joinpath(folder).iterdir(), key=lambda path: path.name)
    return {path.name: path.read_text(encoding="utf-8") for path in paths if path.name.endswith(suffix)}


def stylesheet() -> str:
    sheets = _assets("styles", ".css")
    frame = sheets.pop("frame.css")  # last, so that it wins a tie
    return "\n".join([*sheets.values(), frame])


_SCRIPTS = _assets("scripts", ".js")
# A browser never forgets a module, and one notebook may meet two versions of the lab.
_PACKAGE = f"spps-{zlib.crc32(''.join(_SCRIPTS.values()).encode()):x}"


def _as_url(script: str) -> str:
    """Nothing is relative to a data URL, so the module imports from _PACKAGE."""
    script = re.sub(r'(?<=\bfrom ")\./', f"{_PACKAGE}/", script)
    return f"data:text/javascript;base64,{base64.b64encode(script.encode()).decode()}"


MAIN_MODULE = f"{_PACKAGE}/main.js"
MODULE_URLS = {f"{_PACKAGE}/{name}": _as_url(text) for name, text in _SCRIPTS.items()}
