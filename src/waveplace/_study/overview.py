"""A study's rows for people to read: what `waveplace study` shows."""

from collections.abc import Sequence

from waveplace._base.errors import counted
from waveplace._problem.forecast import marked
from waveplace._report import Figure, Report, Table
from waveplace._study.rows import OPTIONAL_SETTINGS, SETTINGS, Row, heading

_ROWS_TO_SHOW = 50
_FIGURES = (
    "blocking",
    "forecast",
    "simulated",
    "bandwidth_blocking",
    "capacity",
    "capacity_gbps",
    "out_of_reach",
    "cost",
    "units_to_buy",
)
_VERDICTS = {"too_close": "too close to call", "missed": "missed", "impossible": "cannot be met"}


def overview(rows: Sequence[Row]) -> Report:
    """Settings that all rows share go above the table, to keep it narrow."""
    first, shown = rows[0], rows[:_ROWS_TO_SHOW]
    has_other_level = first["load"] or first["peak_load"]
    settings = [name for name in SETTINGS if not (name == "total_load" and has_other_level)]
    varied = [name for name in settings if any(row[name] != first[name] for row in rows)]
    facts = {
        heading(name): first[name]
        for name in settings
        if name not in varied and first[name] != OPTIONAL_SETTINGS.get(name)
    }
    failed = sum(row["error"] is not None for row in rows)
    facts["Cases"] = f"{len(rows) - failed:,} finished, {failed:,} failed"
    columns = [*varied, *_FIGURES]
    if any(row["fibres_added"] for row in rows):
        columns.append("fibres_added")
    title = f"The first {len(shown)} of {counted(len(rows), 'row')}; --output or --json gives all"
    table = Table(
        "Results" if len(shown) == len(rows) else title,
        [{heading(x): _cell(row, x) for x in columns} | {"Status": _status(row)} for row in shown],
    )
    return Report(facts, [table])


def _cell(row: Row, column: str) -> object:
    if column == "forecast" and row["forecast_unsure"]:
        return Figure(row[column], marked(row[column], "unsure"))
    is_limit = column == "reach" or (column == "pools" and row["method"] != "plan")
    return "unlimited" if is_limit and row[column] is None else row[column]


def _status(row: Row) -> str:
    if row["error"] is not None:
        return "failed"
    if row["verdict"]:
        return _verdict(row)
    if row["blocking"] is None:
        return "simulated" if row["elastic"] else "overloaded"
    return "optimal" if row["optimal"] else "cut short" if row["cut_short"] else "not proved"


def _verdict(row: Row) -> str:
    sites, verdict = counted(len(row["converters"]), "site"), _VERDICTS.get(row["verdict"])
    if verdict:
        return f"{verdict}, by the forecast" if row["by_forecast"] else verdict
    if row["target"] is None:
        return f"best {sites} found"
    if not row["meets"]:
        return f"{sites} by the forecast, not confirmed"
    return (
        f"met with {sites}, chosen by the forecast" if row["by_forecast"] else f"met with {sites}"
    )
