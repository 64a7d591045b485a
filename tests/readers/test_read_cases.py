"""Small files that are easy to misread, with their right readings, kept beside the checkout."""

import json
import re
from pathlib import Path

import pytest

import waveplace as wp

CASES = Path(__file__).resolve().parents[3] / "shared" / "cases"
if not CASES.is_dir():
    pytest.skip("the cases are not beside this checkout", allow_module_level=True)

FILES = ("file", "traffic_for")
REFUSED = {"h2-matlab.txt": "MATLAB", "l1-e-lines.graph": "DIMACS", "l3-pajek.net": "Pajek"}
REFUSED |= {"o2-error-cells.xlsx": "row 3: '#N/A'", "x3-pair-then-spaces.txt": "mix separators"}


def each_of(*indexes):
    cases = [
        case | {key: (CASES / index).parent / case[key] for key in FILES if key in case}
        for index in indexes
        for case in json.loads((CASES / index).read_bytes())
    ]
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["file"].name)


@each_of("index.json", "more/index.json")
def test_cases(case):
    path = case["file"]
    if path.name in REFUSED:
        assert case["may_refuse"]
        with pytest.raises(wp.WaveplaceError, match=REFUSED[path.name]):
            wp.load(path)
    elif "traffic_for" in case:
        traffic = wp.load_traffic(path, wp.load(case["traffic_for"]))
        assert traffic == {(a, b): load for a, b, load in case["demands"]}
    else:
        network = wp.load(path, **case.get("options", {}))
        if "nodes" in case:
            assert list(network.nodes) == case["nodes"]
        if "links" in case:
            fibres = {pair: km for a, b, km in case["links"] for pair in ((a, b), (b, a))}
            assert {link: network.lengths.get(link) for link in network.links} == fibres


@each_of("more/messages.json")
def test_messages(case, saved, caplog):
    path = saved(case["file"].read_bytes())  # under a name that gives nothing away
    try:
        wp.load_traffic(path, wp.load(case["traffic_for"])) if "traffic_for" in case else wp.load(
            path
        )
        said = " ".join(caplog.messages)
    except wp.WaveplaceError as error:
        said = str(error)
    assert re.search(case["message_matches"], said.replace(str(path), ""))


@each_of("more/problems.json")
def test_problems(case):
    problem = wp.Problem(wp.load(case["file"]), **case["problem"])
    assert (problem.total_load, problem.peak_load) == (case["total_load"], case["peak_load"])


def test_the_services_of_gnpys_example(caplog):
    path = CASES / "meshTopologyExampleV2.xls"
    network = wp.load(path)
    assert network.coordinates["Lorient_KMA"] == (3, 2)
    caplog.clear()
    assert wp.load_traffic(path, network) == network.demands
    assert network.demands["Lannion_CAS", "Lorient_KMA"] == 300 + 400 + 400
    assert sum(network.demands.values()) == 1630
    assert "in Gbps" in caplog.text
