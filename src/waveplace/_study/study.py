"""The public face of studies."""

from __future__ import annotations

import inspect
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, TypeAlias

from waveplace._base.errors import WaveplaceError, counted, public
from waveplace._base.limits import thread_count
from waveplace._base.paths import as_path
from waveplace._base.progress import ProgressOption, listening
from waveplace._network import Network
from waveplace._readers.reading import at
from waveplace._search.settings import GAParams
from waveplace._study.design import Design
from waveplace._study.journal import open_journal
from waveplace._study.run import Run
from waveplace._study.toml_file import read_arguments

NetworkEntry: TypeAlias = Network | str | os.PathLike[str] | Mapping[str, Any]
WholeNumbers: TypeAlias = int | str | Iterable[int | str]


@public
class Study:
    """Every combination of some networks and settings. `len(study)` counts these cases.

    One value may stand for a list of one, and "1-30" for a range of whole numbers.

    Args:
        networks: Each is a Network, anything that `load` takes, or a dict with that as "source"
            and any of "name", "traffic" (a file, or as for `Problem`), "candidates", "installed",
            the options of `load`, "mirror", and "traffic_format" and its like for `load_traffic`.
        wavelengths: Values of F.
        k: Numbers of converters to add.
        loads: Erlangs per ordered pair, for uniform traffic.
        peak_loads: Instead of `loads`: scale each network's traffic to these ρ on its busiest link.
        routings: Names of routings, as for `Problem`.
        methods: Names of methods, as for `solve`.
        seeds: Seeds, each for the search and for the simulation.
        time_limit: Seconds for each search.
        ga: Settings for method "ga": a GAParams, or a dict of its arguments.
        simulate: True to simulate each placement, or a dict of the "calls", "assignment" and
            "precision" to do it with.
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
        self._folder = Path.cwd()
        self._design = Design(
            networks=networks,
            wavelengths=wavelengths,
            k=k,
            loads=loads,
            peak_loads=peak_loads,
            routings=routings,
            methods=methods,
            seeds=seeds,
            time_limit=time_limit,
            ga=ga,
            simulate=simulate,
        )

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Study:
        """Read a TOML file whose keys are the arguments of `Study`. Paths are relative to it."""
        file = as_path(path)
        with at(file):
            study = Study(**read_arguments(file, inspect.signature(Study).parameters))
        study._folder = file.absolute().parent
        return study

    def run(
        self,
        journal: str | os.PathLike[str] | None = None,
        *,
        executor: Executor | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> list[dict[str, Any]]:
        """Return a row for each case, ready for `pandas.DataFrame`.

        A case that fails has its message in the column "error", and the rest go on.

        Args:
            journal: A JSON Lines file to append each case to as it finishes. Cases that it
                already holds are not run again, unless they failed.
            executor: Where to run the cases. By default, on threads of this process.
            threads: How many cores to use in all: by default, those that this process may use.
                With an executor, how many each case uses: by default, one.
            progress: True for a bar on a terminal, or a function to call with each `Progress`.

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
            return Run(self._design, self._folder, opened, listener).rows(executor, threads)

    def __len__(self) -> int:
        return self._design.size

    def __repr__(self) -> str:
        networks = counted(len(self._design.sources), "network")
        return f"<Study: {counted(len(self), 'case')} on {networks}>"
