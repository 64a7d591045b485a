"""Plain data, as files and pickles hold it: labels, arrays, JSON text and digests."""

import base64
import hashlib
import json
import math
import re
import zlib
from collections.abc import Hashable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from waveplace._base.limits import require_memory

Document: TypeAlias = dict[str, Any]

_NOT_DIGESTED = ("format_version", "waveplace_version", "runtime", "digest")


def plain_label(label: Hashable) -> Any:
    """Spell a label in JSON's types. A tuple becomes a list, which no label can be."""
    if isinstance(label, np.number | np.bool_):
        label = label.item()
    if isinstance(label, tuple):
        return [plain_label(part) for part in label]
    if isinstance(label, int | None) or (isinstance(label, float) and math.isfinite(label)):
        return label
    return str(label)


def restored_label(plain: Any) -> Any:
    return tuple(map(restored_label, plain)) if isinstance(plain, list) else plain


def restored_array(stored: Any) -> NDArray[Any]:
    """Return the vector that `json_text` packed. A pickle holds it as it is."""
    if isinstance(stored, np.ndarray):
        return stored
    if not re.fullmatch(r"[<>|][biuf]\d", stored["type"]):
        raise ValueError("An array holds only numbers.")
    dtype = np.dtype(stored["type"])
    size = stored["length"] * dtype.itemsize
    require_memory(2 * size, "A packed array", "Open the file on a machine with more memory.")
    data = zlib.decompressobj().decompress(base64.b64decode(stored["zlib"]), max(size, 1))
    return np.frombuffer(data, dtype, stored["length"])


def json_text(value: Any, indent: str = "") -> str:
    """Lay JSON out with one link, demand or generation a line, so that files compare well."""
    inner = indent + "  "
    if hasattr(value, "_members") or isinstance(value, np.ndarray):
        return json_text(_spelt(value), indent)
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_line(key)}: {json_text(value[key], inner)}" for key in value]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    first = value[0] if isinstance(value, list | tuple) and value else None
    if isinstance(first, dict) and any(isinstance(member, dict) for member in first.values()):
        return "[\n" + ",\n".join(inner + json_text(row, inner) for row in value) + f"\n{indent}]"
    if isinstance(first, dict | list | tuple):
        start, end = "{}" if isinstance(first, dict) else "[]"
        # JSON escapes a NUL in text, so a bare one can only be a comma between values.
        rows = _line(value, comma="\0")[1:-1].replace(f"{end}\0{start}", f"{end},\n{inner}{start}")
        return f"[\n{inner}" + rows.replace("\0", ", ") + f"\n{indent}]"
    return _line(value)


def file_text(document: Document) -> str:
    """Return the text of a JSON file, which ends with its digest."""
    document = _spelt_out(document)
    try:
        return json_text(document | {"digest": document_digest(document)}) + "\n"
    except ValueError:  # a label is NaN or infinite, which JSON can hold only as text
        text = json.dumps(document, default=_spelt)
        return file_text(json.loads(text, parse_constant=lambda name: str(float(name))))


def digest(content: object) -> str:
    """Return 128 bits, in hexadecimal, that are the same on every platform for the same JSON."""
    return _hashed(json.dumps(content, sort_keys=True))


def document_digest(document: Document) -> str:
    """Digest all that its figures rest on, however another program lays it out or spells 4.0."""
    content = {name: value for name, value in document.items() if name not in _NOT_DIGESTED}
    text = json.dumps(content, sort_keys=True, separators=("\0", ":"), default=_spelt)
    return _hashed(text.replace("]", "\0]").replace("}", "\0}").replace(".0\0", "\0"))


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _line(value: object, comma: str = ", ") -> str:
    text = json.dumps(
        value, ensure_ascii=False, allow_nan=False, separators=(comma, ": "), default=_spelt
    )
    return text.replace("\ufeff", "\\ufeff")  # readers drop byte-order marks, even inside a name


def _spelt_out(value: Any) -> Any:
    """Spell the bulky members once, for both the digest and the text."""
    if hasattr(value, "_members") or isinstance(value, np.ndarray):
        value = _spelt(value)
    if type(value) is dict:
        return {name: _spelt_out(each) for name, each in value.items()}
    return value


def _spelt(value: Any) -> object:
    """Spell what JSON has no type for. A matrix is written row by row, and a vector is packed."""
    if hasattr(value, "_members"):
        return value._members()
    if not isinstance(value, np.ndarray):
        return plain_label(value)
    if value.ndim != 1:
        return value.tolist()
    packed = base64.b64encode(zlib.compress(value.tobytes(), level=1)).decode()
    return {"type": value.dtype.str, "length": len(value), "zlib": packed}
