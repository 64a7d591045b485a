"""Other people's files, read where they lie beside the checkout. Their licences keep them out."""

import csv
import re
from pathlib import Path

import pytest

import waveplace as wp

CORPUS = Path(__file__).resolve().parents[3] / "shared" / "corpus"
if not CORPUS.is_dir():
    pytest.skip("the corpus is not beside this checkout", allow_module_level=True)

MANIFEST = list(csv.DictReader((CORPUS / "manifest.csv").read_text("utf-8").splitlines()))
TOPOLOGIES = [row["file"] for row in MANIFEST if row["components"]]
DEEPRMSA = CORPUS / "csv_traffic/deeprmsa_nsfnet_traffic_matrix.csv"


def count_in(notices, verb):
    found = re.search(rf"{verb} ([\d,]+) ", " ".join(notices))
    return int(found[1].replace(",", "")) if found else 0


@pytest.mark.parametrize("row", MANIFEST, ids=lambda row: row["file"])
def test_counts_are_the_manifests(row):
    network = wp.load(CORPUS / row["file"])
    assert len(set(network.nodes)) == int(row["nodes"])
    assert all(type(node) is str for node in network.nodes)
    assert network.linked_pairs == int(row["node_pairs_linked"])
    if row["components"]:
        assert len(network.components) == int(row["components"])
    else:
        assert "--traffic" in " ".join(network.notices)
    # The manifest counts records, before any are added up or mirrored.
    records = len(network.demands) - count_in(network.notices, "Mirrored")
    assert records + count_in(network.notices, "Added up") == int(row["demands"] or 0)


@pytest.mark.parametrize(
    ("file", "parallel", "loops", "junctions"),
    [
        ("gml/Kdl.gml", 4, 0, 28),
        ("gml/Ntt.gml", 153, 0, 0),
        ("gml/Interoute.gml", 10, 2, 6),
        ("graphml/Colt.graphml", 14, 0, 4),
        ("sndlib_native/ta1.txt", 4, 0, 0),
        ("sndlib_native/janos-us.txt", 0, 0, 0),
        ("flexnetsim/NSFNet.json", 0, 0, 0),
        ("edge_list/europe_network.txt", 0, 0, 0),
    ],
)
def test_what_was_merged_and_dropped_is_reported(file, parallel, loops, junctions):
    network = wp.load(CORPUS / file)
    assert count_in(network.notices, "Merged") == parallel
    assert count_in(network.notices, "Dropped") == loops
    assert len(network.junctions) == junctions


def test_asymmetric_cells_are_named():
    notices = " ".join(wp.load(CORPUS / "adjacency_matrix/nsfnet.csv").notices)
    assert "row 4, column 1" in notices
    assert "row 2, column 4" in notices


def test_names_and_coordinates():
    assert "Portimão" in wp.load(CORPUS / "csv_links/portugal_links.csv").nodes
    assert "Malmö" in wp.load(CORPUS / "gnpy/Sweden_OpenROADMv5_example_network.json").nodes
    assert wp.load(CORPUS / "sndlib_native/polska.txt").geographic
    assert not wp.load(CORPUS / "sndlib_native/ta1.txt").geographic


def test_the_other_layer():
    network = wp.load(CORPUS / "net2plan/example7nodes_ipOverWDM.n2p", layer="IP")
    assert (network.linked_pairs, len(network.demands)) == (21, 42)


TRAFFIC = [
    (
        CORPUS / "sndlib_xml/demandMatrix-abilene-zhang-5min-20040301-0000.xml",
        CORPUS / "sndlib_xml/abilene.xml",
        (132, ("WASHng", "NYCMng"), 0.133661405, "by name"),
    ),
    (
        CORPUS / "net2plan/NSFNet.n2p",
        CORPUS / "net2plan/NSFNet_N14_E42.n2p",
        (182, ("Seattle (WA)", "Palo Alto (CA)"), 30.008, "by position"),
    ),
    (
        DEEPRMSA,
        CORPUS / "node_link/nsfnet_deeprmsa_directed.json",
        (181, ("WA", "CA1"), 2, "by position"),
    ),
    (DEEPRMSA, CORPUS / "edge_list/nsfnet_chen.txt", (181, ("9", "10"), 75, "node number")),
]


@pytest.mark.parametrize(("file", "topology", "expected"), TRAFFIC)
def test_traffic_goes_with_its_topology(file, topology, expected, caplog):
    count, pair, load, how = expected
    network = wp.load(topology)
    traffic = wp.load_traffic(file, network)
    assert (len(traffic), traffic[pair]) == (count, load)
    assert how in caplog.text
    assert_converters_help(wp.Problem(network, 8, traffic, peak_load=0.6))


@pytest.mark.parametrize("file", TOPOLOGIES)
def test_every_topology_can_be_solved(file):
    network = wp.load(CORPUS / file, largest_component=True)
    assert_converters_help(
        wp.Problem(network, None if network.link_wavelengths else 8, peak_load=0.6)
    )


def assert_converters_help(problem):
    result = wp.solve(problem, 2, method="greedy", threads=1)
    assert len(result.converters) == 2
    assert 0 < result.blocking < problem.blocking([])
