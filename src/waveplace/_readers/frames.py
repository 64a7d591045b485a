"""pandas DataFrames, as the tables that they would be saved as."""

from numbers import Integral
from typing import Any, TypeAlias

from waveplace._network.vocabulary import are_axes
from waveplace._readers.reading import Reading
from waveplace._readers.syntax.table import Row, Table, tidy
from waveplace._readers.syntax.workbook import cell_text

DataFrame: TypeAlias = Any  # pandas is no dependency, so its types cannot be named


def is_frame(source: object) -> bool:
    """Whether this is a DataFrame or a Series. pandas itself is never imported."""
    return hasattr(source, "to_csv") and hasattr(source, "index")


def parse(frame: Any, reading: Reading) -> Table:
    frame = frame.to_frame() if frame.ndim == 1 else frame
    labels, axes = list(frame.columns.get_level_values(-1)), list(frame.index.names)
    keys = [key if len(axes) > 1 else [key] for key in frame.index]
    # Plain row numbers say nothing, unless the columns are numbered too.
    if axes == [None] and _are_numbers(frame.index) and not _are_numbers(labels):
        axes, keys = [], [[] for _ in keys]
    header = [[*axes, *labels]]
    if len(axes) == 1 and axes[0] and frame.columns.names[-1]:  # a pivot table names both axes
        header = [[frame.columns.names[-1], *labels], [*axes, *[None] * len(labels)]]
        header = header if are_axes(*(cell_text(row[0]) for row in header)) else [[None, *labels]]
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if len(values) == len(labels):  # in a matrix, even an empty row stands for a node
        values = [
            row if any(cell is not None for cell in row) else ["-"] * len(row) for row in values
        ]
    rows = [Row("the header", list(map(cell_text, cells))) for cells in header]
    rows += [
        Row(f"row {index}", list(map(cell_text, [*key, *cells])))
        for index, key, cells in zip(frame.index, keys, values, strict=True)
    ]
    return tidy(rows, "", reading)


def _are_numbers(labels: Any) -> bool:
    return all(isinstance(label, Integral) for label in labels)
