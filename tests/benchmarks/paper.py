"""Recompute the paper's tables at full size: python tests/benchmarks/paper.py [TABLE ...]"""

import sys
import time

from spps_dashboard.views.paper.compare import recompute
from spps_dashboard.views.paper.tables import TABLES

if __name__ == "__main__":
    print(f"{'table':<18}{'CPU s':>6}  largest gap between our series and the converged value")
    for name in sys.argv[1:] or TABLES:
        start = time.process_time()
        gap = max(abs(row.series - row.converged) for row in recompute(name).rows)
        print(f"{name:<18}{time.process_time() - start:>6.1f}  {gap:.0e}", flush=True)
        assert gap < 1e-12, name
