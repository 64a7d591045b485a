"""The checker on protected and installed designs that were worked out on paper."""

from itertools import pairwise
from types import SimpleNamespace

import pytest

import waveplace as wp
from waveplace._design.parts import Mode, Segment, Service

RING_AND_SPUR = "AB BC CD DA CE BA CB DC AD EC"
SERVICES = {
    "twin": ("A", "E", "1+1"),
    "north": ("A", "B", "restore"),
    "south": ("C", "D", "restore"),
    "spur": ("B", "E", "restore"),
    "plain": ("A", "B", "none"),
}
# "service role cut": "nodes mode slot" for each segment. North and south share the slot 3 of AD
# and BC, since no cut hits both. When BC is cut, spur takes its own slot on CE again.
LIGHTPATHS = {
    "twin working": "ABCE x 0",
    "twin backup": "ADCE x 1",
    "north working": "AB x 2",
    "north restoration AB": "AD x 3, DCB y 3",
    "south working": "CD x 2",
    "south restoration CD": "CBAD y 3",
    "spur working": "BCE x 4",
    "spur restoration BC": "BADCE x 4",
    "plain working": "AB x 5",
}
# D has one x for south, and one more for north when AB is cut. Its one y serves two cuts.
HELD = {
    "A": {"x": 4},
    "B": {"x": 3, "y": 1},
    "C": {"x": 1, "y": 1},
    "D": {"x": 2, "y": 1},
    "E": {"x": 3},
}
COST = 13 * 1 + 3 * 10 + 100
EXPOSED = {"twin": [("C", "E")], "spur": [("C", "E")]}


def segments_of(lightpaths):
    segments = []
    for key, text in lightpaths.items():
        name, role, *cut = key.split()
        cut = tuple(cut[0]) if cut else None
        for nodes, mode, slot in map(str.split, text.split(",") if text else ()):
            fibres = (0,) * (len(nodes) - 1)
            segments.append(Segment(name, role, cut, (*nodes,), None, mode, int(slot), 1, fibres))
    return tuple(segments)


def design(links=RING_AND_SPUR, services=SERVICES, lightpaths=LIGHTPATHS, edits=(), **changes):
    """A valid design, but for the edits to its lightpaths and the changes to its fields."""
    network = wp.Network(nodes=tuple("ABCDE"), links=tuple(map(tuple, links.split())))
    count = len(network.links)
    request = {"network": network, "slots": (8,) * count, "fibres": (1,) * count, "lengths": None}
    request["services"] = [Service(x, a, b, 1, kind, None) for x, (a, b, kind) in services.items()]
    request["modes"] = (Mode("x", 1, 1, None, 1), Mode("y", 1, 1, None, 10))
    request |= {"duplex": True, "site_costs": {"D": 100}, "live": (), "stock": {}, "retired": ()}
    fields = {"segments": segments_of(lightpaths | dict(edits)), "sites": ("D",)}
    fields |= {"unplaced": {}, "exposed": EXPOSED, "transceivers": HELD, "to_buy": HELD}
    fields |= {"cost": COST, "lower_bound": 0, "optimal": False}
    for name, value in changes.items():
        (request if name in request else fields)[name] = value
    return SimpleNamespace(_request=SimpleNamespace(**request), **fields)


def edit(key, text):
    return {"edits": {key: text}}


def buying(cost, **held):
    return {"transceivers": held, "to_buy": held, "cost": cost}


def holding(cost, **changes):
    return buying(cost, **HELD | changes)


def exposing(name, route):
    return {"exposed": EXPOSED | {name: list(pairwise(route))}}


def live(*keys):
    return {"live": segments_of({key: LIGHTPATHS[key] for key in keys})}


