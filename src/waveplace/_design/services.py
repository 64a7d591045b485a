"""The services of a design, one by one, each with a name of its own."""

from collections.abc import Iterator

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._design.parts import Mode, Protection, Service
from waveplace._network import Network
from waveplace._readers import services as reader
from waveplace._readers.listing import Source
from waveplace._readers.services import Entry


def checked_services(
    given: Source,
    network: Network,
    modes: tuple[Mode, ...],
    duplex: bool,
    year: str | int | None,
    protection: Protection,
) -> tuple[Service, ...]:
    notices: list[str] = []
    with reader.opened(
        given, network, None if year is None else str(year), duplex, notices
    ) as rows:
        lowest = _lowest_rate(rows, modes, notices)
        return tuple(
            Service(
                name, x.source, x.target, x.rate or lowest, x.protection or protection, x.max_length
            )
            for x, name in _named(rows)
        )


def _lowest_rate(rows: list[Entry], modes: tuple[Mode, ...], notices: list[str]) -> float | None:
    """Refuse a rate that no mode carries. Return that of a service which states none."""
    rates = [mode.rate for mode in modes if mode.rate]
    if not rates:
        return None
    lowest, highest = min(rates), max(rates)
    for row in rows:
        if row.rate and row.rate > highest:
            raise WaveplaceError(
                f"{row.place}: No mode carries the rate of {row.rate:g} Gbps, since the fastest "
                f"has {highest:g}. Add a faster mode, or list several slower services instead."
            )
    unrated = [row.place for row in rows if row.rate is None]
    if unrated and lowest < highest:
        notices.append(
            f"There is no rate on {list_some(unrated, 3)}. Such a service may use any mode, and "
            f"counts as {lowest:g} Gbps."
        )
    return lowest


def _named(rows: list[Entry]) -> Iterator[tuple[Entry, str]]:
    """Name a row's services x, x #2, x #3, which neither a higher count nor other rows change."""
    places: dict[str, str] = {}
    for row in rows:
        if row.name in places:
            raise WaveplaceError(
                f"{row.place}: The name {row.name!r} is repeated from {places[row.name]}. Give "
                "each row its own name, or list the service once, with a count."
            )
        if row.name:
            places[row.name] = row.place
    taken, last = set(places), dict[str, int]()
    for row in rows:
        stem, left = row.name or _described(row), row.number
        if row.name:
            yield row, stem
            left -= 1
        while left:
            last[stem] = last.get(stem, 0) + 1
            name = stem if last[stem] == 1 else f"{stem} #{last[stem]}"
            if name not in taken:
                taken.add(name)
                yield row, name
                left -= 1


def _described(row: Entry) -> str:
    """Rows that get one description are alike, so their order does not matter."""
    words = [
        f"{row.source}-{row.target}",
        f"{row.rate:.12g}G" if row.rate else "",
        f"within {row.max_length:.12g} km" if row.max_length else "",
    ]
    return " ".join(filter(None, words))
