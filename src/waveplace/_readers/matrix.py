"""Matrices: of links and their lengths, or of traffic."""

import numpy as np
from numpy.typing import NDArray

from waveplace._base.errors import WaveplaceError, counted, list_some
from waveplace._network.builder import NetworkBuilder
from waveplace._readers.grid import Grid
from waveplace._readers.reading import Reading
from waveplace._readers.syntax.limits import check_memory

_NEARLY_FULL = 0.9  # fibres rarely join this share of all pairs, and traffic usually does


def read_links(grid: Grid, reading: Reading) -> NetworkBuilder:
    builder = NetworkBuilder(directed=True)
    _make_square(grid)
    builder.add_new_nodes(*grid.sources)
    values = grid.values
    linked = np.isfinite(values) & (values > 0)  # 0, -1, inf and blank all say "no link"
    values = np.where(linked, values, 0)
    check_memory(600 * int(linked.sum()))
    if not grid.labelled:
        builder.notices.append("The matrix has no labels, so its nodes are numbered from 1.")
    measured = bool((values[linked] != 1).any())
    size = len(values)
    if size > 3 and linked.sum() - linked.trace() >= _NEARLY_FULL * size * (size - 1):
        if reading.format is None and measured and (values != values.T).any():
            return _as_traffic(builder, grid, values, reading)
        builder.notices.append(
            "Took the matrix for links, though it joins nearly every pair. Write 0 where there "
            "is no link; if it holds traffic, give it to load_traffic (--traffic)."
        )
    values = _directions(builder, grid, values, reading)
    for i, j in np.argwhere(values).tolist():
        builder.add_link(grid.sources[i], grid.sources[j], values[i, j] if measured else None)
    return builder


def check_loads(grid: Grid) -> None:
    faulty = ~(np.isfinite(grid.values) & (grid.values >= 0))
    for i, j in zip(*np.nonzero(faulty), strict=True):
        if grid.sources[i] != grid.targets[j]:
            raise WaveplaceError(
                f"The load in {grid.cell(i, j)} is {grid.values[i, j]:g}. "
                "Give a finite number of 0 or more, or leave the cell empty."
            )


def _make_square(grid: Grid) -> None:
    """Give the columns the order of the rows, and fill in those that a pivot table leaves out."""
    if (unmatched := sorted(set(grid.sources) ^ set(grid.targets))) and not grid.pivot:
        raise WaveplaceError(
            f"The matrix that starts on {grid.places[0]} has only a row or only a column for "
            f"{list_some(map(repr, unmatched))}. Give each node both, spelled alike."
        )
    position = {name: i for i, name in enumerate(dict.fromkeys(grid.sources + grid.targets))}
    check_memory(8 * len(position) ** 2)
    values = np.zeros((len(position), len(position)))
    values[: len(grid.sources), [position[name] for name in grid.targets]] = grid.values
    grid.places += grid.places[:1] * (len(position) - len(grid.sources))
    grid.sources = grid.targets = list(position)
    grid.values = values


def _as_traffic(
    builder: NetworkBuilder, grid: Grid, values: NDArray[np.float64], reading: Reading
) -> NetworkBuilder:
    builder.mirror = False
    builder.notices.append(
        "Took the matrix for traffic, since nearly every cell is filled and it is not symmetric. "
        f"If it holds links, use {reading.option('format', 'matrix')}."
    )
    for i, j in np.argwhere(values).tolist():
        builder.add_demand(grid.sources[i], grid.sources[j], values[i, j])
    return builder


def _directions(
    builder: NetworkBuilder, grid: Grid, values: NDArray[np.float64], reading: Reading
) -> NDArray[np.float64]:
    """Settle whether cells are fibres or two-way links, and return those to add."""
    differing = np.argwhere(values > values.T).tolist()
    if reading.directed:
        return values
    if not differing:
        builder.directed = False
        return np.triu(values)
    if not (np.triu(values, 1).any() and np.tril(values, -1).any()):
        builder.directed = False
        builder.notices.append(
            "Only one triangle of the matrix is filled, so each link is taken to run both ways. "
            "For one-way links, use directed=True (--directed)."
        )
        return values
    cells = list_some(
        f"{grid.cell(i, j)} is {values[i, j]:g} against {values[j, i]:g}" for i, j in differing
    )
    found = f"The matrix is not symmetric in {counted(len(differing), 'pair')} of cells: {cells}."
    if reading.directed is None:
        builder.notices.append(
            f"{found} Each cell is taken for one fibre. To make every link two-way, use "
            "directed=False (--undirected)."
        )
        return values
    builder.notices.append(f"{found} Each pair is one two-way link, of the shorter length.")
    both = np.minimum(values, values.T)
    return np.triu(np.where(both > 0, both, np.maximum(values, values.T)))
