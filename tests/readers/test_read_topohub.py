"""TopoHub's networks, held to TopoHub's own statistics."""

import json
from pathlib import Path

import pytest

import waveplace as wp
from waveplace._readers import networks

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


@pytest.mark.parametrize("typed", ["nsfnet", "NSFNET", "nsf-net", "sndlib/nsfnet", "NSF14"])
def test_nsfnet_points_to_the_usual_network(typed, caplog):
    with pytest.raises(wp.WaveplaceError, match="sndlib/nobel-us"):
        wp.load(typed)
    networks(typed)
    assert "sndlib/nobel-us" in caplog.text


def test_names_are_listed_with_their_sizes():
    everything = networks()
    assert len(everything) == 2 + len(list(DATA.rglob("*.json")))
    assert everything["ibaraki"] == {"nodes": 14, "links": 33}
    assert networks("Nobel-US") == {"sndlib/nobel-us": {"nodes": 14, "links": 21}}
    assert len(networks("sndlib/*")) == 26
    assert list(networks("gabriel/*5/0"))[:3] == ["gabriel/5/0", "gabriel/15/0", "gabriel/25/0"]
    assert networks("atlantis") == {}


@pytest.mark.parametrize("name", ["ta1", "ta2", "zib54"])
def test_demands_that_were_cut_short_are_refused(name):
    network = wp.load(f"sndlib/{name}", largest_component=True)
    with pytest.raises(wp.WaveplaceError, match=f"SNDlib's own file, {name}.txt"):
        wp.Problem(network, 8, peak_load=0.5)
    assert wp.Problem(network, 8, 1, total_load=5).total_load == pytest.approx(5)


@pytest.mark.parametrize(("name", "lost"), [("GtsCzechRepublic", 6), ("Renam", 2), ("Abilene", 0)])
def test_lost_nodes_are_reported(name, lost):
    notices = " ".join(wp.load(f"topozoo/{name}").notices)
    assert f"lacks at least {lost} nodes" in notices if lost else "lacks" not in notices


@pytest.mark.parametrize(("version", "is_refused"), [(4, False), (5, True)])
def test_a_stored_study_keeps_the_demands_that_it_had(version, is_refused, tmp_path):
    settings = 'networks = "sndlib/ta1"\nwavelengths = 8\npeak_loads = 0.5\nk = 0'
    (tmp_path / "study.toml").write_text(f"version = {version}\n{settings}")
    (row,) = wp.Study.load(tmp_path / "study.toml").run()
    assert ("ta1.txt" in str(row["error"])) == is_refused
