"""Saved results load again whole, and damaged ones are refused."""

import base64
import copy
import datetime
import json
import math
import zlib
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import waveplace as wp

STORED = Path(__file__).parents[1] / "stored"


def ring(labels):
    return wp.Network.from_networkx(nx.cycle_graph(labels))


def reloaded(saved, folder):
    saved.save(folder / "saved.json")
    return type(saved).load(folder / "saved.json")


def test_everything_comes_back(ibaraki, tmp_path):
    result = wp.solve(
        ibaraki,
        2,
        "ga",
        seed=2**64 - 1,
        threads=1,
        time_limit=math.inf,
        candidates=ibaraki.network.nodes[:9],
        installed=["Itako"],
        ga=wp.GAParams(population=6, generations=4, selection="ranking"),
    )
    loaded = reloaded(result, tmp_path)
    assert loaded == result
    assert (loaded.runtime, len(loaded.history)) == (result.runtime, 5)
    assert loaded.rerun() == result
    for name in wp.Network.__dataclass_fields__:
        assert getattr(loaded.problem.network, name) == getattr(ibaraki.network, name)


def test_other_programs_find_the_answer_at_the_top(ibaraki, tmp_path):
    wp.solve(ibaraki, 2, "exhaustive", seed=7).save(str(tmp_path / "A.JSON"))
    document = json.loads((tmp_path / "A.JSON").read_text("utf-8"))
    assert (document["format"], document["format_version"]) == ("waveplace-result", 5)
    assert document["waveplace_version"] == wp.__version__
    assert document["converters"] == ["Ishioka", "Tsuchiura"]
    assert document["blocking"] == pytest.approx(0.037423, abs=1e-6)
    assert document["lower_bound"] == pytest.approx(0.037423, abs=1e-6)
    assert (document["optimal"], document["settings"]["seed"]) == (True, 7)


@pytest.mark.parametrize(
    "options",
    [
        {"peak_load": 0.5},
        {"traffic": np.arange(16).reshape(4, 4) * (1 - np.eye(4)) / 70},
        {"traffic": {(0, 2): 0.3, (3, 1): 1 / 3}, "peak_load": 0.7},
        {"traffic": {(0, 1): 0.4}, "routing": {(0, 1): [0, 3, 2, 1]}},
    ],
    ids=["uniform", "matrix", "pairs", "own routes"],
)
def test_every_form_of_traffic_and_routing(options, tmp_path):
    problem = wp.Problem(ring(range(4)), 2, **options)
    loaded = reloaded(wp.solve(problem, 1, "greedy"), tmp_path).problem
    np.testing.assert_array_equal(loaded.traffic, problem.traffic)
    assert dict(loaded.routes) == dict(problem.routes)


@pytest.mark.parametrize(
    "labels",
    [
        [1, "1", 2.5, (1,), ("a", (2, 3)), (), 10**30],
        [np.int64(1), np.float32(0.1), np.str_("a"), np.float64(3)],
        [(np.uint8(2), "b"), (np.int32(2), "c"), "d"],
        ["東京", "a\nb", '"', "\ud800", " a ", "", "\ufeff"],
    ],
    ids=["types", "NumPy", "NumPy in tuples", "text"],
)
def test_labels_survive(labels, tmp_path):
    result = wp.solve(wp.Problem(ring(labels), 2, 0.01), 2, "greedy", installed=labels[:1])
    loaded = reloaded(result, tmp_path)
    assert loaded.problem.network.nodes == tuple(labels)
    assert loaded == result


def test_other_labels_become_text_with_a_notice(tmp_path, caplog):
    problem = wp.Problem(ring([datetime.date(2001, 2, 3), "b", "c"]), 2, 0.1)
    loaded = reloaded(wp.solve(problem, 3), tmp_path)
    assert loaded.converters == ("2001-02-03", "b", "c")
    assert "1 label as text" in caplog.text


@pytest.mark.parametrize("label", [math.nan, math.inf, -np.float64("inf")])
def test_numbers_that_json_lacks_become_text(label, tmp_path):
    problem = wp.Problem(ring([label, "b", "c"]), 2, 0.1, routing="balanced")
    assert reloaded(wp.solve(problem, 3), tmp_path).converters == (str(label), "b", "c")


