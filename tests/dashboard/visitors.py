"""A real `spps serve` on loopback, and visitors that speak Bokeh's websocket protocol without a browser."""

import asyncio
import json
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

COMMAND = [sys.executable, "-m", "spps_dashboard.cli", "serve", "--no-browser"]


def run(coroutine):
    """In a thread, since Playwright may have left a loop running in this one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()


@contextmanager
def running_lab(*arguments, python=sys.executable):
    """Gives `url`, `port`, `process` and `log()`. `python` may belong to another installation."""
    with tempfile.TemporaryDirectory() as folder, (path := Path(folder, "log")).open("w") as log:
        command = [python, *COMMAND[1:], "--port", "0", *arguments]
        process = subprocess.Popen(command, stdout=log, stderr=log, cwd=folder)  # away from the checkout
        try:
            deadline = time.monotonic() + 90
            while not (found := re.search(r"is at http://.*:(\d+)/", path.read_text())):
                assert process.poll() is None and time.monotonic() < deadline, path.read_text()
                time.sleep(0.02)
            url = f"http://127.0.0.1:{found[1]}/"
            yield SimpleNamespace(url=url, port=int(found[1]), process=process, log=path.read_text)
        finally:
            process.terminate()
            process.wait()


def _map(values):
    return {"type": "map", "entries": list(values.items())}


def _event(name, values):
    event = {"type": "event", "name": name, "values": _map(values)}
    return {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}


class Visitor:
    """`data` is what the page's script would hold, and `told` the last value of each `page.tell`."""

    def __init__(self, socket):
        self.data, self.told = {}, {}
        self._socket, self._serial, self._shell = socket, 0, None
        socket.protocol.set_nodelay(True)  # as browsers do; else each message waits 40 ms for an ACK
        self._heard = asyncio.Event()
        self._reader = asyncio.create_task(self._read())

    @classmethod
    async def open(cls, url, query="", origin=None):
        page = await AsyncHTTPClient().fetch(url + query, request_timeout=60)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        request = HTTPRequest(f"ws{url[4:]}ws", headers={"Origin": origin or url.rstrip("/")})
        visitor = cls(await websocket_connect(request, subprotocols=["bokeh", token]))
        await visitor._until(lambda: "acknowledged" in visitor.data)
        visitor._write("PULL-DOC-REQ", {})
        await visitor._until(lambda: visitor._shell)
        visitor.patch(_event("document_ready", {}))
        await visitor.send(hello=True)
        return visitor

    async def send(self, **message):
        """Send one message as assets/scripts/connection.js does, and wait for its answer."""
        self._serial += 1
        self.patch(self.event_of(message | {"serial": self._serial}))
        await self._until(lambda: self.data.get("answered") == self._serial)

    async def settle(self, seconds=60):
        await self._until(lambda: not self.data["working"], seconds)

    def value(self, name):
        return self.data[f"value:{name}"][0]

    def faults(self):
        failures = [
            text for name, text in self.data.items() if name.endswith(":message") and "failed" in text
        ]
        return [*self.data["errors"].values(), *filter(None, [self.data["notices"]]), *failures]

    def close(self):
        self._socket.close()

    def event_of(self, data):
        return _event(
            "data_event",
            {"model": {"id": self._shell}, "data": _map(data) if isinstance(data, dict) else data},
        )

    def patch(self, *events):
        self._write("PATCH-DOC", {"events": events})

    def _write(self, kind, content):
        for part in ({"msgid": str(self._serial), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _until(self, condition, seconds=60):
        async with asyncio.timeout(seconds):
            while not condition():
                assert not self._reader.done(), self._reader.exception() or "the server closed the connection"
                self._heard.clear()
                await self._heard.wait()

    async def _read(self):
        try:
            while (text := await self._socket.read_message()) is not None:
                if isinstance(text, str):
                    self._take(json.loads(text))
        finally:
            self._heard.set()

    def _take(self, part):
        assert part.get("msgtype") != "ERROR"
        if part.get("msgtype") == "ACK":
            self.data["acknowledged"] = True
        if "doc" in part:
            self._shell = next(root["id"] for root in part["doc"]["roots"] if "ESM" in root["name"])
        for event in part.get("events", []):
            if event["kind"] == "MessageSent":
                patch = json.loads(dict(event["msg_data"]["values"]["entries"])["data"])
                self.told |= dict(patch.pop("told", []))
                self.data |= patch
        self._heard.set()
