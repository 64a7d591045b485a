"""All that surrounds a call of GNPy: its import, its global state, its log and its errors."""

import importlib
import logging
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np

from waveplace._base.errors import WaveplaceError, counted, import_extra, list_some, log
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax import json_tree
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.text import decode

_WITHOUT_GNPY = (3, 13)  # the first Python that it does not run on; pyproject.toml says so too
_KEYS = ("uid", "from_node", "to_node", "type_variety", "format", "roadm-path-impairments-id")
_LOCK = threading.RLock()  # its settings are global


def gnpy(module: str) -> Any:
    """Return one of GNPy's modules, within `using_gnpy`."""
    return importlib.import_module(f"gnpy.{module}")


@contextmanager
def using_gnpy(sim_params: Path | None) -> Iterator[None]:
    """Run GNPy with these settings and no others. Its warnings become one notice."""
    logger, heard = logging.getLogger("gnpy"), BufferingHandler(sys.maxsize)
    heard.setLevel(logging.WARNING)
    # It warns even of a name that it would not use, as in its own examples.
    heard.addFilter(lambda record: "missing type_variety" not in record.getMessage())
    with _LOCK, warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        _require_gnpy()
        settings = gnpy("core.parameters").SimParams
        earlier, propagates = dict(settings._shared_dict), logger.propagate
        logger.addHandler(heard)
        logger.propagate = False
        try:
            settings.set_params({})
            if sim_params:
                document = read_json(sim_params)
                with explained(f"read {sim_params}"):
                    settings.set_params(in_plain_form(document))
            yield
        finally:
            settings._shared_dict.update(earlier)
            logger.propagate = propagates
            logger.removeHandler(heard)
    if heard.buffer:
        first = _one_line(heard.buffer[0].getMessage()).removeprefix("WARNING").lstrip(": ")
        log.warning(f"GNPy gave {counted(len(heard.buffer), 'warning')}, starting with: {first}")


@contextmanager
def explained(task: str, cure: str = "Correct that in GNPy's files.") -> Iterator[None]:
    """Word whatever GNPy raises, which on a faulty file may be of any type."""
    try:
        yield
    except (WaveplaceError, MemoryError):
        raise
    except Exception as error:
        raise WaveplaceError(
            f"GNPy cannot {task}{_element_in(error)}: {_reason(error)}. {cure}"
        ) from error


def read_json(path: Path) -> dict[str, Any]:
    with at(path):
        document = json_tree.parse(decode(read_bytes(path), Reading()))
        if not isinstance(document, dict):
            raise WaveplaceError("This is not one of GNPy's files, which hold a JSON object.")
    return document


def in_plain_form(document: dict[str, Any]) -> dict[str, Any]:
    """Let GNPy validate a document, and turn it from the YANG form if it is in that."""
    return dict(gnpy("tools.convert_legacy_yang").yang_to_legacy(_keys_first(document)))


def _keys_first(value: Any) -> Any:
    """GNPy's validator wants an entry's name before the rest, though JSON keeps no order."""
    if isinstance(value, dict):
        return {x: _keys_first(value[x]) for x in dict.fromkeys([*_KEYS, *value]) if x in value}
    return list(map(_keys_first, value)) if isinstance(value, list) else value


def _require_gnpy() -> None:
    try:
        import_extra("gnpy.tools.worker_utils", "gnpy")
    except WaveplaceError as error:
        if sys.version_info < _WITHOUT_GNPY:
            raise
        raise WaveplaceError(
            'This needs GNPy, which runs only on Python 3.11 and 3.12. There, install "waveplace'
            '[gnpy]" and save the modes with modes.save (--save-modes). That file loads anywhere.'
        ) from error
    if not hasattr(gnpy("core.parameters"), "TransceiverRole"):
        raise WaveplaceError(
            f"GNPy {metadata.version('gnpy')} is too old. Upgrade it with: "
            'pip install "waveplace[gnpy]".'
        )


def _reason(error: Exception) -> str:
    if isinstance(error, KeyError):
        return f"{error} is missing or unknown"
    if isinstance(error, TypeError):
        return f"a figure is missing, or is text in place of a number ({_one_line(str(error))})"
    faults = error.args[-1] if error.args else None
    if isinstance(faults, list) and all(hasattr(fault, "where") for fault in faults):
        places = [str(x.where or "").partition(", line number")[0] for x in faults]
        reason = list_some((f"{x.what} {at}" for x, at in zip(faults, places, strict=True)), 2)
        return _one_line(reason)
    return _one_line(str(error)) or type(error).__name__


def _element_in(error: Exception) -> str:
    """Most of GNPy's errors do not name the element, but its stack holds it."""
    uid, step = None, error.__traceback__
    while step:
        names = step.tb_frame.f_locals
        for held in filter(None, map(names.get, ("roadm", "fiber", "node", "el_config", "self"))):
            uid = (held.get("uid") if isinstance(held, dict) else getattr(held, "uid", None)) or uid
        if isinstance(names.get("entry"), dict):
            uid = names["entry"].get("type_variety", uid)
        step = step.tb_next
    return f", at {uid!r}" if uid and str(uid) not in str(error) else ""


def _one_line(text: str) -> str:
    return " ".join(text.split())[:600].rstrip(".")
