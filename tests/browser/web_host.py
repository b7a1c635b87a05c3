"""A plain web host on loopback, which sends no header that a site could depend on."""

import gzip
import threading
from contextlib import contextmanager
from functools import cache
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

SUBFOLDER = "/~teacher/a%20course/"


@cache
def _gzipped(content):
    return gzip.compress(content, 6)


@contextmanager
def hosting(folder, compress=False):
    """Gives `url`, `sent` as (path, bytes), and `folder`, which may be changed. None hangs up on everyone."""
    host = SimpleNamespace(folder=folder, sent=[])

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            if host.folder is None:
                return
            name = self.path.partition("?")[0].removeprefix(SUBFOLDER) or "index.html"
            if name.startswith("/") or not (path := Path(host.folder, name)).is_file():
                host.sent.append((self.path, None))
                return self.send_error(404)
            content = path.read_bytes()
            self.send_response(200)
            self.send_header("Content-Type", self.guess_type(path))
            self.send_header("Last-Modified", self.date_time_string(path.stat().st_mtime - 3600))
            if compress and path.suffix != ".bin":
                content = _gzipped(content)
                self.send_header("Content-Encoding", "gzip")
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            host.sent.append((name, len(content)))
            self.wfile.write(content)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.handle_error = lambda *arguments: None  # a tab was closed in the middle of a file
        host.url = f"http://127.0.0.1:{server.server_port}{SUBFOLDER}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield host
        finally:
            server.shutdown()
