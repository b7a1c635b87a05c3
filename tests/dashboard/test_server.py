import asyncio
import errno
import os
import re
import runpy
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from tornado.httpclient import AsyncHTTPClient, HTTPClientError

from spps_core import InputError, Problem
from spps_dashboard.hosts import network, server
from spps_dashboard.hosts.sessions import Sessions
from spps_dashboard.hosts.web import WebServer
from spps_dashboard.state.actions import opening_state
from spps_dashboard.work.cores import usable_cores

helpers = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("visitors.py"))))
Visitor, run, running_lab = helpers.Visitor, helpers.run, helpers.running_lab


def ended(processes):
    def alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 60
    while any(map(alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)
    return not any(map(alive, processes))


@pytest.fixture(scope="module")
def lab():
    with running_lab("--address", "0.0.0.0", "--allow-origin", "https://lab.example.edu") as lab:
        yield lab
        assert "Traceback" not in lab.log()


def test_visitors_share_a_state_only_through_a_link(lab):
    async def visit():
        first, second = await Visitor.open(lab.url), await Visitor.open(lab.url)
        await first.send(set="N", value=33)
        await second.send(set="M", value=50)
        third = await Visitor.open(lab.url, "?lab=" + first.told["link"]["text"])
        return [(visitor.value("N") == 33, visitor.value("M") == 50) for visitor in (first, second, third)]

    assert run(visit()) == [(True, False), (False, True), (True, False)]


def test_an_overlong_link_gets_a_message_and_a_working_page(lab):
    async def visit():
        return await Visitor.open(lab.url, "?lab=1." + "A" * 100_000)

    visitor = run(visit())
    assert "longer than" in visitor.told["notice"]["text"] and not visitor.faults()


def test_only_the_machine_and_named_proxies_are_accepted_as_origins(lab):
    async def accepted(origin):
        try:
            (await Visitor.open(lab.url, origin=origin)).close()
        except HTTPClientError as refusal:
            assert refusal.code == 403
            return False
        return True

    # These names go only into the Origin header; every connection is to loopback.
    own = [
        f"http://{socket.gethostname()}:{lab.port}",
        f"http://localhost:{lab.port}",
        "https://lab.example.edu",
    ]
    foreign = [f"http://other.example:{lab.port}", f"http://localhost:{lab.port + 1}"]
    assert [run(accepted(origin)) for origin in own + foreign] == [True] * 3 + [False] * 2


@pytest.mark.skipif(not psutil.LINUX, reason="needs a second loopback address")
def test_any_address_of_the_machine_works(lab):
    assert run(Visitor.open(f"http://127.0.0.2:{lab.port}/")).value("N") > 0


def test_the_short_cut_and_bokehs_own_way_serve_one_page(lab):
    async def visit():
        visitor = await Visitor.open(lab.url)
        # Two events in one patch are Bokeh's to unpack; what is no message of the page's harms nothing.
        messages = {"set": "N", "value": 31}, {"set": "M", "value": 41}
        visitor.patch(*map(visitor.event_of, messages))
        for junk in ([], "text", {"set": "N", "value": [{}]}):
            visitor.patch(visitor.event_of(junk))
        await visitor.send(set="left.angle", value="pi/2")
        await visitor.settle()
        return visitor

    visitor = run(visit())
    assert [visitor.value(name) for name in ("N", "M", "left.angle")] == [31, 41, "pi/2"]
    assert "must be text" in visitor.data["errors"]["N"] and "degree 31" in visitor.data["kappa:legend"]


@pytest.mark.parametrize("stage, also_absent", [("server", "bokeh"), ("running", "bokeh.models")])
def test_it_listens_and_serves_the_frame_before_it_imports_anything_large(stage, also_absent):
    code = f"import sys, spps_dashboard.cli.hosting, spps_dashboard.hosts.{stage}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-Pc", code], capture_output=True, text=True).stdout.split()
    assert "tornado" in loaded and not {"numpy", "spps_core", "param", also_absent} & {*loaded}


