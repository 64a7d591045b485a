"""How a search is to be run, checked at construction."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Annotated, Any, Self

from waveplace._base.checks import checked_seed, checked_time_limit, one_of, whole_number
from waveplace._base.choices import CROSSOVERS, ENCODINGS, METHODS, SELECTIONS
from waveplace._base.errors import WaveplaceError, log, public
from waveplace._base.plain import Document
from waveplace._base.run import checked_threads
from waveplace._network import Network
from waveplace._records.declared import Declared, Form
from waveplace._records.forms import CHANCE, choice, optional, whole
from waveplace._search.own_method import Method, OwnMethod


@public
class GAParams(Declared):
    """Settings of the paper's genetic algorithm. The default numbers are its Kanto settings.

    Args:
        population: The number of individuals in each generation. Each stands for a placement.
        generations: The number of generations that follow the initial one.
        crossover_rate: The chance that a pair of parents exchanges bits, as 0.6 or "60%".
        mutation_rate: The chance that each bit of a child flips.
        encoding: What the bits mean: "bits" has one for each node, and "number" spells the
            placement's number in the paper's order. "auto" follows the paper's advice, which is
            "number" for up to 2 converters. "bits" finds the optimum far more often.
        selection: How parents are chosen: "tournament", "roulette" or "ranking".
        crossover: Which bits parents exchange: "uniform", "one-point" or "two-point".
        tournament_size: The number of individuals that compete in each tournament.

    Raises:
        WaveplaceError: If a number is out of range, or a name is not one of those above.
    """

    population: Annotated[int, whole(2, 1_000_000)] = 40
    generations: Annotated[int, whole(0, 10_000_000)] = 200
    crossover_rate: Annotated[float, CHANCE] = 0.6
    mutation_rate: Annotated[float, CHANCE] = 0.00333
    encoding: Annotated[str, choice(ENCODINGS)] = "bits"
    selection: Annotated[str, choice(SELECTIONS)] = "tournament"
    crossover: Annotated[str, choice(CROSSOVERS)] = "uniform"
    tournament_size: Annotated[int, whole(1)] = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        whole_number("tournament_size", self.tournament_size, 1, self.population)

    def _encoding_for(self, k: int) -> str:
        if self.encoding != "auto":
            return self.encoding
        return "number" if k <= 2 else "bits"


def _method(name: str, method: Any) -> str:
    if isinstance(method, OwnMethod):
        return method
    return OwnMethod.of(method) if callable(method) else one_of(name, method, METHODS)


_TIME_LIMIT = Form(
    optional(lambda _, seconds: checked_time_limit(seconds)),
    write=lambda seconds: "inf" if seconds == math.inf else seconds,
    read=lambda stored: math.inf if stored == "inf" else stored,
)


@public
class Settings(Declared):
    """The checked keyword arguments of a search or a plan, as its result keeps them."""

    method: Annotated[str, Form(_method, write=str)] = "auto"
    seed: Annotated[int, Form(lambda _, seed: checked_seed(seed))]
    threads: Annotated[int | None, Form(optional(lambda _, count: checked_threads(count)))]
    time_limit: Annotated[float | None, _TIME_LIMIT]
    candidates: tuple[Hashable, ...] | None
    installed: tuple[Hashable, ...]
    ga: GAParams | None = None

    def choosable(self, network: Network) -> list[int]:
        """Return the positions of the nodes that may be given a converter."""
        if self.candidates is None:
            allowed = set(network.nodes).difference(network.junctions)
        else:
            allowed = set(self.candidates)
        return network._positions(allowed.difference(self.installed), "candidates")

    def _members(self) -> Document:
        own = {"own_method": True} if isinstance(self.method, OwnMethod) else {}
        return super()._members() | own

    @classmethod
    def _from_members(cls, members: Document) -> Self:
        members = dict(members)
        if members.pop("own_method", False):
            members["method"] = OwnMethod(members["method"])
        return super()._from_members(members)


def checked_settings(
    network: Network,
    *,
    method: Method = "auto",
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    candidates: Iterable[Hashable] | None = None,
    installed: Iterable[Hashable] | None = None,
    ga: GAParams | None = None,
) -> Settings:
    method = _method("method", method)
    if ga is not None and not isinstance(ga, GAParams):
        raise WaveplaceError(f"ga must be a GAParams, not {type(ga).__name__}: use GAParams(...).")
    if ga is not None and method != "ga":
        log.warning(f'Ignored the GA settings, since they apply to method "ga", not "{method}".')
    if isinstance(installed, Mapping) and installed:
        raise WaveplaceError(
            "installed gives units, but the paper's model takes converters to be unlimited. Give "
            "the sites alone, as list(installed), or use plan, which counts units."
        )
    return Settings(
        method=method,
        seed=checked_seed(seed),
        threads=threads,
        time_limit=time_limit,
        candidates=None if candidates is None else network._in_node_order(candidates, "candidates"),
        installed=() if installed is None else network._in_node_order(installed, "installed"),
        ga=(ga or GAParams()) if method == "ga" else None,
    )
