"""Up to format version 4, a study that named no encoding for the genetic algorithm meant "auto".

A saved result always names its encoding, and so needs nothing.
"""

from collections.abc import Collection

from waveplace._base.plain import Document

ENCODING = "encoding of version 4"  # pickles hold these words


def ga_defaults(migrations: Collection[str]) -> Document:
    """Return the arguments of `GAParams` that a study means where it gives none."""
    return {"encoding": "auto"} if ENCODING in migrations else {}
