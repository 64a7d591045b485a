"""Limits on cores and memory, read from made-up trees of control groups."""

import os

import psutil
import pytest

from waveplace._base import cgroups, limits

pytestmark = pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs Linux")

GB = 10**9
V2 = "30 20 0:26 {root} {top} rw,nosuid shared:4 - cgroup2 cgroup2 rw\n"
V1 = (
    "31 20 0:27 {root} {top}/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "32 20 0:28 {root} {top}/cpuset rw - cgroup cgroup rw,cpuset\n"
    "33 20 0:29 {root} {top}/memory rw shared:9 - cgroup cgroup rw,memory\n"
)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Return the (cores, GB) left on a machine of 64 cores and 500 GB that has these files."""
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    memory = psutil.virtual_memory()._replace(available=500 * GB)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)

    def left(mounts, groups, files, root="/"):
        described = {"mountinfo": mounts.format(root=root, top=tmp_path), "cgroup": groups}
        for name, content in (described | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(str(content))
        cgroups.core_limits.cache_clear()
        return limits.usable_cores(), limits.free_memory() / GB

    yield left
    cgroups.core_limits.cache_clear()


def test_version_2_takes_the_tightest_enclosing_limit(machine):
    files = {
        "slurm/cpu.max": "800000 100000",
        "slurm/job/cpu.max": "250000 100000",
        "slurm/job/step/cpu.max": "max 100000",
        "slurm/other/cpu.max": "100000 100000",
        "slurm/job/memory.max": 40 * GB,
        "slurm/job/memory.current": 30 * GB,
        "slurm/job/memory.stat": f"anon {20 * GB}\nactive_file {4 * GB}\ninactive_file {6 * GB}",
        "slurm/job/step/memory.max": "max",
    }
    assert machine(V2, "0::/slurm/job/step\n", files) == (3, 20)


def test_version_1_has_a_tree_for_each_resource(machine):
    files = {
        "cpu,cpuacct/cpu.cfs_quota_us": -1,
        "cpu,cpuacct/cpu.cfs_period_us": 100000,
        "cpu,cpuacct/a/cpu.cfs_quota_us": 200000,
        "cpu,cpuacct/a/cpu.cfs_period_us": 50000,
        "memory/b/memory.limit_in_bytes": 30 * GB,
        "memory/b/memory.usage_in_bytes": 25 * GB,
        "memory/b/memory.stat": f"inactive_file 0\ntotal_inactive_file {5 * GB}\n",
        "memory/b/c/memory.limit_in_bytes": 2**63 - 4096,
    }
    groups = "4:memory:/b/c\n3:cpuset:/z\n2:cpu,cpuacct:/a\n0::/\n"
    assert machine(V1, groups, files) == (4, 10)


def test_a_container_sees_only_its_own_branch(machine):
    files = {"cpu,cpuacct/cpu.cfs_quota_us": 50000, "cpu,cpuacct/cpu.cfs_period_us": 100000}
    assert machine(V1, "2:cpu,cpuacct:/docker/1f\n", files, root="/docker/1f") == (1, 500)


def test_without_control_groups_the_machine_is_the_limit(machine):
    assert machine("", "", {}) == (64, 500)
