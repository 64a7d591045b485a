"""Bytes to text, in whichever encoding they were saved."""

import re

from charset_normalizer import from_bytes

from waveplace._base.errors import WaveplaceError
from waveplace._readers.reading import Reading

_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
# A few names are too little to tell more code pages apart.
_CODE_PAGES = ["cp1252", "cp1251", "cp932", "gb2312", "euc_kr"]
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,50}encoding=[\"'](?!(?i:utf))([\w.-]+)")


def decode(data: bytes, reading: Reading) -> str:
    """Return the text with Unix line ends, and without a byte-order mark."""
    text = (
        _as_named(data, reading.encoding, reading) if reading.encoding else _as_found(data, reading)
    )
    # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise WaveplaceError("The file is empty. Save or export it again.")
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:1000])) > 10:
        raise _not_text("", reading)
    # A Markdown code fence may have been copied with the data.
    return re.sub(r"(?m)^```.*", "", text) if text.lstrip().startswith("```") else text


def _as_found(data: bytes, reading: Reading) -> str:
    declared = _DECLARED.match(data)
    encodings = _UNICODE + (["cp932", declared[1].decode()] if declared else _CODE_PAGES)
    matches = from_bytes(data, cp_isolation=encodings, threshold=99, preemptive_behaviour=False)
    if not matches:
        raise _not_text(" in Unicode or a common code page", reading)
    # The matches are ranked as prose, which a table is not. Valid UTF-8 is no accident, unless a
    # lone zero byte makes it UTF-16.
    is_wide = re.search(rb"[^\0]\0[^\0]", data[:1000])
    best = max(matches, key=lambda x: "utf_8" in x.could_be_from_charset and not is_wide)
    if not (declared or best.encoding.startswith("utf") or data.isascii()):
        lines = enumerate(str(best).splitlines(), 1)
        number, line = next((x for x in lines if not x[1].isascii()), (1, ""))
        reading.notices.append(
            f"The file is not UTF-8, so it was read as {best.encoding}; line {number} is "
            f"{line[:60]!r}. If that looks wrong, use {reading.option('encoding')}."
        )
    return str(best)


def _as_named(data: bytes, encoding: str, reading: Reading) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise WaveplaceError(f"line {line}: {_not_text(f' in {encoding}', reading)}") from error
    except (LookupError, ValueError) as error:
        raise WaveplaceError(
            f"Unknown encoding {encoding!r}. Use a name such as utf-8, cp1252 or shift_jis."
        ) from error


def _not_text(kind: str, reading: Reading) -> WaveplaceError:
    return WaveplaceError(
        f"The file is not text{kind}. Save it as CSV or .xlsx, or use {reading.option('encoding')}."
    )
