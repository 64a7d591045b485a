"""The README, the manual and the examples run as written."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text(path):
    return path.read_text("utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(text(page))], ids=lambda page: page.name
)
def test_its_code_runs(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in BLOCK.findall(text(page)):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            continue
        for command in re.findall(r"(?:^|&& )waveplace (.*)", code.replace("\\\n", ""), re.M):
            arguments = shlex.split(command, comments=True)
            result = CliRunner().invoke(main, arguments, catch_exceptions=False)
            assert result.exit_code == 0, f"waveplace {command}\n{result.output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", text(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("best_sites.py", "Blocking 0.413964 (proved optimal)"),
        ("plan_an_upgrade.py", "Fewer cannot."),
        ("check_by_simulation.py", "The optimum wins"),
    ],
)
def test_example(script, expected, capsys):
    runpy.run_path(str(ROOT / "examples" / script), run_name="__main__")
    assert expected in capsys.readouterr().out


def test_the_reference_pages_are_complete():
    api, cli = text(ROOT / "docs" / "api.md"), text(ROOT / "docs" / "cli.md")
    assert [name for name in wp.__all__ if not re.search(rf"`{name}\b", api)] == []
    flags = {flag for command in main.commands.values() for p in command.params for flag in p.opts}
    assert [flag for flag in flags if flag.startswith("--") and flag not in cli] == []


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^pip install .*pytest$", text(ROOT / "README.md"), re.M)
    assert command in text(ROOT / ".ci" / "run")
