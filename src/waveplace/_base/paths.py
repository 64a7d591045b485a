"""Paths, and writing a file so that it is either whole or as it was before."""

import os
import shutil
import stat
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeAlias

from waveplace._base.errors import WaveplaceError

FilePath: TypeAlias = str | os.PathLike[str]


def write_atomically(path: FilePath, data: bytes | str) -> None:
    """Replace the file in one step. Text is written as UTF-8, with its line ends unchanged."""
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    with _temporary_beside(path) as (temporary, target):
        with temporary.open("wb") as file:
            if target.exists():
                with suppress(OSError):  # some file systems keep no permissions
                    shutil.copymode(target, temporary)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)


def require_writable(path: FilePath) -> None:
    """Raise now what `write_atomically` would raise after a long search, and change nothing."""
    with _temporary_beside(path):
        pass


def format_of(path: FilePath, formats: Collection[str]) -> str:
    """Return the one of `formats` that the path's suffix names."""
    suffix = as_path(path).suffix.lower().removeprefix(".")
    if suffix not in formats:
        raise WaveplaceError(
            f"Cannot tell the format of '{path}' from its suffix. "
            f"End the name in {' or '.join(f'.{name}' for name in formats)}."
        )
    return suffix


def make_folder(path: FilePath) -> Path:
    folder = as_path(path)
    with _explained(path):
        folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def _temporary_beside(path: FilePath) -> Iterator[tuple[Path, Path]]:
    """Yield a free path beside the real target, links followed, and that target."""
    with _explained(path):
        target = Path(os.path.realpath(as_path(path)))
        with suppress(FileNotFoundError, NotADirectoryError):
            # Path.exists() would hide that a name is too long, from Python 3.14.
            if not stat.S_ISREG(target.stat().st_mode):
                raise WaveplaceError(
                    f"Cannot write {path}: it is a folder or a device. Name a file."
                )
            if not os.access(target, os.W_OK):
                raise WaveplaceError(f"Cannot write {path}: it is read-only. Choose another name.")
        if not target.parent.is_dir():
            raise WaveplaceError(
                f"Cannot write {path}: there is no folder {target.parent}. Create it first."
            )
        # In a folder of its own, since a temporary file would get private permissions.
        with TemporaryDirectory(prefix=".waveplace-", dir=target.parent) as folder:
            yield Path(folder, "new"), target


@contextmanager
def _explained(path: FilePath) -> Iterator[None]:
    try:
        yield
    except WaveplaceError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise WaveplaceError(f"Cannot write {path} ({reason}). Choose another place.") from error


def as_path(source: object) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise WaveplaceError(f"Expected a name or a path, not {type(source).__name__}.")
    return Path(os.path.expanduser(os.fsdecode(source)))  # noqa: PTH111 (Path's version can raise)
