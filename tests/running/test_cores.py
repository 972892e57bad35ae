"""CPU quotas, in made-up /proc and control group folders."""

import os

import pytest

from lambdaopt.running import cores

V1 = "4:memory:/other\n3:cpu,cpuacct:{group}\n", "cgroup cgroup rw,cpu,cpuacct"
V2 = "0::{group}\n", "cgroup2 cgroup2 rw"


def v1(quota, folder="."):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("version", "group", "root", "files", "expected"),
    [
        (V2, "/", "/", {"cpu.max": "200000 100000\n"}, 2),
        (V2, "/", "/", {"cpu.max": "250000 100000\n"}, 3),
        (V2, "/", "/", {"cpu.max": "10000 100000\n"}, 1),
        (V2, "/", "/", {"cpu.max": "max 100000\n"}, 64),
        (V2, "/", "/", {"cpu.max": "9900000 100000\n"}, 64),
        (V2, "/", "/", {"cpu.max": "nonsense"}, 64),
        (V2, "/a/b", "/", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "800000 100000"}, 3),
        (V2, "/a", "/", {"b/cpu.max": "100000 100000"}, 64),
        (V1, "/docker/abc", "/docker/abc", v1(400000), 4),
        (V1, "/pod/one", "/", v1(-1) | v1(150000, "pod/one") | v1(100000, "other"), 2),
        (V1, "/", "/", v1(-1), 64),
    ],
)
def test_a_quota_limits_the_threads(version, group, root, files, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(64), raising=False)
    monkeypatch.setattr(cores, "_PROCESS", tmp_path)
    assert cores.usable_cores() == 64  # As where there is no /proc.
    top = tmp_path / "groups"
    (tmp_path / "cgroup").write_text(version[0].format(group=group))
    (tmp_path / "mountinfo").write_text(
        f"22 1 8:1 / / rw - ext4 /dev/sda1 rw\n33 32 0:30 {root} {top} rw shared:9 - {version[1]}\n"
    )
    for name, text in files.items():
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        (top / name).write_text(text)
    assert cores.usable_cores() == expected
