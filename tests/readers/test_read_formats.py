"""The structured formats, and networks by name."""

import json
import subprocess
import sys

import networkx as nx
import pytest

import waveplace as wp

TOWNS = ("Évora", "Porto", "Vila Real", "Faro")
KM = {(0, 1): 1290.5, (0, 2): 304, (1, 2): 75.25, (0, 3): 172, (1, 3): 463}
LOADS = {(0, 1): 1.5, (1, 0): 0.25, (2, 3): 1200}
FORMATS = {
    "zoo.gml": "gml",
    "zoo.graphml": "graphml",
    "sndlib.txt": "sndlib",
    "sndlib.xml": "sndlib",
    "gnpy.json": "gnpy",
    "layers.n2p": "net2plan",
    "early.n2p": "net2plan",
    "node-link.json": "node-link",
    "links.csv": "links",
    "links.txt": "links",
    "matrix.csv": "matrix",
    "matrix.txt": "matrix",
}


def by_position(network, values):
    return {tuple(map(network.nodes.index, pair)): value for pair, value in values.items()}


@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_network(name, forced, samples, saved):
    network = wp.load(
        saved((samples / name).read_bytes()), format=FORMATS[name] if forced else None
    )
    fibres = KM | {(b, a): km for (a, b), km in KM.items()}
    assert by_position(network, dict.fromkeys(network.links)).keys() == fibres.keys()
    assert by_position(network, network.lengths) == ({} if "sndlib" in name else fibres)
    numbered = name in ("links.txt", "matrix.txt")
    labels = tuple(node.replace("_", " ") for node in network.nodes)
    assert labels == (("1", "2", "3", "4") if numbered else TOWNS)
    if FORMATS[name] not in ("links", "matrix"):
        assert network.geographic
        assert network.coordinates["Porto"] == (-8.61, 41.15)
    has_demands = FORMATS[name] in ("sndlib", "net2plan", "node-link")
    assert by_position(network, network.demands) == (LOADS if has_demands else {})


def test_the_habits_of_topology_zoo(saved, caplog):
    network = wp.load(
        saved("""Creator "someone"
        graph
        [
          # a remark
          node [ id 0 label "Twin" Longitude 1.5 Latitude 2.5 ]
          node [ id 1 label "Twin" ]
          node [ id 2 label "None" hyperedge 1 ]
          node [ id 3 label "R&amp;D [east &copy" ]
          edge [ source 0 target 1 ] edge [ source 0 target 1 ] edge [ source 2 target 2 ]
          edge [ source 1 target 2 ] edge [ source 2 target 1 ]
        ]""")
    )
    assert network.nodes == ("Twin#0", "Twin#1", "None", "R&D [east &copy")
    assert network.junctions == ("None",)
    assert network.linked_pairs == 2
    assert list(network.notices) == caplog.messages
    assert caplog.text.count("1 parallel link") == 2
    for words in ("share a label", "1 self-loop", "no coordinates for 3 nodes"):
        assert words in caplog.text


def test_largest_component(saved):
    path = saved("source,target\nA,B\nC,D\nD,E\n")
    assert len(wp.load(path).components) == 2
    assert wp.load(path, largest_component=True).nodes == ("C", "D", "E")


def one_way_graph():
    graph = nx.DiGraph()
    graph.add_node("007", x=1.0, y=2.0, hyperedge=True)
    graph.add_node("Å b", x=3.0, y=4.0, hyperedge=False)
    graph.add_node("NA", x=5.0, y=6.5)
    graph.add_weighted_edges_from([("007", "Å b", 2.5), ("Å b", "NA", 4.0)], weight="length")
    return graph


