"""One line of a journal: a case's settings and outcome, a version and a checksum."""

import codecs
import json

from waveplace._base.errors import WaveplaceError
from waveplace._study.cases import Case
from waveplace._study.rows import Outcome, outcome_of
from waveplace._study.subject import digest
from waveplace._version import __version__

FORMAT = "waveplace-study"
VERSION = 1

_OPENING = json.dumps({"format": FORMAT}).encode().removesuffix(b"}")


def encode(case: Case, outcome: Outcome) -> bytes:
    """Write plain ASCII, which no editor's code page can spoil."""
    record = {
        "format": FORMAT,
        "version": VERSION,
        **case.settings(),
        **outcome,
        "case": case.id,
        "waveplace": __version__,
    }
    return json.dumps(record | {"check": digest(record)}).encode() + b"\n"


def decode(line: bytes) -> tuple[str, Outcome] | None:
    """Return the case's id and its outcome, or None if the line is not as it was written."""
    if (record := _parse(line)) is None:
        return None
    if isinstance(version := record.get("version"), int) and version > VERSION:
        raise WaveplaceError(
            f"The journal has version {version}, and this waveplace reads up to {VERSION}. "
            "Upgrade waveplace, or name another journal."
        )
    if record.pop("check", None) != digest(record):
        return None
    return str(record.get("case")), outcome_of(record)


def is_ours(line: bytes) -> bool:
    """Tell whether the line is a record, however damaged, or the beginning of one."""
    return (any(line) and _begins_a_record(line)) or _parse(line) is not None


def is_torn(line: bytes) -> bool:
    """Tell whether a crash cut the writing of this line short."""
    return not line.endswith(b"\n") and _parse(line) is None and _begins_a_record(line)


def _begins_a_record(line: bytes) -> bool:
    # After a power cut, what had not reached the disk reads as zeros.
    start = line.removeprefix(codecs.BOM_UTF8).rstrip(b"\0")
    return _OPENING.startswith(start[: len(_OPENING)])


def _parse(line: bytes) -> dict[str, object] | None:
    try:
        record = json.loads(line.decode("utf-8-sig"))
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) and record.get("format") == FORMAT else None
