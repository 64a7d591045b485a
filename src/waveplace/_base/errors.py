"""How waveplace speaks to its caller: errors for bad input, notices for what it assumed."""

import difflib
import importlib
import logging
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import TypeVar

log = logging.getLogger("waveplace")

_Named = TypeVar("_Named", bound=Callable[..., object])


def public(cls: _Named) -> _Named:
    """Give a class the package as its home, so that its pickles outlive any private layout."""
    cls.__module__ = "waveplace"
    return cls


@public
class WaveplaceError(ValueError):
    """The input cannot be used. The message names the cause and the cure."""


def suggest(word: object, known: Iterable[object]) -> str:
    """Return " Did you mean ...?" with the nearest known value, or "" if none is near."""
    by_text = {str(value).casefold(): value for value in known}
    nearest = difflib.get_close_matches(str(word).casefold(), by_text, n=1)
    return f" Did you mean {by_text[nearest[0]]!r}?" if nearest else ""


def list_some(items: Iterable[object], most: int = 5) -> str:
    """Join the first few items for a message, and count the rest."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def counted(count: int, noun: str) -> str:
    """Return "1 link" or "2 links"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise WaveplaceError(
            f"This needs the package {module.partition('.')[0]}, which is not installed. "
            f'Install it with: pip install "waveplace[{extra}]" '
            f'(in a checkout: pip install ".[{extra}]").'
        ) from error
