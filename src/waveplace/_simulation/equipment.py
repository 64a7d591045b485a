"""What is installed in one simulated case, checked and handed to the core."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, TypeAlias

from waveplace import _core
from waveplace._base.checks import is_list, one_of, whole_number
from waveplace._base.choices import CONVERSIONS
from waveplace._base.errors import WaveplaceError, list_some, suggest
from waveplace._base.plain import Document
from waveplace._network import Network
from waveplace._output.record import Record
from waveplace._problem import Problem, compiled, forecast_in_time
from waveplace._problem.forecast import Forecast
from waveplace._records.forms import Pools, Sites, choice

PoolsOption: TypeAlias = int | Mapping[Any, int] | None
PoolsOfEach: TypeAlias = PoolsOption | Sequence[PoolsOption] | Mapping[str, PoolsOption]


class Equipment(NamedTuple):
    """Sites by ascending position, the units at each (None if unlimited), and their rule."""

    sites: tuple[int, ...]
    units: tuple[int, ...] | None = None
    conversion: str = "sparing"

    @property
    def case(self) -> _core.Case:
        rule = "unlimited" if self.units is None else self.conversion
        return _core.Case(self.sites, self.units or (), _core.Conversion.__members__[rule])

    def has_forecast(self, problem: Problem) -> bool:
        """The forecast is for unlimited converters."""
        return not self.units and compiled(problem).has_forecast

    def forecast(self, problem: Problem) -> Forecast | None:
        """Return the forecast, or None if it does not apply or cannot be had in time."""
        return (
            None if self.units else forecast_in_time(problem, problem.network._labels(self.sites))
        )

    def by_label(self, network: Network) -> dict[str, Any]:
        """Return the fields of `Equipped`."""
        converters, pools = network._labels(self.sites), self.pools(network)
        return {"converters": converters, "pools": pools, "conversion": self.conversion}

    def pools(self, network: Network) -> dict[Hashable, int] | None:
        if self.units is None:
            return None
        return dict(zip(network._labels(self.sites), self.units, strict=True))


class Equipped(Record):
    """A result that is for one `Equipment`, which it holds by the nodes' labels."""

    converters: Sites
    pools: Pools = None
    conversion: Annotated[str, choice(CONVERSIONS)] = "sparing"

    @property
    def _equipment(self) -> dict[str, Any]:
        """The keywords with which `simulate`, `capacity` and `cuts` take the same equipment."""
        return {"converters": self.converters, "pools": self.pools, "conversion": self.conversion}

    def _printed(self) -> Document:
        return super()._printed() | {"pools": by_name(self.pools)}


def by_name(units: Mapping[Hashable, int] | None) -> dict[str, int] | None:
    """Return the units at each site as `--json` prints them."""
    return None if units is None else {str(site): count for site, count in units.items()}


def checked_equipment(
    problem: Problem,
    placements: Iterable[Iterable[Hashable]] | Mapping[str, Iterable[Hashable]],
    pools: PoolsOfEach,
    conversion: str = "sparing",
) -> list[Equipment]:
    one_of("conversion", conversion, CONVERSIONS)
    network = problem.network
    given = placements.values() if isinstance(placements, Mapping) else placements
    listed = list(given) if is_list(given) else []
    if not listed or not all(map(is_list, listed)):
        raise WaveplaceError(
            "placements must be a list of lists of nodes, such as [[], result.converters], "
            'or name each list, as in {"None": [], "Best": result.converters}.'
        )
    cases = [tuple(network._positions(nodes, "converters")) for nodes in listed]
    each: Any = [None] * len(cases) if pools is None else pools
    if isinstance(placements, Mapping) and isinstance(pools, Mapping):
        sites = network._labels(sorted({site for case in cases for site in case}))
        each = _by_placement(network, sites, list(placements), pools)
    if not (isinstance(each, Sequence) and is_list(each)):
        _require_converters(network, each, {site for sites in cases for site in sites})
        return [Equipment(sites, _units(problem, sites, each), conversion) for sites in cases]
    if len(each) != len(cases):
        raise WaveplaceError(
            f"pools has {len(each)} entries for {len(cases)} placements. Give one for each "
            "placement, or one number or {site: units} for them all."
        )
    units = [_own_pools(nodes) if x is None else x for nodes, x in zip(listed, each, strict=True)]
    return [
        one_equipment(problem, network._labels(sites), its_units, conversion)
        for sites, its_units in zip(cases, units, strict=True)
    ]


def _by_placement(
    network: Network, sites: Sequence[Hashable], names: list[str], pools: Mapping[Any, Any]
) -> Mapping[Any, Any] | list[PoolsOption]:
    """Turn {placement: pools} into a list, and leave {site: units} as it is.

    A name may also be a node's. A number for every site, and for nothing else, is by site.
    """
    are_numbers = not any(isinstance(units, Mapping | None) for units in pools.values())
    if are_numbers and pools.keys() == set(sites):
        return pools
    if pools and pools.keys() <= set(names):
        return list(map(pools.get, names))
    strays = [key for key in pools if key not in network._position_of]
    if are_numbers and not strays:
        return pools
    stray = next(key for key in (*strays, *pools) if key not in names)
    raise WaveplaceError(
        f"pools has the key {stray!r}, which names no placement.{suggest(stray, names)} Its keys "
        f"must all be sites, or all be among the placements: {list_some(names)}."
    )


def one_equipment(
    problem: Problem,
    converters: Iterable[Hashable],
    pools: PoolsOption,
    conversion: str = "sparing",
) -> Equipment:
    network = problem.network
    sites = tuple(network._positions(converters, "converters"))
    pools = _own_pools(converters) if pools is None else pools
    _require_converters(network, pools, set(sites))
    return Equipment(
        sites, _units(problem, sites, pools), one_of("conversion", conversion, CONVERSIONS)
    )


def _own_pools(converters: Iterable[Hashable]) -> PoolsOption:
    """Converters that are given as {site: units} bring their pools."""
    return converters if isinstance(converters, Mapping) and converters else None


def _require_converters(network: Network, pools: PoolsOption, sites: set[int]) -> None:
    named = pools if isinstance(pools, Mapping) else ()
    stray = [node for node in named if network._position(node) not in sites]
    if stray:
        raise WaveplaceError(
            f"There is a pool at {stray[0]!r}, but no converter. Add that node to the converters "
            "(--converters), or remove its pool."
        )


def _units(problem: Problem, sites: Sequence[int], pools: PoolsOption) -> tuple[int, ...] | None:
    if pools is None or (not sites and problem.conversion_range is not None):
        return None
    if problem.conversion_range is not None:
        raise WaveplaceError(
            "conversion_range (--conversion-range) is for unlimited converters, and these have "
            "pools. Leave out the range, or give the sites (--converters) without pools (--pools)."
        )
    if not isinstance(pools, Mapping):
        if isinstance(pools, Iterable):
            raise WaveplaceError("pools must be one number for all sites, or {site: units}.")
        return (whole_number("pools", pools, 0),) * len(sites)
    nodes = problem.network._labels(sites)
    missing = [node for node in nodes if node not in pools]
    if missing:
        raise WaveplaceError(
            f"pools gives no number of units for {list_some(missing)}. Give one for each site "
            "that has a converter, or a single number for them all."
        )
    return tuple(whole_number(f"The pool at {node!r}", pools[node], 0) for node in nodes)
