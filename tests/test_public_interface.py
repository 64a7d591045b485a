"""What is public must keep working, so it is pinned: a change to it has to be deliberate.

After adding to it, refresh the list: python tests/test_public_interface.py > tests/data/public.txt
"""

import dataclasses
import inspect
import pkgutil
from pathlib import Path

import click

import waveplace as wp
from waveplace._cli import main


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([each.replace(annotation=each.empty) for each in parameters])


def describe(name, thing):
    if inspect.ismodule(thing):
        for member in sorted(thing.__all__):
            yield from describe(f"{name}.{member}", getattr(thing, member))
    elif inspect.isclass(thing):
        yield f"{name}{signature(thing)}" if "__init__" in vars(thing) else name
        ours = [base for base in thing.__mro__ if base.__module__.startswith("waveplace")]
        members = {member for base in ours for member in vars(base)}
        members |= {*getattr(thing, "__dataclass_fields__", ())}
        for member in sorted(member for member in members if not member.startswith("_")):
            yield from describe(f"{name}.{member}", getattr(thing, member, dataclasses.MISSING))
    else:
        yield f"{name}{signature(thing)}" if inspect.isroutine(thing) and callable(thing) else name


def public_interface():
    yield from describe("wp", wp)
    for name, command in sorted(main.commands.items()):
        for parameter in command.params:
            flags = "/".join(parameter.opts + parameter.secondary_opts)
            is_choice = isinstance(parameter.type, click.Choice)
            yield f"waveplace {name} {flags}" + (
                f" {list(parameter.type.choices)}" if is_choice else ""
            )


def test_names_signatures_and_flags_are_unchanged():
    pinned = (Path(__file__).parent / "data" / "public.txt").read_text("utf-8")
    assert list(public_interface()) == pinned.splitlines()


def test_no_module_is_public_by_accident():
    modules = {module.name for module in pkgutil.iter_modules(wp.__path__)}
    assert {name for name in modules if not name.startswith("_")} == {"plot", "reference"}


if __name__ == "__main__":
    print(*public_interface(), sep="\n")
