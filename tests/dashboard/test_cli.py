import json
import os
import subprocess
import sys
import time

import mpmath
import numpy as np
import pytest

from spps_core import loads
from spps_dashboard.cli.arguments import main
from spps_dashboard.cli.numerals import supported
from spps_dashboard.state.examples import NAMES, example
from spps_dashboard.style.console import progress_line


@pytest.fixture
def spps(capsys):
    def run(command):
        try:
            status = main(command.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def numbers(rows):
    return np.array([complex(float(row["re"]), float(row["im"])) for row in rows])


@pytest.mark.parametrize("center", ["0", "-pi", "-1+2i"])
def test_series_as_json(spps, center):
    data = json.loads(spps(f"series string -N 30 -M 16 --rule chebyshev --center {center} --json")[1])
    assert len(data["coefficients"]) == 31
    assert np.allclose(numbers(data["roots"])[:3], [1, 4, 9], rtol=1e-8)


def test_the_series_table_tells_eigenvalues_from_spurious_roots(spps):
    lines = spps("series string -N 18")[1].splitlines()
    rows = [line.split() for line in lines if line.endswith(" eigenvalue")]
    assert [(row[0], round(float(row[1]), 6)) for row in rows[:3]] == [("0", 1), ("1", 4), ("2", 9)]
    assert sum(line.endswith("spurious") for line in lines) > 8


def test_solve_by_index_and_by_range(spps):
    rows = json.loads(spps("solve string --start 2 --count 2 --json")[1])["eigenvalues"]
    assert [row["index"] for row in rows] == [2, 3]
    assert np.allclose(numbers(rows), [9, 16])
    rows = json.loads(spps("solve mathieu --set s=0 --between -pi 5 --json")[1])["eigenvalues"]
    assert np.allclose(numbers(rows), [1, 4])


def test_many_digits_survive_printing(spps):
    row = json.loads(spps("solve robin --set h=0 --count 1 --digits 30 --json")[1])["eigenvalues"][0]
    with mpmath.workdps(50):
        assert abs(mpmath.mpf(row["re"]) - mpmath.pi**2 / 4) <= 10 * row["error"] < 1e-28


def test_the_continuum_is_reported(spps):
    data = json.loads(spps("solve poschl-teller --count 6 --json")[1])
    assert (len(data["eigenvalues"]), data["continuum"]) == (3, pytest.approx(0, abs=1e-9))
    assert "continuous" in spps("solve poschl-teller --count 6")[1]


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.23456789, 3e-5, "1.2346"),
        (1.23456789, 9e-5, "1.235"),
        (-1e-17, 1e-14, "0.0000000000000"),
        (2.5 - 1e-17j, 1e-3, "2.50"),
        (2.5 - 1.25j, 1e-3, "2.50 - 1.25i"),
        (123456.0, 300.0, "1.23e+5"),
        (1.5e-20, 1e-23, "1.50e-20"),
    ],
)
def test_only_supported_digits_are_printed(value, error, text):
    assert supported(value, error, 16) == text


def test_examples_are_listed_and_print_as_files(spps):
    assert tuple(line.split()[0] for line in spps("examples")[1].splitlines()) == NAMES
    assert loads(spps("examples hydrogen")[1]) == example("hydrogen")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve pain", "did you mean paine?"),
        ("solve .", "cannot be read"),
        ("solve string --count 0", "count"),
        ("solve string --count many", "--count"),
        ("solve string --between 5 1", "between"),
        ("solve string --between 1 5 --count 2", "cannot go with"),
        ("solve string --set s=1", "not a parameter"),
        ("solve string --digits 1000", "digits"),
        ("series string -N -3", "N"),
        ("series string --rule gauss", "simpson"),
        ("series string --center 1/2i", "ambiguous"),
        ("series string -N 200 -M 100000 --digits 200", "too much work"),
        ("serve nothing.toml", "neither a file nor an example"),
        ("--port 99999", "--port"),
        ("slove string", "invalid choice"),
    ],
)
def test_bad_input_exits_2_with_one_message(spps, command, cause):
    status, out, err = spps(command)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_an_ascii_console_works_and_panel_stays_unloaded():
    script = (
        "import sys, spps_dashboard.cli as c; c.main(['series', 'string']); sys.exit('panel' in sys.modules)"
    )
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "root of kappa_N" in done.stdout


def test_a_terminal_sees_progress_and_a_pipe_does_not(capsys, monkeypatch):
    with progress_line() as progress:
        assert progress is None
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    seen = ""
    with progress_line() as progress:
        progress(0.25, "Converging")
        while "Converging: 25%" not in seen:
            time.sleep(0.05)
            seen += capsys.readouterr().err
    assert capsys.readouterr().err.endswith(" \r")
