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
from waveplace._base.paths import as_path
from waveplace._base.progress import ProgressOption, listening
from waveplace._base.run import checked_threads, current
from waveplace._network import Network
from waveplace._past.documents import FORMAT_VERSION
from waveplace._problem import Elastic
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.limits import check_depth
from waveplace._readers.syntax.text import decode
from waveplace._search.own_method import Method
from waveplace._search.settings import GAParams
from waveplace._study.design import Design, released_arguments
from waveplace._study.journal import open_journal
from waveplace._study.run import Run

NetworkEntry: TypeAlias = Network | str | os.PathLike[str] | Mapping[str, Any]
GASettings: TypeAlias = GAParams | Mapping[str, Any]
Calls: TypeAlias = Elastic | bool | str | os.PathLike[str] | Mapping[str, Any] | None
WholeNumbers: TypeAlias = int | str | Iterable[int | str]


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
        networks: Each is a Network, anything that `load` takes, or a pattern such as "sndlib/*".
            It may also be a dict with that as "source" and any of "name", "traffic" (a file, or
            as for `Problem`), "candidates", "installed", "link_wavelengths", "link_fibres", the
            options of `load`, "mirror", and "traffic_format" and its like for `load_traffic`.
        wavelengths: Values of F, the number of wavelengths on each fibre.
        k: Numbers of converters to add; "all" means one at every candidate. With method "plan"
            alone it may be left out, and each plan then finds the fewest.
        loads: Erlangs per ordered pair, for uniform traffic.
        peak_loads: Instead, loads per wavelength on the busiest link, to scale the traffic to.
        total_loads: Instead, Erlangs that all pairs together offer, to scale the traffic to.
        line_rate: The Gbps that a wavelength carries, if the traffic is in Gbps.
        routings: Names of routings, as for `Problem`.
        alternates: How many further routes each pair may try.
        duplex: Whether a call holds its wavelength in both directions.
        reach: The greatest lengths between converters. None or `inf` means no limit.
        as_built: Whether each link has the wavelengths and fibres that its network's file gives.
        elastic: Elastic calls: an `Elastic`, True for its defaults, a file of modulations, or a
            dict of its arguments, in which "modulations" may be such a file.
        gbps: Whether their traffic is in Gbps.
        methods: Names of methods or your own functions, as for `solve`, or "plan" to let `plan`
            choose the sites.
        seeds: Seeds, each for the search and for the simulation.
        time_limit: Seconds for each search, each plan and each capacity.
        ga: Settings for method "ga": a GAParams, or a dict of its arguments, or a list of them.
        simulate: True to simulate each placement, or a dict of the "calls", "assignment" and
            "precision" to do it with.
        pools: Converter units at each site, for `simulate` and `capacity`. None or `inf` means
            no limit.
        conversion: The rules by which calls use those pools.
        capacity: True to find the total load at which each placement meets each target.
        targets: The blocking that method "plan" and `capacity` aim at. A plan with k needs none.
        site_cost, unit_cost, fibre_cost: Prices for method "plan". A network's dict may have a
            "site_cost" by site instead, and "installed" as {site: units}.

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
        k: WholeNumbers | None = None,
        loads: float | Iterable[float] | None = None,
        peak_loads: float | Iterable[float] | None = None,
        total_loads: float | Iterable[float] | None = None,
        line_rate: float | Iterable[float] | None = None,
        routings: str | Iterable[str] = "hops",
        alternates: WholeNumbers = 0,
        duplex: bool | Iterable[bool] = False,
        reach: float | Iterable[float | None] | None = None,
        as_built: bool | Iterable[bool] = False,
        elastic: Calls | Iterable[Calls] = None,
        gbps: bool | Iterable[bool] = False,
        methods: Method | Iterable[Method] = "auto",
        seeds: WholeNumbers = 0,
        time_limit: float | None = None,
        ga: GASettings | Iterable[GASettings] | None = None,
        simulate: bool | Mapping[str, Any] = False,
        pools: int | str | Iterable[float | str | None] | None = None,
        conversion: str | Iterable[str] = "sparing",
        capacity: bool = False,
        targets: float | Iterable[float] | None = None,
        site_cost: float | Iterable[float] | None = None,
        unit_cost: float | Iterable[float] | None = None,
        fibre_cost: float | Iterable[float] | None = None,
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
            version, arguments = _read_toml(file)
            study._set_up(arguments, file.absolute().parent)
        if version < (needed := study._design.version()):
            log.warning(
                f"{file.name} says version = {version}, but has settings that came with version "
                f"{needed}. Write version = {needed}, so that older releases ask for an upgrade."
            )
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
        threads = checked_threads(
            (1 if executor else current().threads) if threads is None else threads
        )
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


def _read_toml(path: Path) -> tuple[int, dict[str, Any]]:
    """Return the version of its format, and the arguments of `Study`."""
    parameters = inspect.signature(Study).parameters
    document = _parse(_text(path))
    if (
        version := whole_number("version", document.pop("version", FORMAT_VERSION), 1)
    ) > FORMAT_VERSION:
        raise WaveplaceError(
            f"The study has version {version}, and this waveplace reads up to {FORMAT_VERSION}. "
            "Upgrade waveplace."
        )
    arguments = table_of("study", document, [*parameters, "version"])
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in arguments:
            raise WaveplaceError(
                f"The study has no {name}. Add a line {name} = [...], above any [table]."
            )
    return version, arguments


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
