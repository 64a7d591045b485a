"""The README, the manual and the examples run as written."""

import doctest
import inspect
import re
import runpy
import shlex
import shutil
from importlib.util import find_spec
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
    if page.name == "signal.md" and not find_spec("gnpy"):
        pytest.skip("GNPy is not installed")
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


def anchors(page):
    """The anchors of a page's headings, as GitHub makes them."""
    prose = re.sub(r"^```.*?^```", "", text(page), flags=re.M | re.S)
    headings = re.findall(r"^#+ (.*)", prose, re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for target in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', text(page)):
        name, _, anchor = target.partition("#")
        file = page.parent / name if name else page
        if not file.exists() or (anchor and anchor not in anchors(file)):
            yield target


def is_listed(flag, page):
    return re.search(rf"(?<![\w-]){flag}(?![\w-])", page) is not None


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_its_links_lead_somewhere(page):
    assert list(broken_links(page)) == []


def test_these_checks_can_fail(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# Table 1: `times`\n[a](#table-1-times) [b](page.md#gone) [c](gone.md)")
    assert list(broken_links(page)) == ["page.md#gone", "gone.md"]
    assert not is_listed("--plot", "`--plot-history`")


@pytest.mark.parametrize("name", sorted(set(wp.__all__) - {"plot", "reference"}))
def test_the_examples_in_its_docstrings_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(getattr(wp, name), name, module=False):
        runner.run(example)
    assert runner.failures == 0
    assert runner.tries or name not in ("load", "Problem", "solve", "sweep", "simulate", "plan")


@pytest.mark.parametrize("name", [n for n in wp.__all__ if inspect.isfunction(getattr(wp, n))])
def test_its_docstring_gives_arguments_result_and_errors(name):
    function = getattr(wp, name)
    words = {*inspect.signature(function).parameters, "Args", "Returns", "Raises"}
    assert words - set(re.findall(r"\w+", function.__doc__)) == set()


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("best_sites.py", "Γ ≥ 0.413964 (proved optimal)"),
        ("plan_an_upgrade.py", "No smaller number does."),
        ("place_regenerators.py", "proved to be the fewest"),
        ("plan_for_growth.py", "The worst cut"),
        ("design_three_years.py", "2029: 18 services"),
        ("check_by_simulation.py", "The optimum wins"),
    ],
)
def test_example(script, expected, capsys):
    runpy.run_path(str(ROOT / "examples" / script), run_name="__main__")
    assert expected in capsys.readouterr().out


def test_the_reference_pages_are_complete():
    api, cli = text(ROOT / "docs" / "api.md"), text(ROOT / "docs" / "cli.md")
    assert [name for name in wp.__all__ if not re.search(rf"`{name}\b", api)] == []
    commands = [main.get_command(None, name) for name in main.commands]
    flags = {flag for command in commands for p in command.params for flag in p.opts}
    assert [flag for flag in flags if flag.startswith("--") and not is_listed(flag, cli)] == []


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^pip install .*pytest$", text(ROOT / "README.md"), re.M)
    assert command in text(ROOT / ".ci" / "run")
