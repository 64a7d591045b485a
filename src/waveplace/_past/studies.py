"""Study files, journals and pickled studies, of any format version.

Versions 2 and 3 only added settings and columns. Version 4 gave `line_rate` one meaning. What it
meant before depends on the traffic's file, so that migration waits until the study runs. So
does that of version 5, which reads links as built and in km.
"""

from collections.abc import Collection
from typing import Any

from waveplace._base.checks import whole_number
from waveplace._base.plain import Document
from waveplace._past import links
from waveplace._past.documents import FORMAT_VERSION, checked_version
from waveplace._past.genetic import ENCODING
from waveplace._past.options import (
    current_options,
    is_scaled,
    loads_of,
    unit_of,
    with_real_line_rate,
)

JOURNAL_HEADING: Document = {"format": "waveplace-study", "version": FORMAT_VERSION}

_UNSTATED_VERSION = 3  # the release that wrote version 3 read a file with no version as that
_LINE_RATE = "line_rate of version 3"  # pickles hold these words
_LAST_VERSIONS = {_LINE_RATE: 3, links.MIGRATION: 4, ENCODING: 4}  # that need each migration
_FIRST_LISTS = ("wavelengths", "loads", "peak_loads", "routings", "k", "methods", "seeds")


def upgraded_file(document: Document) -> tuple[Document, tuple[str, ...]]:
    """Return the arguments in a study's file, and the migrations that its problems need."""
    arguments = dict(document)
    unstated = _UNSTATED_VERSION if "wavelengths" in arguments else 5  # it was required until then
    version = whole_number("version", arguments.pop("version", unstated), 1)
    if checked_version(version, "study") >= 5:
        return arguments, ()
    migrations = tuple(name for name, last in _LAST_VERSIONS.items() if version <= last)
    return {"as_built": False} | arguments, migrations


def reading(options: Document, migrations: Collection[str]) -> Document:
    """Return the arguments that read a network as a stored study did, unless it states a unit."""
    return options | {"verbatim": links.MIGRATION in migrations and "length_unit" not in options}


def migrated(options: Document, network: Any, migrations: Collection[str]) -> Document:
    """Return the arguments of `Problem` that mean today what a stored study meant by these."""
    if links.MIGRATION in migrations:
        options = links.problem_arguments(options, network)
    if _LINE_RATE not in migrations:
        return options
    loads = loads_of(options, network)
    loads = loads.as_written() if hasattr(loads, "as_written") else loads
    stated = {name: options.get(name) for name in ("line_rate", "elastic")}
    restated = current_options(stated, getattr(loads, "unit", None))
    if stated["elastic"] or restated == stated:
        return options | restated
    # The rate is in the traffic's own unit. Forgetting that unit keeps every digit and identity.
    loads = loads.copy()
    loads.unit = None
    return options | {"traffic": loads}


def is_before_version_5(migrations: Collection[str]) -> bool:
    return links.MIGRATION in migrations


def with_rate_in_gbps(options: Document, network: Any, migrations: Collection[str]) -> Document:
    """Restate a line rate that was in the traffic's own unit. A case's identity goes before it."""
    was_right = is_scaled(options) or not unit_of(options, network).endswith(("bps", "Erlangs"))
    is_restated = was_right and is_before_version_5(migrations)
    return with_real_line_rate(options, network) if is_restated else options


def checked_record(record: Document) -> Document:
    """Refuse a journal's line that is too new. Any other odd version fails the line's checksum."""
    version = record.get("version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        checked_version(version, "journal")
    return record


def pickled_fields(study: Any, state: Document) -> Document:
    """Return the fields of a Study that was pickled as its arguments, or before that its design."""
    arguments = state.get("arguments") or _first_arguments(state["_design"])
    if isinstance(arguments.get("ga"), dict):  # before version 3 there was only one
        arguments = arguments | {"ga": [arguments["ga"]]}
    fields = {name: study._forms[name].read(x) for name, x in arguments.items() if x is not None}
    former = {"_folder": state["_folder"], "_migrations": tuple(_LAST_VERSIONS)}
    return {"as_built": False} | fields | former


def _first_arguments(design: Any) -> Document:
    lists = dict(zip(_FIRST_LISTS, (*design._problem_axes, *design._search_axes), strict=True))
    return lists | {
        "networks": [_first_entry(source) for source in design.sources],
        "time_limit": design._time_limit,
        "ga": design._ga if "ga" in lists["methods"] else None,
        "simulate": design._simulate,
    }


def _first_entry(source: Any) -> Document:
    entry = {key: getattr(source, key) for key in ("name", "traffic", "candidates", "installed")}
    for key, value in source.traffic_options.items():
        entry[key if key == "mirror" else f"traffic_{key}"] = value
    return {"source": source.network, **entry, **source.network_options}
