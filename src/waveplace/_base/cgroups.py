"""The limits that Linux control groups put on this process, as in a container or under Slurm.

Groups nest, and the limits of every enclosing group hold too. Version 1 has a tree for each
resource and version 2 one tree for all; a machine may mount both.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_PROCESS = Path("/proc/self")
# For version 2, then 1: the limit, the bytes in use, and the statistics that count file caches.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ("active_file", "inactive_file")),
    (
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
)


@cache  # every search and forecast asks, and many take less time than reading these files
def core_limits() -> list[int]:
    """Return each quota of processor time, as a number of cores, rounded up."""
    limits = []
    for group in _groups("cpu"):
        version_1 = group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"
        match _numbers(group / "cpu.max") or _numbers(*version_1):
            case [quota, period] if quota > 0 and period > 0:
                limits.append(-(-quota // period))
    return limits


def memory_left(own_use: int) -> Iterator[int]:
    """Yield the bytes left under each limit. Other processes count, and file caches do not."""
    for group in _groups("memory"):
        for limit_file, use_file, caches in _MEMORY_FILES:
            for limit in _numbers(group / limit_file):
                words = _text(group / "memory.stat").split()
                cached = sum(int(words[words.index(name) + 1]) for name in caches if name in words)
                yield limit - max(own_use, sum(_numbers(group / use_file)) - cached)


def _groups(resource: str) -> list[Path]:
    """Return the folders of this process's groups for a resource, and of all that enclose them."""
    own = {}
    for line in _text(_PROCESS / "cgroup").splitlines():  # number:resources:path
        resources, _, path = line.partition(":")[2].partition(":")
        if not resources or resource in resources.split(","):
            own["cgroup" if resources else "cgroup2"] = Path(path)
    folders = []
    for line in _text(_PROCESS / "mountinfo").split("\n")[:-1]:  # see proc(5) for the fields
        root, mount, *_, kind, _, options = line.split(" ")[3:]
        if kind in own and (kind == "cgroup2" or resource in options.split(",")):
            # A container mounts only its own branch of the tree, from `root` down.
            inner = own[kind].relative_to(root) if own[kind].is_relative_to(root) else Path()
            folders += [mount / group for group in (inner, *inner.parents)]
    return folders


def _numbers(*files: Path) -> list[int]:
    with suppress(ValueError):  # "max" means no limit
        return [int(word) for file in files for word in _text(file).split()]
    return []


def _text(file: Path) -> str:
    with suppress(OSError):  # not Linux, or the other version's file
        return os.fsdecode(file.read_bytes())
    return ""