def packed(values, dtype="<i4", **changes):
    data = base64.b64encode(zlib.compress(np.array(values, dtype).tobytes())).decode()
    return {"type": dtype, "length": len(values), "zlib": data} | changes


@pytest.mark.parametrize(
    ("links", "sizes", "message"),
    [
        (packed([]), [], "traffic has no route"),
        (packed([0, 0]), [1, 1], "two first routes"),
        (packed([6]), [1], "network's links"),
        (packed([0]), [2], "network's links"),
        (packed([0]), [-1], "has no links"),
        (packed([0, 0]), [2], "gap or a loop"),
        (packed([math.nan], "<f8"), [1], "cannot be"),
        (packed([0], type="|O8"), [1], "cannot be"),
        (packed([0], type="i4,("), [1], "cannot be"),
        (packed([0], zlib="!"), [1], "cannot be"),
        (packed([0], length=10**18), [1], "memory"),
    ],
)
def test_damaged_routes_are_refused(links, sizes, message, tmp_path):
    file = tmp_path / "saved.json"
    wp.solve(wp.Problem(ring("abc"), 2, peak_load=0.5, routing="balanced"), 1).save(file)
    document = json.loads(file.read_text("utf-8"))
    document["problem"]["routes"] = {"links": links, "sizes": packed(sizes)}
    file.write_text(json.dumps(document), "utf-8")
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.Result.load(file)


def test_labels_that_would_merge_are_refused(tmp_path):
    problem = wp.Problem(ring([datetime.date(2001, 2, 3), "2001-02-03", "c"]), 2, 0.1)
    with pytest.raises(wp.WaveplaceError, match="alike"):
        wp.solve(problem, 0).save(tmp_path / "a.json")


@pytest.mark.parametrize("wavelengths", [96, 1000])
def test_tiny_and_zero_blocking_come_back(ibaraki, wavelengths, tmp_path):
    result = wp.solve(wp.Problem(ibaraki.network, wavelengths, peak_load=0.02), 2, "exhaustive")
    assert reloaded(result, tmp_path).blocking == result.blocking < 1e-120


def test_a_sweep_comes_back(ibaraki, tmp_path):
    sweep = wp.sweep(ibaraki, [0, 2, 5], "local", seed=3)
    loaded = reloaded(sweep, tmp_path)
    assert loaded == sweep
    assert loaded.rerun() == sweep


# The stored files hold the line a-b-c with F=2 and 0.4 Erlangs from a to c, so ρ is 0.2.
WITHOUT_CONVERTER = (1 - 0.8**2) ** 2
WITH_CONVERTER = 1 - (1 - 0.2**2) ** 2


def test_a_result_of_version_1_keeps_loading():
    result = wp.Result.load(STORED / "result-v1.json")
    assert result.problem.network.nodes == ("a", ("b", 1), 3)
    assert result.converters == (("b", 1),)
    assert result.blocking == pytest.approx(WITH_CONVERTER)
    assert (result.settings.seed, result.settings.ga.population, len(result.history)) == (2, 4, 3)


def test_a_sweep_of_version_1_keeps_loading():
    sweep = wp.Sweep.load(STORED / "sweep-v1.json")
    expected = pytest.approx([WITHOUT_CONVERTER, WITH_CONVERTER])
    assert [result.blocking for result in sweep.results] == expected
    assert [sweep.ceiling, sweep.floor] == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 6', "version 6.*Upgrade"),
        ('"format_version": 1', '"format_version": 1.0', "version 1.0.*not edited"),
        ("waveplace-result", "waveplace-sweep", "Sweep.load"),
        ('"format"', '"formal"', "not a saved result"),
        ('"seed"', '"weed"', "'weed' is unknown"),
        ('"wavelengths": 2', '"wavelengths": 3', "give blocking"),
        ('"k": 1', '"k": 2', '"k"'),
        ('"lower_bound": 0.0', '"lower_bound": 0.9', "contradicts"),
        ('"k": 1,', '"k": 1', "line 6"),
    ],
)
def test_errors_name_the_file_and_the_cause(old, new, message, tmp_path):
    (tmp_path / "a.json").write_text((STORED / "result-v1.json").read_text().replace(old, new))
    with pytest.raises(wp.WaveplaceError, match=rf"a\.json: .*{message}"):
        wp.Result.load(tmp_path / "a.json")


