"""Modes that reach by their margin, on a line of three links whose figures are worked by hand."""

import math
import pickle
import random
from dataclasses import replace

import networkx as nx
import pytest
from tiny_cases import Case, both_ways, random_signal, services_between, tiny_case

import waveplace as wp
from waveplace._reference.signal import SignalSum
from waveplace._signal.signal import Impairments, Line, Roadm, Signal

LENGTHS = both_ways({"AB": 100, "BC": 100, "CD": 100})
CLEAN = Impairments()


def line_case(back_noise=0.01, **changes):
    """At 12.5 GBd the noise of n links is 1.01^n − 1, so the GSNR is 20, 16.97 and 15.19 dB."""
    lines = [Line(a, b, 100, Impairments(0.01 if a < b else back_noise)) for a, b in LENGTHS]
    signal = Signal(
        baud=12.5,
        tx_osnr=300,
        required_osnr=13,
        system_margin=2,
        roadms=tuple(Roadm(node, CLEAN, CLEAN, CLEAN) for node in "ABCD"),
        lines=tuple(lines),
    )
    mode = {"name": "m", "rate": 100, "slots": 1, "reach": None, "price": 1, "signal": signal}
    return replace(Case(LENGTHS, 4, services_between(["AD"], rate=100), [mode]), **changes)


def margins(design):
    return sorted(round(segment.margin, 2) for segment in design.segments)


@pytest.mark.parametrize(
    ("margin", "expected"), [(0, [0.19]), (0.2, [1.97, 5]), (2, [5, 5, 5]), (5.01, [])]
)
def test_more_margin_needs_more_regenerators(margin, expected):
    design = line_case(margin=margin).design()
    assert margins(design) == expected
    assert design._obstacles == ({} if expected else {"s0": "reach"})


@pytest.mark.parametrize(
    ("changes", "cures"),
    [
        ({"back_noise": 0.1}, set()),
        ({"margin": 6}, {"--margin"}),
        ({"reach": 50}, {"reach in km"}),
    ],
)
def test_a_service_that_lacks_margin_gets_the_cures_that_apply(changes, cures):
    why = line_case(**changes).design().unplaced["s0"]
    assert "has the margin to reach" in why
    assert {x for x in ("--margin", "reach in km", "candidate") if x in why} == cures


def test_too_few_candidates_are_named_as_a_cause():
    first = line_case(0.02).design()
    design = wp.design(first.network, 4, first.services, modes=first.modes, candidates=["B"])
    assert "Allow more candidate sites" in design.unplaced["s0"]


def test_a_way_round_that_lacks_margin_is_said_to():
    ring = both_ways({"AB": 100, "BC": 100, "AC": 100})
    case = line_case(lengths=ring, services=services_between(["AB"], rate=100, protection="1+1"))
    lines = [Line(a, b, 100, Impairments(1 if "C" in (a, b) else 0.01)) for a, b in ring]
    (mode,) = case.modes
    design = replace(case, modes=[mode | {"signal": replace(mode["signal"], lines=lines)}]).design()
    assert "a mode with more margin" in " ".join(str(design).split())


def test_a_segment_keeps_the_margin_that_was_reported():
    (segment,) = line_case().design().segments
    assert line_case(margin=segment.margin).design().segments == (segment,)


def test_only_a_two_way_service_needs_a_margin_on_the_way_back():
    assert margins(line_case(0.02, duplex=False).design()) == [0.19]
    assert margins(line_case(0.02).design()) == [1.99] * 3


def test_a_reach_caps_such_a_mode_too():
    assert margins(line_case(reach=250).design()) == [1.97, 5]


def test_the_margin_is_reported_and_stored(tmp_path):
    design = line_case(margin=1).design()
    assert "at least 1.97 dB beyond the system margin (1 dB" in " ".join(str(design).split())
    assert sorted(round(row["margin"], 2) for row in design.rows()) == [1.97, 5]
    design.save(tmp_path / "design.json")
    for restored in (wp.Design.load(tmp_path / "design.json"), pickle.loads(pickle.dumps(design))):
        assert (restored, restored.modes) == (design, design.modes)


def test_a_designs_own_modes_keep_their_signals():
    first = line_case(margin=2).design()
    again = wp.design(first.network, 4, first.services, modes=first.modes, margin=2)
    assert margins(again) == [5, 5, 5]


def test_the_checker_rejects_a_margin_that_is_too_low_or_misstated():
    design = line_case().design()
    with pytest.raises(wp.WaveplaceError, match=r"margin of 0\.19 dB, less than 1"):
        wp.reference.check_design(replace(design, _request=replace(design._request, margin=1)))
    for stated in (3.0, None, math.nan):
        segments = (design.segments[0]._replace(margin=stated),)
        with pytest.raises(wp.WaveplaceError, match="states a margin"):
            wp.reference.check_design(replace(design, segments=segments))


@pytest.mark.parametrize(
    ("lengths", "difference"),
    [
        (LENGTHS | both_ways({"AB": 120}), "from A to B had 100 km and now has 120"),
        (LENGTHS | both_ways({"AD": 50}), "that one lacks the link from A to D"),
        (LENGTHS | both_ways({"DE": 50}), "that one lacks the node 'E'"),
        (both_ways({"AB": 100, "CD": 100}), "this one lacks the link from B to C"),
    ],
)
def test_modes_for_another_network_are_refused(lengths, difference):
    with pytest.raises(wp.WaveplaceError, match=f"another network: .*{difference}"):
        line_case(lengths=lengths).design()


def test_a_live_segment_must_keep_the_margin():
    first = line_case().design()
    assert line_case(installed=first).design().segments == first.segments
    with pytest.raises(wp.WaveplaceError, match=r"of 1 dB .* 's0' .* 0\.185 dB\. .*--margin"):
        line_case(installed=first, margin=1).design()
    with pytest.raises(wp.WaveplaceError, match=r"Restore the lines .* service a new name"):
        line_case(0.02, installed=first).design()
    renamed = [service | {"name": "new"} for service in line_case().services]
    assert margins(line_case(0.02, installed=first, services=renamed).design()) == [1.99] * 3


def test_a_margin_is_refused_for_modes_in_km():
    with pytest.raises(wp.WaveplaceError, match="needs modes from GNPy"):
        line_case(modes=None, reach=200, margin=1).design()


@pytest.mark.parametrize("seed", range(20))
def test_the_core_adds_up_as_the_reference_does(seed):
    case = tiny_case(seed)
    signal, graph = random_signal(random.Random(seed), case, 400), nx.DiGraph(list(case.lengths))
    routes = [x for node in graph for x in nx.all_simple_paths(graph, node, set(graph) - {node})]
    assert signal.margins(routes) == pytest.approx(list(map(SignalSum(signal).margin, routes)))


@pytest.mark.parametrize("route", [None, 3, "AB", ["A"], [["A", "B"], ["B", "C"]]], ids=str)
def test_a_margin_needs_a_list_of_nodes(route):
    with pytest.raises(wp.WaveplaceError, match="list of at least two nodes"):
        wp.Modes(line_case().modes).margin(route, "m")
