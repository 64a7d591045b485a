"""Small files that are easy to misread, with their right readings, kept beside the checkout."""

import json
from pathlib import Path

import pytest

import waveplace as wp

CASES = Path(__file__).resolve().parents[3] / "shared" / "cases"
if not CASES.is_dir():
    pytest.skip("the cases are not beside this checkout", allow_module_level=True)

REFUSED = {"h2-matlab.txt": "MATLAB", "l1-e-lines.graph": "DIMACS", "l3-pajek.net": "Pajek"}
REFUSED["o2-error-cells.xlsx"] = "row 3: '#N/A'"


@pytest.mark.parametrize(
    "case", json.loads((CASES / "index.json").read_bytes()), ids=lambda case: case["file"]
)
def test_cases(case):
    path = CASES / case["file"]
    if path.name in REFUSED:
        assert case["may_refuse"]
        with pytest.raises(wp.WaveplaceError, match=REFUSED[path.name]):
            wp.load(path)
    elif "traffic_for" in case:
        traffic = wp.load_traffic(path, wp.load(CASES / case["traffic_for"]))
        assert traffic == {(a, b): load for a, b, load in case["demands"]}
    else:
        network = wp.load(path, **case.get("options", {}))
        if "nodes" in case:
            assert list(network.nodes) == case["nodes"]
        if "links" in case:
            fibres = {pair: km for a, b, km in case["links"] for pair in ((a, b), (b, a))}
            assert {link: network.lengths.get(link) for link in network.links} == fibres


def test_the_services_of_gnpys_example(caplog):
    path = CASES / "meshTopologyExampleV2.xls"
    network = wp.load(path)
    assert network.coordinates["Lorient_KMA"] == (3, 2)
    caplog.clear()
    assert wp.load_traffic(path, network) == network.demands
    assert network.demands["Lannion_CAS", "Lorient_KMA"] == 300 + 400 + 400
    assert sum(network.demands.values()) == 1630
    assert "--line-rate" in caplog.text
