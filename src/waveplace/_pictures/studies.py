"""One column of a study's table against another."""

import math
import numbers
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from itertools import cycle, islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator, ScalarFormatter
from scipy import special

from waveplace._base.checks import is_list, one_of
from waveplace._base.errors import WaveplaceError, counted, log
from waveplace._pictures.canvas import (
    PALETTE,
    keys_of,
    legend_below,
    new_axes,
    set_title,
    size_in_points,
)
from waveplace._pictures.charts import DASHES, MARKERS, blocking_axes, mark_zeros
from waveplace._pictures.lettering import Lettering, plain

Row: TypeAlias = dict[str, Any]

_ALL = "All cases"
_LEGEND_ROW = 0.16  # inches
_LABELS = {
    "k": "Converters added, K",
    "wavelengths": "Wavelengths, F",
    "load": "Erlangs for each pair",
    "total_load": "Total load (Erlangs)",
    "blocking": "Blocking in the paper's model, Γ",
    "forecast": "Forecast blocking",
    "simulated": "Simulated blocking",
}


class Columns(NamedTuple):
    """The columns that a study writes, those of them that are settings, and their headings."""

    names: Collection[str]
    settings: Collection[str]
    heading: Callable[[str], str]


def draw_study(table: Any, x: str, y: str, columns: Columns, ax: Axes | None) -> Axes:
    rows = _rows(table, x, y)
    places = list(dict.fromkeys(row[x] for row in rows))
    is_scale = all(map(_is_number, places))
    # A figure, unlike a setting, may differ from seed to seed.
    is_figure = is_scale and x in columns.names and x not in columns.settings
    lines: dict[str, dict[Any, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for name, row in zip(_line_names(rows, x, columns.settings), rows, strict=True):
        line, point = (row.get("method") or _ALL, name) if is_figure else (name, row[x])
        lines[line][point].append(row)
    drawn = {}
    for number, (name, points) in enumerate(lines.items()):
        aside = 0.6 * (number + 0.5) / len(lines) - 0.3  # so that no interval hides another
        at = (_estimate(points[p], x)[0] if is_scale else places.index(p) + aside for p in points)
        found = zip(at, points.values(), strict=True)
        drawn[name] = np.array(sorted((where, *_estimate(each, y)) for where, each in found)).T

    ax = ax or new_axes(height=4.2 + _LEGEND_ROW * max(0, len(lines) - 6))
    values = np.concatenate([[*mean, *high] for _, mean, _, high in drawn.values()])
    xlabel, ylabel = (_LABELS.get(column) or columns.heading(column) for column in (x, y))
    ax = blocking_axes(ax, xlabel, values, ylabel)
    styles = islice(zip(cycle(PALETTE), cycle(MARKERS), cycle(DASHES)), len(ax.containers), None)
    for name, (colour, marker, dashes) in zip(drawn, styles, strict=False):
        where, mean, low, high = drawn[name]
        spread = np.abs([low, high] - mean) if (low < high).any() else None
        look: dict[str, Any] = {"color": colour, "marker": marker, "ms": 4.5, "mfc": "none"}
        look |= {"ls": dashes if is_scale and not is_figure else "", "lw": 1.2, "capsize": 2}
        label = f" {name}" if name.startswith("_") else name  # or Matplotlib would not list it
        ax.errorbar(where, mean, spread, label=label, **look)
        mark_zeros(ax, where, mean, colour, "Zero")
    if not is_scale:
        _name_places(ax, places)
    elif any(value % 1 for value in places):
        ax.xaxis.set(major_locator=AutoLocator(), major_formatter=ScalarFormatter())
    seeds = max(len(each) for points in lines.values() for each in points.values())
    set_title(ax, _title(rows, seeds, shows_forecast="forecast" in (x, y)))
    keys = [key for key in keys_of(ax) if key[1] != "Zero"]
    zeros = [key for key in keys_of(ax) if key[1] == "Zero"]
    legend_below(ax, keys + zeros[:1])
    return ax


def _title(rows: list[Row], seeds: int, shows_forecast: bool) -> list[list[str]]:
    title = [[f"Means of {seeds} seeds,", "with 95% intervals"]] if seeds > 1 else []
    unsure = sum(bool(row.get("forecast_unsure")) for row in rows)
    if shows_forecast and unsure:
        title.append([f"Unsure forecasts: {unsure} of {len(rows)}"])
    return title


def _name_places(ax: Axes, places: list[Any]) -> None:
    names = ["none" if at is None else plain(at, 70).replace(", ", ",\n") for at in places]
    letters = len(names) * max(map(len, "\n".join(names).split("\n")))
    slant: Any = {"rotation": 30, "ha": "right"} if letters > size_in_points(ax)[0] / 6 else {}
    ax.set_xticks(range(len(names)), names, **slant, **Lettering(names).style)
    ax.set_xlim(-0.5, len(names) - 0.5)


def _rows(table: Any, x: str, y: str) -> list[Row]:
    """Return the rows that have the figure, with None wherever pandas has put NaN."""
    table = table.to_dict("records") if hasattr(table, "to_dict") else table
    listed = list(table) if is_list(table) else []
    if not listed or not all(isinstance(row, Mapping) for row in listed):
        raise WaveplaceError("This picture needs the rows of a study: pass what study.run() gave.")
    columns = dict.fromkeys(str(name) for row in listed for name in row)
    for column in (x, y):
        one_of("column", column, columns)
    rows = [{name: _known(row.get(name)) for name in columns} for row in listed]
    shown = [row for row in rows if isinstance(row[y], numbers.Real)]
    if not shown:
        figures = [name for name in columns if any(_is_number(row[name]) for row in rows)]
        raise WaveplaceError(f"No row has a number as {y}. Choose from: {', '.join(figures)}.")
    if len(shown) < len(rows):
        log.warning(f"Left out {counted(len(rows) - len(shown), 'row')} without a number as {y}.")
    if x != "ga" and len({row.get("ga") for row in shown} - {None}) > 1:  # each is a method
        return [r | {"method": f"ga, {r['ga']}", "ga": None} if r["ga"] else r for r in shown]
    return shown


def _line_names(rows: list[Row], x: str, settings: Collection[str]) -> list[str]:
    """Name each row's line by its method, and by the other settings that vary for that method."""
    settings = [name for name in settings if name in rows[0] and name not in (x, "seed", "method")]
    seen = defaultdict(set)
    for row in rows:
        for name in settings:
            seen[row.get("method"), name].add(row[name])
    seen.pop(("plan", "conversion"), None)  # which a plan finds, and is not given
    names = []
    for row in rows:
        method = row.get("method")
        varied = (name for name in settings if len(seen[method, name]) > 1)
        words = [None if x == "method" else method, *(_setting(name, row[name]) for name in varied)]
        names.append(", ".join(filter(None, words)) or _ALL)
    return names


def _setting(name: str, value: object) -> str:
    if isinstance(value, str) and name != "k":
        return value
    if isinstance(value, float):
        value = f"{value:g}"
    symbol = "F" if name == "wavelengths" else name.replace("_", " ")
    return f"{symbol}={'none' if value is None else value}"


def _estimate(rows: list[Row], y: str) -> tuple[float, float, float]:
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


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
