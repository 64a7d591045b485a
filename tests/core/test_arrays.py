"""Whatever reaches the core gives a right answer or an exception."""

import numpy as np
import pytest
from helpers import close

import waveplace as wp

ROWS = np.array([[0, 3, 5], [13, 2, 7], [4, 1, 9], [6, 8, 10]])


def layouts(array):
    unaligned = np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
    return [
        array.tolist(),
        np.asfortranarray(array),
        array[::-1, ::-1].copy()[::-1, ::-1],
        np.repeat(array, 2, axis=1)[:, ::2],
        array.astype(array.dtype.newbyteorder()),
        unaligned,
    ]


@pytest.mark.parametrize("rows", layouts(ROWS) + [ROWS.astype(code) for code in "bBhHiIqQ"])
def test_rows_of_any_layout(ibaraki, rows):
    model = wp.reference.Model(ibaraki.network, 3, 0.1)
    expected = [model.blocking(model.nodes[position] for position in row) for row in ROWS]
    assert ibaraki.blocking_many(rows) == close(expected)


@pytest.mark.parametrize("form", range(10))
def test_traffic_of_any_layout(ibaraki, form):
    matrix = np.arange(196.0).reshape(14, 14) * (1 - np.eye(14))
    traffic = (layouts(matrix) + [matrix.astype(code) for code in "efBO"])[form]
    assert wp.Problem(ibaraki.network, 3, traffic).traffic == close(matrix, rel=1e-15)


def test_empty_batches(ibaraki):
    assert ibaraki.blocking_many(np.empty((0, 3), int)).shape == (0,)
    assert ibaraki.blocking_many([[], []]) == close([0.05753417622378994] * 2)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[0, 14]], "Row 0 holds position 14"),
        ([[0, 1], [2, -1]], "Row 1 holds position -1"),
        ([[2**32]], "position 4294967296"),
        (np.array([[2**64 - 1]], np.uint64), "position 18446744073709551615"),
        ([[0, 1], [5, 5]], "5 is repeated in row 1"),
        ([[0.0, 1.0]], "integer"),
        ([[True]], "integer"),
        ([["Mito"]], "labels"),
        ([[2**70]], "integer"),
        ([0, 1], "shape"),
        ([[[0]]], "shape"),
        ([[0], [1, 2]], "one length"),
        (None, "shape"),
        (np.ma.masked_equal(ROWS, 3), "masked"),
        (np.broadcast_to(0, (10**13, 1)), "memory"),
    ],
)
def test_bad_rows(ibaraki, rows, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        ibaraki.blocking_many(rows)
