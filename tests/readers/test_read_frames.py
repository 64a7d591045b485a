"""pandas DataFrames of links, demands, sites and matrices."""

import numpy as np
import pytest

import waveplace as wp

pd = pytest.importorskip("pandas")

ROWS = [("A", "B", 1.125), ("B", "C", 20.0)]
LIST = pd.DataFrame(ROWS, columns=["source", "target", "weight"])
SQUARE = pd.DataFrame([[0, 1.125, 0], [0, 0, 20], [0, 0, 0]], list("ABC"), list("ABC"))
FRAMES = {
    "list": LIST,
    "filtered list": LIST.set_axis([7, 3]),
    "nullable types": LIST.convert_dtypes(),
    "unnamed columns": pd.DataFrame(ROWS),
    "source as index": LIST.set_index("source"),
    "grouped": LIST.groupby(["source", "target"])["weight"].sum(),
    "pivot": LIST.pivot_table("weight", "source", "target"),
    "pivot with margins": LIST.pivot_table("weight", "source", "target", "sum", margins=True),
    "matrix": SQUARE,
    "matrix with gaps": SQUARE.replace(0, np.nan),
    "matrix, columns reordered": SQUARE[["C", "A", "B"]],
    "matrix, labels on top": SQUARE.reset_index(drop=True),
    "matrix, labels on top, with gaps": SQUARE.replace(0, np.nan).reset_index(drop=True),
    "matrix, labels in a column": SQUARE.reset_index(),
    "matrix, labels in the index": SQUARE.set_axis(range(3), axis=1),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_gives_links_or_traffic(name):
    expected = {(a, b): value for a, b, value in ROWS}
    network = wp.load(FRAMES[name], directed=True)
    assert (network.nodes, network.lengths) == (tuple("ABC"), expected)
    assert wp.load_traffic(FRAMES[name], network) == expected


def test_numbered_nodes_are_text_as_in_files():
    links = pd.DataFrame({"from": [0, 1], "to": [1.0, 2.0], "km": [5, np.nan]})
    network = wp.load(links)
    assert (network.nodes, network.lengths) == (("0", "1", "2"), {("0", "1"): 5, ("1", "0"): 5})
    assert wp.load_traffic(pd.DataFrame(np.eye(3, k=2)), network) == {("0", "2"): 1}


def test_sites():
    sites = pd.DataFrame({"x": [0, 3, 0], "y": [0, 0, 4]}, index=list("ABC"))
    assert wp.load(sites).lengths["B", "C"] == 5


def test_faults_name_the_row():
    with pytest.raises(wp.WaveplaceError, match=r"DataFrame: row 3: .* negative"):
        wp.load(LIST.assign(weight=[1, -1]).set_axis([7, 3]))
    with pytest.raises(wp.WaveplaceError, match="two or more columns"):
        wp.load(pd.DataFrame())
