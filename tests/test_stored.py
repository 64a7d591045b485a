"""All that a release stored opens whole.

stored/v3/expected.json has a line for each stored file: what `describe` gave for it under the
release that wrote stored/v3. A description uses only documented attributes, so classes and formats
are free to change. It leaves out `line_rate`, which may be restated in another unit.
"""

import datetime
import json
import math
import pickle
import runpy
import shutil
import sys
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from helpers import close

import waveplace as wp

STORED = Path(__file__).parent / "stored"
EXPECTED = STORED / "v3" / "expected.json"
EXAMPLES = sorted(
    path.relative_to(STORED).as_posix()
    for path in STORED.rglob("*")
    if path.suffix in (".json", ".pickle") and path != EXPECTED
)
FILES = [name for name in EXAMPLES if not name.startswith(("v4/", "v5/"))]
# These have members that version 5 added.
NEW = [name for name in EXAMPLES if name.startswith("v5/new/")]
# Each of these is the file of that name in stored/v3, as a later version holds it.
REWRITTEN = [name for name in EXAMPLES if name not in FILES + NEW and "study" not in name]
# tests/study resumes the studies of other versions.
STUDIES = sorted(f"v3/{path.parent.name}" for path in STORED.glob("v3/*/study.jsonl"))

SETTINGS = "seed threads time_limit candidates installed"
ATTRIBUTES = {
    wp.BlockedPair: "source target blocking share",
    wp.Capacity: "total_load interval target cut_short gbps",
    wp.Comparison: "runs names",
    wp.Curve: "points placements pools conversion marks forecast_notes seed cut_short problem",
    wp.CurvePoint: "placement total_load blocking low high forecast calls",
    wp.Cut: "source target blocking low high cut_off_share beyond_reach cut_off",
    wp.Cuts: "cuts blocking interval converters pools conversion calls seed cut_short problem",
    wp.Difference: "blocking interval",
    wp.Elastic: "rates modulations guard slot_width mean_rate",
    wp.Fewest: "target result at_least floor proved forecast",
    wp.GAParams: """population generations crossover_rate mutation_rate encoding selection crossover
        tournament_size""",
    wp.Generation: "best mean worst",
    wp.Interrupted: "result finished",
    wp.Network: """name nodes links lengths link_wavelengths link_fibres coordinates geographic
        junctions ids notices linked_pairs components""",
    wp.Outlook: "blocking interval forecast capacity",
    wp.Plan: """verdict meets by_forecast target converters added installed pools conversion fibres
        blocking interval calls forecast capacity with_none with_all for_reach for_reach_proved
        for_reach_on full_links wavelengths_needed with_optimised_routes unlimited_instead cut_short
        runtime k owned to_buy cost out_of_reach problem upgraded""",
    wp.PoolUse: "units mean percentile_99 peak exhausted",
    wp.Problem: """network wavelengths traffic peak_load total_load duplex reach elastic routes
        alternates link_loads link_wavelengths link_fibres""",
    wp.Progress: "stage fraction blocking lower_bound",
    wp.Result: """converters added k blocking forecast lower_bound optimal gap evaluations runtime
        cut_short history out_of_reach simulation problem""",
    wp.Simulation: """converters blocking interval calls blocked assignment seed cut_short runtime
        pools conversion states pool_use choices losses full_links rate_blocking modulations
        bandwidth_blocking bandwidth_interval""",
    wp.Study: "",
    wp.Sweep: "results ceiling floor",
    wp.WaveplaceError: "args",
    wp.reference.Model: "nodes wavelengths routes link_loads",
}


def attributes(value, names):
    return {name: getattr(value, name) for name in names.split()}


