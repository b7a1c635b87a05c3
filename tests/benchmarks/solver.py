"""Time `solve` beside pyslise, and its growth with the number of eigenvalues.

Run: python tests/benchmarks/solver.py [--against PYTHON], where PYTHON has another version installed.
"""

import math
import os
import statistics
import subprocess
import tempfile
import time
import tracemalloc

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pyslise
from beside import parser_for

from spps_core import Boundary, Problem, solve

DIRICHLET = (0, 1)
BOUNDED = Boundary(kind="bounded")
LINE, HALF_LINE = ("-inf", "inf"), (0, "inf")


def coffey_evans(beta):
    return (
        dict(q=f"-2*{beta}*cos(2*x) + {beta}^2*sin(2*x)^2", interval=("-pi/2", "pi/2")),
        lambda: pyslise.Pyslise(
            lambda x: -2 * beta * math.cos(2 * x) + (beta * math.sin(2 * x)) ** 2,
            -math.pi / 2,
            math.pi / 2,
            1e-12,
        ),
    )


REGULAR = {
    "paine": (dict(q="1/(x + 0.1)^2"), lambda: pyslise.Pyslise(lambda x: (x + 0.1) ** -2, 0, math.pi, 1e-12)),
    "mathieu": (
        dict(q="2*cos(2*x)"),
        lambda: pyslise.Pyslise(lambda x: 2 * math.cos(2 * x), 0, math.pi, 1e-12),
    ),
    "klotter": (
        dict(q="3/(4*x^2)", r="64*pi^2/(9*x^6)", interval=("8/7", 8)),
        lambda: pyslise.SturmLiouville(
            lambda x: 1, lambda x: 0.75 / x**2, lambda x: 64 * math.pi**2 / (9 * x**6), 8 / 7, 8, 1e-12
        ),
    ),
    "coffey-evans-20": coffey_evans(20),
    "coffey-evans-50": coffey_evans(50),
}

BOTH_BOUNDED = dict(interval=(-1, 1), left=BOUNDED, right=BOUNDED)
TEXTBOOK = {
    "airy": (10, dict(q="x", interval=HALF_LINE)),
    "bessel-third": (10, dict(p="x", q="1/(9*x)", r="x", interval=(0, 1), left=BOUNDED)),
    "chebyshev": (10, dict(p="sqrt(1 - x^2)", r="1/sqrt(1 - x^2)", **BOTH_BOUNDED)),
    "drum": (10, dict(p="x", r="x", interval=(0, 1), left=BOUNDED)),
    "hydrogen": (6, dict(q="2/x^2 - 1/x", interval=HALF_LINE, left=BOUNDED)),
    "legendre": (10, dict(p="1 - x^2", **BOTH_BOUNDED)),
    "log-potential": (25, dict(q="log(x)", interval=(0, 4))),
    "mathieu-periodic": (9, dict(q="10*cos(2*x)", coupling="periodic")),
    "oscillator": (20, dict(q="x^2", interval=LINE)),
    "ring": (9, dict(interval=(0, "2*pi"), coupling="periodic")),
    "three-bound-states": (6, dict(q="-12/cosh(x)^2", interval=LINE)),
}

COMMANDS = (
    "series coffey-evans --set beta=20 -N 180 -M 32 --digits 100",
    "solve paine --count 5 --digits 120",
    "solve coffey-evans --set beta=50 --count 20 --digits 40",
)


def problem(arguments):
    return Problem(form="textbook", **arguments)


def timed(work):
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def beside_pyslise(rounds=40):
    print("20 eigenvalues, set-up included; the best of", rounds, "alternating runs")
    ratios = []
    for name, (arguments, peer) in REGULAR.items():
        ours, theirs = [], []
        for _ in range(rounds):
            ours.append(timed(lambda a=arguments: solve(problem(a), 20))[0])
            seconds, found = timed(lambda p=peer: p().eigenvaluesByIndex(0, 20, DIRICHLET, DIRICHLET))
            theirs.append(seconds)
        ratios.append(min(ours) / min(theirs))
        print(
            f"  {name:18} {min(ours) * 1e3:6.2f} ms   pyslise {min(theirs) * 1e3:6.2f} ms "
            f"({len(found)} found)   ratio {ratios[-1]:.2f}"
        )
    print(f"  geometric mean of the ratios: {statistics.geometric_mean(ratios):.2f}")


def growth():
    print("Paine: time and peak memory")
    paine = problem(REGULAR["paine"][0])
    for count in (20, 200, 2000):
        seconds = min(timed(lambda n=count: solve(paine, n))[0] for _ in range(3))
        tracemalloc.start()
        solve(paine, count)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"  {count:5} eigenvalues {seconds * 1e3:9.1f} ms {peak / 1e6:7.1f} MB")


def textbook():
    print("Singular, infinite and periodic problems: the first call, with nothing cached")
    for name, (count, arguments) in TEXTBOOK.items():
        seconds, spectrum = timed(lambda a=arguments, n=count: solve(problem(a), n))
        worst = (spectrum.errors / np.maximum(1, abs(spectrum.eigenvalues))).max()
        print(f"  {name:18} {seconds * 1e3:6.0f} ms   {len(spectrum):3} values, estimated error {worst:.0e}")


def processor_seconds(python, command):
    before = sum(os.times()[2:4])
    run = [python, "-m", "spps_dashboard.cli", *command.split()]
    subprocess.run(run, check=True, stdout=subprocess.DEVNULL, cwd=tempfile.gettempdir())
    return sum(os.times()[2:4]) - before


def many_digits(pythons, rounds=3):
    print("Many digits: processor time of the whole command; the median of", rounds, "alternating runs")
    for command in COMMANDS:
        runs = [[processor_seconds(python, command) for python in pythons] for _ in range(rounds)]
        seconds = list(map(statistics.median, zip(*runs)))
        other = f"   against {seconds[1]:5.1f} s   ratio {seconds[0] / seconds[1]:.2f}" if seconds[1:] else ""
        print(f"  spps {command:60} {seconds[0]:5.1f} s{other}")


if __name__ == "__main__":
    pythons = parser_for(__doc__).parse_args().pythons
    beside_pyslise()
    growth()
    textbook()
    many_digits(pythons)
