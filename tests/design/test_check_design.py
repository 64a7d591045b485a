"""The checker accepts designs that were worked out on paper, and rejects each kind of damage."""

import math
from types import SimpleNamespace

import pytest

import waveplace as wp
from waveplace._design.parts import Mode, Segment, Service

# A ring A-B-C-D with a spur C-E, and a one-way link from A to C: (km, slots, fibres).
TWO_WAY = {
    "AB": (100, 8, 1),
    "BC": (200, 8, 2),
    "CD": (300, 4, 1),
    "DA": (400, 8, 1),
    "CE": (10, 8, 1),
}
LINKS = TWO_WAY | {ends[::-1]: link for ends, link in TWO_WAY.items()} | {"AC": (300, 8, 1)}
NETWORK = wp.Network(nodes=tuple("ABCDE"), links=tuple(map(tuple, LINKS)))
MODES = (Mode("slow", 100, 2, 500, 1.5), Mode("fast", 400, 3, 300, 4))
SERVICES = (
    Service("long", "A", "D", 100, "none", 600),
    Service("back", "C", "A", 400, "none", None),
    Service("short", "B", "C", 100, "none", None),
    Service("left", "E", "A", 400, "none", 50),
)


def segment(service, nodes, length, mode, first_slot, slots, fibres):
    return Segment(service, "working", None, tuple(nodes), length, mode, first_slot, slots, fibres)


SEGMENTS = (
    segment("long", "ABC", 300, "slow", 0, 2, (0, 0)),
    segment("long", "CD", 300, "fast", 1, 3, (0,)),
    segment("back", "CBA", 300, "fast", 2, 3, (0, 0)),
    segment("short", "BC", 200, "slow", 0, 2, (1,)),
)
HELD = {
    "A": {"slow": 1, "fast": 1},
    "B": {"slow": 1},
    "C": {"slow": 2, "fast": 2},
    "D": {"fast": 1},
}


def design(**changes):
    """A valid design, but for the changes to its fields or its request's."""
    lengths, slots, fibres = zip(*LINKS.values(), strict=True)
    request = {"services": SERVICES, "modes": MODES, "duplex": True, "network": NETWORK}
    request |= {"lengths": lengths, "slots": slots, "fibres": fibres}
    request |= {"site_costs": {"B": 7, "C": 10.25, "E": 0}}
    request |= {"live": (), "stock": {}, "retired": ()}
    fields = {"segments": SEGMENTS, "unplaced": {"left": "length"}, "sites": ("C",)}
    fields |= {"transceivers": HELD, "to_buy": HELD, "exposed": {}}
    fields |= {"cost": 4 * 1.5 + 4 * 4 + 10.25, "lower_bound": 30, "optimal": False}
    for name, value in changes.items():
        (request if name in request else fields)[name] = value
    return SimpleNamespace(_request=SimpleNamespace(**request), **fields)


def edited(rows, index, **changes):
    return (*rows[:index], rows[index]._replace(**changes), *rows[index + 1 :])


def with_segment(index, **changes):
    return {"segments": edited(SEGMENTS, index, **changes)}


def with_service(index, **changes):
    return {"services": edited(SERVICES, index, **changes)}


def with_mode(index, **changes):
    return {"modes": edited(MODES, index, **changes)}


