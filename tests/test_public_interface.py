"""The manual is the interface: each name, keyword and flag that its reference pages show exists."""

import inspect
import pkgutil
import re
from pathlib import Path

import click
import pytest

import waveplace as wp
from waveplace._cli import main

DOCS = Path(__file__).parents[1] / "docs"
CLASSES = [each for each in map(wp.__getattr__, wp.__all__) if inspect.isclass(each)]
CALLS = re.findall(r"`(?:\w+\.)?(\w+)\(([^`()]*)\)`", (DOCS / "api.md").read_text("utf-8"))


def parameters_of(name):
    """Yield the parameters of each public function, class or method of this name."""
    for owner in (wp, *CLASSES):
        if callable(getattr(owner, name, None)):
            yield {*inspect.signature(getattr(owner, name)).parameters}


@pytest.mark.parametrize(("name", "arguments"), CALLS)
def test_a_call_in_the_python_reference_can_be_made(name, arguments):
    shown = set(re.findall(r"(?:^|, )(\w+)", arguments))
    assert name == "help" or any(shown <= each for each in parameters_of(name))


def test_each_flag_in_the_command_reference_exists():
    context, flags = click.Context(main), set()
    for name in main.list_commands(context):
        for parameter in main.get_command(context, name).get_params(context):
            flags |= {*parameter.opts, *parameter.secondary_opts}
    shown = set(re.findall(r"(?<![\w-])--[a-z][\w-]*", (DOCS / "cli.md").read_text("utf-8")))
    assert "--peak-load" in shown
    assert shown - flags <= {"--version"}


def test_no_module_is_public_by_accident():
    modules = {module.name for module in pkgutil.iter_modules(wp.__path__)}
    assert {name for name in modules if not name.startswith("_")} == {"plot", "reference"}
