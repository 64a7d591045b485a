"""A curve as JSON and as rows, and back from its JSON."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from waveplace._base.errors import WaveplaceError
from waveplace._base.fields import Document, Fields, plain_label, restored_label
from waveplace._output.documents import seal
from waveplace._output.restore import restored_problem
from waveplace._output.tables import joined

if TYPE_CHECKING:
    import waveplace as wp

_NOTE = "forecast_note"


def curve_document(curve: wp.Curve) -> Document:
    return {
        "placements": {name: plain_label(sites) for name, sites in curve.placements.items()},
        "pools": {
            name: None if pools is None else plain_label(tuple(pools.items()))
            for name, pools in curve.pools.items()
        },
        **{name: getattr(curve, name) for name in ("conversion", "marks", "seed", "cut_short")},
        "points": [
            {name: None if _is_nan(x) else x for name, x in point._asdict().items()} | note
            for point, note in _noted(curve)
        ],
    }


def curve_fields(saved: Fields, point: type[wp.CurvePoint]) -> dict[str, Any]:
    """Read what `curve_document` wrote. Its digest vouches for each value."""
    if saved.get("digest", str) != seal(saved.members):
        raise WaveplaceError("Its problem or its figures were changed after it was simulated.")
    given = saved.members
    return {name: given[name] for name in ("conversion", "marks", "seed", "cut_short")} | {
        "placements": {name: restored_label(x) for name, x in given["placements"].items()},
        "pools": {
            name: None if pools is None else dict(restored_label(pools))
            for name, pools in given["pools"].items()
        },
        "points": tuple(
            point._make(math.nan if row[name] is None else row[name] for name in point._fields)
            for row in given["points"]
        ),
        "forecast_notes": tuple(row[_NOTE] for row in given["points"] if _NOTE in row),
        "problem": restored_problem(saved.part("problem")),
    }


def curve_rows(curve: wp.Curve) -> list[Document]:
    simulated = "simulated_blocking", "simulated_low", "simulated_high"
    header = "placement", "total_load", *simulated, "forecast", "calls", "converters", "units"
    rows = []
    for point, note in _noted(curve):
        sites, pools = curve.placements[point.placement], curve.pools[point.placement]
        units = "unlimited" if pools is None else joined(pools.values(), ", ")
        cells = *point, joined(sites, ", "), units if sites else None
        rows.append(dict(zip(header, cells, strict=True)) | note)
    return rows


def _noted(curve: wp.Curve) -> Iterator[tuple[wp.CurvePoint, Document]]:
    """Give each point a further column, if any of their forecasts has a note."""
    for point, note in zip_longest(curve.points, curve.forecast_notes):
        yield point, {} if note is None else {_NOTE: note}


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)
