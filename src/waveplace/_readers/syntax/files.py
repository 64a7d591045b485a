"""A file's bytes."""

import re
from pathlib import Path

from waveplace._base.errors import WaveplaceError, suggest
from waveplace._readers.syntax.limits import check_size

NUMPY_ADVICE = (
    "is a NumPy binary, which is not read. Save its array as text, with "
    'numpy.savetxt("matrix.csv", array, delimiter=","), or pass traffic to Problem as an array.'
)
_FOREIGN = {
    b"\x1f\x8b": "is compressed with gzip. Unpack it first.",
    b"BZh9": "is compressed with bzip2. Unpack it first.",
    b"\xfd7zXZ": "is compressed with xz. Unpack it first.",
    b"%PDF": "is a PDF. Copy its table into a CSV file.",
    # Version 4 has no text on top, but five small numbers and the name of its first matrix.
    rb"(?s)MATLAB \d\.\d MAT-file|[\0-\x34]\0{3}(?:..\0\0){2}\0{4}.\0{3}\w+\0": "is a MATLAB "
    'binary, which is not read. Save its matrix as text, with writematrix(matrix, "matrix.csv").',
    rb"\x80[\x02-\x05]": "is a Python pickle, which is not read. Save what it holds as CSV.",
    b"\x93NUMPY": NUMPY_ADVICE,
    b"\x89HDF": "is an HDF5 binary, which is not read. Save its matrix as CSV.",
    b"SQLite format 3": "is a GeoPackage or another database. Export its layer as GeoJSON or CSV.",
}


def read_bytes(path: Path) -> bytes:
    data = bytearray()
    try:
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            while chunk := file.read(2**24):  # a pipe does not know its size
                check_size(len(data) + len(chunk))
                data += chunk
    except FileNotFoundError as error:
        hint = suggest(path, neighbours(path)) or " Check the path."
        raise WaveplaceError(f"There is no such file.{hint}") from error
    except WaveplaceError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise WaveplaceError(f"Cannot read it ({reason}). Give a readable file.") from error
    for signature, advice in _FOREIGN.items():
        if re.match(signature, data):
            raise WaveplaceError(f"The file {advice}")
    return bytes(data)


def neighbours(path: Path) -> list[str]:
    """List the files beside a path that does not exist, as candidates for what was meant."""
    try:
        return [str(other) for other in path.parent.iterdir() if other.is_file()]
    except (OSError, ValueError):
        return []
