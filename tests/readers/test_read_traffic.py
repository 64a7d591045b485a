"""Traffic files, and how their nodes are matched to a network's."""

import networkx as nx
import pytest

import waveplace as wp

LOADS = {("Évora", "Porto"): 1.5, ("Porto", "Évora"): 0.25, ("Vila Real", "Faro"): 1200}
SNDLIB = "NODES (\nFaro\nPorto\n)\nDEMANDS (\nD ( Faro Porto ) 1 2.0 UNLIMITED\n)"


@pytest.fixture
def towns(samples):
    return wp.load(samples / "layers.n2p")  # its ids are 2 to 5


@pytest.mark.parametrize(
    ("name", "format", "how"),
    [
        ("traffic-list.csv", "demands", "by name."),
        ("traffic-matrix.csv", "matrix", "by name."),
        ("traffic-bare.csv", "matrix", "by position"),
        ("sndlib.txt", "sndlib", "by name, ignoring"),
        ("sndlib.xml", "sndlib", "by name."),
        ("early.n2p", "net2plan", "by name."),
        ("node-link.json", "node-link", "by name."),
    ],
)
def test_every_format_gives_the_same_traffic(name, format, how, samples, towns, caplog):
    assert wp.load_traffic(samples / name, towns) == LOADS
    assert how in caplog.text
    assert wp.load_traffic(samples / name, towns, format=format) == LOADS


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("2 3 1.5\n3 2 0.25\n4 5 1200", "by the ids"),
        ("0 1 1.5\n1 0 0.25\n2 3 1200", "counting from 0"),
        ("N1 N2 1.5\nN2 N1 0.25\nN3 N4 1200", "counting from 1"),
        ("Demand;Erlangs;To;From\nd;1;3;2\nd;0,5;3;2\nd;0,25;2;3\nd;1200;5;4", "Added up 1"),
        ("s,d,Gbps\n2,3,1.5\n3,2,.25\n4,5,1.2e3\n4,4,9\n5,2,0", "from a node to itself"),
        ("from,to,busy hour\n2,3,1.5\n3,2,.25\n4,5,1200", "'busy hour'"),
        ("9 1.5 0 0\n0.25 9 0 0\n0 0 9 1200\n0 0 0 9", "4 demands from a node to itself"),
        ("0,1,2,3\n0,1.5,0,0\n0.25,0,0,0\n0,0,0,1200\n0,0,0,0", "counting from 0"),
        ("0,1,2,3,4\n1,0,1.5,0,0\n2,.25,0,0,0\n3,0,0,0,1200\n4,0,0,0,0", "counting from 1"),
        ("to,Faro,Porto,Évora\nPorto,,-,0.25\nVila Real,1200,,\nÉvora,,1.5,", "by name"),
    ],
)
def test_layouts_and_matching(content, notice, saved, towns, caplog):
    assert wp.load_traffic(saved(content), towns) == LOADS
    assert notice in caplog.text


def test_rows_go_by_node_number_not_by_first_appearance(saved):
    network = wp.load(saved("1 3\n3 2"))
    assert network.nodes == ("1", "3", "2")
    assert wp.load_traffic(saved("0 7 0\n0 0 0\n0 0 0"), network) == {("1", "2"): 7}


def test_labels_are_the_networks_own(saved):
    network = wp.Network.from_networkx(nx.path_graph(3))
    assert wp.load_traffic(saved("from,to,load\n2,0,4"), network) == {(2, 0): 4}
    named = saved(",A,B,C\nA,0,0,0\nB,0,0,0\nC,4,0,0")
    assert wp.load_traffic(named, network) == {(2, 0): 4}


def test_mirroring(saved, towns, caplog):
    one_way = {("Faro", "Porto"): 2}
    both = one_way | {("Porto", "Faro"): 2}
    assert wp.load_traffic(saved(SNDLIB), towns) == both
    assert "Mirrored 1 demand" in caplog.text
    assert wp.load_traffic(saved(SNDLIB), towns, mirror=False) == one_way
    assert "--mirror" not in caplog.text
    assert wp.load_traffic(saved("Faro,Porto,2"), towns) == one_way
    assert "--mirror" in caplog.text
    assert wp.load_traffic(saved("Faro,Porto,2"), towns, mirror=True) == both


