"""One column of a study's table against another."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import AutoLocator, ScalarFormatter

from waveplace._base.checks import is_list
from waveplace._pictures.canvas import (
    GREY,
    INK,
    PALETTE,
    Keys,
    keys_of,
    legend_below,
    new_axes,
    set_title,
    size_in_points,
)
from waveplace._pictures.charts import DASHES, MARKERS, blocking_axes, mark_zeros
from waveplace._pictures.lettering import Lettering, plain
from waveplace._pictures.panels import fit_panels, new_panels
from waveplace._pictures.series import (
    Columns,
    Row,
    checked_rows,
    default_panels,
    estimate,
    grouped,
    in_words,
    is_number,
    samples,
    varied_settings,
    with_figure,
)

Look: TypeAlias = dict[str, Any]

_ALL = "All cases"
_ZERO = "Zero"
_LEGEND_ROW = 0.16  # inches
_COLOURS = (*PALETTE, "#882255", "#999933", "#332288", GREY)
_MARKERS = MARKERS + "*hp<>"
_LINE: Look = {"ms": 4.5, "mfc": "none", "lw": 1.2}
_LABELS = {
    "k": "Converters added, K",
    "wavelengths": "Wavelengths, F",
    "load": "Erlangs for each pair",
    "total_load": "Total load (Erlangs)",
    "blocking": "Blocking in the paper's model, Γ",
    "forecast": "Forecast blocking",
    "simulated": "Simulated blocking",
}


def draw_study(table: Any, x: str, y: str, panels: Any, columns: Columns, ax: Axes | None) -> Axes:
    split = list(panels) if is_list(panels) else [] if panels in (None, "auto") else [panels]
    every = checked_rows(table, x, y, *split)
    rows = with_figure(every, y)
    varied = varied_settings(rows, x, columns.settings)
    if isinstance(panels, str) and panels == "auto" and ax is None:
        split = default_panels(rows, x, varied)
    methods = list(dict.fromkeys(row["method"] for row in every))  # with or without this figure
    varied = {name: varied[name] for name in varied if name not in split}
    chart = _Chart(rows, x, y, varied, columns)
    labels = _LABELS.get(x) or columns.heading(x), _LABELS.get(y) or columns.heading(y)
    groups = list(grouped(rows, split).values())
    if len(groups) > 1:
        axes = new_panels(len(groups), ax)
        keys = chart.choose_looks(methods, 0)
        zeros = [chart.draw(own, each, labels) for own, each in zip(groups, axes, strict=True)]
        title = ". ".join(" ".join(line) for line in chart.title())
        names = [in_words(own[0], split) for own in groups]
        fit_panels(axes, names, labels, title, [*keys, *max(zeros, key=len)])
        return axes[0]

    earlier = _earlier_keys(ax)
    keys = [*earlier, *chart.choose_looks(methods, len(earlier))]
    ax = ax or new_axes(height=4.2 + _LEGEND_ROW * max(0, len(keys) - 6))
    chart.draw(rows, ax, labels)
    set_title(ax, chart.title())
    legend_below(ax, [*keys, *_zero_key(ax)])
    return ax


class _Chart:
    """A line is a method and a *variant*: the values of the other settings that vary for it."""

    def __init__(
        self, rows: list[Row], x: str, y: str, varied: Mapping[str, set[Any]], columns: Columns
    ) -> None:
        self._rows, self._x, self._y, self._varied, self._columns = rows, x, y, varied, columns
        self._places = list(dict.fromkeys(row[x] for row in rows))
        self._is_scale = all(map(is_number, self._places))
        # A figure, unlike a setting, may differ from seed to seed.
        is_setting = x in (*columns.settings, "nodes")
        self._is_figure = self._is_scale and x in columns.names and not is_setting
        self._looks: dict[tuple[str, str], Look] = {}
        self._seeds = 1

    def choose_looks(self, every_method: Sequence[Any], taken: int) -> Keys:
        """Give each method a colour and each variant a mark, after the looks that are `taken`."""
        lines = list(dict.fromkeys(map(self._line, self._rows)))
        methods, variants = (list(dict.fromkeys(names)) for names in zip(*lines, strict=True))
        is_joined = self._is_scale and not self._is_figure and self._x != "nodes"
        for method, variant in lines:
            colour = every_method.index(method) if method else variants.index(variant)
            mark = variants.index(variant) if len(variants) > 1 else colour
            self._looks[method, variant] = _LINE | {
                "color": _COLOURS[(taken + colour) % len(_COLOURS)],
                "marker": _MARKERS[(taken + mark) % len(_MARKERS)],
                "ls": DASHES[(taken + mark) % len(DASHES)] if is_joined else "",
            }
        if len(methods) == 1 or len(variants) == 1:
            keys = {_name(line): look for line, look in self._looks.items()}
        else:  # the colours, and then the marks
            keys = {
                m: x | {"marker": "", "ls": "-", "lw": 2.5} for (m, _), x in self._looks.items()
            }
            keys |= {v: x | {"color": INK} for (_, v), x in self._looks.items() if v}
        return [(Line2D([], [], **look), name) for name, look in keys.items()]

    def draw(self, rows: list[Row], ax: Axes, labels: tuple[str, str]) -> Keys:
        """Return the key to the marks for zero, if it drew any."""
        lines: dict[tuple[str, str], dict[Any, list[Row]]] = {}
        for row in rows:
            point = self._variant(row) if self._is_figure else row[self._x]
            point = (point, row.get("network")) if self._x == "nodes" else point
            lines.setdefault(self._line(row), {}).setdefault(point, []).append(row)
        drawn = {}
        for line, points in lines.items():
            # So that no interval hides another.
            aside = 0.6 * ([*self._looks].index(line) + 0.5) / len(self._looks) - 0.3
            drawn[line] = np.array(sorted(self._point(own, aside) for own in points.values())).T
        values = np.concatenate([[*mean, *high] for _, mean, _, high in drawn.values()])
        blocking_axes(ax, labels[0], values, labels[1])
        for line, (where, mean, low, high) in drawn.items():
            spread = np.abs([low, high] - mean) if (low < high).any() else None
            name, look = _name(line), self._looks[line]
            label = f" {name}" if name.startswith("_") else name  # or Matplotlib would not list it
            ax.errorbar(where, mean, spread, label=label, capsize=2, **look)
            mark_zeros(ax, where, mean, look["color"], _ZERO)
        if not self._is_scale:
            _name_places(ax, self._places)
        elif any(value % 1 for value in self._places):
            ax.xaxis.set(major_locator=AutoLocator(), major_formatter=ScalarFormatter())
        return _zero_key(ax)

    def title(self) -> list[list[str]]:
        """Describe what has been drawn."""
        title = (
            [[f"Means of {self._seeds} seeds,", "with 95% intervals"]] if self._seeds > 1 else []
        )
        unsure = sum(bool(row.get("forecast_unsure")) for row in self._rows)
        if "forecast" in (self._x, self._y) and unsure:
            title.append([f"Unsure forecasts: {unsure} of {len(self._rows)}"])
        return title

    def _point(self, rows: list[Row], aside: float) -> tuple[float, ...]:
        x, measured = self._x, samples(rows, self._y, self._columns)
        self._seeds = max(self._seeds, len(measured))
        at = estimate(rows, x)[0] if self._is_scale else self._places.index(rows[0][x]) + aside
        return at, *estimate(measured, self._y)

    def _line(self, row: Row) -> tuple[str, str]:
        method = "" if self._x == "method" else row["method"] or ""
        return method, "" if self._is_figure else self._variant(row)

    def _variant(self, row: Row) -> str:
        return in_words(row, [name for name, used in self._varied.items() if row["method"] in used])


def _name(line: tuple[str, str]) -> str:
    return ", ".join(filter(None, line)) or _ALL


def _earlier_keys(ax: Axes | None) -> Keys:
    """Return the keys of whatever is on the Axes already."""
    legend = ax and ax.get_legend()
    if legend:
        names = (text.get_text().replace(r"\$", "$") for text in legend.get_texts())
        keys = list(zip(legend.legend_handles, names, strict=True))
    else:
        keys = list(keys_of(ax)) if ax else []
    return [key for key in keys if key[1] != _ZERO]


def _zero_key(ax: Axes) -> Keys:
    return [key for key in keys_of(ax) if key[1] == _ZERO][:1]


def _name_places(ax: Axes, places: list[Any]) -> None:
    names = ["none" if at is None else plain(at, 70).replace(", ", ",\n") for at in places]
    letters = len(names) * max(map(len, "\n".join(names).split("\n")))
    slant: Any = {"rotation": 30, "ha": "right"} if letters > size_in_points(ax)[0] / 6 else {}
    ax.set_xticks(range(len(names)), names, **slant, **Lettering(names).style)
    ax.set_xlim(-0.5, len(names) - 0.5)
