"""What a design says: in short, on a page for a manager, and in a workbook."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING

from waveplace._answers import design_tables as tables
from waveplace._base.errors import counted, list_some, log
from waveplace._design.modes import modes_table
from waveplace._report import Figure, Part, Picture, Report, Row, Table, Verdict
from waveplace._report.phrases import Facts, money
from waveplace._version import __version__

if TYPE_CHECKING:
    import waveplace as wp

FULLEST_LINKS, WORST_CUTS = 5, 5
MOST_ROWS = 2000  # of a table on the page
_CLASSES = {"1+1": "with 1+1", "restore": "with restoration", "none": "unprotected"}


def summary(design: wp.Design) -> Report:
    parts: list[Part] = [
        tables.totals(design),
        tables.cost_of_protection(design),
        tables.nodes(design, "The transceivers to buy and the cost at each site", are_sites=True),
        tables.links(design, "The fullest links", FULLEST_LINKS),
        tables.cuts(design, "The worst cuts", WORST_CUTS),
        *_obstacles(design),
        *_exposures(design),
        *_changes(design),
    ]
    parts.append("Save it as .xlsx or .html for the bill at every node, and each service's route.")
    return Report(_facts(design), parts).shortened()


def page(design: wp.Design) -> Report:
    request = design._request
    terms = (
        "A service is a permanent circuit, with a transceiver at each end. A "
        f"{request.device} is two more transceivers on the way, which renew the signal and may "
        f"move it to other {request.unit}s of the fibre's spectrum. A site is a node that has "
        f"{request.device}s."
    )
    by_node: list[Part] = [
        "These are the transceivers to buy, by mode. A new site's cost includes the site itself.",
        tables.nodes(design, "Sites", are_sites=True),
        tables.nodes(design, "Nodes where services only start or end", are_sites=False),
    ]
    spectrum = [
        tables.links(design, "The fullest links", 2 * FULLEST_LINKS),
        *_spectrum(design),
    ]
    assumptions: list[Part] = [
        modes_table(design.modes),
        "A mode is a way to run a transceiver, and its price is for one transceiver. The cost "
        "leaves out fibre, amplifiers and spare parts. Only one link fails at a time.",
        f"No longer bought, and kept only for live services: {list_some(request.retired)}."
        if request.retired
        else "",
        f"This page is from waveplace {__version__}, with seed {design.seed}.",
    ]
    parts: list[Part] = [
        *_obstacles(design),
        *_exposures(design),
        *_changes(design),
        terms,
        tables.totals(design),
        *_protection(design),
        Report(title="The map", parts=_map(design)),
        Report(title="What each cut does", parts=_cuts(design)),
        Report(title="The bill by node", parts=by_node if design.segments else []),
        Report(title="How full the links are", parts=spectrum),
        Report(title="Assumptions", parts=assumptions),
        Report(title="Services that are not carried", parts=_unplaced(design)),
        Report(title="Protected services that a cut would stop", parts=_exposed(design)),
        Report(title="The route of each service", parts=_routes(design)),
    ]
    return Report(_facts(design), parts, f"Design for {design.network.name or 'the network'}")


def sheets(design: wp.Design) -> list[Table]:
    figures = {
        "Cost": money(design.cost),
        "Lower bound": money(design.lower_bound),
        "Gap in %": Figure(100 * _gap(design), ""),
    }
    facts: list[Row] = [{"Fact": x, "Value": y} for x, y in (_facts(design) | figures).items()]
    occasional = [tables.exposed, tables.cost_of_protection, tables.changes, tables.stock]
    return [
        Table("Summary", facts),
        tables.bill(design),
        replace(tables.totals(design), title="Bill by mode"),
        tables.lightpaths(design),
        tables.segments(design, design.segments),
        tables.links(design, "Links"),
        tables.unplaced(design),
        modes_table(design.modes),
        tables.cuts(design, "Cuts"),
        *(table for table in (make(design) for make in occasional) if table.rows),
    ]


def _facts(design: wp.Design) -> Facts:
    request, network = design._request, design.network
    size = f"{network.name}: {counted(len(network.nodes), 'node')}".removeprefix(": ")
    fewest, most = min(request.slots), max(request.slots)
    grid = counted(most, request.unit)
    reach = design.modes[0].reach if request.is_fixed_grid else None
    setting = [size, grid if fewest == most else f"{fewest:,} to {grid}"]
    if reach:
        setting.append(f"reach {reach:,g} km")
    asked = [f"{len(design.services):,} {'two-way' if request.duplex else 'one-way'}"]
    if not request.is_fixed_grid:
        rates = {service.name: service.rate or 0 for service in design.services}
        asked.append(f"{sum(rates.values()):,.10g} Gbps")
        if design.unplaced:
            asked.append(
                f"of which {sum(rates[x] for x in design.unplaced):,.10g} Gbps are not carried"
            )
    classes = Counter[str](x.protection for x in design.services if request.has_protection)
    facts: Facts = {"Network": setting, "Services": asked}
    if classes:
        facts["Protection"] = [
            f"{classes[x]:,} {words}" for x, words in _CLASSES.items() if classes[x]
        ]
    if request.stock:
        kept = len({segment.service for segment in request.live})
        removed = sum(change != "new backup" for change in request.changes.values())
        facts["Changes"] = [
            f"{kept:,} kept",
            f"{len(design.services) - kept:,} added",
            f"{removed:,} removed",
        ]
    least = tables.least_margin(design.segments)
    if least:
        asked_for = f" ({request.margin:g} dB was asked for)" if request.margin else ""
        facts["Margin"] = (
            f"By GNPy's figures at full load, each segment has at least {least.text} dB beyond "
            f"the system margin{asked_for}."
        )
    facts |= {
        "Verdict": _verdict(design),
        "Proof": _proof(design),
    }
    if design.cut_short and not design.optimal:
        facts["Search"] = (
            "It was cut short. More time (--time-limit) may find a better design or a higher bound."
        )
    return facts


def _verdict(design: wp.Design) -> Verdict:
    asked, lost = len(design.services), len(design.unplaced)
    carried = f"{asked - lost:,} of {counted(asked, 'service')}" if lost else "every service"
    device, count = design._request.device, design._regenerators.total()
    equipment = f"{counted(count, device)} at {counted(len(design.sites), 'site')}"
    cost = "a further cost" if design._request.stock else "a cost"
    text = (
        f"This design carries {carried} for {cost} of {money(design.cost).text}, with "
        f"{equipment if count else f'no {device}s'}."
    )
    if design.exposed:
        text += f" Some cut would stop {counted(len(design.exposed), 'protected service')}."
    elif any(cut.restored for cut in design.cuts):
        text += " No single cut stops a protected service."
    return Verdict(text, is_good=not (lost or design.exposed))


def _proof(design: wp.Design) -> str:
    request = design._request
    rival = "design that keeps the live lightpaths" if request.live else "design"
    carries, carry = (
        ("carries and protects", "carry or protect")
        if request.has_protection
        else ("carries", "carry")
    )
    if design.optimal:
        more = "carries more, or as much for less" if design.unplaced else "costs less"
        return f"It is optimal: no {rival} {more}."
    if not _gap(design):
        return f"No {rival} {carries} the same services for less, but another may {carry} more."
    if not design.lower_bound:
        return "No lower bound on the cost was proved."
    return (
        f"No {rival} {carries} the same services for less than {money(design.lower_bound).text}, "
        f"which leaves a gap of {100 * _gap(design):.3g}% of the cost."
    )


def _gap(design: wp.Design) -> float:
    return 1 - design.lower_bound / design.cost if design.cost else 0


def _obstacles(design: wp.Design) -> Iterator[str]:
    by_reason = defaultdict(list)
    for service, why in design.unplaced.items():
        by_reason[why].append(service)
    for why, names in by_reason.items():
        yield f"Not carried: {list_some(names)}. {why}"


def _exposures(design: wp.Design) -> Iterator[str]:
    request = design._request
    for are_bridges in (True, False) if design.exposed else ():
        pairs = [
            (name, link)
            for name, links in design.exposed.items()
            for link in links
            if (link in request.bridges) == are_bridges
        ]
        names = list_some(dict(pairs))
        cables = list_some({frozenset(link): tables.cable(link) for _, link in pairs}.values())
        if pairs and are_bridges:
            yield (
                f"No equipment can protect {names} against a cut of {cables}, since there is no "
                "way round. Add a link that gives one."
            )
        elif pairs:
            further = (
                "a mode with more margin, a longer" if request.has_signals else "a longer reach or"
            )
            yield (
                f"No protection was found for {names} against a cut of {cables}. A way round needs "
                f"more {request.unit}s or fibres, more candidate sites, {further} "
                "max_length, or more time (--time-limit)."
            )


def _changes(design: wp.Design) -> Iterator[str]:
    by_change = defaultdict(list)
    for row in tables.changes(design).rows if design._request.stock else ():
        by_change[row["Change"]].append(row["Service"])
    for change, names in by_change.items():
        yield f"{change}: {list_some(names)}."


def _protection(design: wp.Design) -> Iterator[Part]:
    if design.unprotected:
        yield tables.cost_of_protection(design)
        yield (
            "With 1+1, a service has a backup route that is always lit, with transceivers of its "
            "own. With restoration, it moves to another route when a link is cut, and takes spare "
            f"transceivers and {design._request.unit}s, which different cuts share."
        )


def _cuts(design: wp.Design) -> Iterator[Part]:
    if not design.segments:
        return
    yield (
        "A cut takes out all the fibres of one link. Each service that it hits is either restored "
        "on another route, or lost until the link is repaired."
    )
    if find_spec("matplotlib"):
        from waveplace._pictures.maps import map_as_svg
        from waveplace._pictures.subjects import design_cuts_map

        yield Picture(map_as_svg(design_cuts_map(design))[0], "What the cut of each link does")
    yield tables.cuts(design, "The worst cuts", 2 * WORST_CUTS)
    yield "The design's workbook (.xlsx) lists every cut."


def _exposed(design: wp.Design) -> Iterator[Part]:
    yield Table("", tables.exposed(design).rows[:MOST_ROWS])
    yield _rest(len(design.exposed))


def _unplaced(design: wp.Design) -> Iterator[Part]:
    rows = tables.unplaced(design).rows[:MOST_ROWS]
    yield Table("", [{**row, "Why": None} for row in rows])
    yield _rest(len(design.unplaced))


def _routes(design: wp.Design) -> Iterator[Part]:
    if design.segments:
        yield (
            f"A service has a row for each stretch between its ends and its "
            f"{design._request.device}s. The {design._request.unit}s are counted from 0."
        )
        intact = [segment for segment in design.segments if segment.cut is None]
        if len(intact) < len(design.segments):
            yield "The routes for restoration, cut by cut, are in the design's workbook (.xlsx)."
        yield replace(tables.segments(design, intact[:MOST_ROWS]), title="")
        yield _rest(len(intact))


def _rest(count: int) -> str:
    if count <= MOST_ROWS:
        return ""
    return (
        f"These are the first {MOST_ROWS:,} of {count:,} rows. "
        "The design's workbook (.xlsx) lists them all."
    )


def _map(design: wp.Design) -> Iterator[Part]:
    if not find_spec("matplotlib"):
        log.warning('The page has no pictures. For those: pip install "waveplace[plot]"')
        return
    from waveplace._pictures.maps import map_as_svg
    from waveplace._pictures.subjects import design_map

    svg, key = map_as_svg(design_map(design))
    yield Picture(svg, "The network, with the sites and how full each link is")
    if key:
        yield f"In the pictures, {', '.join(key)}."


def _spectrum(design: wp.Design) -> Iterator[Part]:
    if find_spec("matplotlib"):
        from waveplace._pictures.canvas import picture_bytes
        from waveplace._pictures.spectrum import draw_spectrum

        svg = picture_bytes(draw_spectrum(design, None), "svg")
        yield Picture(svg, "The spectrum of each link", is_tall=True)
