"""What is installed in one simulated case, checked and handed to the core."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, TypeAlias

from waveplace import _core
from waveplace._base.checks import is_list, one_of, whole_number
from waveplace._base.choices import CONVERSIONS
from waveplace._base.errors import WaveplaceError, list_some
from waveplace._base.plain import Document
from waveplace._network import Network
from waveplace._output.record import Record
from waveplace._problem import Problem
from waveplace._records.forms import Pools, Sites, choice

PoolsOption: TypeAlias = int | Mapping[Any, int] | None


class Equipment(NamedTuple):
    """Sites by ascending position, the units at each (None if unlimited), and their rule."""

    sites: tuple[int, ...]
    units: tuple[int, ...] | None = None
    conversion: str = "sparing"

    @property
    def case(self) -> _core.Case:
        rule = "unlimited" if self.units is None else self.conversion
        return _core.Case(self.sites, self.units or (), _core.Conversion.__members__[rule])

    def has_forecast(self, problem: Problem, assignment: str = "first-fit") -> bool:
        """The forecast is for unlimited converters, and first-fit calls on a fixed grid."""
        return not self.units and not problem.elastic and assignment == "first-fit"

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
    network: Network,
    placements: Iterable[Iterable[Hashable]] | Mapping[str, Iterable[Hashable]],
    pools: PoolsOption | Sequence[PoolsOption],
    conversion: str = "sparing",
) -> list[Equipment]:
    one_of("conversion", conversion, CONVERSIONS)
    given = placements.values() if isinstance(placements, Mapping) else placements
    listed = list(given) if is_list(given) else []
    if not listed or not all(map(is_list, listed)):
        raise WaveplaceError(
            "placements must be a list of lists of nodes, such as [[], result.converters], "
            'or name each list, as in {"None": [], "Best": result.converters}.'
        )
    cases = [tuple(network._positions(nodes, "converters")) for nodes in listed]
    if pools is None:
        pools = [None] * len(cases)
    if isinstance(pools, str) or not isinstance(pools, Sequence):
        _require_converters(network, pools, {site for sites in cases for site in sites})
        return [Equipment(sites, _units(network, sites, pools), conversion) for sites in cases]
    if len(pools) != len(cases):
        raise WaveplaceError(
            f"pools has {len(pools)} entries for {len(cases)} placements. Give one for each "
            "placement, or one number or {site: units} for them all."
        )
    units = [_own_pools(nodes) if x is None else x for nodes, x in zip(listed, pools, strict=True)]
    return [
        one_equipment(network, network._labels(sites), each, conversion)
        for sites, each in zip(cases, units, strict=True)
    ]


def one_equipment(
    network: Network,
    converters: Iterable[Hashable],
    pools: PoolsOption,
    conversion: str = "sparing",
) -> Equipment:
    sites = tuple(network._positions(converters, "converters"))
    pools = _own_pools(converters) if pools is None else pools
    _require_converters(network, pools, set(sites))
    return Equipment(
        sites, _units(network, sites, pools), one_of("conversion", conversion, CONVERSIONS)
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


def _units(network: Network, sites: Sequence[int], pools: PoolsOption) -> tuple[int, ...] | None:
    if pools is None:
        return None
    if not isinstance(pools, Mapping):
        if isinstance(pools, Iterable):
            raise WaveplaceError("pools must be one number for all sites, or {site: units}.")
        return (whole_number("pools", pools, 0),) * len(sites)
    nodes = network._labels(sites)
    missing = [node for node in nodes if node not in pools]
    if missing:
        raise WaveplaceError(
            f"pools gives no number of units for {list_some(missing)}. Give one for each site "
            "that has a converter, or a single number for them all."
        )
    return tuple(whole_number(f"The pool at {node!r}", pools[node], 0) for node in nodes)