def further_facts(value):
    """Return what its methods give, and its parts whose classes have no public name."""
    match value:
        case wp.Network():
            types = [type(node).__name__ for node in value.nodes]
            return {"label_types": types, "demands": traffic_facts(value.demands)}
        case wp.Problem():
            # Only a problem that was given a peak load carries more on more wavelengths.
            wider = value.replace(wavelengths=2 * value.wavelengths)
            return {"out_of_reach": value.out_of_reach(), "wider_load": wider.total_load}
        case wp.Result():
            settings = attributes(value.settings, f"method ga {SETTINGS}")
            return {"settings": settings, "rows": value.rows()}
        case wp.Plan():
            settings = attributes(value.settings, SETTINGS)
            prices = attributes(value.prices, "site_cost unit_cost fibre_cost")
            return {"settings": settings, "prices": prices, "rows": value.rows()}
        case wp.Sweep() | wp.Curve() | wp.Cuts():
            return {"rows": value.rows()}
        case wp.Simulation():
            return {"by_pair": value.pair_blocking(), "pair_intervals": value.pair_intervals()}
        case wp.Comparison():
            runs = value.names or range(len(value.runs))
            return {"differences": [value.difference(run, 0) for run in runs]}
        case wp.Study():
            rows = [study_row(row) | {"runtime": None} for row in value.run(threads=1)]
            return {"cases": len(value), "rows": rows}
        case wp.reference.Model():
            blocking = [value.blocking([node]) for node in value.nodes]
            return {"blocking": blocking, "out_of_reach": value.out_of_reach()}
    return {}


def traffic_facts(loads):
    """A file's unit, and what was mirrored, show in the Erlangs that its loads come to."""
    if not loads:
        return None
    network = wp.Network.from_networkx(nx.Graph(list(loads)))
    problem = wp.Problem(network, 4, loads, line_rate=100)
    duplex = problem.replace(duplex=True)
    return {"loads": loads, "erlangs": problem.total_load, "duplex_erlangs": duplex.total_load}


def study_row(row):
    """Return the cells that are filled. A case's digest and an error's words may change."""
    cells = row | {"error": bool(row["error"]), "case": None, "line_rate": None}
    released = list(cells)[:51]  # tests/study checks the later columns
    return {name: cells[name] for name in released if cells[name] is not None}


def describe(value):
    """Return it in JSON's types."""
    for kind, names in ATTRIBUTES.items():
        if isinstance(value, kind):
            return {kind.__name__: describe(attributes(value, names) | further_facts(value))}
    match value:
        case Mapping() if all(isinstance(key, str) for key in value):
            return {key: describe(each) for key, each in value.items()}
        case Mapping():
            return sorted(map(describe, value.items()), key=lambda item: json.dumps(item[0]))
        case np.ndarray() | np.generic():
            return describe(value.tolist())
        case list() | tuple():
            return [describe(each) for each in value]
        case Fraction():
            return float(value)
        case frozenset():
            return {"frozenset": sorted(value)}
        case datetime.date():
            return {"date": value.isoformat()}
        case float() if not math.isfinite(value):
            return json.dumps(value)
    return value


def description(stored):
    """A mapping that was pickled by itself came from `load_traffic`."""
    return describe(traffic_facts(stored) if isinstance(stored, Mapping) else stored)


def opened(name):
    data = (STORED / name).read_bytes()
    if "protocol-5" in name and np.__version__.startswith("1."):
        pytest.skip("NumPy 1 cannot read the arrays that NumPy 2 pickles by protocol 5.")
    if name.endswith(".pickle"):
        return pickle.loads(data)
    kind = json.loads(data)["format"].removeprefix("waveplace-")
    return getattr(wp, kind.title()).load(STORED / name)


def resumed_rows():
    """Run the study in the current folder. One with a function of its own is a script."""
    if Path("study.py").exists():
        study = runpy.run_path("study.py")["study"]
    else:
        study = wp.Study.load("study.toml")
    return describe([study_row(row) for row in study.run("study.jsonl")])


def assert_same(found, expected, where):
    if isinstance(expected, dict):
        assert isinstance(found, dict), where
        if "busiest_link_load" in expected:  # a study's row had a total load only as a setting
            expected = {"total_load": found["total_load"]} | expected
        assert found.keys() == expected.keys(), where
        # A study in a pickle is run afresh, and a later search may need less work.
        for key in expected.keys() - ({"evaluations"} if ".Study.rows" in where else set()):
            assert_same(found[key], expected[key], f"{where}.{key}")
    elif isinstance(expected, list):
        assert isinstance(found, list), where
        assert len(found) == len(expected), where
        for index, each in enumerate(expected):
            assert_same(found[index], each, f"{where}[{index}]")
    else:
        assert found == (close(expected) if isinstance(expected, float) else expected), where