FIXED_GRID = {
    "modes": (Mode("fixed", None, 1, None, 1),),
    "lengths": None,
    "services": (Service("x", "A", "C", None, "none", None),),
    "segments": (segment("x", "ABC", None, "fixed", 7, 1, (0, 1)),),
    "unplaced": {},
    "sites": (),
    "transceivers": {"A": {"fixed": 1}, "C": {"fixed": 1}},
    "to_buy": {"A": {"fixed": 1}, "C": {"fixed": 1}},
    "cost": 2,
    "lower_bound": 2,
}
NOTHING = {"segments": (), "sites": (), "transceivers": {}, "to_buy": {}, "cost": 0}
ONE_WAY_LINK = with_segment(0, nodes=("A", "C"), fibres=(0,))
VALID = {
    "as it is": {},
    "proved": {"lower_bound": 32.25, "optimal": True},
    "the last slots of the grid": with_segment(2, first_slot=5),
    "opposite one-way services": with_segment(2, first_slot=0) | {"duplex": False},
    "a one-way link": ONE_WAY_LINK | {"duplex": False},
    "a reach that rounding misses": with_mode(1, reach=300 * (1 - 5e-8)),
    "a max_length that rounding misses": with_service(0, max_length=600 * (1 - 5e-8)),
    "a rounded length": with_segment(0, length=300 * (1 + 5e-8)),
    "a fixed grid with no lengths": FIXED_GRID,
    "nothing carried": NOTHING
    | {"lower_bound": 0, "unplaced": {x.name: "reach" for x in SERVICES}},
}
SPUR = (
    segment("long", "ABCE", 310, "slow", 0, 2, (0, 0, 0)),
    segment("long", "ECD", 310, "slow", 2, 2, (0, 0)),
)
BACKUP = segment("short", "BC", 200, "slow", 6, 2, (1,))._replace(role="backup")
# Each has the words by which its message is told from that of any other rule.
DAMAGED = [
    ("'left' is neither", {"unplaced": {}}),
    ("'short' is neither", {"segments": SEGMENTS[:3]}),
    ("'short' is both", {"unplaced": {"left": "length", "short": "spectrum"}}),
    ("'ghost' is unplaced", {"unplaced": {"left": "length", "ghost": "reach"}}),
    ("'left'.*reason", {"unplaced": {"left": ""}}),
    ("'ghost' has segments", with_segment(3, service="ghost")),
    ("'short'.*only a working", {"segments": (*SEGMENTS, BACKUP)}),
    ("'short'.*no cut", with_segment(3, cut=("A", "B"))),
    ("'long'.*together", {"segments": (*SEGMENTS[1:], SEGMENTS[0])}),
    ("'long'.*from 'C', not from 'A'", {"segments": (SEGMENTS[1], SEGMENTS[0], *SEGMENTS[2:])}),
    ("'long'.*from 'C', not from 'B'", with_segment(0, nodes=("A", "B"), length=100, fibres=(0,))),
    ("'back'.*from 'A', not from 'C'", with_segment(2, nodes=tuple("ABC"))),
    ("'long' ends at 'C'", {"segments": (SEGMENTS[0], *SEGMENTS[2:])}),
    ("'short'.*no two-way link", with_segment(3, nodes=("B", "D"))),
    ("'short'.*no two-way link", with_segment(3, nodes=("B", "Z"))),
    ("'long'.*no two-way link", ONE_WAY_LINK),
    ("'back'.*is no link", with_segment(2, nodes=("C", "A"), fibres=(0,)) | {"duplex": False}),
    ("'short'.*with no link", with_segment(3, nodes=("B",), fibres=(), length=0)),
    ("'long'.*loop at 'C'", {"segments": (*SPUR, *SEGMENTS[2:])}),
    ("'short'.*loop", with_segment(3, nodes=tuple("BABC"), length=400, fibres=(0, 0, 1))),
    ("'long'.*max_length", with_service(0, max_length=600 * (1 - 2e-7))),
    ("'short'.*unknown mode", with_segment(3, mode="other")),
    ("'back'.*rate", with_segment(2, mode="slow", slots=2)),
    ("'back'.*width", with_segment(2, slots=2)),
    ("'back'.*width", with_segment(2, slots=4)),
    ("'long'.*reach", with_mode(1, reach=300 * (1 - 2e-7))),
    ("'short'.*grid", with_segment(3, first_slot=-1)),
    ("'short'.*grid", with_segment(3, first_slot=7)),
    ("'long'.*grid", with_segment(1, first_slot=2)),
    ("'short'.*a fibre", with_segment(3, fibres=(2,))),
    ("'short'.*a fibre", with_segment(3, fibres=(-1,))),
    ("'back'.*a fibre", with_segment(2, fibres=(0, 1))),
    ("'back'.*one fibre for each", with_segment(2, fibres=(0,))),
    ("'short' shares", with_segment(3, fibres=(0,))),
    ("'short' shares", with_segment(3, fibres=(0,), first_slot=1) | {"duplex": False}),
    ("'back' shares", with_segment(2, first_slot=1)),
    ("'long'.*candidate", {"site_costs": {"B": 7}}),
    ("'short' states a length", with_segment(3, length=200.001)),
    ("'short' states a length", with_segment(3, length=None)),
    ("'x' states a length", FIXED_GRID | {"segments": edited(FIXED_GRID["segments"], 0, length=2)}),
    ("sites.*'C'", {"sites": ()}),
    ("sites.*'C'", {"sites": ("C", "C")}),
    ("sites.*'E'", {"sites": ("C", "E")}),
    ("transceivers.*'B'", {"transceivers": HELD | {"B": {"slow": 2}}}),
    ("transceivers.*'B'", {"transceivers": HELD | {"B": {}}}),
    ("transceivers.*'E'", {"transceivers": HELD | {"E": {"slow": 1}}}),
    ("to_buy.*'D'", {"to_buy": HELD | {"D": {"slow": 1}}}),
    ("states a cost", {"cost": 32.26}),
    ("states a cost", with_mode(0, price=1)),
    ("states a cost", {"site_costs": {"C": 10}}),
    ("lower bound", {"lower_bound": 32.26}),
    ("called optimal", {"optimal": True}),
    ("'short'.*unknown protection", with_service(2, protection="1:1")),
    ("'left'.*different nodes", with_service(3, target="E")),
    ("'long'.*more than once", {"services": (*SERVICES, SERVICES[0])}),
    ("'slow'.*more than once", {"modes": (*MODES, MODES[0])}),
    ("mode 'fixed'", FIXED_GRID | {"modes": (Mode("fixed", None, 1, 50, 1),)}),
    ("'x'.*max_length", FIXED_GRID | {"services": (Service("x", "A", "C", None, "none", 9),)}),
    ("slots", {"slots": (8,)}),
    ("slots", {"slots": (10**30,) * len(LINKS)} | with_segment(3, first_slot=10**29)),
    ("fibres", {"fibres": (0,) * len(LINKS)}),
    ("a length", {"lengths": (math.nan,) * len(LINKS)}),
    ("candidate 'Z'", {"site_costs": {"C": 10.25, "Z": 1}}),
]
NONSENSE = [math.nan, -math.inf, -1, -(10**400), "?", ("?", "?"), [[]], {"?": "?"}, 1j]


