"""`Study`, whose fields are its keywords and the keys of its file."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import field
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, TypeAlias, TypeVar

from waveplace._base.checks import from_per_cent, positive_number, real_number, switch
from waveplace._base.errors import WaveplaceError, counted, public
from waveplace._base.paths import FilePath, as_path
from waveplace._base.progress import ProgressOption
from waveplace._base.run import running
from waveplace._network import Network
from waveplace._past.genetic import ga_defaults
from waveplace._problem import Elastic
from waveplace._readers.reading import at
from waveplace._records.declared import Declared, Form
from waveplace._records.forms import optional
from waveplace._search.own_method import Method
from waveplace._search.settings import GAParams
from waveplace._study import axes
from waveplace._study.axes import Axis, axis, option
from waveplace._study.entries import checked_entries
from waveplace._study.grid import Grid
from waveplace._study.journal import open_journal
from waveplace._study.run import Run
from waveplace._study.study_file import read_arguments

T = TypeVar("T")
Some: TypeAlias = T | Iterable[T]
Table: TypeAlias = Mapping[str, Any]
Numbers: TypeAlias = Some[float | None]
Counts: TypeAlias = Some[int | str]
Calls: TypeAlias = Some[Elastic | bool | FilePath | Table | None]


@public
class Study(Declared):
    """Every combination of some networks and settings. Each combination is called a case.

    One value may stand for a list of one, and "1-30" for a range of whole numbers.
    `len(study)` counts the cases.

    Args:
        networks: Each is a Network, anything that `load` takes, or a pattern such as "sndlib/*".
            It may also be a dict with that as "source" and any of "name", "traffic" (a file, or
            as for `Problem`), "candidates", "installed", "link_wavelengths", "link_fibres", the
            options of `load`, "mirror", and "traffic_format" and its like for `load_traffic`.
        wavelengths: Values of F, the number of wavelengths on each fibre of the links that
            have no count of their own.
        k: Numbers of converters to add; "all" means one at every candidate. With method "plan"
            alone it may be left out, and each plan then finds the fewest.
        loads: Erlangs per ordered pair, for uniform traffic.
        peak_loads: Instead, loads per wavelength on the busiest link, to scale the traffic to.
        total_loads: Instead, Erlangs that all pairs together offer, to scale the traffic to.
        line_rate: The Gbps that a wavelength carries, if the traffic is in bit rates.
        routings: Names of routings, as for `Problem`.
        alternates: How many further routes each pair may try.
        duplex: Whether a call holds its wavelength in both directions.
        reach: The most km between converters. None or `inf` means no limit.
        as_built: Whether each link has the wavelengths and fibres that its network's file gives.
        elastic: Elastic calls: an `Elastic`, True for its defaults, a file of modulations, or a
            dict of its arguments, in which "modulations" may be such a file.
        gbps: Whether their traffic is in Gbps.
        assignment, route_choice, conversion_range: How calls are carried, as for `Problem`.
            They are for `simulate`, `capacity` and plans. A range of None or `inf` is no limit.
        methods: Names of methods or your own functions, as for `solve`, or "plan" to let `plan`
            choose the sites.
        seeds: Seeds, each for the search and for the simulation. A method that takes no seed
            searches once. Every seed still gets its row, and its own simulated calls.
        time_limit: Seconds for each search, each plan and each capacity. When it changes, a
            journal keeps the cases that ended within it and would gain nothing from more time.
        ga: Settings for method "ga": a GAParams, or a dict of its arguments, or a list of them.
        simulate: True to simulate each placement, or a dict of the "calls" and "precision" to
            do it with. It may also hold one "assignment", in place of that argument.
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

    networks: Annotated[Some[Network | FilePath | Table], axes.AS_GIVEN]
    wavelengths: Annotated[Counts | None, option("wavelengths")] = None
    k: Annotated[Counts | None, axes.K] = None
    loads: Annotated[Numbers, axis("load", optional(positive_number))] = None
    peak_loads: Annotated[Some[float | str | None], option("peak_load", from_per_cent)] = None
    total_loads: Annotated[Numbers, option("total_load")] = None
    line_rate: Annotated[Numbers, option("line_rate")] = None
    routings: Annotated[Some[str], option("routing")] = "hops"
    alternates: Annotated[Counts, option("alternates")] = 0
    duplex: Annotated[Some[bool], option("duplex")] = False
    reach: Annotated[Numbers, option("reach", axes.none_if_unlimited)] = None
    as_built: Annotated[Some[bool], option("as_built")] = True
    elastic: Annotated[Calls, option("elastic")] = None
    gbps: Annotated[Some[bool], option("gbps")] = False
    assignment: Annotated[Some[str], option("assignment")] = "first-fit"
    route_choice: Annotated[Some[str], option("route_choice")] = "in-order"
    conversion_range: Annotated[
        Some[float | str | None], option("conversion_range", axes.none_if_unlimited)
    ] = None
    methods: Annotated[Some[Method], axes.METHOD] = "auto"
    seeds: Annotated[Counts, axes.SEED] = 0
    time_limit: Annotated[float | None, axes.TIME_LIMIT] = None
    ga: Annotated[Some[GAParams | Table] | None, axes.GA] = None
    simulate: Annotated[bool | Table, axes.SIMULATE] = False
    pools: Annotated[Some[float | str | None], axes.POOLS] = None
    conversion: Annotated[Some[str], axes.CONVERSION] = "sparing"
    capacity: Annotated[bool, Form(switch)] = False
    targets: Annotated[Some[float | str | None], axes.TARGET] = None
    site_cost: Annotated[Numbers, axis("site_cost", optional(real_number))] = None
    unit_cost: Annotated[Numbers, axis("unit_cost", optional(real_number))] = None
    fibre_cost: Annotated[Numbers, axis("fibre_cost", optional(real_number))] = None
    _folder: Annotated[Path, axes.FOLDER] = field(default_factory=Path.cwd)  # of relative paths
    _migrations: Annotated[tuple[str, ...], axes.AS_GIVEN] = ()  # which wait for the networks

    # A study may hold arrays and functions, which have no equality to go by.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __post_init__(self) -> None:
        object.__setattr__(self, "networks", checked_entries(self.networks, self._folder))
        object.__setattr__(self, "elastic", axes.loaded_calls(self.elastic, self._folder))
        object.__setattr__(self, "ga", axes.with_defaults(self.ga, ga_defaults(self._migrations)))
        super().__post_init__()
        self._grid.check()

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Study":
        """Read a TOML file whose keys are the arguments of `Study`.

        Args:
            path: The file. Paths inside it are relative to its folder.

        Returns:
            The study, which has not run yet.

        Raises:
            WaveplaceError: The file cannot be read, or a setting in it cannot be used.
        """
        file = as_path(path)
        with at(file):
            return Study(**read_arguments(file, Study._forms))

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
        with running(threads, progress=progress) as context, open_journal(journal) as opened:
            return Run(self._grid, opened).rows(executor, context.threads if threads else 1)

    @cached_property
    def _grid(self) -> Grid:
        lists = {
            form.setting: getattr(self, name)
            for name, form in self._forms.items()
            if isinstance(form, Axis)
        }
        return Grid(self._values(), lists)

    def __len__(self) -> int:
        return self._grid.size

    def __repr__(self) -> str:
        networks = counted(len(self._grid.entries), "network")
        return f"<Study: {counted(len(self), 'case')} on {networks}>"
