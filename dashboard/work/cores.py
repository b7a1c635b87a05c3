"""How many cores this process may keep busy."""

import math
import os
from contextlib import suppress
from pathlib import Path

# Where Linux keeps a container's quota and its period, in versions 2 and 1 of control groups.
_QUOTA_FILES = (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))


def usable_cores(root: Path = Path("/")) -> int:
    """The machine's cores, or fewer if the process is pinned to some, or its container has a quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _control_groups(root):
        for names in _QUOTA_FILES:
            with suppress(OSError, ValueError):  # "max" is no limit, and so is -1
                quota, period = map(int, " ".join((group / name).read_text() for name in names).split())
                cores = min(cores, math.ceil(quota / period)) if quota > 0 else cores
    return cores


def _control_groups(root: Path) -> list[Path]:
    """The folders of this process's groups and of those above them, whose limits also hold."""
    groups = []
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = Path(name.lstrip("/"))
                groups += [root / "sys/fs/cgroup" / controllers / part for part in (own, *own.parents)]
    return groups