@pytest.mark.parametrize(
    "write",
    [
        lambda graph: "\n".join(nx.generate_gml(graph)),
        lambda graph: "\n".join(nx.generate_graphml(graph)),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
        lambda graph: json.dumps(nx.adjacency_data(graph)),
        lambda graph: json.dumps(nx.cytoscape_data(graph)),
    ],
)
def test_what_networkx_writes(write, saved):
    path = saved(write(one_way_graph()))
    network = wp.load(path)
    assert network.nodes == ("007", "Å b", "NA")
    assert network.lengths == {("007", "Å b"): 2.5, ("Å b", "NA"): 4}
    assert (network.coordinates["NA"], network.geographic) == ((5, 6.5), False)
    assert network.junctions == ("007",)
    assert "2 one-way links" in network.notices[-1]
    assert len(wp.load(path, directed=False).links) == 4


def test_exported_graphml_loads_again(samples, saved):
    network = wp.load(samples / "node-link.json")
    graph = network.to_networkx()
    graph.graph["demands"] = json.dumps(graph.graph["demands"])
    nx.set_node_attributes(graph, True, "converter")
    nx.set_edge_attributes(graph, 0.5, "load")
    again = wp.load(saved("\n".join(nx.generate_graphml(graph))))
    for field in ("name", "nodes", "lengths", "coordinates", "geographic", "demands"):
        assert getattr(again, field) == getattr(network, field)


def test_graphml_with_yed_graphics_defaults_and_mixed_directions(saved):
    network = wp.load(
        saved("""<graphml xmlns:y="http://www.yworks.com/xml/graphml">
        <key id="g" for="node" yfiles.type="nodegraphics"/>
        <key id="k" for="edge" attr.name="Length (km)"><default>9</default></key>
        <graph edgedefault="undirected">
          <node id="group"><graph><node id="a"><data key="g"><y:ShapeNode>
            <y:Geometry x="10" y="20"/><y:NodeLabel>Alpha</y:NodeLabel>
          </y:ShapeNode></data></node></graph></node>
          <node id="b"/><node id="c"/>
          <edge source="a" target="b"/>
          <edge source="b" target="c" directed="true"><data key="k">2</data></edge>
        </graph></graphml>""")
    )
    assert network.nodes == ("Alpha", "b", "c")
    assert network.coordinates == {"Alpha": (10, 20)}
    assert network.lengths == {("Alpha", "b"): 9, ("b", "Alpha"): 9, ("b", "c"): 2}


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": ["a", "b"], "links": [["a", "b", 5]]},
        {"Nodes": [{"name": "a"}, {"name": "b"}], "Links": [{"From": "a", "To": "b", "km": "5"}]},
        {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1, "weight": 5}]},
        {"graph": {"nodes": {"a": {}, "b": {}}, "edges": [["a", "b", {"distance": 5}]]}},
        {"links": [{"source": {"id": "a"}, "target": {"id": "b"}, "length": 5, "weight": 1}]},
        {"nodes": [{"id": 1, "label": "a"}, {"id": "2", "name": "b"}], "edges": [["1", 2.0, 5]]},
        [{"src": "a", "dst": "b", "length": 5}, {"src": "b", "dst": "a", "length": 5}],
    ],
)
def test_node_link_dialects(document, saved):
    network = wp.load(saved(json.dumps(document)))
    assert network.nodes == ("a", "b")
    assert network.lengths == {("a", "b"): 5, ("b", "a"): 5}
    assert "parallel" not in " ".join(network.notices)


@pytest.mark.parametrize(
    ("node", "geographic"),
    [
        ({"pos": [8.5, 47.4]}, True),
        ({"pos": [8, 47]}, False),
        ({"pos": [0.5, -0.25]}, False),
        ({"pos": [8.5, 470.4]}, False),
        ({"x": 8.5, "y": 47.4}, False),
        ({"lon": 8, "lat": 47}, True),
        ({"lon": 35.6, "lat": 139.7}, False),
    ],
)
def test_degrees_are_told_from_drawings(node, geographic, saved):
    document = {"nodes": [{"id": "a", **node}, {"id": "b"}], "links": [["a", "b"]]}
    network = wp.load(saved(json.dumps(document)))
    assert (list(network.coordinates), network.geographic) == (["a"], geographic)


