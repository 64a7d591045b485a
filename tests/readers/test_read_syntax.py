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
        ("A;B;1,250\nB;C;0,5", [1.25, 0.5]),
        ("A;B;1,250\nB;C;870.5", [1250, 870.5]),
    ],
)
def test_other_numbers_settle_the_decimal_mark(text, expected, saved):
    assert (
        list(lengths(wp.load(saved("from,to,km\n".replace(",", text[1]) + text))).values())
        == expected
    )
