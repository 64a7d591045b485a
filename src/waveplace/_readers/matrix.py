"""Read a matrix: of links and their lengths, or of traffic."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from waveplace._base.errors import WaveplaceError, counted, list_some
from waveplace._network.builder import NetworkBuilder
from waveplace._network.vocabulary import loosely, named
from waveplace._readers.grid import Square, is_sentence, uneven
from waveplace._readers.loads import DemandList
from waveplace._readers.reading import Reading
from waveplace._readers.syntax.limits import check_memory
from waveplace._readers.syntax.numbers import is_number, read_numbers
from waveplace._readers.syntax.table import Row, Table, node_name

_NEARLY_FULL = 0.9  # fibres rarely join this share of all pairs, and traffic usually does


@dataclass
class _Matrix:
    """A row and a column for each node. Without labels, the nodes are numbered from 1."""

    nodes: list[str]
    places: list[str]
    values: NDArray[np.float64]
    is_labelled: bool

    def cell(self, i: int, j: int) -> str:
        return f"row {self.nodes[i]}, column {self.nodes[j]} ({self.places[i]})"


def read(square: Square, table: Table) -> NetworkBuilder | DemandList:
    table.rows = square.rows
    first = table.skip(square.titles)[0]
    _check_shape(square, first, table)
    if square.left_out:
        table.reading.notices.append(square.left_out.strip())
    if square.sources and square.targets:
        table.reading.headings.insert(0, first.cells[0])
    if square.targets and not square.sources:
        table.reading.notices.append(f"Took the nodes' names from {first.place}.")
    elif square.targets and is_number(first.cells[0]):
        table.reading.notices.append(f"Took {first.place} and the first column for node numbers.")
    matrix = _values(square, first, table)
    return _demands(matrix) if table.reading.traffic else _links(matrix, table.reading)


def _check_shape(square: Square, first: Row, table: Table) -> None:
    if square.targets and not square.sources and is_sentence(first, table):
        raise WaveplaceError(
            f"{first.place}: This could be a title, or the nodes' names. Put # before a title; "
            f"for names, use {table.reading.option('format', 'matrix')}."
        )
    for labels in (square.sources, square.targets):
        uses = Counter(map(loosely, labels) if table.reading.traffic else labels)
        faulty = [repr(name) for name in uses if uses[name] > 1 or not name]
        if faulty:
            raise WaveplaceError(
                f"{first.place}: The matrix that starts here has empty or repeated labels: "
                f"{list_some(faulty)}. Name each row and each column once."
            )
    side, count = bool(square.sources), len(square.targets or square.body)
    row = uneven(square.body, side, count)
    if row:
        raise WaveplaceError(
            f"{row.place}: This row has {len(row.cells) - side} values, and the matrix has "
            f"{count} columns. Give every row one value for each node."
        )
    unmatched = sorted(set(square.sources) ^ set(square.targets))
    if unmatched and side and square.targets and not (square.axis or table.reading.traffic):
        raise WaveplaceError(
            f"The matrix that starts on {first.place} has only a row or only a column for "
            f"{list_some(map(repr, unmatched))}. Give each node both, spelled alike."
        )


def _values(square: Square, first: Row, table: Table) -> _Matrix:
    """Give the columns the order of the rows, and fill in those that traffic may leave out."""
    side, count = bool(square.sources), len(square.targets or square.body)
    labels = square.sources or square.targets
    sources = [node_name(name, first) for name in labels] or [str(i + 1) for i in range(count)]
    targets = [node_name(name, first) for name in square.targets] or sources
    padding = [""] * count
    rows = [Row(place, (cells[side:] + padding)[:count]) for place, cells in square.body]
    typed, places = read_numbers(table, rows, blank=0), [row.place for row in rows]
    if square.axis and named("target", square.axis.cells[:1]):
        table.reading.notices.append(f"Took the rows for the targets, as {square.axis.place} says.")
        sources, targets, typed, places = targets, sources, typed.T, []
    position = {name: i for i, name in enumerate(dict.fromkeys(sources + targets))}
    check_memory(8 * len(position) ** 2)
    values = np.zeros((len(position), len(position)))
    values[: len(sources), [position[name] for name in targets]] = typed
    places += [first.place] * (len(position) - len(places))
    return _Matrix(list(position), places, values, bool(labels))


def _demands(matrix: _Matrix) -> DemandList:
    values = matrix.values
    faulty = ~(np.isfinite(values) & (values >= 0) | np.eye(len(values), dtype=bool))
    if faulty.any():
        i, j = np.argwhere(faulty)[0]
        raise WaveplaceError(
            f"The load in {matrix.cell(i, j)} is {values[i, j]:g}. "
            "Give a finite number of 0 or more, or leave the cell empty."
        )
    sources, targets = np.nonzero(np.isfinite(values) & (values > 0))
    loads, one_way = values[sources, targets], np.zeros(len(sources), bool)
    naming = "ordered" if matrix.is_labelled else "nameless"
    return DemandList(matrix.nodes, sources, targets, loads, one_way, naming)


def _links(matrix: _Matrix, reading: Reading) -> NetworkBuilder:
    nodes, size = matrix.nodes, len(matrix.nodes)
    linked = np.isfinite(matrix.values) & (matrix.values > 0)  # 0, -1, inf and blank say "no link"
    matrix.values = values = np.where(linked, matrix.values, 0)
    check_memory(600 * int(linked.sum()))
    if not matrix.is_labelled:
        reading.notices.append("The matrix has no labels, so its nodes are numbered from 1.")
    measured = bool((values[linked] != 1).any())
    if size > 3 and linked.sum() - linked.trace() >= _NEARLY_FULL * size * (size - 1):
        if reading.format is None and measured and (values != values.T).any():
            reading.notices.append(
                "Took the matrix for traffic, since nearly every cell is filled and it is not "
                f"symmetric. If it holds links, use {reading.option('format', 'matrix')}."
            )
            return _demands(matrix).alone()
        reading.notices.append(
            "Took the matrix for links, though it joins nearly every pair. Write 0 where there "
            "is no link; if it holds traffic, give it to load_traffic (--traffic)."
        )
    builder = NetworkBuilder()
    builder.directed, values = _directions(matrix, reading)
    for node in nodes:
        builder.add_node(node)
    for i, j in np.argwhere(values).tolist():
        builder.add_link(nodes[i], nodes[j], values[i, j] if measured else None)
    return builder


def _directions(matrix: _Matrix, reading: Reading) -> tuple[bool, NDArray[np.float64]]:
    """Return whether each cell is one fibre and not a two-way link, and the cells to add."""
    values = matrix.values
    differing = np.argwhere(values > values.T).tolist()
    if reading.directed:
        return True, values
    if not differing:
        return False, np.triu(values)
    if not (np.triu(values, 1).any() and np.tril(values, -1).any()):
        reading.notices.append(
            "Only one triangle of the matrix is filled, so each link is taken to run both ways. "
            "For one-way links, use directed=True (--directed)."
        )
        return False, values
    cells = list_some(
        f"{matrix.cell(i, j)} is {values[i, j]:g} against {values[j, i]:g}" for i, j in differing
    )
    found = f"The matrix is not symmetric in {counted(len(differing), 'pair')} of cells: {cells}."
    if reading.directed is None:
        reading.notices.append(
            f"{found} Each cell is taken for one fibre. To make every link two-way, use "
            "directed=False (--undirected)."
        )
        return True, values
    reading.notices.append(f"{found} Each pair is one two-way link, of the shorter length.")
    both = np.minimum(values, values.T)
    return False, np.triu(np.where(both > 0, both, np.maximum(values, values.T)))