def test_a_websocket_sends_without_tcps_delay():
    sockets = []

    class Watched(WebServer):
        def handle_stream(self, stream, address):
            sockets.append(stream.socket)
            super().handle_stream(stream, address)

    async def visit():
        (listener,) = network.listen("127.0.0.1", 0)
        web = Watched()
        web.open_for(Sessions(opening_state(), None, []))
        web.add_socket(listener)
        await Visitor.open(f"http://127.0.0.1:{listener.getsockname()[1]}/")
        web.stop()
        return sockets[-1].getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)

    assert run(visit())


def test_the_frame_comes_before_the_lab_is_loaded_and_only_a_websocket_builds_a_page():
    async def visit():
        (listener,) = network.listen("127.0.0.1", 0)
        url, web = f"http://127.0.0.1:{listener.getsockname()[1]}/", WebServer()
        web.add_socket(listener)
        page = (await AsyncHTTPClient().fetch(url)).body.decode()
        for script in re.findall(r'src="([^"]+)"', page):
            await AsyncHTTPClient().fetch(url + script)
        early = asyncio.create_task(Visitor.open(url))
        await asyncio.sleep(0.2)
        web.open_for(sessions := Sessions(opening_state(), None, []))
        await AsyncHTTPClient().fetch(url)
        visitor = await early
        web.stop()
        return page, visitor.value("N"), len(sessions.get_sessions("/"))

    page, N, built = run(visit())
    assert "Starting the lab" in page and (N, built) == (20, 1)


