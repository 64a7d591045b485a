"""A real Dask cluster on loopback."""

import json
import os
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
