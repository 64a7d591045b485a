"""A study's TOML file, as the arguments of `Study`."""

import re
import tomllib
from collections.abc import Mapping
from inspect import Parameter
from pathlib import Path
from typing import Any

from waveplace._base.checks import whole_number
from waveplace._base.errors import WaveplaceError, log
from waveplace._readers.reading import Reading
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.limits import check_depth
from waveplace._readers.syntax.text import decode
from waveplace._study.keys import table

VERSION = 1

_KEY_PART = re.compile(r"""\.[ \t]*[\w"'-]""")
_HINTS = {
    r"[\u2018-\u201f]": 'Use plain quotes: "kanto".',
    r"[^\S \t]": "The line holds a special space, as web pages have. Type its spaces again.",
    r'"[^"]*\\': "In a path, write / in place of \\.",
}
_GENERAL_HINT = 'Write each setting once, as k = [2, 5] or methods = ["ga"], with text in quotes.'


def read_arguments(path: Path, parameters: Mapping[str, Parameter]) -> dict[str, Any]:
    document = _parse(_text(path))
    if (version := whole_number("version", document.pop("version", VERSION), 1)) > VERSION:
        raise WaveplaceError(
            f"The study has version {version}, and this waveplace reads up to {VERSION}. "
            "Upgrade waveplace."
        )
    arguments = table("study", document, [*parameters, "version"])
    for name, parameter in parameters.items():
        if parameter.default is Parameter.empty and name not in arguments:
            raise WaveplaceError(
                f"The study has no {name}. Add a line {name} = [...], above any [table]."
            )
    return arguments


def _text(path: Path) -> str:
    reading = _TomlReading()
    text = decode(read_bytes(path), reading)
    for notice in reading.notices:
        log.warning("%s: %s", path.name, notice)
    return text


class _TomlReading(Reading):
    def option(self, name: str, value: str = "NAME") -> str:
        return "your editor's Save As"  # a study file has no encoding option


def _parse(text: str) -> dict[str, Any]:
    # tomllib takes quadratic time over a key such as a.b.c.d
    check_depth(max(len(_KEY_PART.findall(piece)) for piece in re.split(r"[=,\n]", text)))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise WaveplaceError(f"The TOML is broken: {error}. {_hint(text, error)}") from error


def _hint(text: str, error: Exception) -> str:
    if text.lstrip().startswith("{"):
        return "This looks like JSON, or like a study's journal. Give the study's .toml file."
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1 if place else -1]
    return next((hint for sign, hint in _HINTS.items() if re.search(sign, line)), _GENERAL_HINT)
