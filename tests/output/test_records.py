"""What every result gets from its declared fields."""

import copy
import csv
import json
import pickle
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest

import waveplace as wp
from waveplace._output.record import Record

RECORDS = [
    name
    for name in wp.__all__
    if isinstance(getattr(wp, name), type) and issubclass(getattr(wp, name), Record)
]


def ring(labels=((0, "a"), 1, "c", "d", "e")):
    graph = nx.cycle_graph(labels)
    nx.set_edge_attributes(graph, 100, "length")
    return wp.Network.from_networkx(graph)


@pytest.fixture(scope="module")
def examples():
    problem = wp.Problem(ring(), 4, total_load=9, routing="optimised", alternates=1)
    sites = problem.network.nodes[:2]
    return {
        "Result": wp.solve(problem, 2, "ga", ga=wp.GAParams(generations=1)),
        "Sweep": wp.sweep(problem, 1),
        "Fewest": wp.fewest_converters(problem, 0.5),
        "Simulation": wp.simulate(problem, sites, pools=1, calls=2000),
        "Comparison": wp.compare(problem, {"none": [], "two": sites}, calls=2000),
        "Capacity": wp.capacity(problem, sites, 0.2),
        "Plan": wp.plan(problem, 0.01, site_cost=3, unit_cost=1, fibre_cost=0.01),
        "Curve": wp.curve(problem, [sites], pools=1, loads=[9], precision=0.5),
        "Cover": wp.cover(problem.network, 100, site_cost=2.5, installed=sites[:1]),
        "Modes": wp.Modes([{"rate": 100, "slots": 4}, {"rate": 400, "slots": 6, "reach": 120}]),
        "Design": wp.design(
            problem.network, 1, [{"source": sites[0], "target": "c", "count": 3}], reach=100
        ),
        "Cuts": wp.cuts(problem, sites, calls=500),
    }


@pytest.fixture(params=RECORDS)
def record(request, examples):
    return examples[request.param]


def test_every_copy_is_equal(record, tmp_path):
    record.save(tmp_path / "saved.json")
    loaded = type(record).load(tmp_path / "saved.json")
    for other in (loaded, pickle.loads(pickle.dumps(record)), copy.deepcopy(record)):
        assert (other, hash(other)) == (record, hash(record))
        assert str(other.rows()) == str(record.rows())


def test_its_csv_file_holds_its_rows(record, tmp_path):
    record.save(tmp_path / "saved.csv")
    header, *lines = csv.reader((tmp_path / "saved.csv").read_text("utf-8").splitlines())
    assert (header, len(lines)) == (list(record.rows()[0]), len(record.rows()))


def test_its_repr_is_short(record):
    assert repr(record).startswith(f"<{type(record).__name__}: ")
    assert len(repr(record)) < 200


def test_its_pickle_holds_a_versioned_document(record):
    _, (document,) = record.__reduce__()
    assert document["format"] == f"waveplace-{type(record).__name__.lower()}"
    with pytest.raises(wp.WaveplaceError, match="Upgrade"):
        type(record)._unpickled(document | {"format_version": document["format_version"] + 1})


def edits(value):
    """Yield copies of a JSON value, each with one number, switch or text changed."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value))[:2]:
            for part in edits(value[key]):
                edited = value.copy()
                edited[key] = part
                yield edited
    elif isinstance(value, bool):
        yield not value
    else:
        yield 1 if value is None else value + ("x" if isinstance(value, str) else 1)


def test_the_digest_covers_all_but_the_clock(record, tmp_path):
    record.save(path := tmp_path / "saved.json")
    document, accepted = json.loads(path.read_text("utf-8")), set()
    for edited in edits(document):
        path.write_text(json.dumps(edited))
        try:
            type(record).load(path)
        except wp.WaveplaceError:
            continue
        accepted |= {name for name in document if edited[name] != document[name]}
    assert accepted == {"waveplace_version", "runtime"} & document.keys()


def test_a_loaded_comparison_has_its_pairs_and_differences(examples, tmp_path):
    both = examples["Comparison"]
    both.save(tmp_path / "saved.json")
    loaded = wp.Comparison.load(tmp_path / "saved.json")
    assert loaded.difference("two", "none") == both.difference(1, 0)
    np.testing.assert_array_equal(loaded.runs[1].pair_intervals(), both.runs[1].pair_intervals())
    none, two = loaded.rows()
    assert (none["placement"], none["converters"], none["difference"]) == ("none", "", None)
    assert two["difference"] == pytest.approx(two["blocking"] - none["blocking"])


def test_results_that_share_a_problem_still_do_after_pickling(examples):
    result, sweep = pickle.loads(pickle.dumps([examples["Result"], examples["Sweep"]]))
    assert result.problem is sweep.results[0].problem is sweep.results[1].problem


@dataclass(frozen=True)
class Site:
    name: str


def test_a_pickle_keeps_any_label():
    labels = (Site("a"), frozenset("bc"), Site("d"))
    result = wp.solve(wp.Problem(ring(labels), 2, 0.1), 3)
    assert pickle.loads(pickle.dumps(result)).converters == labels


def test_a_subclass_of_problem_is_pickled_as_a_problem():
    class Local(wp.Problem):
        pass

    problem = Local(ring("abc"), 2, 0.1)
    restored = pickle.loads(pickle.dumps(problem))
    assert type(restored) is wp.Problem
    assert restored.blocking() == problem.blocking()


def test_routes_take_under_two_bytes_a_hop(tmp_path):
    network = wp.Network.from_networkx(nx.grid_2d_graph(12, 12))
    problem = wp.Problem(network, 8, peak_load=0.5, routing="balanced")
    wp.solve(problem, 0).save(tmp_path / "saved.json")
    routes = json.loads((tmp_path / "saved.json").read_text("utf-8"))["problem"]["routes"]
    assert len(json.dumps(routes)) < 2 * sum(len(route) - 1 for route in problem.routes.values())
    assert wp.Result.load(tmp_path / "saved.json").problem.routes == problem.routes


class Bare(Record):
    """A result that only declares its fields."""

    worst: float
    pairs: tuple[wp.BlockedPair, ...]


def test_declared_fields_are_enough(tmp_path):
    bare = Bare(worst=0.5, pairs=(wp.BlockedPair((1, 2), "<b>", 0.5, 1.0),))
    bare.save(tmp_path / "bare.json")
    assert Bare.load(tmp_path / "bare.json") == bare
    assert bare.rows() == [{"source": (1, 2), "target": "<b>", "blocking": 0.5, "share": 1.0}]
    assert repr(bare) == "<Bare: worst=0.5, pairs=<1 row>>"
    assert "&lt;b&gt;" in bare._repr_html_()
