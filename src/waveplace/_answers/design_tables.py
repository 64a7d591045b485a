"""The tables of a design, from which its equipment is ordered and its services are set up."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from itertools import groupby, islice
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from waveplace._base.errors import list_some
from waveplace._base.tables import joined
from waveplace._design.parts import Segment
from waveplace._network import Pair
from waveplace._report import Figure, Row, Table
from waveplace._report.phrases import ends, money, number, percent

if TYPE_CHECKING:
    import waveplace as wp

CHANGES = {
    "kept": "Kept",
    "added": "Added",
    "removed": "Removed",
    "changed": "Removed and added, since the ends or the rate changed",
    "too long": "Removed and added, since a live lightpath is beyond the max_length",
    "new backup": "Kept, with the backup planned again, since there is a new way round",
}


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
    bills = {node: list(items) for node, items in groupby(design._bill, attrgetter("node"))}
    others = [node for node in bills if node not in design._regenerators]
    rows: list[Row] = [
        {
            "Node": str(node),
            f"{design._request.device.capitalize()}s": design._regenerators.get(node),
            **_by_mode(design, design.to_buy.get(node, {})),
            "Cost": money(math.fsum(item.cost for item in bills.get(node, ()))),
        }
        for node in (design.sites if are_sites else others)
    ]
    return Table(title, rows)


def lightpaths(design: wp.Design) -> Table:
    rates = {service.name: service.rate for service in design.services}
    is_fixed, rows = design._request.is_fixed_grid, list[Row]()
    for (service, _, _), segments in design._lightpaths.items():
        rate = rates[service]
        route = [segments[0].nodes[0], *(node for each in segments for node in each.nodes[1:])]
        lengths = [each.length for each in segments if each.length is not None]
        row = {
            "Service": service,
            "Gbps": rate and number(rate),
            **_purpose(design, segments[0]),
            "Route": _route(route),
            "km": _km(sum(lengths)) if lengths else None,
            f"{design._request.device.capitalize()}s at": [str(x.nodes[0]) for x in segments[1:]],
            "Modes": None if is_fixed else [each.mode for each in segments],
            "Least margin, dB": least_margin(segments),
            f"{design._request.unit.capitalize()}s": list(map(_slots, segments)),
        }
        rows.append(row)
    return Table("Services", rows)


def links(design: wp.Design, title: str, most: int | None = None) -> Table:
    """List every link, or only the fullest of those that carry something."""
    heading = f"{design._request.unit.capitalize()}s taken"
    rows: list[Row] = [
        ends(link)
        | {
            heading: taken,
            "Only for restoration": spare or None,
            "Out of": slots,
            "% full": percent(taken / slots, 3),
        }
        for link, (taken, spare, slots) in islice(design._link_use.items(), most)
        if taken or most is None
    ]
    return Table(title, rows)


def cuts(design: wp.Design, title: str, most: int | None = None) -> Table:
    """List every cut, with some names, or only the worst of those that hit something."""
    rows: list[Row] = []
    for cut in design.cuts[:most]:
        row: dict[str, object] = {"Cut": cable(cut.link), "Services hit": len(cut.hit)}
        row |= {"Restored": len(cut.restored), "Lost": len(cut.lost)}
        if not design._request.is_fixed_grid:
            row |= {"Gbps hit": number(cut.gbps_hit), "Gbps restored": number(cut.gbps_restored)}
            row["Gbps lost"] = number(cut.gbps_lost)
        if most is None:
            rows.append(row | {"Which are lost": list_some(cut.lost, 50)})
        elif cut.hit:
            rows.append(row)
    return Table(title, rows)


def exposed(design: wp.Design) -> Table:
    bridges = design._request.bridges
    rows: list[Row] = [
        {
            "Service": name,
            "Links with no way round": [cable(link) for link in links if link in bridges],
            "Links with no protection found": [cable(x) for x in links if x not in bridges],
        }
        for name, links in design.exposed.items()
    ]
    return Table("Exposed", rows)


def cost_of_protection(design: wp.Design) -> Table:
    if design.unprotected is None:
        return Table("", [])
    rows: list[Row] = [
        {
            "Design": name,
            "Cost": money(totals.cost),
            "Lower bound": money(totals.lower_bound),
            "Optimal": "proved" if totals.optimal else "not proved",
            "Sites": number(totals.sites),
            "Transceivers": number(totals.transceivers),
            f"{design._request.unit.capitalize()}s": number(totals.slots),
            "Not carried": totals.unplaced or None,
        }
        for name, totals in (("This one", design._totals), ("Unprotected", design.unprotected))
    ]
    return Table("What protection costs", rows)


def changes(design: wp.Design) -> Table:
    """Say what became of each service of this design and of the installed one."""
    request = design._request
    live = {segment.service for segment in request.live}
    kinds = {x.name: "kept" if x.name in live else "added" for x in design.services}
    rows: list[Row] = [
        {"Service": x, "Change": CHANGES[y]} for x, y in {**kinds, **request.changes}.items()
    ]
    return Table("Changes", rows if request.stock else [])


def stock(design: wp.Design) -> Table:
    rows: list[Row] = []
    for node, counts in design._request.stock.items():
        for mode, count in counts.items():
            idle = max(count - design.transceivers.get(node, {}).get(mode, 0), 0)
            rows.append({"Node": str(node), "Mode": mode, "Installed": count, "Idle": idle})
    return Table("Stock", rows)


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


def segments(design: wp.Design, listed: Iterable[Segment]) -> Table:
    is_fixed, has_fibres = design._request.is_fixed_grid, max(design._request.fibres) > 1
    rows: list[Row] = [
        {
            "Service": each.service,
            **_purpose(design, each),
            "Route": _route(each.nodes),
            "km": each.length and _km(each.length),
            "Mode": None if is_fixed else each.mode,
            "Margin, dB": least_margin([each]),
            "Wavelength" if is_fixed else "First slot": each.first_slot,
            "Slots": None if is_fixed else each.slots,
            "Fibres": _fibres(each) if has_fibres else None,
        }
        for each in listed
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
        | {"cut": each.cut and joined(each.cut, ", ")}
        | {"nodes": joined(each.nodes, ", "), "fibres": _fibres(each), "unplaced": None}
        for each in design.segments
    ]
    blank = dict.fromkeys(Segment._fields[1:])
    return carried + [asked[x] | blank | {"unplaced": why} for x, why in design.unplaced.items()]


def cable(link: Pair) -> str:
    return f"{link[0]} – {link[1]}"


def least_margin(segments: Iterable[Segment]) -> Figure | None:
    least = min((each.margin for each in segments if each.margin is not None), default=None)
    return None if least is None else Figure(round(least, 6), f"{max(least, 0):.2f}")


def _purpose(design: wp.Design, segment: Segment) -> Row:
    role = segment.role if design._request.has_protection else None
    return {"Role": role, "Cut": segment.cut and cable(segment.cut)}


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
