"""Encodings, separators, comments and numbers in tables."""

import pytest

import waveplace as wp


def lengths(network):
    return {(a, b): km for (a, b), km in network.lengths.items() if a < b}


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(("number", "decimal"), [("1,250", "."), ("1.250", ",")])
def test_what_may_be_thousands_needs_the_decimal_mark(delimiter, number, decimal, saved):
    path = saved(f'from to km\nA B 870\nB C "{number}"'.replace(" ", delimiter))
    with pytest.raises(wp.WaveplaceError, match=f"line 3: {number} .*--decimal"):
        wp.load(path)
    assert lengths(wp.load(path, decimal=decimal)) == {("A", "B"): 870, ("B", "C"): 1250}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A\tB\t1.250\nB\tC\t2.125", [1.25, 2.125]),
        ("A,B,704.125\nB,C,870", [704.125, 870]),
        ("A;B;704,125\nB;C;870", [704.125, 870]),
        ("A;B;1,250\nB;C;0,5", [1.25, 0.5]),
        ("A;B;1,250\nB;C;870.5", [1250, 870.5]),
    ],
)
def test_other_numbers_settle_the_decimal_mark(text, expected, saved):
    assert (
        list(lengths(wp.load(saved("from,to,km\n".replace(",", text[1]) + text))).values())
        == expected
    )


@pytest.mark.parametrize(
    "text",
    [
        "A,B,5\nB;C;6.5\nC,A,7",
        "A;B;5\nB\tC\t6,5\nC;A;7",
        "A,B;5\nB,C;6.5\nC,A;7",
        "A,B 5\nB,C 6.5\nC,A 7",
        "A,B,5\nB,C 6.5\nC,A,7",
        "A,B 5 0,\nB,C 6.5 0,\nC,A 7 0,",
        "A,B,5,\nB,C 6.5,\nC,A,7,",
        "A,B 5\nB,C 6.5,,\nC,A 7",
        "A,B,5\nB,C 2,\nC,A,7",
        "from;to;km\nA,B,5\nB,C,6.5\nC,A,7",
        "from to cost\nA,B,5\nB,C,6.5\nC,A,7",
    ],
)
def test_rows_that_mix_separators_are_refused(text, saved):
    with pytest.raises(wp.WaveplaceError, match=r"line .: The rows mix separators"):
        wp.load(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "A,B#leased\nB,C\nC,A",
        "A,B #own\nB,C #own",
        "from,to,km\nA,B,5\n#4 Exchange,A,7",
        "id,from,to\n#1,A,B\n#2,B,C",
        "A B 5\n#4 A 7\nB C 6",
    ],
)
def test_what_could_be_a_name_or_a_comment_is_refused(text, saved):
    with pytest.raises(wp.WaveplaceError, match=r"could be a name.*double quotes"):
        wp.load(saved(text))


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize("name", ["#4", "#4 Exchange", "# 4", "Hut #4", "Hut # A", "Hut#A", "%Hut"])
def test_no_link_is_lost_to_a_sign_in_a_name(name, delimiter, saved):
    cell = f'"{name}"' if delimiter in name else name
    rows = [["from", "to", "km"], ["A", "B", "5"], ["B", cell, "6"], [cell, "A", "7"]]
    network = wp.load(saved("\n".join(map(delimiter.join, rows)) + "\n# the end"))
    assert (network.nodes, network.linked_pairs) == (("A", "B", name), 3)
    assert network.lengths[name, "A"] == 7


def test_a_demand_from_a_node_whose_name_starts_with_a_sign(saved):
    network = wp.load(saved('A,B\nB,"#4"'))
    assert wp.load_traffic(saved("from,to,load\nA,B,1\n#4,A,2"), network)["#4", "A"] == 2


@pytest.mark.parametrize("name", ["Казань", "Αθήνα", "µ", "Łódź"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le"])
def test_unicode_is_never_taken_for_a_code_page(name, encoding, saved):
    text = f"x_1\tBern\t382\nBern\tAMS\t649\n{name}\tBern\t1\n"
    assert wp.load(saved(text, encoding)).nodes[-1] == name


@pytest.mark.parametrize(
    "text",
    [
        "Hut,Hut #2,5\nHut #2,X#9,6 # 2 fibres, new",
        "from,to,km,note\nHut,Hut #2,5,a; b\nHut #2,X#9,6,c; d // old",
        "#Drawn by me, 2024\n#source,target,km\nfrom,to,km\nHut,Hut #2,5\nHut #2,X#9,6",
    ],
)
def test_comments_and_notes_beside_names_with_signs(text, saved):
    assert lengths(wp.load(saved(text))) == {("Hut", "Hut #2"): 5, ("Hut #2", "X#9"): 6}


def test_a_sparse_matrix_has_a_separator_too(saved):
    network = wp.load(saved("A,B\nB,C\nC,D"))
    path = saved(",A,B,C,D\nA,,2,,\nB,,,,\nC,,,,\nD,,,,")
    assert wp.load_traffic(path, network) == {("A", "B"): 2}
