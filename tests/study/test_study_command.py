"""`waveplace study`, and studies in processes that are killed."""

import json
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main

PATIENCE = 60  # seconds after which a wait counts as a hang
ENDLESS = """
networks = "kanto"
wavelengths = 3
loads = 0.01
k = [1, 30]
methods = "exhaustive"
time_limit = 600
"""


@pytest.fixture(autouse=True)
def _study_file(line):
    Path("s.toml").write_text('networks = "line.csv"\nwavelengths = 60\nloads = 0.3\nk = [1, 9]\n')


def command(*arguments):
    return CliRunner().invoke(main, ["study", "s.toml", *arguments])


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_json_is_one_document_and_notices_go_to_standard_error():
    done = command("--json")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["cases"], document["failed"]) == (0, 2, 1)
    assert document["rows"][0]["converters"] == ["B"]
    assert "k must be from 0 to 3" in done.stderr
    assert len(Path(document["journal"]).read_text().splitlines()) == 2


def test_the_table_shows_the_settings_that_vary():
    words = [line.split() for line in command().stdout.splitlines()]
    assert ["Network", "line.csv"] in words
    assert ["K", "Model", "Γ", "Forecast", "Status"] in words
    assert words[-2][:2] + words[-2][3:] == ["1", "1.33333e-120", "optimal"]
    assert words[-1] == ["9", "failed"]


def test_pandas_reads_the_csv_and_a_rerun_replaces_it(line):
    command("-o", "t.csv")
    line.write_text('source,target\nA,"=B, b"\n"=B, b",C\n')
    assert command("-o", "t.csv").exit_code == 0
    table = pd.read_csv("t.csv")
    assert list(table) == list(wp.Study.load("s.toml").run()[0])
    assert table["k"].tolist() == [1, 9]
    assert table["blocking"][0] == pytest.approx(4 / 3 * 1e-120, 1e-9, 0)
    assert table["converters"][0] == '"=B, b"'


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--output line.csv", "not a study's table"),
        ("--output ~/line.csv", "not a study's table"),
        ("--output t.xlsx", "End the name in .csv"),
        ("--output no/t.csv", "no folder"),
        ("--output t.csv --journal t.csv", "would replace the journal"),
        ("--journal s.toml", "not a study's journal"),
        ("--threads 0", "at least 1"),
        ("--processes 2 --scheduler tcp://127.0.0.1:1", "Give one of them"),
    ],
)
def test_bad_options_change_no_file(arguments, message, tmp_path, monkeypatch):
    for home in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(home, str(tmp_path))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = command(*arguments.split())
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_it_is_an_error_if_every_case_fails(line):
    line.unlink()
    done = command()
    assert done.exit_code == 2
    assert "Every case failed" in done.stderr


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "waveplace[cluster]" in command("--scheduler", "tcp://127.0.0.1:1").stderr


def test_a_scheduler_that_is_not_there(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("waveplace._study.cluster._SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = command("--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert done.exit_code == 2
    assert "Start one with `dask scheduler`" in done.stderr


@pytest.mark.parametrize("address", ["", "127.0.0.1", "127.0.0.1:port", "odd://127.0.0.1:1"])
def test_a_malformed_address(address):
    pytest.importorskip("distributed")
    done = command("--scheduler", address)
    assert done.exit_code == 2
    assert "such as tcp://HOST:8786" in done.stderr


def test_a_script_needs_no_main_guard():
    Path("script.py").write_text(
        "import waveplace\nprint(len(waveplace.Study.load('s.toml').run()))"
    )
    assert subprocess.run([sys.executable, "script.py"], capture_output=True).stdout.split() == [
        b"2"
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("where", ["--threads", "--processes"])
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_an_ended_command_leaves_its_finished_cases_and_no_process(where, ending, solved):
    Path("s.toml").write_text(ENDLESS)
    journal = Path("s.jsonl")
    with subprocess.Popen(
        [sys.executable, "-m", "waveplace", "study", "s.toml", where, "1"],
        stderr=subprocess.PIPE,
        text=True,
        # A test runner in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: journal.exists() and journal.read_text())
            assert "Another run" in command().stderr
            workers = psutil.Process(process.pid).children()
            process.send_signal(signal.Signals[ending])
            _, said = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    wait_until(lambda: all(map(has_ended, workers)))
    assert "Traceback" not in said
    if ending != "SIGKILL":
        assert process.returncode == 128 + signal.Signals[ending]
        assert "run this again" in said

    Path("s.toml").write_text(ENDLESS.replace("30", "2"))
    assert command().exit_code == 0
    assert [k for k, *_ in solved] == [2]
