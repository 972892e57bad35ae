"""How many cores this process may keep busy."""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
# The files that hold a control group's CPU time and the period that it is for, in its two versions.
_QUOTA_FILES = (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))


def usable_cores() -> int:
    """Return the cores that it may run on, or its container's CPU quota if that is less."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    try:
        folders = list(_group_folders())
    except (OSError, ValueError):
        return cores  # Only Linux has control groups.
    for folder in folders:
        quota = _quota(folder)
        if quota is not None:
            cores = min(cores, quota)
    return cores


def _own_groups() -> dict[str, PurePosixPath]:
    """Return the control groups that may limit this process's CPU, by their file system's type."""
    groups = {}
    for line in (_PROCESS / "cgroup").read_text(errors="replace").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            groups["cgroup2"] = PurePosixPath(path)
        elif "cpu" in controllers.split(","):
            groups["cgroup"] = PurePosixPath(path)
    return groups


def _group_folders() -> Iterator[Path]:
    """Give the folders of this process's control groups and of their parents, which also bind."""
    groups = _own_groups()
    for line in (_PROCESS / "mountinfo").read_text(errors="replace").splitlines():
        mount, _, file_system = line.partition(" - ")
        file_system_type = file_system.partition(" ")[0]
        if file_system_type not in groups:
            continue
        group = groups[file_system_type]
        mounted_root, mount_point = mount.split()[3:5]
        # A container sees its own group as the top of the mount.
        below_top = PurePosixPath()
        if group.is_relative_to(mounted_root):
            below_top = group.relative_to(mounted_root)
        for part in (below_top, *below_top.parents):
            yield Path(mount_point, part)


def _quota(folder: Path) -> int | None:
    """Return a group's quota in cores, rounded up, or None if it has none."""
    for names in _QUOTA_FILES:
        try:
            words = " ".join((folder / name).read_text() for name in names).split()
            allowed, period = map(int, words)
        except (OSError, ValueError):
            continue  # The files are those of the other version, or say `max` for no limit.
        # Version 1 writes -1 for no limit.
        if allowed > 0 and period > 0:
            return math.ceil(allowed / period)
    return None
