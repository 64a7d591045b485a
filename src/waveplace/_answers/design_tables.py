"""The tables of a design, from which its equipment is ordered and its services are set up."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from itertools import groupby, islice
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from waveplace._base.tables import joined
from waveplace._design.parts import Segment
from waveplace._report import Figure, Row, Table
from waveplace._report.phrases import ends, money, number, percent

if TYPE_CHECKING:
    import waveplace as wp


class Item(NamedTuple):
    """A line of the bill: a node's transceivers of one mode, or with no mode its cost as a site."""

    node: Hashable
    mode: str | None
    units: int
    price: float

    @property
    def cost(self) -> float:
        return self.units * self.price


def totals(design: wp.Design) -> Table:
    by_mode: dict[str | None, list[Item]] = {mode.name: [] for mode in design.modes}
    for item in design._bill:
        by_mode.setdefault(item.mode, []).append(item)
    rows = [_priced(design, items) for items in by_mode.values() if items]
    return Table("The bill", [*rows, _total(design, "Item")] if rows else [], has_total=True)


def bill(design: wp.Design) -> Table:
    rows: list[Row] = [{"Node": str(item.node), **_priced(design, [item])} for item in design._bill]
    return Table("Bill", [*rows, _total(design, "Node")], has_total=True)


def nodes(design: wp.Design, title: str, are_sites: bool) -> Table:
    """Give the bill with one row for each site, or for each other node."""
    rows: list[Row] = [
        {
            "Node": str(node),
            f"{design._request.device.capitalize()}s": design._regenerators.get(node),
            **_by_mode(design, design.to_buy.get(node, {})),
            "Cost": money(math.fsum(item.cost for item in items)),
        }
        for node, items in groupby(design._bill, attrgetter("node"))
        if (node in design._regenerators) == are_sites
    ]
    return Table(title, rows)


def lightpaths(design: wp.Design) -> Table:
    rates = {service.name: service.rate for service in design.services}
    is_fixed, rows = design._request.is_fixed_grid, list[Row]()
    for (service, _, _), group in groupby(design.segments, attrgetter("service", "role", "cut")):
        segments, rate = list(group), rates[service]
        route = [segments[0].nodes[0], *(node for each in segments for node in each.nodes[1:])]
        lengths = [each.length for each in segments if each.length is not None]
        row = {
            "Service": service,
            "Gbps": rate and number(rate),
            "Route": _route(route),
            "km": _km(sum(lengths)) if lengths else None,
            f"{design._request.device.capitalize()}s at": [str(x.nodes[0]) for x in segments[1:]],
            "Modes": None if is_fixed else [each.mode for each in segments],
            f"{design._request.unit.capitalize()}s": list(map(_slots, segments)),
        }
        rows.append(row)
    return Table("Services", rows)


def links(design: wp.Design, title: str, most: int | None = None) -> Table:
    """List every link, or only the fullest of those that carry something."""
    heading = f"{design._request.unit.capitalize()}s taken"
    rows: list[Row] = [
        ends(link) | {heading: taken, "Out of": slots, "% full": percent(taken / slots, 3)}
        for link, (taken, slots) in islice(design._link_use.items(), most)
        if taken or most is None
    ]
    return Table(title, rows)


def unplaced(design: wp.Design) -> Table:
    rows: list[Row] = [
        {
            "Service": service.name,
            **ends((service.source, service.target)),
            "Gbps": service.rate and number(service.rate),
            "Obstacle": design._obstacles[service.name],
            "Why": design.unplaced[service.name],
        }
        for service in design.services
        if service.name in design.unplaced
    ]
    return Table("Unplaced", rows)


def segments(design: wp.Design, most: int | None = None) -> Table:
    is_fixed, has_fibres = design._request.is_fixed_grid, max(design._request.fibres) > 1
    rows: list[Row] = [
        {
            "Service": each.service,
            "Route": _route(each.nodes),
            "km": each.length and _km(each.length),
            "Mode": None if is_fixed else each.mode,
            "Wavelength" if is_fixed else "First slot": each.first_slot,
            "Slots": None if is_fixed else each.slots,
            "Fibres": _fibres(each) if has_fibres else None,
        }
        for each in design.segments[:most]
    ]
    return Table("Segments", rows)


def csv_rows(design: wp.Design) -> list[dict[str, Any]]:
    asked = {
        each.name: {
            "service": each.name,
            "source": each.source,
            "target": each.target,
            "rate": each.rate,
        }
        for each in design.services
    }
    carried = [
        asked[each.service]
        | each._asdict()
        | {"nodes": joined(each.nodes, ", "), "fibres": _fibres(each), "unplaced": None}
        for each in design.segments
    ]
    blank = dict.fromkeys(Segment._fields[1:])
    return carried + [asked[x] | blank | {"unplaced": why} for x, why in design.unplaced.items()]


def _by_mode(design: wp.Design, counts: Mapping[str, int]) -> Row:
    """Give each mode a column, if their names can serve as headings."""
    names = [mode.name for mode in design.modes]
    if design._request.is_fixed_grid:
        return {"Transceivers": sum(counts.values())}
    if len("  ".join(names)) <= 60 and {"Node", "Regenerators", "Cost"}.isdisjoint(names):
        return {name: counts.get(name) for name in names}
    return {"Transceivers": [f"{count:,}\xa0×\xa0{name}" for name, count in counts.items()]}


def _priced(design: wp.Design, items: list[Item]) -> Row:
    """Add up items of one kind. Sites may differ in price."""
    first = items[0]
    name = "Transceiver" if design._request.is_fixed_grid else f"Transceiver {first.mode}"
    return {
        "Item": "Site" if first.mode is None else name,
        "Count": number(sum(item.units for item in items)),
        "Price": money(first.price) if len({item.price for item in items}) == 1 else None,
        "Cost": money(math.fsum(item.cost for item in items)),
    }


def _total(design: wp.Design, first_column: str) -> Row:
    return {first_column: "Total", "Cost": money(design.cost)}


def _km(length: float) -> Figure:
    return Figure(round(length, 6), f"{length:,.0f}" if length >= 10 else f"{length:.2g}")


def _slots(segment: Segment) -> str:
    first, last = segment.first_slot, segment.first_slot + segment.slots - 1
    return f"{first} to {last}" if last > first else str(first)


def _fibres(segment: Segment) -> str:
    return ", ".join(map(str, segment.fibres))


def _route(nodes: Iterable[Hashable]) -> str:
    return " → ".join(map(str, nodes))