NO_BACKUP = edit("twin backup", "") | exposing("twin", "ABCE")
NO_BACKUP |= holding(COST - 2, A={"x": 3}, E={"x": 2})
NOT_RESTORED = edit("spur restoration BC", "") | exposing("spur", "BCE")
INSTALLED = live("twin working", "twin backup", "north working") | {
    "stock": {"A": {"x": 9, "y": 2}, "B": {"x": 1}, "D": {"y": 1}, "E": {"x": 3}},
    "site_costs": {"D": 0},
    "to_buy": {"B": {"x": 2, "y": 1}, "C": {"x": 1, "y": 1}, "D": {"x": 2}},
    "cost": 5 + 20,
}
# Both run over AB, in opposite directions. Only one is restored, with the other's slot and its y.
LEFT_BEHIND = {
    "services": {"saved": ("A", "B", "restore"), "lost": ("B", "D", "restore")},
    "lightpaths": {
        "saved working": "AB x 0",
        "saved restoration AB": "ADCB y 1",
        "lost working": "BAD y 1",
    },
    "exposed": {"lost": [("B", "A"), ("A", "D")]},
    "sites": (),
} | buying(32, A={"x": 1, "y": 1}, B={"x": 1, "y": 1}, D={"y": 1})
# The links are one-way, and none leads from B to C but BC. The backup crosses it the other way.
CROSSING = {
    "links": "AB BC CD AC CB BD",
    "duplex": False,
    "services": {"one": ("A", "D", "1+1")},
    "lightpaths": {"one working": "ABCD x 0", "one backup": "ACBD x 0"},
    "exposed": {"one": [("B", "C")]},
    "sites": (),
} | buying(4, A={"x": 2}, D={"x": 2})
ONE_WAY_RESTORED = CROSSING | {
    "services": {"one": ("A", "D", "restore")},
    "lightpaths": {"one working": "ABCD x 0"},
}
ONLY_LIVE = live("plain working") | {
    "services": {"plain": SERVICES["plain"]},
    "lightpaths": {"plain working": LIGHTPATHS["plain working"]},
    "exposed": {},
    "sites": (),
}
ONLY_LIVE |= buying(2, A={"x": 1}, B={"x": 1})

