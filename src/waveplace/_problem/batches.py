"""Checks for the arrays of placements that `Problem.blocking_many` scores."""

import reprlib
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike, NDArray

from waveplace._base.errors import WaveplaceError


def integer_rows(rows: ArrayLike) -> NDArray[np.integer]:
    with suppress(ValueError):  # for rows of several lengths
        array = np.asarray(rows)
        is_whole = array.dtype.kind in "iu" and not np.ma.is_masked(rows)
        if array.ndim == 2 and (is_whole or array.size == 0):
            return array if is_whole else np.empty(array.shape, np.int64)
    raise WaveplaceError(
        "blocking_many needs integer node positions of shape (M, K), in rows of one length with no "
        f"masked entries, not {reprlib.repr(rows)}. Write [row] for one placement. For labels, use "
        "nodes.index(label) or blocking()."
    )


def bad_row(rows: NDArray[np.integer], nodes: int) -> WaveplaceError:
    outside = (rows < 0) | (rows >= nodes)
    if outside.any():
        row, column = np.argwhere(outside)[0]
        return WaveplaceError(
            f"Row {row} holds position {rows[row, column]}. Positions run from 0 to {nodes - 1}."
        )
    ordered = np.sort(rows, axis=1)
    row, column = np.argwhere(ordered[:, 1:] == ordered[:, :-1])[0]
    return WaveplaceError(
        f"Position {ordered[row, column]} is repeated in row {row}. List each node once."
    )
