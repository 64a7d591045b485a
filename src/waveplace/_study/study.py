"""`Study`, and the TOML file that holds its arguments."""

from __future__ import annotations

import inspect
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, TypeAlias

from waveplace._base.checks import table_of, whole_number
from waveplace._base.errors import WaveplaceError, counted, log, public
from waveplace._base.limits import thread_count
from waveplace._base.paths import as_path
from waveplace._base.progress import ProgressOption, listening
from waveplace._network import Network
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.limits import check_depth
from waveplace._readers.syntax.text import decode
from waveplace._search.settings import GAParams
from waveplace._study.design import Design, released_arguments
from waveplace._study.journal import open_journal
from waveplace._study.run import Run

NetworkEntry: TypeAlias = Network | str | os.PathLike[str] | Mapping[str, Any]
WholeNumbers: TypeAlias = int | str | Iterable[int | str]

VERSION = 1

_KEY_PART = re.compile(r"""\.[ \t]*[\w"'-]""")
_HINTS = {
    r"[\u2018-\u201f]": 'Use plain quotes: "kanto".',
    r"[^\S \t]": "The line holds a special space, as web pages have. Type its spaces again.",
    r'"[^"]*\\': "In a path, write / in place of \\.",
}
_GENERAL_HINT = 'Write each setting once, as k = [2, 5] or methods = ["ga"], with text in quotes.'


@public
class Study:
    """Every combination of some networks and settings. Each combination is called a case.

    One value may stand for a list of one, and "1-30" for a range of whole numbers.
    `len(study)` counts the cases.

    Args:
        networks: Each is a Network, anything that `load` takes, or a dict with that as "source"
            and any of "name", "traffic" (a file, or as for `Problem`), "candidates", "installed",
            the options of `load`, "mirror", and "traffic_format" and its like for `load_traffic`.
        wavelengths: Values of F, the number of wavelengths on each fibre.
        k: Numbers of converters to add.
        loads: Erlangs per ordered pair, for uniform traffic.
        peak_loads: Loads per wavelength of the busiest link, to which each network's traffic is
            scaled. Give these or `loads`, not both.
        routings: Names of routings, as for `Problem`.
        methods: Names of methods, as for `solve`.
        seeds: Seeds, each for the search and for the simulation.
        time_limit: Seconds for each search.
        ga: Settings for method "ga": a GAParams, or a dict of its arguments.
        simulate: True to simulate each placement, or a dict of the "calls", "assignment" and
            "precision" to do it with.

    Raises:
        WaveplaceError: An argument cannot be used. Networks are not read until `run`.

    Example:
        >>> import waveplace as wp
        >>> study = wp.Study(networks="ibaraki", wavelengths=3, loads=0.1, k="0-2")
        >>> [len(row["converters"]) for row in study.run()]
        [0, 1, 2]
    """

    def __init__(
        self,
        *,
        networks: NetworkEntry | Iterable[NetworkEntry],
        wavelengths: WholeNumbers,
        k: WholeNumbers,
        loads: float | Iterable[float] | None = None,
        peak_loads: float | Iterable[float] | None = None,
        routings: str | Iterable[str] = "hops",
        methods: str | Iterable[str] = "auto",
        seeds: WholeNumbers = 0,
        time_limit: float | None = None,
        ga: GAParams | Mapping[str, Any] | None = None,
        simulate: bool | Mapping[str, Any] = False,
    ) -> None:
        self._design = Design(locals(), Path.cwd())

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Study:
        """Read a TOML file whose keys are the arguments of `Study`.

        Args:
            path: The file. Paths inside it are relative to its folder.

        Returns:
            The study, which has not run yet.

        Raises:
            WaveplaceError: The file cannot be read, or a setting in it cannot be used.
        """
        file = as_path(path)
        study = Study.__new__(Study)
        with at(file):
            study._set_up(_read_arguments(file), file.absolute().parent)
        return study

    def run(
        self,
        journal: str | os.PathLike[str] | None = None,
        *,
        executor: Executor | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> list[dict[str, Any]]:
        """Run the cases that the journal does not have yet.

        A case that fails has its message in the column "error", and the rest go on.

        Args:
            journal: A JSON Lines file to append each case to as it finishes. Cases that it
                already holds are not run again, unless they failed.
            executor: Where to run the cases. By default, on threads of this process.
            threads: How many cores to use in all: by default, those that this process may use.
                With an executor, how many each case uses: by default, one.
            progress: True for a progress bar, or a function to call with each `Progress`.

        Returns:
            A dict for each case, in a list that `pandas.DataFrame` takes as it is.

        Raises:
            WaveplaceError: The journal or the executor cannot be used.
        """
        if not isinstance(executor, Executor | None):
            raise WaveplaceError(
                f"executor must be a concurrent.futures.Executor, not {executor!r:.60}. "
                "Pass ProcessPoolExecutor(), say, or a Dask client's get_executor()."
            )
        threads = thread_count(1 if threads is None and executor is not None else threads)
        path = None if journal is None else as_path(journal)
        with listening(progress) as listener, open_journal(path) as opened:
            return Run(self._design, opened, listener).rows(executor, threads)

    def __len__(self) -> int:
        return self._design.size

    def __repr__(self) -> str:
        networks = counted(len(self._design.sources), "network")
        return f"<Study: {counted(len(self), 'case')} on {networks}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"arguments": self._design.arguments, "_folder": self._design.folder}

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = state.get("arguments") or released_arguments(state["_design"])
        self._set_up(arguments, state["_folder"])

    def _set_up(self, arguments: dict[str, Any], folder: Path) -> None:
        bound = inspect.signature(Study).bind(**arguments)
        bound.apply_defaults()
        self._design = Design(bound.arguments, folder)


def _read_arguments(path: Path) -> dict[str, Any]:
    parameters = inspect.signature(Study).parameters
    document = _parse(_text(path))
    if (version := whole_number("version", document.pop("version", VERSION), 1)) > VERSION:
        raise WaveplaceError(
            f"The study has version {version}, and this waveplace reads up to {VERSION}. "
            "Upgrade waveplace."
        )
    arguments = table_of("study", document, [*parameters, "version"])
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in arguments:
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