def test_mirroring_leaves_pairs_listed_both_ways(samples, towns):
    traffic = wp.load_traffic(samples / "traffic-matrix.csv", towns, mirror=True)
    assert traffic == LOADS | {("Faro", "Vila Real"): 1200}


def test_traffic_for_a_whole_network_fits_its_largest_component(saved, caplog):
    network = wp.load(saved("NODES\nA\nB\nC\nD\nE\nLINKS\nA B\nC D\nD E"), largest_component=True)
    matrix = "0 1 0 0 0\n0 0 0 0 0\n0 0 0 2 0\n0 0 0 0 0\n0 0 0 0 0"
    for content in (matrix, "A,B,1\nC,D,2"):
        caplog.clear()
        assert wp.load_traffic(saved(content), network) == {("C", "D"): 2}
        assert "Dropped 1 demand of nodes outside" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Faro,Porot,1", "no node 'Porot'. Did you mean 'Porto'"),
        ("from,to,load\n1,2,5", "from 0 or from 1"),
        (",A,B,C,D\nA,0,1,1,1\nB,1,0,1,1\nC,1,1,0,1\nD,1,1,1,0", "no node 'A'"),
        ("0 1 1\n1 0 1\n1 1 0", "3 nodes .* has 4"),
        ("0 1 1 1\n1 0 -1 1\n1 1 0 1\n1 1 1 0", r"row 2, column 3 \(line 2\) is -1"),
        ("0 1 1 1\n1 0 1 1\n1 nan 0 1\n1 1 1 0", "row 3, column 2 .* nan"),
        ("from,to,load\nFaro,Porto,", "line 2: .* missing"),
        ("from,to,km\nFaro,Porto,5", "no column of loads"),
        ("Faro,Porto,0", "no traffic"),
        ("Faro,Porto,1e308\nFaro,Porto,1e308", "too large"),
        ("Faro;Porto;1.250", "--traffic-decimal"),
        ("graph [ node [ id 1 ] ]", "no demands"),
    ],
)
def test_faults_are_named(content, message, saved, towns):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.load_traffic(saved(content), towns)


def test_bad_arguments(samples, towns):
    with pytest.raises(wp.WaveplaceError, match="must be a Network"):
        wp.load_traffic(samples / "traffic-list.csv", "kanto")
    with pytest.raises(wp.WaveplaceError, match=r"Did you mean .*traffic-list\.csv"):
        wp.load_traffic(samples / "trafic-list.csv", towns)


@pytest.mark.parametrize(
    ("content", "refused"),
    [
        ("from,to,Gbps\nFaro,Porto,100", True),
        ("from,to,Traffic (Gb/s)\nFaro,Porto,100", True),
        ("from,to,Size [Mbit/s],Owner\nFaro,Porto,100000,me", True),
        ("from,to,demand_tbps\nFaro,Porto,0.1", True),
        ("Gbps,Faro,Porto\nFaro,0,100\nPorto,0,0", True),
        (
            '{"nodes":["Faro","Porto"],"demands":[{"src":"Faro","dst":"Porto","Gbps":100}]}',
            True,
        ),
        ("from,to,Erlangs,km\nFaro,Porto,100,7", False),
        ("from,to,load\nFaro,Porto,100", False),
    ],
)
def test_bit_rates_are_not_taken_for_erlangs(content, refused, saved, towns):
    traffic = wp.load_traffic(saved(content), towns, mirror=False)
    assert traffic == {("Faro", "Porto"): 100}
    if refused:
        with pytest.raises(wp.WaveplaceError, match="--line-rate"):
            wp.Problem(towns, 8, traffic)
    else:
        assert wp.Problem(towns, 8, traffic).total_load == 100
