"""A study's table: its columns, and its CSV file."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from waveplace._base.errors import WaveplaceError
from waveplace._base.paths import as_path, format_of, require_writable, write_atomically
from waveplace._base.plain import Document, restored_label
from waveplace._base.tables import csv_text, joined
from waveplace._problem import Elastic
from waveplace._problem.options import OPTIONS

Settings: TypeAlias = dict[str, Any]  # of a case
Outcome: TypeAlias = dict[str, Any]
Row: TypeAlias = dict[str, Any]

_OPTIONS = [name for name, option in OPTIONS.items() if option.axis]
_MAIN_SETTINGS = ("network", "wavelengths", "load", "peak_load", "routing", "k", "method", "seed")
PRICES = ("site_cost", "unit_cost", "fibre_cost")
# In the order in which rows run through them.
PROBLEM_SETTINGS = tuple(dict.fromkeys(["wavelengths", "load", *_OPTIONS]))
# The settings that a case has only if it uses them, and their values otherwise.
OPTIONAL_SETTINGS: Settings = {
    **{name: OPTIONS[name].default for name in _OPTIONS if name not in _MAIN_SETTINGS},
    "as_built": False,  # what a journal means by leaving it out, though not the default
    **{"pools": None, "target": None, "conversion": "sparing"},
    **dict.fromkeys(PRICES),
}
SETTINGS = (*_MAIN_SETTINGS, "ga", *OPTIONAL_SETTINGS)
# Programs may read the CSV file by position, so add only at the end. Other settings follow these.
_ORDER = (
    *_MAIN_SETTINGS,
    *("blocking", "lower_bound", "optimal", "converters", "evaluations", "runtime", "cut_short"),
    *("busiest_link_load", "simulated", "simulated_low", "simulated_high", "error", "case"),
    *("forecast", "out_of_reach", "capacity", "capacity_low", "capacity_high", "meets", "verdict"),
    *("pool_sizes", "total_load", "line_rate", "alternates", "duplex", "reach", "pools", "target"),
    *("as_built", "elastic", "gbps", "conversion", *PRICES, "ga", "bandwidth_blocking"),
    *("capacity_gbps", "by_forecast", "cost", "units_to_buy", "fibres_added", "forecast_unsure"),
    *("nodes", "gap", "cpu_time", "time_limit", "copy_of_seed", "bandwidth_blocking_low"),
    *("bandwidth_blocking_high", "utilisation", "utilisation_low", "utilisation_high"),
)
COLUMNS = tuple(dict.fromkeys([*_ORDER, *SETTINGS]))
_NOT_OUTCOMES = (*SETTINGS, "case", "nodes", "time_limit", "gap")
NO_OUTCOME: Outcome = {name: None for name in COLUMNS if name not in _NOT_OUTCOMES}
# What follows from a search and its sites. Any other figure comes from simulated calls.
OF_THE_SEARCH = (
    *("converters", "blocking", "lower_bound", "optimal", "evaluations", "runtime", "cpu_time"),
    *("cut_short", "forecast", "forecast_unsure", "out_of_reach", "busiest_link_load"),
    "total_load",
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
    "cpu_time": "Processor time (s)",
    "gap": "Gap to the bound",
}


def heading(column: str) -> str:
    return _HEADINGS.get(column) or column.replace("_", " ").capitalize()


def outcome_among(values: Mapping[str, Any]) -> Outcome:
    """Two settings can be outcomes too: a plan's rule of conversion, and the total load."""
    names = (*NO_OUTCOME, "conversion", "total_load")
    return {name: values[name] for name in names if name in values}


def assignment_of(settings: Mapping[str, Any]) -> str:
    """The table `simulate` may state it, in place of the axis."""
    stated = (settings.get("simulate") or {}).get("assignment", "first-fit")
    return str(settings.get("assignment", stated) if stated == "first-fit" else stated)


def failure(error: BaseException, place: str = "") -> Outcome:
    kind = "" if isinstance(error, WaveplaceError) else f"{type(error).__name__}: "
    return NO_OUTCOME | {"error": f"{kind}{error}{place}"}


def row_of(values: Mapping[str, Any], usual_ga: Settings) -> Row:
    """Make a row of a case's settings and outcome, as a journal holds them."""
    row = {column: values.get(column, OPTIONAL_SETTINGS.get(column)) for column in COLUMNS}
    row["assignment"] = assignment_of(values)
    if row["lower_bound"] is not None:
        row["gap"] = 1 - row["lower_bound"] / row["blocking"] if row["blocking"] else 0.0
    if row["elastic"]:
        row["elastic"] = _elastic_in_words(row["elastic"])
    if row["ga"]:
        changes = (f"{name}={x}" for name, x in row["ga"].items() if x != usual_ga[name])
        row["ga"] = ", ".join(changes) or "default"
    return row | {column: restored_label(row[column]) for column in _LISTS}


def _elastic_in_words(saved: Document) -> str:
    """Name the rates, and whatever else differs from the defaults."""
    calls, usual = Elastic._from_members(saved), Elastic()._members()
    words = [str(calls)]
    if len(set(calls.rates.values())) > 1:
        words.append("shares=" + ":".join(f"{share:g}" for share in calls.rates.values()))
    if saved["modulations"] != usual["modulations"]:
        reach = (f"{x.modulation} {x.reach:g}" for x in calls._formats(max(calls.rates)))
        words.append(f"modulations={'/'.join(reach)}")
    words += (f"{x}={saved[x]:g}" for x in ("guard", "slot_width") if saved[x] != usual[x])
    return ", ".join(words)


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
    header = ",".join(_MAIN_SETTINGS).encode()
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(header)) in (header, b"")
    return False
