"""A study's rows, sorted into panels, lines and points."""

import math
import numbers
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import special

from waveplace._base.checks import is_list, one_of
from waveplace._base.errors import WaveplaceError, counted, log

Row: TypeAlias = dict[str, Any]

_MOST_LINES = 8  # that one panel shows clearly
_MOST_PANELS = 24  # unless the networks alone need more
# The settings that change along with a column, which therefore stands for them.
_SHOWN_BY = {"nodes": ("network",), "total_load": ("load", "peak_load")}


class Columns(NamedTuple):
    """A study's columns, its settings, the figures of its searches, and their headings."""

    names: Collection[str]
    settings: Collection[str]
    of_the_search: Collection[str]
    heading: Callable[[str], str]


def checked_rows(table: Any, *wanted: str) -> list[Row]:
    """Return the rows with None wherever pandas has put NaN."""
    table = table.to_dict("records") if hasattr(table, "to_dict") else table
    listed = list(table) if is_list(table) else []
    if not listed or not all(isinstance(row, Mapping) for row in listed):
        raise WaveplaceError("This picture needs the rows of a study: pass what study.run() gave.")
    columns = dict.fromkeys(str(name) for row in listed for name in row)
    for column in wanted:
        one_of("column", column, columns)
    rows = [{"method": None} | {name: _known(row.get(name)) for name in columns} for row in listed]
    if "ga" not in wanted and len({row.get("ga") for row in rows} - {None}) > 1:  # each is a method
        return [r | {"method": f"ga, {r['ga']}", "ga": None} if r["ga"] else r for r in rows]
    return rows


def with_figure(rows: list[Row], y: str) -> list[Row]:
    shown = [row for row in rows if isinstance(row[y], numbers.Real)]
    if not shown:
        figures = [name for name in rows[0] if any(is_number(row[name]) for row in rows)]
        raise WaveplaceError(f"No row has a number as {y}. Choose from: {', '.join(figures)}.")
    if len(shown) < len(rows):
        log.warning(f"Left out {counted(len(rows) - len(shown), 'row')} without a number as {y}.")
    return shown


def varied_settings(rows: list[Row], x: str, settings: Collection[str]) -> dict[str, set[Any]]:
    """Return the settings that x leaves apart, each with the methods for which it varies."""
    names = [name for name in settings if name in rows[0] and name not in ("seed", "method")]
    # Every row has a total load. It is a setting only if nothing else accounts for it.
    others = [name for name in names if name != "total_load"]
    if len(grouped(rows, names)) == len(grouped(rows, others)):
        names = others
    varied = defaultdict(set)
    for name in (name for name in names if name not in (x, *_SHOWN_BY.get(x, ()))):
        for (method,), own in grouped(rows, ["method"]).items():
            is_found = (method, name) == ("plan", "conversion")  # and not given
            if len(grouped(own, [name])) > 1 and not is_found:
                varied[name].add(method)
    return dict(varied)


def default_panels(rows: list[Row], x: str, varied: Mapping[str, set[Any]]) -> list[str]:
    """Compare methods network by network, and split further while a panel would be crowded."""
    methods = [] if x == "method" else ["method"]
    panels = ["network"] if "network" in varied and len(grouped(rows, methods)) > 1 else []
    for name in (name for name in varied if name not in panels):
        lines = max(
            len(grouped(own, [*methods, *varied])) for own in grouped(rows, panels).values()
        )
        fits = name == "network" or len(grouped(rows, [*panels, name])) <= _MOST_PANELS
        is_shared = len(varied[name]) == len(grouped(rows, ["method"]))
        if lines > _MOST_LINES and fits and is_shared:
            panels.append(name)
    return panels


def grouped(rows: list[Row], columns: Sequence[str]) -> dict[tuple[Any, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[name] for name in columns)].append(row)
    return groups


def in_words(row: Row, columns: Sequence[str]) -> str:
    return ", ".join(_setting(name, row[name]) for name in columns)


def _setting(name: str, value: object) -> str:
    if isinstance(value, str) and name not in ("k", "assignment"):  # "random" is a method too
        return value
    if isinstance(value, float):
        value = f"{value:g}"
    symbol = "F" if name == "wavelengths" else name.replace("_", " ")
    return f"{symbol}={'none' if value is None else value}"


def samples(rows: list[Row], y: str, columns: Columns) -> list[Row]:
    """Return those of a point's rows that measured y afresh: a copied search counts once."""
    if y not in columns.of_the_search or all(row.get("copy_of_seed") is None for row in rows):
        return rows
    seeds = (row.get("seed" if row["copy_of_seed"] is None else "copy_of_seed") for row in rows)
    return list(dict(zip(seeds, rows, strict=True)).values())


def estimate(rows: list[Row], y: str) -> tuple[float, float, float]:
    """Return the mean with Student's interval. One row has its own interval, if any."""
    values = np.array([row[y] for row in rows], float)
    mean = float(values.mean())
    if len(rows) == 1:
        low, high = (rows[0].get(f"{y}_{end}") for end in ("low", "high"))
        return (mean, mean, mean) if low is None or high is None else (mean, low, high)
    half = special.stdtrit(len(rows) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(rows))
    return mean, max(0, mean - half), mean + half


def _known(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