@pytest.fixture(scope="module")
def expected():
    described = json.loads(EXPECTED.read_bytes())
    # A pickled study holds no figures. Its cases run afresh, and pools then have no forecast.
    for row in described["v3/study-plan.pickle"]["Study"]["rows"]:
        if row.get("pool_sizes"):
            del row["forecast"], row["forecast_unsure"]
    return described


@pytest.mark.parametrize("name", REWRITTEN)
def test_a_file_of_a_later_version_opens_whole(name, expected):
    stem = Path(name).stem
    original = expected.get(f"v3/{stem}.json") or expected[f"v3/{stem}.pickle"]
    assert_same(description(opened(name)), original, name)


def as_far_as(found, written):
    """Leave out the fields that a request, a mode, a segment or a problem has gained since."""
    if isinstance(written, dict) and written.keys() & {"services", "slots", "routing"}:
        return {name: as_far_as(found[name], each) for name, each in written.items()}
    if isinstance(written, list):
        return [as_far_as(*pair) for pair in zip(found, written, strict=True)]
    return found


@pytest.mark.parametrize("name", NEW)
def test_what_version_5_added_opens_as_it_was_written(name, tmp_path):
    opened(name).save(tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_bytes())
    written = json.loads((STORED / name).with_suffix(".json").read_bytes())
    may_change = {"format_version", "waveplace_version", "digest", "problem", "unplaced"}
    for member in written.keys() - may_change:
        assert_same(as_far_as(again[member], written[member]), written[member], member)


def test_stored_links_and_packed_loads_keep_their_meaning():
    problem = opened("v5/new/result-as-built.json").problem
    assert problem.link_wavelengths["B", "C"] == 6
    assert problem.network.lengths["A", "B"] == close(160.9344)
    traffic = opened("v5/new/result-packed-traffic.json").problem.traffic
    assert list(traffic[:4, -1] / traffic[0, -1]) == close([1, 2, 3, 1])


def test_no_stored_file_is_missing(expected):
    assert set(expected) == {*FILES, *STUDIES}


@pytest.mark.parametrize("name", FILES)
def test_a_stored_file_opens_whole(name, expected):
    assert_same(description(opened(name)), expected[name], name)


@pytest.mark.parametrize("name", FILES)
def test_it_stays_whole_when_pickled_again(name, expected):
    again = pickle.loads(pickle.dumps(opened(name)))
    assert_same(description(again), expected[name], name)


# JSON would turn the odd labels of these pickles into text.
@pytest.mark.parametrize("name", [name for name in FILES if "odd-labels.pickle" not in name])
def test_it_stays_whole_when_saved_again(name, expected, tmp_path):
    def saved_again(value):
        if type(value) in (list, tuple):
            return [saved_again(each) for each in value]
        if not hasattr(value, "save"):
            return value
        value.save(tmp_path / "again.json")
        return type(value).load(tmp_path / "again.json")

    assert_same(description(saved_again(opened(name))), expected[name], name)


@pytest.mark.parametrize("name", STUDIES)
def test_a_stored_journal_counts_as_finished(name, expected, tmp_path, monkeypatch):
    if (STORED / name / "study.py").exists() and sys.version_info[:2] != (3, 11):
        pytest.skip("A journal knows a function by its code, which Python 3.11 compiled.")
    monkeypatch.chdir(shutil.copytree(STORED / name, tmp_path / "copy"))
    before = Path("study.jsonl").read_bytes()
    assert_same(resumed_rows(), expected[name], name)
    after = Path("study.jsonl").read_bytes()
    assert after.startswith(before)
    assert all(json.loads(line)["error"] for line in after.removeprefix(before).splitlines())
