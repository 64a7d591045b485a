"""The JSON Lines file to which each finished case is appended.

Each line is a record: a case's settings and outcome, under a heading and with a checksum.
"""

import codecs
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from io import FileIO
from typing import Any
from weakref import WeakSet

from waveplace._base.errors import WaveplaceError, counted, list_some, log
from waveplace._base.paths import FilePath, as_path
from waveplace._base.plain import digest
from waveplace._past import studies
from waveplace._readers.reading import at
from waveplace._study.cases import Case
from waveplace._study.rows import Outcome, outcome_among
from waveplace._study.time_limits import still_holds
from waveplace._version import __version__

_FORMAT = studies.JOURNAL_HEADING["format"]
_OPENING = json.dumps({"format": _FORMAT}).encode().removesuffix(b"}")
_LONGEST_LINE = 2**24  # bytes: far more than any record, so that another file is not read whole
_SECONDS_BETWEEN_SYNCS = 1.0
_locked: WeakSet[FileIO] = WeakSet()


class Journal:
    """The last outcome of each case by its id. Without a file, it lives in memory alone."""

    def __init__(self, file: FileIO | None = None) -> None:
        self.outcomes: dict[str, Outcome] = {}
        self._time_limits: dict[float | None, None] = {}  # in the order of their first use
        for record in _recover(file) if file else ():
            self.outcomes[record["case"]] = outcome_among(record)
            self._time_limits[record.get("time_limit")] = None
        self._file = file
        self._next_sync = 0.0

    def finished(self, case: Case) -> Case | None:
        """Return the case if it is finished, or else its like under a time limit that serves."""
        if self._has(case):
            return case
        for limit in reversed(self._time_limits):
            other = case.replace(time_limit=limit)
            if self._has(other) and still_holds(self.outcomes[other.id], case.settings, limit):
                return other
        return None

    def _has(self, case: Case) -> bool:
        return case.id in self.outcomes and self.outcomes[case.id]["error"] is None

    def append(self, case: Case, outcome: Outcome) -> None:
        # A failure may recur, and Ctrl-C may have a case recorded twice.
        is_known = outcome.items() <= self.outcomes.get(case.id, {}).items()
        if self._file and not is_known:
            record = studies.JOURNAL_HEADING | case.settings | outcome
            record |= {"case": case.id, "waveplace": __version__}
            # Plain ASCII, which no editor's code page can spoil.
            line = json.dumps(record | {"check": digest(record)}).encode() + b"\n"
            with _explained(self._file.name):
                while line:
                    line = line[self._file.write(line) :]
                # The write alone survives a kill. A sync is for power cuts, and is slow.
                if time.monotonic() >= self._next_sync:
                    os.fsync(self._file.fileno())
                    self._next_sync = time.monotonic() + _SECONDS_BETWEEN_SYNCS
        self.outcomes[case.id] = outcome


@contextmanager
def open_journal(given: FilePath | None) -> Iterator[Journal]:
    if given is None:
        yield Journal()
        return
    path = as_path(given)
    with _explained(path):
        if path.exists() and not path.is_file():
            raise WaveplaceError("It is a folder or a device. Name a file as the journal.")
        file = FileIO(path, "a+")
    with file:
        with _explained(path):
            _lock(file)
            journal = Journal(file)
        yield journal
        with _explained(path):
            os.fsync(file.fileno())


def _lock(file: FileIO) -> None:
    """Take a lock that the system lifts when its holder closes the file or dies."""
    import filelock

    _locked.add(file)
    try:
        if not filelock.lock_descriptor(file.fileno(), blocking=False):
            raise WaveplaceError(
                "Another run is writing to this journal. Wait for it, or name another journal."
            )
    except OSError as error:
        log.warning(f"Cannot lock {file.name} ({error.strerror}). Run one study on it at a time.")


def _close_inherited() -> None:
    """A forked worker would otherwise hold the lock for as long as it lives."""
    for file in _locked:
        file.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_inherited)


def _recover(file: FileIO) -> Iterator[dict[str, Any]]:
    """Yield the intact records. Then, if the file is a journal, make it end on a whole line."""
    damaged, is_journal, is_torn, line = [], False, False, b"\n"
    file.seek(0)
    with open(file.fileno(), "rb", closefd=False) as reader:
        for number, line in enumerate(iter(partial(reader.readline, _LONGEST_LINE), b""), 1):
            text = line.removeprefix(codecs.BOM_UTF8)
            if not text.strip():
                continue
            record = _parse(text)
            # After a power cut, what had not reached the disk reads as zeros.
            begins_a_record = _OPENING.startswith(text.rstrip(b"\0")[: len(_OPENING)])
            is_journal = is_journal or bool(record) or (begins_a_record and any(text))
            if not is_journal or len(line) == _LONGEST_LINE:
                raise _foreign(line)
            is_torn = begins_a_record and not record and not line.endswith(b"\n")
            if record and record.pop("check", None) == digest(record):
                yield record
            elif not is_torn:
                damaged.append(number)
    if damaged:
        lines = counted(len(damaged), "damaged or edited line")
        log.warning(f"{file.name}: Ignored {lines} ({list_some(damaged)}).")
    if is_torn:
        file.truncate(file.seek(0, os.SEEK_END) - len(line))
        log.warning(f"{file.name}: Removed the last line, which a crash had left unfinished.")
    elif not line.endswith(b"\n"):
        file.write(b"\n")


def _parse(line: bytes) -> dict[str, Any] | None:
    try:
        record = json.loads(line.decode())
    except (ValueError, RecursionError):
        return None
    is_ours = isinstance(record, dict) and record.get("format") == _FORMAT
    return studies.checked_record(record) if is_ours else None


def _foreign(line: bytes) -> WaveplaceError:
    if _FORMAT.encode() in line[:1000].replace(b"\0", b""):
        return WaveplaceError(
            "Another program has rewritten this journal. "
            "Save it as UTF-8 with one JSON object on each line, or name another journal."
        )
    return WaveplaceError(
        "The file is not a study's journal, so it was left as it is. "
        "Name a new file, or an earlier journal."
    )


@contextmanager
def _explained(path: object) -> Iterator[None]:
    with at(path):
        try:
            yield
        except WaveplaceError:
            raise
        except (OSError, ValueError) as error:
            raise WaveplaceError(
                f"Cannot write the journal ({getattr(error, 'strerror', error)}). "
                "Check that its folder exists, may be written to and has room."
            ) from error
