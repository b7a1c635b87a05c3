"""Fetching, against a mock of Pyodide's distribution on loopback. Nothing here reaches another host."""

import hashlib
import json
import runpy
import zipfile
from pathlib import Path

import pytest

from spps_core import InputError, SppsError
from spps_dashboard.cli import main
from spps_dashboard.hosts.site import build, supplies
from spps_dashboard.hosts.site.supplies import PLATFORM, Pin, gather

hosting = runpy.run_path(str(Path(__file__).parents[2] / "browser" / "web_host.py"))["hosting"]
NUMPY, FLINT = (pin.name for pin in supplies.WHEELS)


def write_wheel(path):
    name, version = path.name.split("-")[:2]
    with zipfile.ZipFile(path, "w") as wheel:
        wheel.writestr(f"{name}-{version}.dist-info/WHEEL", "Wheel-Version: 1.0\n")
        about = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        wheel.writestr(f"{name}-{version}.dist-info/METADATA", about)
    return path


@pytest.fixture(autouse=True)
def mock(tmp_path, monkeypatch):
    """The host of made-up files, which are pinned in place of the real ones. pip sees only their folder."""
    (folder := tmp_path / "distribution").mkdir()
    for pin in supplies.RUNTIME:
        (folder / pin.name).write_text(
            json.dumps({"info": {"abi_version": supplies.ABI}, pin.name: "x" * 300_000})
        )
    for name in (NUMPY, FLINT):
        write_wheel(folder / name)
    for group in ("RUNTIME", "WHEELS"):
        pins = [
            Pin(pin.name, hashlib.sha256((folder / pin.name).read_bytes()).hexdigest(), pin.requirement)
            for pin in getattr(supplies, group)
        ]
        monkeypatch.setattr(supplies, group, pins)
    with hosting(folder) as host:
        settings = {"SPPS_PYODIDE_URL": host.url, "SPPS_CACHE": tmp_path / "cache", "no_proxy": "127.0.0.1"}
        for name, value in (settings | {"PIP_NO_INDEX": 1, "PIP_FIND_LINKS": folder}).items():
            monkeypatch.setenv(name, str(value))
        yield host


def quietly(fraction, text):
    pass


def test_files_are_fetched_once_with_progress_and_a_damaged_one_again(mock):
    heard = []
    got = gather(None, [], lambda *report: heard.append(report))
    assert {name: path.name for name, path in got.wheels.items()} == {"numpy": NUMPY, "python-flint": FLINT}
    assert {path.name: path.read_bytes() for path in got.runtime.iterdir()} == {
        path.name: path.read_bytes() for path in mock.folder.iterdir()
    }
    fractions = [fraction for fraction, text in heard if text == "Fetching pyodide.asm.wasm"]
    assert len(fractions) > 2 and fractions == sorted(fractions) and fractions[-1] == 1

    mock.sent.clear()
    (got.runtime / "python_stdlib.zip").write_bytes(b"cut short")
    assert gather(None, [], quietly) == got
    assert [name for name, _ in mock.sent] == ["python_stdlib.zip"]


@pytest.mark.parametrize("name", [NUMPY, FLINT])
def test_a_wrong_checksum_is_refused_and_not_kept(mock, name):
    with zipfile.ZipFile(mock.folder / name, "a") as wheel:
        wheel.writestr("extra.py", "")
    with pytest.raises(SppsError, match=f"{name}: .*checksum"):
        gather(None, [mock.folder / other for other in (NUMPY, FLINT) if other != name], quietly)
    assert not (supplies.cache_folder() / name).exists()


def test_without_a_network_the_command_says_what_is_missing_and_how_to_supply_it(
    mock, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(build, "find_node", lambda: "node")
    (mock.folder / FLINT).unlink()
    mock.folder = None
    assert main(["site", str(tmp_path / "site")]) == 2
    said = capsys.readouterr().err
    for words in (
        "pyodide.asm.wasm",
        "--runtime DIR",
        f"--wheel FILE, from {mock.url}{NUMPY}",
        "`pip download",
    ):
        assert words in said
    assert not (tmp_path / "site").exists()


def test_what_is_given_is_not_fetched(mock, tmp_path):
    own = write_wheel(tmp_path / f"Python_Flint-9.9-cp314-cp314-{PLATFORM}.whl")
    got = gather(mock.folder, [own], quietly)
    assert got == supplies.Supplies(mock.folder, {"numpy": mock.folder / NUMPY, "python-flint": own})
    assert mock.sent == []


def test_a_wrong_runtime_or_wheel_is_named(mock, tmp_path):
    for wheel, cause in [
        (tmp_path / "absent.whl", "there is no"),
        (mock.folder / "pyodide.mjs", "is not a wheel"),
        (write_wheel(tmp_path / "numpy-2.4.6-cp311-cp311-win_amd64.whl"), f"nor built for {PLATFORM}"),
    ]:
        with pytest.raises(InputError, match=f"--wheel.*{cause}"):
            gather(mock.folder, [wheel], quietly)
    with pytest.raises(InputError, match=r"--runtime.*has no pyodide\.mjs"):
        gather(tmp_path, [], quietly)
    (mock.folder / "pyodide-lock.json").write_text('{"info": {"abi_version": "2024_0"}}')
    with pytest.raises(InputError, match=r"--runtime.*2024_0"):
        gather(mock.folder, [], quietly)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["taken"], "would be lost"),
        (["taken/index.html"], "is not a folder"),
        (["new", "no-such-example"], "no-such-example"),
        (["new", "--lessons", "absent"], "is not a folder"),
        (["new", "--lessons", "taken"], "holds no lesson"),
        (["new", "--lessons", "faulty"], "first.md"),
    ],
)
def test_bad_input_is_refused_before_any_work(mock, tmp_path, monkeypatch, capsys, arguments, words):
    monkeypatch.chdir(tmp_path)
    for path in (Path("taken/index.html"), Path("faulty/first.md")):
        path.parent.mkdir()
        path.write_text("mine")
    assert main(["site", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert mock.sent == [] and Path("taken/index.html").read_text() == "mine" and not Path("new").exists()