def gnpy(*lines, **types):
    kinds = {"A": "Roadm", "B": "Roadm", "C": "Roadm", "t": "Transceiver"} | types
    return json.dumps(
        {
            "elements": [
                {"uid": uid, "type": kinds[uid]}
                if uid in kinds
                else {"uid": uid, "type": "Fiber", "params": {"length": 10}}
                for uid in dict.fromkeys("".join(lines))
            ],
            "connections": [
                {"from_node": line[i], "to_node": line[i + 1]}
                for line in lines
                for i in range(len(line) - 1)
            ],
        }
    )


def test_gnpy_reports_what_is_no_link(saved):
    network = wp.load(saved(gnpy("AfxgB", "BtC", "Bh", x="Fused")))
    assert network.lengths == {("A", "B"): 20}
    for words in ("Dropped 1 fibre", "1 one-way link"):
        assert words in " ".join(network.notices)


def test_gnpy_units_may_be_qualified(saved):
    unit = '10, "length_units": "gnpy-network-topology:m"'
    assert wp.load(saved(gnpy("AfB").replace("10", unit))).lengths == {("A", "B"): 0.01}


def test_net2plan_layers(samples):
    assert "--layer" in wp.load(samples / "layers.n2p").notices[0]
    assert wp.load(samples / "layers.n2p", layer="IP").links == (("Vila Real", "Faro"),)
    with pytest.raises(wp.WaveplaceError, match="IP, WDM"):
        wp.load(samples / "layers.n2p", layer="OTN")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", "line 3: .* node '2'"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ]\n]", "line 3: .* repeated"),
        ("graph [\nnode [ id 1 \n", "line 2: .* never closed"),
        ("graph [\nnode [ id ] ]", "line 2: .* value for id"),
        ("graph [ ] graph [ ]", "2 `graph"),
        ("<graphml><graph>\n<node/></graph></graphml>", "line 2: .* no id"),
        ("<graphml><graph>\n<hyperedge/></graph></graphml>", "line 2: .*hyperedge"),
        ("\n<graphml>\n<graph></graphml>", "line 3: The XML is broken"),
        ("<html><body/></html>", "web page"),
        ("NODES (\n A\n)\nLINKS (\n L ( A )\n)", "line 5: .*source target"),
        ("NODES (\n A ( 1 2 )\n", "line 1: .* complete"),
        ("NODES (\n A ( 1 north )\n)", "line 2: .*'north'"),
        ('// remark\n{"nodes": []}', "line 1: The JSON is broken"),
        ('{"colour": 1}', "no network.*'colour'"),
        ('{"nodes": [1, 2], "fibres": [[1, 2]]}', "no links"),
        ('{"links": [{"source": 1, "source": 2}]}', "two values"),
        ('{"links": [[1, 2], [2, 3, -4]]}', "link 2: .* negative"),
        ('{"links": [{"source": 1}]}', "link 1: .* no target"),
        (gnpy("AfB", "fC"), "forks"),
        (gnpy("Afgf"), "loops"),
        (gnpy("AxB", x="Splice"), "element 2: .*GNPy's types"),
        (gnpy("tf"), "no ROADM"),
        ("c a ring\nc\np edge 3 3\ne 1 2\ne 2 3\ne 3 1\n", "DIMACS"),
        ("p sp 2 2\r\na 1 2 40\r\na 2 1 40\r\n", "DIMACS"),
        (" \n", "empty"),
        ("hello\n", "two or more columns"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"\xd0\xcf\x11\xe0", r"\.xlsx"),
        (bytes(range(1, 128)), "not text"),
    ],
)
def test_faults_are_named(content, message, saved):
    with pytest.raises(wp.WaveplaceError, match=f"input: .*{message}"):
        wp.load(saved(content))


