"""A lock on an open file, which the system lifts when its holder closes it or dies."""

import errno
import os
import sys
from io import FileIO
from weakref import WeakSet

from waveplace._base.errors import WaveplaceError, log

_locked: WeakSet[FileIO] = WeakSet()


def lock(file: FileIO) -> None:
    try:
        _lock(file)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise WaveplaceError(
                "Another run is writing to this journal. Wait for it, or name another journal."
            ) from error
        log.warning(f"Cannot lock {file.name} ({error.strerror}). Run one study on it at a time.")
    _locked.add(file)


if sys.platform == "win32":
    import msvcrt

    def _lock(file: FileIO) -> None:
        file.seek(2**40)  # far past the data, which a lock would hide from readers
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(file: FileIO) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _close_inherited() -> None:
        """A forked worker would otherwise hold the lock for as long as it lives."""
        for file in _locked:
            file.close()

    os.register_at_fork(after_in_child=_close_inherited)
