"""Bytes to text, in whichever encoding they were saved."""

import codecs
import re
from contextlib import suppress

from waveplace._base.errors import WaveplaceError
from waveplace._readers.reading import Reading

_MARKS = {  # UTF-32 first: its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_ASCII = bytes(range(128))
_SAMPLE = 2**16  # bytes from which an encoding is guessed


def decode(data: bytes, reading: Reading) -> str:
    """Return the text with Unix line ends, and without a byte-order mark."""
    if encoding := reading.encoding or _marked(data):
        text = _strictly(data, encoding, reading)
    else:
        text = _unmarked(data, reading)
    # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise WaveplaceError("The file is empty. Save or export it again.")
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:1000])) > 10:
        raise WaveplaceError(
            "The file is not text. Save it as CSV or .xlsx, or name its encoding with "
            f"{reading.option('encoding')}."
        )
    return _unfenced(text)


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in the zero half of each ASCII character.
    start = data[:1000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _strictly(data: bytes, encoding: str, reading: Reading) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise WaveplaceError(
            f"line {line}: The text is not valid {encoding}. Save the file as UTF-8, or name its "
            f"encoding with {reading.option('encoding')}."
        ) from error
    except (LookupError, ValueError) as error:
        raise WaveplaceError(
            f"Unknown encoding {encoding!r}. Use a name such as utf-8, cp1252 or shift_jis."
        ) from error


def _unmarked(data: bytes, reading: Reading) -> str:
    # Valid UTF-8 is no accident, so it outranks a declaration that an editor left behind.
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    if declared := re.match(rb"\s*<\?xml[^>]{0,50}encoding=[\"']([\w.-]+)", data):
        with suppress(LookupError, ValueError):
            return data.decode(_as_windows_writes(declared[1].decode()))
    start = data.rfind(b"\n", 0, len(data) - len(data.lstrip(_ASCII))) + 1
    encoding = _guess(data[start : start + _SAMPLE])
    text = _strictly(data, encoding, reading)
    line = data.count(b"\n", 0, start) + 1
    shown = data[start : start + 400].decode(encoding, "ignore").splitlines()[0].strip()[:60]
    reading.notices.append(
        f"The file is not UTF-8, so it was read as {encoding}; line {line} is {shown!r}. "
        f"If that looks wrong, use {reading.option('encoding')}."
    )
    return text


def _as_windows_writes(declared: str) -> str:
    name = codecs.lookup(declared).name
    return {"shift_jis": "cp932", "unicode-escape": "ascii"}.get(name, name)


def _guess(sample: bytes) -> str:
    """Name a legacy encoding. A few names are too little for statistics, so rules go first."""
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\0-\x7f]", as_utf8)) > 3 * broken:
        return "utf-8"  # but damaged, which the caller reports
    if _is_japanese(sample):
        return "cp932"
    if _is_western(sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample[: sample.rfind(b"\n") + 1] or sample).best()
    return best.encoding if best else "cp1252"


def _is_japanese(sample: bytes) -> bool:
    """Kana and everyday kanji start with bytes that other code pages use for rare punctuation."""
    text = sample.decode("cp932", "replace")[:-1]
    foreign = re.findall(r"[^\0-\x7f]", text)
    if "\ufffd" in foreign:
        return False
    everyday = sum(0x81 <= letter.encode("cp932", "replace")[0] <= 0x98 for letter in foreign)
    inside_latin_words = len(re.findall(r"[^\0-\x7f][a-z]", text))
    return everyday - inside_latin_words > len(foreign) / 2


def _is_western(sample: bytes) -> bool:
    """Western text has its accents one or two at a time."""
    text = sample.decode("cp1252", "replace")
    return "\ufffd" not in text and not re.search(r"[^\0-\x7f]{4}", text)


def _unfenced(text: str) -> str:
    """Blank out a Markdown code fence that was copied with the data."""
    if not text.lstrip().startswith("```"):
        return text
    return re.sub(r"(?m)^```.*", "", text)
