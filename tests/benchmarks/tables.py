"""Read a noisy table and find ten eigenvalues: python tests/benchmarks/tables.py"""

import tempfile
import time
from pathlib import Path

import numpy as np

from spps_core import Problem, solve


def seconds(rows, interpolation, seed):
    x = np.linspace(-8, 8, rows)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "well.csv"
        np.savetxt(
            file, np.column_stack([x, x**2 + np.random.default_rng(seed).normal(0, 0.05, rows)]), "%.8f", ","
        )
        start = time.process_time()
        solve(
            Problem(q="V(x)", interval=(-8, 8), tables={"V": {"file": file, "interpolation": interpolation}})
        )
        return time.process_time() - start


if __name__ == "__main__":
    print(f"{'CPU s':<8}{'2,000':>8}{'20,000':>8}{'ratio':>8}")
    for kind in ("cubic", "linear", "step"):
        small, large = np.median(
            [[seconds(rows, kind, seed) for rows in (2000, 20_000)] for seed in range(3)], 0
        )
        print(f"{kind:<8}{small:>8.2f}{large:>8.2f}{large / small:>8.1f}", flush=True)
        assert small < 1 and large < 15 * small, kind
