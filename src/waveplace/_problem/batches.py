"""Checks for the arrays of placements that `Problem.blocking_many` scores."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from waveplace._base.errors import WaveplaceError


def integer_rows(rows: ArrayLike) -> NDArray[np.integer]:
    wanted = "blocking_many needs an (M, K) array of integer node positions"
    if np.ma.is_masked(rows):
        raise WaveplaceError(f"{wanted}, without masked entries.")
    try:
        array = np.asarray(rows)
    except ValueError as error:
        raise WaveplaceError(f"{wanted}, with rows of one length.") from error
    if array.ndim != 2:
        raise WaveplaceError(f"{wanted}, not shape {array.shape}. Write [row] for one placement.")
    if array.size == 0:
        return np.empty(array.shape, np.int64)
    if array.dtype.kind not in "iu":
        raise WaveplaceError(
            f"{wanted}, not {array.dtype}. For labels, use nodes.index(label) or blocking()."
        )
    return array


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