def test_nodes_named_c_and_p_are_no_sign_of_dimacs(saved):
    assert wp.load(saved("c p 3\np q 4\nq c 5\n")).nodes == ("c", "p", "q")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "graphmll"}, "Did you mean 'graphml'"),
        ({"format": "gnpy"}, "JSON"),
        ({"encoding": "klingon"}, "Unknown encoding"),
        ({"encoding": "ascii"}, "line 2: .*--encoding"),
        ({"decimal": ";"}, "decimal"),
        ({"directed": "no"}, "True or False"),
        ({"sheet": 1}, "sheet"),
    ],
)
def test_bad_options(options, message, samples):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.load(samples / "links.csv", **options)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("kantoo", "Did you mean 'kanto'"),
        ("link.csv", "Did you mean 'links.csv'"),
        (".", "Cannot read"),
        ("a\0b", "no file"),
        (None, "name or a path"),
    ],
)
def test_unknown_sources(source, message, samples, monkeypatch):
    monkeypatch.chdir(samples)
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.load(source)


def test_a_folder_does_not_hide_a_bundled_network(tmp_path, monkeypatch):
    (tmp_path / "kanto").mkdir()
    monkeypatch.chdir(tmp_path)
    assert len(wp.load("kanto").nodes) == 82


def test_a_missing_extra_names_its_install_command(saved, workbook_bytes, monkeypatch):
    path = saved(workbook_bytes(Links=[["a", "b"]]))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    monkeypatch.setitem(sys.modules, "topohub", None)
    with pytest.raises(wp.WaveplaceError, match=r'pip install "waveplace\[excel\]"'):
        wp.load(path)
    with pytest.raises(wp.WaveplaceError, match=r'pip install "waveplace\[topologies\]"'):
        wp.load("sndlib/polska")
    with pytest.raises(wp.WaveplaceError, match="no file or network"):
        wp.load("nowhere.csv")


def test_plain_files_need_no_heavy_module(samples):
    script = "import sys, waveplace; waveplace.load(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, samples / "links.csv"]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert not {"networkx", "scipy", "openpyxl"} & set(modules)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('*Network x\n*vertices 2\n1 "A"\n2 "B"\n*Arcs\n1 2 5', "Pajek"),
        ("t # 0\nv 0 1\nv 1 1\nv 2 1\ne 0 1 1\ne 1 2 1", "DIMACS"),
        ("e 1 2\ne 2 3\ne 3 1", "DIMACS"),
        ("graph G {\n a -- b;\n b -- c;\n}", "DOT"),
        ("%%MatrixMarket matrix coordinate real\n3 3 2\n1 2 5\n2 3 7", "Matrix Market"),
        ("1 A\n2 B\n3 C\n#\n1 2\n2 3", "Trivial Graph"),
        ("nodes:\n  - id: a\n  - id: b", "YAML"),
        ("A: B C\nB: A\nC: A", "adjacency list"),
        ("1: 2, 3\n2: 1, 3\n3: 1, 2", "adjacency list"),
        ("A -> B, C\nB -> C, D", "adjacency list"),
        ("A B C\nB A C\nC A B", "adjacency list"),
        ("1 2 4\n2 1 3\n3 2 4\n4 3 1", "adjacency list"),
        ("1,2,3\n2,1,3,4\n3,1,2\n4,2", "adjacency list"),
        ("\n".join(nx.generate_adjlist(nx.cycle_graph(5))), "adjacency list"),
        ("\n".join(nx.generate_adjlist(nx.petersen_graph())), "adjacency list"),
        ("\n".join(nx.generate_multiline_adjlist(nx.cycle_graph(5))), "adjacency list"),
        ("% ring\nA = [0 1 1; 1 0 1; 1 1 0];", "MATLAB"),
        ("[0,1,1;\n1,0,1;\n1,1,0]", "MATLAB"),
        ("[[0 1 1]\n [1 0 1]\n [1 1 0]]", "Python"),
        ("array([[0, 1],\n       [1, 0]])", "Python"),
        ("edges = [(1, 2),\n (2, 3)]", "Python"),
        ("[('A', 'B', 5), ('B', 'C', 7)]", "Python"),
        ('[("A", "B"), ("B", "C")]', "Python"),
        ("(1, 2)\n(2, 3)", "Python"),
        ("{'A': ['B', 'C'], 'B': ['C']}", "Python"),
        ("G.add_edge(1, 2)\nG.add_edge(2, 3)", "Python"),
        ("1 2;\n2 3;\n3 1;", "program code"),
    ],
)
def test_other_formats_are_refused_by_name(content, name, saved):
    with pytest.raises(wp.WaveplaceError, match=name):
        wp.load(saved(content))


