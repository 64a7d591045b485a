"""A study's table: its columns, and its CSV file."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from waveplace._base.errors import WaveplaceError
from waveplace._base.paths import as_path, format_of, require_writable, write_atomically
from waveplace._base.plain import restored_label
from waveplace._base.tables import csv_text, joined
from waveplace._problem.options import OPTIONS
from waveplace._search.settings import GAParams
from waveplace._study.calls import described

Row: TypeAlias = dict[str, Any]
Outcome: TypeAlias = dict[str, Any]

_FIRST_SETTINGS = ("network", "wavelengths", "load", "peak_load", "routing", "k", "method", "seed")
PRICES = ("site_cost", "unit_cost", "fibre_cost")


def _axes_of(*names: str) -> dict[str, object]:
    return {name: OPTIONS[name].default for name in names}


# The settings that later versions of the formats brought, and their values when not in use.
LATER_SETTINGS = {
    **_axes_of("total_load", "line_rate", "alternates", "duplex", "reach"),
    **dict.fromkeys(("pools", "target")),
    **_axes_of("as_built", "elastic", "gbps"),
    "conversion": "sparing",
    **dict.fromkeys(PRICES),
}
SETTINGS = (*_FIRST_SETTINGS, "ga", *LATER_SETTINGS)
_FIRST_OUTCOME = (
    *("blocking", "lower_bound", "optimal", "converters", "evaluations", "runtime", "cut_short"),
    *("busiest_link_load", "simulated", "simulated_low", "simulated_high", "error"),
)
_LATER_OUTCOME = (
    *("forecast", "out_of_reach", "capacity", "capacity_low", "capacity_high"),
    *("meets", "verdict", "pool_sizes"),
)
_LATEST_OUTCOME = (
    *("bandwidth_blocking", "capacity_gbps", "by_forecast", "cost", "units_to_buy"),
    *("fibres_added", "forecast_unsure"),
)
# New columns go at the end, for programs that read the CSV file by position.
COLUMNS = (
    *_FIRST_SETTINGS,
    *_FIRST_OUTCOME,
    "case",
    *_LATER_OUTCOME,
    *LATER_SETTINGS,
    "ga",
    *_LATEST_OUTCOME,
)
_LISTS = ("converters", "pool_sizes")
_HEADINGS = {
    "wavelengths": "F",
    "ga": "GA settings",
    "blocking": "Model Γ",
    "capacity": "Capacity (Erlangs)",
    "capacity_gbps": "Capacity (Gbps)",
    "gbps": "In Gbps",
    "out_of_reach": "Pairs out of reach",
    "runtime": "Runtime (s)",
}


def heading(column: str) -> str:
    return _HEADINGS.get(column) or column.replace("_", " ").capitalize()


def outcome_of(values: Mapping[str, Any]) -> Outcome:
    """Pick the outcome's columns. Those without a value are None."""
    chosen = values.keys() & {"conversion"}  # by a plan
    columns = *_FIRST_OUTCOME, *_LATER_OUTCOME, *_LATEST_OUTCOME, *chosen
    return {column: values.get(column) for column in columns}


def failure(error: BaseException, place: str = "") -> Outcome:
    kind = "" if isinstance(error, WaveplaceError) else f"{type(error).__name__}: "
    return outcome_of({"error": f"{kind}{error}{place}"})


def row_of(values: Mapping[str, Any]) -> Row:
    """Make a row of a case's settings and outcome, as a journal holds them."""
    row = {column: values.get(column, LATER_SETTINGS.get(column)) for column in COLUMNS}
    if row["elastic"]:
        row["elastic"] = described(row["elastic"])
    if row["ga"]:
        usual = vars(GAParams())
        changes = (f"{name}={x}" for name, x in row["ga"].items() if x != usual[name])
        row["ga"] = ", ".join(changes) or "default"
    return row | {column: restored_label(row[column]) for column in _LISTS}


def check_table_path(path: Path, journal: Path) -> None:
    """Refuse, before the study runs, to replace any file but an earlier table."""
    format_of(path, ["csv"])
    require_writable(path)
    target = as_path(path)
    if os.path.realpath(target) == os.path.realpath(as_path(journal)):
        raise WaveplaceError("--output would replace the journal. Give them different names.")
    if target.exists() and not _is_a_table(target):
        raise WaveplaceError(
            f"{path} exists and is not a study's table, so it was left as it is. "
            "Choose another name, or remove it."
        )


def write_table(path: Path, rows: Iterable[Row]) -> None:
    flat = (row | {name: joined(row[name] or (), ",") for name in _LISTS} for row in rows)
    write_atomically(path, csv_text(COLUMNS, (row.values() for row in flat)))


def _is_a_table(path: Path) -> bool:
    header = ",".join(_FIRST_SETTINGS).encode()
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(header)) in (header, b"")
    return False
