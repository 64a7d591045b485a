"""The sizes past which a file is refused."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from waveplace._base.errors import WaveplaceError
from waveplace._base.limits import require_memory

MAX_BYTES = 1_000_000_000
MAX_DEPTH = 100


def check_size(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise WaveplaceError(
            f"{what} is larger than {MAX_BYTES / 1e9:g} GB, which is the limit. "
            "Keep only the nodes, links and demands, or pass the data from Python."
        )
    check_memory(3 * size)


def check_memory(size: int) -> None:
    """Callers estimate `size` from the rough cost in bytes of a cell, a row or an element."""
    require_memory(size, "Reading the file", "Free some memory, or use a smaller file.")


@contextmanager
def without_collection() -> Iterator[None]:
    """Rows hold no cycles, yet searching them for garbage takes longer than reading them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise WaveplaceError(
            f"The data is nested more than {MAX_DEPTH} levels deep, which is the limit. "
            "Check the file for damage, or remove the nested part."
        )
