"""What the benchmarks share: aiming at other installations, and printing figures side by side."""

import argparse
import os
import statistics
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parents[1] / "browser"))
sys.path.insert(0, str(Path(__file__).parents[1] / "dashboard"))
from conftest import Lab, chromium
from visitors import Visitor, run, running_lab

__all__ = ["Lab", "Visitor", "chromium", "run", "running_lab"]


def parser_for(description):
    """Its `pythons` are this installation's, and then each that `--against` names."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--against",
        dest="pythons",
        action="append",
        type=os.path.abspath,
        default=[sys.executable],
        metavar="PYTHON",
        help="also measure the lab that is installed for this Python",
    )
    return parser


def family(lab):
    """A running lab's processes, workers included."""
    first = psutil.Process(lab.process.pid)
    return [first, *first.children(recursive=True)]


def processor_ms(processes):
    """Linux counts it in nanoseconds; elsewhere it is in hundredths of a second, so only a mean is of use."""
    total = 0.0
    for process in processes:
        with suppress(OSError, psutil.Error):  # a worker has just ended
            if psutil.LINUX:
                total += 1000 * time.clock_gettime(~process.pid << 3 | 2)  # as clock_getcpuclockid(3) gives
            else:
                total += 1000 * sum(process.cpu_times()[:2])
    return total


def in_turn(things, turn):
    """Each with its place, starting from another one each turn, so that none always goes first."""
    placed = list(enumerate(things))
    return placed[turn % len(placed) :] + placed[: turn % len(placed)]


def report(title, rows, budget, average=statistics.median):
    """Each row holds a list of milliseconds for each installation. Is this one within the budget?"""
    print(f"{title} (budget {budget} ms)")
    for name, columns in rows.items():
        ours, *others = map(average, columns)
        beside = "".join(f"  | against {other:7.1f} ms, ratio {ours / other:.2f}" for other in others)
        print(f"  {name:16} {ours:7.1f} ms, worst {max(columns[0]):7.1f} ms{beside}", flush=True)
    return all(average(columns[0]) <= budget for columns in rows.values())
