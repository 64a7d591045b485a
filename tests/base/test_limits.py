"""The cores and the memory that this process may use."""

import os
from types import SimpleNamespace

import proclimits
import psutil
import pytest

from waveplace._base import limits

pytestmark = pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs Linux")

GB = 10**9


@pytest.mark.parametrize(
    ("quota", "budget", "expected"),
    [(None, None, (64, 500)), (2.5, 20, (3, 20)), (0.5, 900, (1, 500)), (80, None, (64, 500))],
)
def test_the_tightest_limit_holds(quota, budget, expected, monkeypatch):
    memory = psutil.virtual_memory()._replace(available=500 * GB)
    container = budget and SimpleNamespace(available=budget * GB)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    monkeypatch.setattr(proclimits, "get_cpu_limit", lambda: quota)
    monkeypatch.setattr(proclimits, "get_memory_budget", lambda: container)
    assert (limits.usable_cores.__wrapped__(), limits.free_memory() / GB) == expected
