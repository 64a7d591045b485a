"""The services of a design, one by one, each with a name of its own."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import get_args

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._base.limits import MAX_SERVICES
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
    earlier: Sequence[Service],
) -> tuple[Service, ...]:
    """`earlier` are the installed services. One that states no rate keeps the rate that it had."""
    notices: list[str] = []
    with reader.opened(
        given, network, None if year is None else str(year), duplex, notices
    ) as rows:
        rows = [x if x.protection else x._replace(protection=protection) for x in rows]
        rates = [mode.rate for mode in modes if mode.rate]
        lowest, highest = _lowest_rate(rows, rates, notices), max(rates, default=None)
        rows = _in_channels(rows, highest, notices)
        had, services = {service.name: service.rate for service in earlier}, []
        for x, name in _named(rows, _inherited(rows, earlier, duplex)):
            rate = x.rate or had.get(name) or lowest
            if rate and highest and rate > highest:
                raise WaveplaceError(
                    f"{x.place}: No mode carries the rate of {rate:g} Gbps, since the fastest has "
                    f"{highest:g}. Add a faster mode, or list several slower services instead."
                )
            services.append(Service(name, x.source, x.target, rate, x.protection, x.max_length))
        return tuple(services)


def _in_channels(rows: list[Entry], highest: float | None, notices: list[str]) -> list[Entry]:
    """Divide a path request that no one channel carries into the fewest equal services."""
    if highest is None:
        if any(row.is_divisible and row.rate for row in rows):
            notices.append("Without modes, each request takes one wavelength, whatever its rate.")
        return rows
    divided, told, total = [], [], 0
    for row in rows:
        if row.is_divisible and row.rate and row.rate > highest:
            parts = math.ceil(min(row.rate / highest, MAX_SERVICES + 1))
            told.append(f"{row.name or row.place} into {parts} of {row.rate / parts:g} Gbps")
            divided.append(row._replace(rate=row.rate / parts, number=row.number * parts))
        else:
            divided.append(row)
        total += divided[-1].number
        if total > MAX_SERVICES:
            raise WaveplaceError(
                f"{row.place}: With this request there are more than {MAX_SERVICES:,} channels, "
                "which is the limit. Give bandwidths in Gbps in a sheet, and in bit/s in JSON."
            )
    if told:
        notices.append(
            f"The fastest mode has {highest:g} Gbps, so faster requests are divided into services, "
            f"which may take different routes: {list_some(told)}."
        )
    return divided


def _lowest_rate(rows: list[Entry], rates: list[float], notices: list[str]) -> float | None:
    """Return the rate of a service which states none."""
    if not rates:
        return None
    lowest, highest = min(rates), max(rates)
    unrated = [row.place for row in rows if row.rate is None]
    if unrated and lowest < highest:
        notices.append(
            f"There is no rate on {list_some(unrated, 3)}. Such a service may use any mode, and "
            f"counts as {lowest:g} Gbps."
        )
    return lowest


def _inherited(rows: list[Entry], earlier: Sequence[Service], duplex: bool) -> list[list[str]]:
    """Hand each row with no name the names of installed services that are like it.

    Those with its own direction and class come first, so that no backup passes to another service.
    """
    free, written = defaultdict(list), {row.name for row in rows}
    for service in reversed(earlier):
        if service.name not in written:
            free[re.sub(r" #\d+\Z", "", service.name), service.protection].append(service.name)
    names: list[list[str]] = [[] for _ in rows]
    for is_swapped, is_any_class in product((False, duplex), (False, True)) if free else ():
        for row, own in zip(rows, names, strict=True):
            like = row._replace(source=row.target, target=row.source) if is_swapped else row
            for protection in get_args(Protection) if is_any_class else [row.protection]:
                pool = free[_described(like), protection]
                while pool and not row.name and len(own) < row.number:
                    own.append(pool.pop())
    return names


def _named(rows: list[Entry], inherited: list[list[str]]) -> Iterator[tuple[Entry, str]]:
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
    taken, last = set(places).union(*inherited), dict[str, int]()
    for row, own in zip(rows, inherited, strict=True):
        names = [row.name] if row.name else own
        yield from ((row, name) for name in names)
        stem, left = row.name or _described(row), row.number - len(names)
        while left:
            last[stem] = last.get(stem, 0) + 1
            name = stem if last[stem] == 1 else f"{stem} #{last[stem]}"
            if name not in taken:
                taken.add(name)
                yield row, name
                left -= 1


def _described(row: Entry) -> str:
    """The class is left out, so that a service keeps its name when it gains protection."""
    words = [
        f"{row.source}-{row.target}",
        f"{row.rate:.12g}G" if row.rate else "",
        f"within {row.max_length:.12g} km" if row.max_length else "",
    ]
    return " ".join(filter(None, words))
