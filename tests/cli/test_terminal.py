"""The command as a real process: signals, a failing standard output, and a narrow terminal."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import click
import pytest
from helpers import run

import waveplace as wp
from waveplace._cli import main, terminal
from waveplace._cli.command import Answer, command
from waveplace._report import Report, Table
from waveplace._views import evaluation

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and ptys")
COMMAND = [sys.executable, "-m", "waveplace"]
SOLVE = "solve ibaraki -F 3 --load 0.1 -k 2 --method greedy"


def test_sigterm_keeps_the_best_so_far(monkeypatch, tmp_path):
    solve = wp.solve

    def terminate_once_there_is_a_placement(now):
        if now.blocking is not None:
            signal.raise_signal(signal.SIGTERM)  # again at each report, as `timeout` repeats it

    def solve_until_terminated(problem, k, **options):
        return solve(problem, k, **options | {"progress": terminate_once_there_is_a_placement})

    monkeypatch.setattr(evaluation, "solve", solve_until_terminated)
    before = signal.getsignal(signal.SIGTERM)
    done = run(f"solve kanto -F 3 --load 0.01 -k 7 --method exhaustive --json -o {tmp_path}/a.json")
    shown, saved = json.loads(done.stdout), wp.Result.load(tmp_path / "a.json")
    assert (done.exit_code, shown["cut_short"], shown["optimal"]) == (143, True, False)
    assert (list(saved.converters), saved.k) == (shown["converters"], 7)
    assert signal.getsignal(signal.SIGTERM) == before


@pytest.mark.parametrize(
    ("arguments", "redirection", "reason"),
    [
        (f"{SOLVE} -o a.json", ">/dev/full", "No space left on device"),
        (f"{SOLVE} --json -o a.json", ">&-", "it is closed"),
        ("solve --help", ">/dev/full", "No space left on device"),
        ("--help", ">/dev/full", "No space left on device"),
    ],
)
def test_a_failing_standard_output_is_one_line(arguments, redirection, reason, tmp_path):
    if "full" in redirection and not Path("/dev/full").exists():
        pytest.skip("needs /dev/full")
    shell = ["sh", "-c", f'"$@" {arguments} {redirection}', "sh", *COMMAND]
    done = subprocess.run(shell, capture_output=True, text=True, cwd=tmp_path)
    *before, last = done.stderr.splitlines()
    assert (done.returncode, before) == (2, ["Wrote a.json"] * ("a.json" in arguments))
    assert last.startswith(f"Error: Cannot write to standard output ({reason})")


@pytest.mark.parametrize(
    "arguments",
    [
        "--help",
        "solve --help",
        "networks",
        f"{SOLVE} --json -o a.json",
        f"{SOLVE} -o a.json --plot a.svg",
    ],
)
def test_a_closed_pipe_ends_a_command_quietly_with_its_files_written(arguments, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = arguments.split()
    done = subprocess.run(
        [*COMMAND, *words], stdout=writer, stderr=subprocess.PIPE, text=True, cwd=tmp_path
    )
    os.close(writer)
    files = [word for word in words if word.startswith("a.")]
    assert (done.returncode, done.stderr.splitlines()) == (141, [f"Wrote {x}" for x in files])
    assert sorted(path.name for path in tmp_path.iterdir()) == files


@pytest.fixture
def on_terminal(monkeypatch):
    """Return a function that gives the lines that some printing leaves on 80 columns."""
    import pty
    import termios

    def lines(printing):
        screen, device = pty.openpty()
        termios.tcsetwinsize(device, (24, 80))
        with open(device, "w", encoding="utf-8") as stream, monkeypatch.context() as patch:  # noqa: PTH123
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            printing()
            print("END", flush=True)
            text = b""
            while b"END" not in text:
                text += os.read(screen, 2**16)
        os.close(screen)
        return click.unstyle(text.decode()).splitlines()[:-1]

    return lines


WORDS = ["Frankfurt-am-Main", "Braunschweig", "--largest-component", "Kaiserslautern", "1.2e-05"]
TEXT = " ".join(WORDS * 3)


def show(facts=None, *parts):
    """Run a command that answers with such a report."""

    @command()
    def answer():
        return Answer(dict, lambda: Report(facts, parts))

    answer([], standalone_mode=False)


@pytest.mark.parametrize(
    "printing",
    [
        lambda: terminal.say(TEXT),
        lambda: show({}, TEXT),
        lambda: show({WORDS[1]: TEXT}),
        lambda: show(
            {}, Table(TEXT, [dict(zip(WORDS[:4], [TEXT, *WORDS[1:3], TEXT], strict=True))])
        ),
        lambda: show({}, Table(TEXT, [{f"{a} {b}": a for a in WORDS for b in WORDS[:2]}])),
    ],
    ids=["notice", "line", "facts", "table", "table that cannot fit"],
)
def test_no_word_is_broken_at_80_columns(printing, on_terminal):
    lines = on_terminal(printing)
    assert max(map(len, lines)) <= 80
    assert {word.strip(":;─") for line in lines for word in line.split()} - {""} == set(WORDS)


def test_a_long_usage_error_is_broken_between_words(on_terminal):
    def misuse():
        with pytest.raises(SystemExit):
            main(["solve", "--method", "best"])

    lines = on_terminal(misuse)
    assert max(map(len, lines)) <= 80
    assert "'exhaustive', 'ga', 'local', 'greedy', 'traffic', 'degree', 'random'" in " ".join(lines)


def test_lines_stay_whole_in_a_pipe(capsys):
    show({"Converters": TEXT})
    terminal.say(TEXT)
    assert tuple(capsys.readouterr()) == (f"Converters  {TEXT}\n", f"{TEXT}\n")