@pytest.mark.parametrize(
    "names",
    [("(old) Bern", "Basel", "Chur (GR)"), ("[a]", "[b]", "[c]"), ("r1:0", "r2:0", "r3:1"), "eac"],
)
def test_odd_names_are_no_sign_of_another_format(names, saved):
    a, b, c = names
    assert wp.load(saved(f"{a},{b}\n{b},{c}")).nodes == tuple(names)


def test_nested_json_lists_follow_the_rule_for_tables(saved):
    matrix = wp.load(saved("[[0,5,0,0],[5,0,7,0],[0,7,0,2],[0,0,2,0]]"))
    assert matrix.lengths == wp.load(saved("[[1,2,5],[2,3,7],[3,4,2]]")).lengths
    assert matrix.lengths["3", "2"] == 7


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": [{"node_id": "b", "id": "a"}, {"ID": "a", "id": "b"}], "links": [["a", "b"]]},
        {"links": [{"src": "b", "dst": "a", "source": "a", "target": "b"}]},
        {"links": [{"from_city": "X", "to_city": "Y", "src": "a", "dst": "b"}]},
        {"nodes": [{"id": "a"}, {"id": "b"}], "adjacency": [[{"id": "b", "source": "map"}], []]},
    ],
)
def test_a_formats_own_keys_outrank_attributes(document, saved):
    network = wp.load(saved(json.dumps(document)), directed=True)
    assert (network.nodes, network.links) == (("a", "b"), (("a", "b"),))


@pytest.mark.parametrize(
    "write",
    [
        lambda graph: "\n".join(nx.generate_gml(graph)),
        lambda graph: "\n".join(nx.generate_graphml(graph)),
        lambda graph: "\n".join(nx.generate_edgelist(graph)),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
        None,
    ],
)
def test_a_nan_length_is_missing(write, saved):
    graph = nx.Graph([("a", "b", {"length": float("nan")}), ("b", "c", {"length": 7.0})])
    network = wp.load(saved(write(graph))) if write else wp.Network.from_networkx(graph)
    assert (network.linked_pairs, network.lengths) == (2, {("b", "c"): 7, ("c", "b"): 7})


def test_a_nan_span_leaves_a_gnpy_link_without_length(saved):
    network = wp.load(saved(gnpy("AfgB").replace("10", "NaN", 1)))
    assert (network.links, network.lengths) == ((("A", "B"),), {})


@pytest.mark.parametrize(
    ("outer", "inner", "back"), [("directed", "undirected", "ba"), ("undirected", "directed", "cb")]
)
def test_a_nested_graph_has_its_own_edgedefault(outer, inner, back, saved):
    network = wp.load(
        saved(f"""<graphml><graph edgedefault="{outer}">
          <node id="group"><graph edgedefault="{inner}">
            <node id="a"/><node id="b"/><edge source="a" target="b"/>
          </graph></node>
          <node id="c"/><edge source="b" target="c"/>
        </graph></graphml>""")
    )
    assert set(network.links) == {("a", "b"), ("b", "c"), tuple(back)}