VALID = {
    "as it is": {},
    "optimal though exposed to a bridge": {"optimal": True, "lower_bound": COST},
    "no backup": NO_BACKUP,
    "no restoration": NOT_RESTORED,
    "what a lost service gives up": LEFT_BEHIND,
    "a one-way bridge": CROSSING,
    "installed": INSTALLED,
    "a live segment in a retired mode": ONLY_LIVE | {"retired": ("x",)},
}
DAMAGED = [
    ("'plain' can have only a working l", edit("plain restoration AB", "ADCB x 7")),
    ("'twin'.*only a working or a backup", edit("twin restoration AB", "ADCE x 7")),
    ("'north'.*only a working or a restoration", edit("north backup", "ADCB x 7")),
    ("'twin'.*for no cut", edit("twin backup AB", "ADCE x 7")),
    ("'twin'.*no working one", edit("twin working", "") | {"unplaced": {"twin": "spectrum"}}),
    ("'north'.*no working one", edit("north working", "")),
    ("'twin' ends at 'C'", edit("twin backup", "ADC x 1")),
    ("'south'.*not a candidate", edit("south restoration CD", "CB y 3, BAD y 3")),
    ("'twin'.*'A' to 'B', which is no bridge", edit("twin backup", "ABCE x 1")),
    ("'twin'.*'C' to 'E', which is no bridge", {"links": RING_AND_SPUR + " DE ED"}),
    ("'one'.*'B' to 'C', which is no bridge", CROSSING | {"links": "AB BC CD AC CB BD DC"}),
    ("'north'.*no link of its working", edit("north restoration BC", "AB x 7")),
    ("'north'.*no link of its working", edit("north restoration BA", "ADCB x 7")),
    ("'north' is restored for None", edit("north restoration", "ADCB x 7")),
    ("'north'.*while that is cut", edit("north restoration AB", "AB x 7")),
    ("'spur'.*while that is cut", edit("spur restoration CE", "BADCE x 7")),
    ("'one'.*while that is cut", ONE_WAY_RESTORED | edit("one restoration BC", "ACBD x 1")),
    ("'one'.*is a bridge", ONE_WAY_RESTORED | edit("one restoration BC", "ABD x 1")),
    ("'twin' shares.*'E'.$", edit("twin backup", "ADCE x 0")),
    ("'south' shares.*'D'.$", edit("south working", "CD x 1")),
    # With a backup, a restored service that is not hit, a 1+1 and a plain one that are, and another
    # restoration.
    ("'north' shares.*'A' to 'B' is cut", edit("north restoration AB", "AD x 1, DCB y 3")),
    ("'north' shares.*'A' to 'B' is cut", edit("north restoration AB", "AD x 3, DCB y 2")),
    ("'north' shares.*'A' to 'B' is cut", edit("north restoration AB", "AD x 3, DCB y 0")),
    (
        "'saved' shares.*is cut",
        LEFT_BEHIND | {"services": LEFT_BEHIND["services"] | {"lost": ("B", "D", "none")}},
    ),
    (
        "'lost' shares.*'B' to 'A' is cut",
        LEFT_BEHIND | edit("lost restoration BA", "BCD y 1"),
    ),
    ("'twin' must be listed as exposed", {"exposed": {"spur": [("C", "E")]}}),
    ("'twin' must be listed as exposed", exposing("twin", "BCE")),
    ("'twin' must be listed as exposed", exposing("twin", "EC")),
    ("'twin' must be listed as exposed", NO_BACKUP | {"exposed": EXPOSED}),
    ("'spur' must be listed as exposed", NOT_RESTORED | {"exposed": EXPOSED}),
    ("'north' is listed as exposed", exposing("north", "")),
    ("'plain' is listed as exposed", exposing("plain", "AB")),
    ("sites.*'D'", {"sites": ()}),
    ("transceivers lists 2 of the mode 'y' at 'D'", holding(COST + 10, D={"x": 2, "y": 2})),
    ("transceivers lists 1 of the mode 'x' at 'D'", holding(COST - 1, D={"x": 1, "y": 1})),
    ("transceivers lists 5 of the mode 'x' at 'A'", holding(COST + 1, A={"x": 5})),
    ("transceivers lists None of the mode 'x' at 'C'", holding(COST - 1, C={"y": 1})),
    ("'twin' lacks", NO_BACKUP | {"optimal": True, "lower_bound": COST - 2}),
    ("'spur' lacks", NOT_RESTORED | {"optimal": True, "lower_bound": COST}),
    ("'twin'.*live working", INSTALLED | edit("twin working", "ABCE x 7")),
    ("'twin'.*live backup", INSTALLED | edit("twin backup", "ADCE y 1")),
    ("'twin'.*live backup", INSTALLED | edit("twin backup", "")),
    ("'north'.*retired mode 'y'", INSTALLED | {"retired": ("y",)}),
    ("'plain'.*retired mode 'x'", ONLY_LIVE | {"retired": ("x",), "live": ()}),
    ("retired mode that is not among", {"retired": ("z",)}),
    ("to_buy lists 4", INSTALLED | {"to_buy": HELD}),
    ("to_buy lists None", INSTALLED | {"to_buy": {}}),
    ("transceivers lists 9", INSTALLED | {"transceivers": HELD | {"A": {"x": 9}}}),
    ("states a cost", INSTALLED | {"cost": COST - 100}),
    ("stock at 'Z'", {"stock": {"Z": {"x": 1}}}),
    ("stock at 'A'", {"stock": {"A": {"x": -1}}}),
    ("stock at 'A'", {"stock": {"A": {"x": 0.5}}}),
]


@pytest.mark.parametrize("changes", VALID.values(), ids=VALID)
def test_a_valid_design_is_accepted(changes):
    assert wp.reference.check_design(design(**changes)) is None


@pytest.mark.parametrize(("words", "changes"), DAMAGED, ids=[words for words, _ in DAMAGED])
def test_each_kind_of_damage_is_rejected(words, changes):
    with pytest.raises(wp.WaveplaceError, match=words):
        wp.reference.check_design(design(**changes))