def test_a_visitor_who_leaves_before_their_page_is_built_is_let_go():
    async def visit():
        (listener,) = network.listen("127.0.0.1", 0)
        host, web = f"127.0.0.1:{listener.getsockname()[1]}", WebServer()
        web.add_socket(listener)
        web.open_for(sessions := Sessions(opening_state(), None, []))
        page = (await AsyncHTTPClient().fetch(f"http://{host}/")).body.decode()
        headers = {"Host": host, "Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": 13}
        token = re.search(r'"token": "([^"]+)"', page)[1]
        headers |= {"Sec-WebSocket-Key": "a" * 22 + "==", "Sec-WebSocket-Protocol": f"bokeh, {token}"}
        lines = ["GET /ws HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items()), "", ""]
        with socket.create_connection(listener.getsockname()) as client:
            client.sendall("\r\n".join(lines).encode())
        async with asyncio.timeout(30):
            while not sessions.get_sessions("/"):
                await asyncio.sleep(0.05)
        await asyncio.sleep(0.3)
        web.stop()
        return sessions.visitors()

    assert run(visit()) == 0


def test_a_closed_tab_ends_its_job_while_others_carry_on(lab):
    async def visit():
        researcher, student = await Visitor.open(lab.url), await Visitor.open(lab.url)
        server = psutil.Process(lab.process.pid)
        before = set(server.children(recursive=True))
        for name, value in (("N", 200), ("M", 16), ("digits", 200)):
            await researcher.settle()
            before |= set(server.children(recursive=True))
            await researcher.send(set=name, value=value)
        await student.send(set="N", value=25)
        await student.settle()
        while researcher.data["progress"][1] == "Computing the series":
            await asyncio.sleep(0.05)
        workers = set(server.children(recursive=True)) - before
        assert "eigenvalue" in student.data["roots:html"] and researcher.data["busy"]
        researcher.close()
        await asyncio.sleep(0.1)
        return workers

    workers = run(visit())
    assert workers and ended(workers)


def test_a_chosen_port_that_is_busy_is_refused_clearly(lab):
    command = [*helpers.COMMAND, "--port", str(lab.port), "--address", "0.0.0.0"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert result.returncode == 2 and f"port {lab.port} is in use" in result.stderr


@pytest.mark.skipif(not psutil.POSIX, reason="needs signals and process groups")
@pytest.mark.parametrize("processes", ["1", "2"])
def test_ctrl_c_stops_the_lab_quietly(processes):
    with running_lab("--processes", processes) as lab:
        run(Visitor.open(lab.url))
        first = psutil.Process(lab.process.pid)
        family = [first, *first.children(recursive=True)]
        for process in [one for one in family if os.getpgid(one.pid) == os.getpgid(first.pid)]:
            process.send_signal(signal.SIGINT)  # as a terminal does
        assert ended(family) and "Traceback" not in lab.log()


def test_the_default_port_gives_way_to_the_next(monkeypatch):
    def bind(port, address):
        if port < 5008:
            raise OSError(errno.EADDRINUSE, "in use")
        return port

    monkeypatch.setattr(network, "bind_sockets", bind)
    assert network.listen("127.0.0.1", 5006) == 5008
    assert "5006 is in use" in network.announcement("127.0.0.1", 5008, 5006)[1]
    with pytest.raises(InputError, match="allow-origin"):
        network.hosts_of("lab:port")


def test_a_problem_that_the_lab_cannot_open_is_refused_before_it_listens(monkeypatch):
    monkeypatch.setattr(network, "listen", lambda *_: pytest.fail("it listens"))
    with pytest.raises(InputError, match="Python function"):
        server.serve(Problem(q=lambda x: x), port=0, open_browser=False)


def test_every_process_ends_when_the_server_is_killed():
    async def visit(url):
        for visitor in await asyncio.gather(*(Visitor.open(url) for _ in range(2))):
            await visitor.send(set="N", value=30)
            await visitor.settle()
            assert visitor.value("N") == 30

    with running_lab("--processes", "2" if hasattr(os, "fork") else "1") as lab:
        run(visit(lab.url))
        family = psutil.Process(lab.process.pid).children(recursive=True)
        lab.process.kill()
        assert len(family) >= 2 and ended(family)


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux gets several processes")
def test_a_class_is_spread_over_the_processes():
    async def seat(lab):
        visitors = [await Visitor.open(lab.url) for _ in range(12)]
        held = [
            sum(one.laddr.port == lab.port and bool(one.raddr) for one in process.net_connections())
            for process in psutil.Process(lab.process.pid).children()
        ]
        return len(visitors), held

    with running_lab("--processes", "2") as lab:
        count, held = run(seat(lab))
    assert sum(held) == count and len(held) == 2 and min(held) >= 4


def test_only_a_class_on_linux_gets_several_processes(monkeypatch):
    monkeypatch.setattr(server, "usable_cores", lambda: 8)
    for platform, address, expected in [
        ("linux", "0.0.0.0", 4),
        ("linux", "::1", 1),
        ("win32", "0.0.0.0", 1),
    ]:
        monkeypatch.setattr(server, "sys", SimpleNamespace(platform=platform))
        assert server.processes_for(address) == expected


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/labs/one", {"labs/cpu.max": "300000 100000", "labs/one/cpu.max": "max 100000"}, 3),
        ("2:cpu,cpuacct:/a", {"cpu,cpuacct/cpu.cfs_quota_us": "5", "cpu,cpuacct/cpu.cfs_period_us": "10"}, 1),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
    ],
)
def test_a_containers_quota_limits_the_cores(monkeypatch, tmp_path, groups, files, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(16)), raising=False)
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {"proc/self/cgroup": groups}
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert usable_cores(tmp_path) == expected


@pytest.mark.skipif(not psutil.LINUX, reason="asks Linux for its interfaces")
def test_the_class_is_given_the_interfaces_addresses_whatever_the_name_resolves_to(monkeypatch):
    monkeypatch.setattr(socket, "gethostbyname_ex", lambda name: (name, [], ["127.0.1.1"]))
    running = [name for name, state in psutil.net_if_stats().items() if "running" in state.flags]
    first = [
        next((one.address for one in psutil.net_if_addrs().get(name, []) if one.family == socket.AF_INET), "")
        for name in running
    ]
    printed = re.findall(r"//([\d.]+):", network.announcement("0.0.0.0", 5006, 5006)[1])
    assert set(printed) == set(first) - {"", "127.0.0.1"}
