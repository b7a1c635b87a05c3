"""What the benchmarks share: aiming at other installations, and printing figures side by side."""

import argparse
import os
import statistics
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "browser"))
sys.path.insert(0, str(Path(__file__).parents[1] / "dashboard"))
from conftest import Lab, chromium
from visitors import Visitor, run, running_lab

__all__ = ["Lab", "Visitor", "chromium", "in_turn", "parser_for", "report", "run", "running_lab"]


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
