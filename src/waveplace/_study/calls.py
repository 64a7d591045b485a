"""Elastic calls in a study: how they are written, and what a row says of them."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from waveplace._base.checks import table_of
from waveplace._base.errors import WaveplaceError
from waveplace._base.plain import Document
from waveplace._problem.elastic import ELASTIC, Elastic

_KEYS = ("rates", "modulations", "guard", "slot_width", "table")


def saved_calls(folder: Path, name: str, given: Any) -> Document | None:
    """Return the saved form, which holds the modulations themselves and no path."""
    if isinstance(given, str | os.PathLike):
        given = {"modulations": given}
    if isinstance(given, Mapping):
        table = table_of(name, given, _KEYS)
        if isinstance(table.get("modulations"), str | os.PathLike):
            given = Elastic.load(folder / table.pop("modulations"), **table)
        elif "table" in table:
            raise WaveplaceError('table names a table in a file. Give it as modulations = "FILE".')
        elif isinstance(table.get("modulations"), list):  # as a pickled study holds it
            given = Elastic._from_members(table)
        else:
            given = Elastic(**table)
    assert ELASTIC.check
    calls = ELASTIC.check(name, given)
    return calls._members() if calls else None


def described(saved: Document) -> str:
    """Name the rates, and whatever else differs from the defaults."""
    calls, usual = Elastic._from_members(saved), Elastic()._members()
    shares = ":".join(f"{share:g}" for share in calls.rates.values())
    words = [str(calls), *[f"shares={shares}"] * (len(set(calls.rates.values())) > 1)]
    if saved["modulations"] != usual["modulations"]:
        reach = (f"{x.modulation} {x.reach:g}" for x in calls._formats(max(calls.rates)))
        words.append(f"modulations={'/'.join(reach)}")
    words += (f"{x}={saved[x]:g}" for x in ("guard", "slot_width") if saved[x] != usual[x])
    return ", ".join(words)
