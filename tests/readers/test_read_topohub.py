"""TopoHub's networks, held to TopoHub's own statistics."""

import json
from pathlib import Path

import pytest

import waveplace as wp

DATA = Path(pytest.importorskip("topohub").__file__).parent / "data"


@pytest.mark.parametrize(
    "pattern",
    ["backbone/africa*", "backbone/world", "caida/*/2*", "gabriel/*00/0", "sndlib/*", "topozoo/*"],
)
def test_keys_of_every_group_load(pattern):
    files = list(DATA.glob(f"{pattern}.json"))
    assert files
    for file in files:
        key = file.relative_to(DATA).as_posix().removesuffix(".json")
        network, stats = wp.load(key), json.loads(file.read_bytes())["graph"]["stats"]
        assert (len(set(network.nodes)), network.linked_pairs) == (stats["nodes"], stats["links"])
        assert len(network.coordinates) == stats["nodes"]


@pytest.mark.parametrize(
    ("key", "geographic"),
    [
        ("sndlib/germany50", True),
        ("topozoo/Abilene", True),
        ("sndlib/ta1", False),
        ("sndlib/india35", False),  # a drawing small enough to pass for degrees
        ("gabriel/25/0", False),
    ],
)
def test_degrees_are_told_from_drawings(key, geographic):
    assert wp.load(key).geographic is geographic


def test_demands_are_mirrored():
    demands = wp.load("sndlib/polska").demands
    assert len(demands) == 12 * 11
    assert demands["Gdansk", "Bydgoszcz"] == demands["Bydgoszcz", "Gdansk"] == 195


@pytest.mark.parametrize("typed", ["germany50", "sndlib/germany", "SNDlib/Germany50"])
def test_the_nearest_key_is_suggested(typed):
    with pytest.raises(wp.WaveplaceError, match="Did you mean 'sndlib/germany50'"):
        wp.load(typed)