@pytest.mark.parametrize("changes", VALID.values(), ids=VALID)
def test_a_valid_design_is_accepted(changes):
    assert wp.reference.check_design(design(**changes)) is None


@pytest.mark.parametrize(("words", "changes"), DAMAGED, ids=[words for words, _ in DAMAGED])
def test_each_kind_of_damage_is_rejected(words, changes):
    with pytest.raises(wp.WaveplaceError, match=words):
        wp.reference.check_design(design(**changes))


@pytest.mark.parametrize("value", NONSENSE, ids=lambda value: repr(value)[:9])
def test_nonsense_in_any_field_is_refused_cleanly(value):
    fields = {*vars(design()), *vars(design()._request)} - {"_request", "duplex"}
    changes = [{name: value} for name in fields]
    changes += [with_segment(0, **{name: value}) for name in Segment._fields]
    changes += [with_service(0, **{name: value}) for name in Service._fields]
    changes += [with_mode(0, **{name: value}) for name in Mode._fields]
    for each in changes:
        with pytest.raises(wp.WaveplaceError):
            wp.reference.check_design(design(**each))


@pytest.mark.parametrize("value", [10**400, math.inf, 0.5, True, None], ids=lambda x: repr(x)[:9])
def test_slots_and_fibres_are_small_whole_numbers(value):
    for change in ({"first_slot": value}, {"slots": value}, {"fibres": (value,)}):
        with pytest.raises(wp.WaveplaceError, match="'short'"):
            wp.reference.check_design(design(**with_segment(3, **change)))


def test_every_design_that_a_test_makes_is_checked(monkeypatch):
    monkeypatch.setattr(wp.Design, "cost", 0.5)
    with pytest.raises(pytest.fail.Exception, match="states a cost"):
        wp.design(wp.load("kanto"), 2, [{"source": "Tokyo", "target": "Chiba"}], threads=1)
