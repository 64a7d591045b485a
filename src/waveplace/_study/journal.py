"""The JSON Lines file to which each finished case is appended."""

import codecs
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from io import FileIO
from pathlib import Path

from waveplace._base.errors import WaveplaceError, counted, list_some, log
from waveplace._readers.reading import at
from waveplace._study import records
from waveplace._study.cases import Case
from waveplace._study.locking import lock
from waveplace._study.rows import Outcome

_LONGEST_LINE = 2**24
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
                _write(self._file, records.encode(case, outcome))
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
            lock(file)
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
        if not (recognised := recognised or records.is_ours(line)):
            raise _foreign(line)
        if record := records.decode(line):
            yield record
        elif not records.is_torn(line):
            damaged.append(number)
    if damaged:
        log.warning(
            f"{file.name}: Ignored {counted(len(damaged), 'damaged or edited line')} "
            f"({list_some(damaged)})."
        )
    if records.is_torn(line):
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
    if records.FORMAT.encode() in line[:1000].replace(b"\0", b""):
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
