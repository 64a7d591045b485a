"""The TOML file that holds a study's arguments."""

import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from waveplace._base.checks import table_of
from waveplace._base.errors import WaveplaceError, log
from waveplace._past import studies
from waveplace._readers.reading import TableReading
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.limits import check_depth
from waveplace._readers.syntax.text import decode

_KEY_PART = re.compile(r"""\.[ \t]*[\w"'-]""")
_HINTS = {  # by what a broken file holds
    r"^\s*\{": "This looks like JSON, or like a study's journal. Give the study's .toml file.",
    r"[\u2018-\u201f]": 'Use plain quotes: "kanto".',
    r"[^\S \t\n]": "It holds a special space, as web pages have. Type that line's spaces again.",
    r'"[^"\n]*\\': "In a path, write / in place of \\.",
    "": 'Write each setting once, as k = [2, 5] or methods = ["ga"], with text in quotes.',
}


def read_arguments(path: Path, fields: Iterable[str]) -> dict[str, Any]:
    """Return the arguments of `Study`, which has these fields."""
    reading = TableReading()
    text = decode(read_bytes(path), reading)
    for notice in reading.notices:
        log.warning("%s: %s", path.name, notice)
    document, migrations = studies.upgraded_file(_parse(text))
    keys = [name for name in fields if not name.startswith("_")]
    arguments = table_of("study", document, [*keys, "version"])
    if "networks" not in arguments:
        raise WaveplaceError(
            "The study has no networks. Add a line networks = [...], above any [table]."
        )
    return arguments | {"_folder": path.absolute().parent, "_migrations": migrations}


def _parse(text: str) -> dict[str, Any]:
    # tomllib takes quadratic time over a key such as a.b.c.d
    check_depth(max(len(_KEY_PART.findall(piece)) for piece in re.split(r"[=,\n]", text)))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        settings = re.sub("#.*", "", text)
        hint = next(hint for sign, hint in _HINTS.items() if re.search(sign, settings))
        raise WaveplaceError(f"The TOML is broken: {error}. {hint}") from error
