"""How many cores this process may keep busy."""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def usable_cores() -> int:
    """Those it may run on, or its container's CPU quota, rounded up, if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        quotas = [quota for folder in _groups() if (quota := _quota(folder))]
    except (OSError, ValueError):
        quotas = []  # Only Linux has control groups.
    return min([cores or 1, *quotas])


def _groups() -> Iterator[Path]:
    """The folders of this process's control groups and of their parents, whose limits also bind."""
    own = {}
    for line in (_PROCESS / "cgroup").read_text(errors="replace").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in (_PROCESS / "mountinfo").read_text(errors="replace").splitlines():
        mount, _, system = line.partition(" - ")
        if (group := own.get(system.partition(" ")[0])) is not None:
            # A container sees its own group as the top of the mount.
            root, top = mount.split()[3:5]
            below = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
            yield from (Path(top, part) for part in (below, *below.parents))


def _quota(folder: Path) -> int | None:
    """Version 2 writes `max` for no limit, and version 1 writes -1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        try:
            allowed, period = map(int, " ".join((folder / n).read_text() for n in names).split())
        except (OSError, ValueError):
            continue
        if allowed > 0 and period > 0:
            return math.ceil(allowed / period)
    return None
