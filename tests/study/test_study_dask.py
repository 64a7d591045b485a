"""A real Dask cluster on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main

distributed = pytest.importorskip("distributed")

STUDY = """
networks = ["kanto"]
wavelengths = [3, 8]
peak_loads = 0.6
k = [5, 99]
methods = "ga"
seeds = "1-6"
simulate = {calls = 20_000}
"""


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        distributed.LocalCluster(
            host="127.0.0.1",
            n_workers=2,
            threads_per_worker=1,
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=str(tmp_path_factory.mktemp("dask")),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def study():
    Path("s.toml").write_text(STUDY)
    return wp.Study.load("s.toml")


def test_the_command_runs_on_a_scheduler(client, study, untimed):
    done = CliRunner().invoke(
        main, ["study", "s.toml", "--scheduler", client.scheduler.address, "--json"]
    )
    assert done.exit_code == 0, done.output
    assert untimed(json.loads(done.stdout)["rows"]) == untimed(json.loads(json.dumps(study.run())))


def test_killing_a_worker_in_mid_study_changes_no_row(client, study, untimed):
    pids = client.run(os.getpid)
    assert len(set(pids.values()) - {os.getpid()}) == 2
    killed = []

    def kill_a_busy_worker(now):
        if now.fraction and not killed:
            busy = [worker for worker, cases in client.processing().items() if cases]
            killed.extend(psutil.Process(pids[worker]) for worker in busy[:1])
            for process in killed:
                process.kill()

    rows = study.run("j.jsonl", executor=client.get_executor(), progress=kill_a_busy_worker)
    assert killed
    assert untimed(rows) == untimed(study.run(threads=1))
    assert len(Path("j.jsonl").read_text().splitlines()) == len(rows) == 24


@contextmanager
def with_release(client, worker, release):
    """Make a worker seem to have this release of waveplace, or none."""
    swap = "import sys, types, waveplace; sys.real = waveplace; sys.modules['waveplace'] = "
    stand_in = release and f"types.SimpleNamespace(__version__={release!r})"
    client.run(exec, f"{swap}{stand_in}", workers=[worker])
    try:
        yield
    finally:
        client.run(exec, "import sys; sys.modules['waveplace'] = sys.real", workers=[worker])


@pytest.mark.parametrize("release", ["0.0.9", None])
def test_a_worker_without_this_release_stops_the_study_at_once(client, study, release):
    worker = min(client.nthreads())
    with (
        with_release(client, worker, release),
        pytest.raises(wp.WaveplaceError, match=f"worker at {worker} has {release or 'none'}"),
    ):
        study.run("j.jsonl", executor=client.get_executor())
    assert Path("j.jsonl").read_text() == ""


def test_a_scheduler_of_another_release_is_refused(client, study, monkeypatch):
    monkeypatch.setattr(wp, "__version__", "0.0.9")  # the scheduler lives in this process
    with pytest.raises(wp.WaveplaceError, match=r"scheduler at \S+ has 0.0.9"):
        study.run(executor=client.get_executor())


@pytest.mark.slow
def test_a_lost_scheduler_is_one_line_of_error(study):
    start = (
        "import distributed, sys; cluster = distributed.LocalCluster(host='127.0.0.1', n_workers=0,"
        "dashboard_address='127.0.0.1:0', scheduler_kwargs={'dashboard': False});"
        "print(cluster.scheduler_address, flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", start], **pipes) as scheduler:
        address = scheduler.stdout.readline().strip()
        command = [sys.executable, "-m", "waveplace", "study", "s.toml", "--scheduler", address]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            assert "Waiting for workers" in process.stderr.readline()
            time.sleep(0.5)  # for the cases to be sent, though it must hold at any moment
            scheduler.kill()
            (said,) = process.communicate(timeout=120)[1].splitlines()
    assert process.returncode == 2
    assert "executor has stopped" in said
