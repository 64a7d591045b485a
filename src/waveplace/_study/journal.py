"""The JSON Lines file to which each finished case is appended.

Each line is a record: a case's settings and outcome, with a version and a checksum.
"""

import codecs
import errno
import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from io import FileIO
from pathlib import Path
from weakref import WeakSet

from waveplace._base.errors import WaveplaceError, counted, list_some, log
from waveplace._base.plain import digest
from waveplace._past.documents import FORMAT_VERSION
from waveplace._readers.reading import at
from waveplace._study.cases import Case
from waveplace._study.design import version_for
from waveplace._study.rows import Outcome, outcome_of
from waveplace._version import __version__

FORMAT = "waveplace-study"

_OPENING = json.dumps({"format": FORMAT}).encode().removesuffix(b"}")
_LONGEST_LINE = 2**24  # bytes: far more than any record, so that another file is not read whole
_SECONDS_BETWEEN_SYNCS = 1.0


class Journal:
    """The latest outcome of each case by its id. Without a file, it lives in memory alone."""

    def __init__(self, file: FileIO | None = None) -> None:
        self.outcomes: dict[str, Outcome] = {}
        self._file = file
        self._next_sync = 0.0

    def is_finished(self, case: Case) -> bool:
        return case.id in self.outcomes and self.outcomes[case.id]["error"] is None

    def append(self, case: Case, outcome: Outcome) -> None:
        if self._file and self.outcomes.get(case.id) != outcome:  # a failure may recur
            with _explained(self._file.name):
                _write(self._file, _encode(case, outcome))
                # The write alone survives a kill. A sync is for power cuts, and is slow.
                if time.monotonic() >= self._next_sync:
                    os.fsync(self._file.fileno())
                    self._next_sync = time.monotonic() + _SECONDS_BETWEEN_SYNCS
        self.outcomes[case.id] = outcome


@contextmanager
def open_journal(path: Path | None) -> Iterator[Journal]:
    if path is None:
        yield Journal()
        return
    with _explained(path):
        if path.exists() and not path.is_file():
            raise WaveplaceError("It is a folder or a device. Name a file as the journal.")
        file = FileIO(path, "a+")
    with file:
        journal = Journal(file)
        with _explained(path):
            _lock(file)
            journal.outcomes.update(_recover(file))
        yield journal
        with _explained(path):
            os.fsync(file.fileno())


def _recover(file: FileIO) -> Iterator[tuple[str, Outcome]]:
    """Yield the intact records. Then, if the file is a journal, make it end on a whole line."""
    damaged, recognised, line = [], False, b"\n"
    for number, line in enumerate(_lines(file), 1):
        if not line.removeprefix(codecs.BOM_UTF8).strip():
            continue
        if not (recognised := recognised or _is_ours(line)):
            raise _foreign(line)
        if record := _decode(line):
            yield record
        elif not _is_torn(line):
            damaged.append(number)
    if damaged:
        log.warning(
            f"{file.name}: Ignored {counted(len(damaged), 'damaged or edited line')} "
            f"({list_some(damaged)})."
        )
    if _is_torn(line):
        file.truncate(file.seek(0, os.SEEK_END) - len(line))
        log.warning(f"{file.name}: Removed the last line, which a crash had left unfinished.")
    elif not line.endswith(b"\n"):
        _write(file, b"\n")


def _lines(file: FileIO) -> Iterator[bytes]:
    file.seek(0)
    with open(file.fileno(), "rb", closefd=False) as reader:
        for line in iter(partial(reader.readline, _LONGEST_LINE), b""):
            if len(line) == _LONGEST_LINE:
                raise _foreign(line)
            yield line


def _write(file: FileIO, data: bytes) -> None:
    while data:
        data = data[file.write(data) :]


def _foreign(line: bytes) -> WaveplaceError:
    if FORMAT.encode() in line[:1000].replace(b"\0", b""):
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


def _encode(case: Case, outcome: Outcome) -> bytes:
    """Write plain ASCII, which no editor's code page can spoil."""
    record = {
        "format": FORMAT,
        "version": version_for(case.settings()),
        **case.settings(),
        **outcome,
        "case": case.id,
        "waveplace": __version__,
    }
    return json.dumps(record | {"check": digest(record)}).encode() + b"\n"


def _decode(line: bytes) -> tuple[str, Outcome] | None:
    """Return the case's id and its outcome, or None if the line is not as it was written."""
    if (record := _parse(line)) is None:
        return None
    if isinstance(version := record.get("version"), int) and version > FORMAT_VERSION:
        raise WaveplaceError(
            f"The journal has version {version}, and this waveplace reads up to {FORMAT_VERSION}. "
            "Upgrade waveplace, or name another journal."
        )
    if record.pop("check", None) != digest(record):
        return None
    return str(record.get("case")), outcome_of(record)


def _is_ours(line: bytes) -> bool:
    """Tell whether the line is a record, however damaged, or the beginning of one."""
    return (any(line) and _begins_a_record(line)) or _parse(line) is not None


def _is_torn(line: bytes) -> bool:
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


_locked: WeakSet[FileIO] = WeakSet()


def _lock(file: FileIO) -> None:
    """Take a lock that the system lifts when its holder closes the file or dies."""
    try:
        _system_lock(file)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise WaveplaceError(
                "Another run is writing to this journal. Wait for it, or name another journal."
            ) from error
        log.warning(f"Cannot lock {file.name} ({error.strerror}). Run one study on it at a time.")
    _locked.add(file)


if sys.platform == "win32":
    import msvcrt

    def _system_lock(file: FileIO) -> None:
        file.seek(2**40)  # far past the data, which a lock would hide from readers
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _system_lock(file: FileIO) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _close_inherited() -> None:
        """A forked worker would otherwise hold the lock for as long as it lives."""
        for file in _locked:
            file.close()

    os.register_at_fork(after_in_child=_close_inherited)