def places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize(
    ("kind", "name"), [(wp.Result, "result-v1"), (wp.Sweep, "sweep-v1"), (wp.Sweep, "sweep-v2")]
)
def test_no_damage_raises_another_error(kind, name, tmp_path):
    document = json.loads((STORED / f"{name}.json").read_text())
    refused = tried = 0
    for *path, last in places(document):
        for junk in (None, math.nan, "x", [], [[{}]]):
            parent = damaged = copy.deepcopy(document)
            for key in path:
                parent = parent[key]
            parent[last] = junk
            (tmp_path / "a.json").write_text(json.dumps(damaged))
            tried += 1
            try:
                kind.load(tmp_path / "a.json")
            except wp.WaveplaceError:
                refused += 1
    assert refused > 0.8 * tried  # the rest are harmless, such as another name


def test_unknown_suffixes_and_missing_files(ibaraki, tmp_path):
    with pytest.raises(wp.WaveplaceError, match=r"\.json or \.csv or \.graphml"):
        wp.solve(ibaraki, 0).save(tmp_path / "a.txt")
    with pytest.raises(wp.WaveplaceError, match=r"\.json or \.csv\.$"):
        wp.sweep(ibaraki, 0).save(tmp_path / "a.graphml")
    with pytest.raises(wp.WaveplaceError, match="no such file"):
        wp.Result.load(tmp_path / "a.json")


@pytest.mark.parametrize("routing", ["balanced", "length"])
def test_named_routings_still_give_the_routes_that_were_stored(routing):
    result = wp.Result.load(STORED / f"result-v1-{routing}.json")
    model = wp.reference.Model(result.problem.network, 4, 0.1, routing=result.problem.routes)
    assert result.blocking == pytest.approx(model.blocking(result.converters), rel=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        {"total_load": 1.5},
        {"line_rate": 2},
        {"duplex": True},
        {"reach": 1.5},
        {"alternates": 1},
        {"alternates": {(0, 1): [[0, 2, 1], [0, 3, 2, 1]], (3, 0): [[3, 2, 0]]}},
        {"routing": "optimized"},
    ],
    ids=str,
)
def test_an_option_comes_back(options, tmp_path):
    graph = nx.Graph([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
    nx.set_edge_attributes(graph, 1, "length")
    problem = wp.Problem(wp.Network.from_networkx(graph), 2, 0.1, **options)
    for saved in (wp.solve(problem, 1, "greedy"), wp.sweep(problem, 1, "greedy")):
        loaded = reloaded(saved, tmp_path)
        assert loaded == saved
    again = loaded.results[0].problem
    for name in ("total_load", "line_rate", "duplex", "reach", "routes", "alternates"):
        assert getattr(again, name) == getattr(problem, name)


# These files hold the ring a-b-c-d, with links of length 100, F=2, and duplex calls of 0.4 Erlangs
# from a to c. The route is a-d-c, and the reach is 150, so d must convert.
def test_a_result_of_version_2_keeps_loading():
    result = wp.Result.load(STORED / "result-v2.json")
    problem = result.problem
    assert (result.converters, result.blocking) == (("d",), pytest.approx(WITH_CONVERTER))
    assert (problem.total_load, problem.line_rate, problem.duplex) == (0.4, 100, True)
    assert problem.alternates["a", "c"] == (("a", "b", "c"),)
    assert result.simulation["pools"] == {"d": 1}


def test_a_sweep_of_version_2_keeps_loading():
    sweep = wp.Sweep.load(STORED / "sweep-v2.json")
    assert [result.blocking for result in sweep.results] == pytest.approx([1, WITH_CONVERTER])
    assert [result.out_of_reach for result in sweep.results] == [[("a", "c")], []]
    assert sweep.results[0].problem.alternates["a", "c"] == (("a", "b", "c"),)


def test_optimised_routes_are_read_and_not_searched_for_again(tmp_path):
    document = json.loads((STORED / "result-v2.json").read_text())
    for middle in "bd":  # equally good, so a search would give the same one both times
        document["converters"], document["problem"]["routes"] = [middle], [["a", middle, "c"]]
        (tmp_path / "a.json").write_text(json.dumps(document))
        again = reloaded(wp.Result.load(tmp_path / "a.json"), tmp_path)
        assert again.problem.routes["a", "c"] == ("a", middle, "c")
