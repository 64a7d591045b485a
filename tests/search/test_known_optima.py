"""Optima from a separate implementation. Where placements tie, the file lists one of them."""

import functools
import json
import math
from pathlib import Path

import pytest
from helpers import close

import waveplace as wp

SETTINGS = json.loads((Path(__file__).parents[1] / "data" / "optima.json").read_text("utf-8"))
SIZES = {"ibaraki": 14, "kanto": 82, "sndlib/germany50": 50}


@functools.cache
def build(index, kind=wp.Problem):
    entry = SETTINGS[index]
    traffic = None if isinstance(entry["traffic"], str) else entry["traffic"]
    network = wp.load(entry["network"])
    return kind(network, entry["wavelengths"], traffic, peak_load=entry.get("peak_load"))


def optima(most_placements=math.inf, slow_from=math.inf):
    return [
        pytest.param(
            index,
            best,
            id=f"{entry['network']}-F{entry['wavelengths']}-K{best['k']}",
            marks=[pytest.mark.slow] * (count >= slow_from),
        )
        for index, entry in enumerate(SETTINGS)
        for best in entry["optima"]
        if (count := math.comb(SIZES[entry["network"]], best["k"])) <= most_placements
    ]


@pytest.mark.parametrize("index", range(len(SETTINGS)))
def test_busiest_link(index):
    assert build(index).peak_load == close(SETTINGS[index]["busiest_link"])


@pytest.mark.parametrize(("index", "best"), optima())
def test_listed_placement_has_its_blocking(index, best):
    problem = build(index)
    nodes = problem.network.nodes
    converters = nodes if best["converters"] == "all" else best["converters"]
    row = [nodes.index(node) for node in converters]
    assert problem.blocking(converters) == close(best["blocking"])
    assert problem.blocking_many([row])[0] == close(best["blocking"])
    assert build(index, wp.reference.Model).blocking(converters) == close(best["blocking"])


@pytest.mark.parametrize(("index", "best"), optima(most_placements=2e10, slow_from=1e9))
def test_enumeration_finds_it(index, best):
    result = wp.solve(build(index), best["k"], "exhaustive")
    assert result.blocking == close(best["blocking"])
    assert result.optimal
    assert result.evaluations == math.comb(len(result.problem.network.nodes), best["k"])


@pytest.mark.parametrize("method", ["exact", "auto"])
@pytest.mark.parametrize(("index", "best"), optima())
def test_it_is_proved(index, best, method):
    result = wp.solve(build(index), best["k"], method)
    assert result.blocking == close(best["blocking"])
    assert result.optimal
    assert best["blocking"] * (1 - 1e-6) <= result.lower_bound <= best["blocking"] * (1 + 1e-12)


@pytest.mark.parametrize(("index", "best"), optima())
def test_local_search_finds_it(index, best):
    assert wp.solve(build(index), best["k"], "local").blocking == close(best["blocking"])


def test_gabriel_100_is_proved():
    result = wp.solve(wp.Problem(wp.load("gabriel/100/0"), 16, peak_load=0.6), 10, "exact")
    assert result.optimal
    assert result.blocking == close(4.942584560627863e-05)
