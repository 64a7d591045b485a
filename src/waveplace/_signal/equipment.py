"""GNPy's equipment library, and the modes of one transceiver in it."""

import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias

from waveplace._base.errors import WaveplaceError, list_some, log, suggest
from waveplace._signal.gnpy_calls import explained, gnpy, in_plain_form, read_json
from waveplace._signal.signal import Penalty

Equipment: TypeAlias = dict[str, dict[str, Any]]  # GNPy's objects, by kind and then by variety
PathRequest: TypeAlias = Any  # GNPy's: a mode, with the comb and the power that it is sent at

_KINDS = ("Edfa", "Fiber", "Span", "Roadm", "SI", "Transceiver")
_FIGURES = ("baud_rate", "bit_rate", "min_spacing", "OSNR", "tx_osnr")
_REMOVE = "Remove that mode from the equipment file"


def load_equipment(paths: Sequence[Path]) -> Equipment:
    """Read a library, to which any further files add."""
    json_io = gnpy("tools.json_io")
    equipment: Equipment = {}
    for path in paths:
        document = read_json(path)
        if not any(key in _KINDS or key.endswith(":equipment") for key in document):
            raise WaveplaceError(
                f"{path} is no equipment library. Give GNPy's, such as its eqpt_config.json."
            )
        with explained(f"read {path}"):
            document = in_plain_form(document)
            added = json_io._equipment_from_json(document, _amplifier_files(document, path))
        for kind, varieties in added.items():
            known = equipment.setdefault(kind, {})
            known |= {name: x for name, x in varieties.items() if name not in known}
    missing = [kind for kind in _KINDS if not equipment.get(kind)]
    if missing:
        raise WaveplaceError(
            f"The equipment has no {list_some(missing, 6)}. Add that, or give the main library "
            "first and this file after it."
        )
    return equipment


def chosen_transceiver(equipment: Equipment, name: str | None) -> str:
    known = list(equipment["Transceiver"])
    if name in known or (name is None and len(known) == 1):
        return name or known[0]
    fault = (
        "The equipment has several transceivers."
        if name is None
        else f"The equipment has no transceiver {name!r}.{suggest(name, known)}"
    )
    raise WaveplaceError(
        f"{fault} Give transceiver (--transceiver) as one of {list_some(map(repr, known), 50)}."
    )


def mode_requests(equipment: Equipment, transceiver: str) -> list[PathRequest]:
    """Return each mode as GNPy's planning would send it, with the band full of that mode."""
    modes = equipment["Transceiver"][transceiver].mode
    if not modes:
        raise WaveplaceError(f"The transceiver {transceiver!r} has no mode. Add its modes.")
    return [_request(equipment, transceiver, mode) for mode in modes]


def penalty(request: PathRequest, impairment: str) -> Penalty:
    table = request.penalties.get(impairment)
    if not table:
        return ()
    columns = (map(float, table[name]) for name in ("up_to_boundary", "penalty_value"))
    rows = tuple(zip(*columns, strict=True))
    if any(end > 0 and after < before for (_, before), (end, after) in pairwise(rows)):
        raise WaveplaceError(
            f"The mode {request.format!r} has a penalty that falls as {impairment} grows, so a "
            f"longer route could pass where a part of it fails. {_REMOVE}, or level that penalty."
        )
    return rows


def _request(equipment: Equipment, transceiver: str, mode: dict[str, Any]) -> PathRequest:
    name = mode.get("format")
    if mode.get("detailed_rx"):
        raise WaveplaceError(
            f"The mode {name!r} has a detailed_rx, by which GNPy judges its Q factor and not its "
            f"OSNR. {_REMOVE}, or give it an OSNR in place of detailed_rx."
        )
    for figure in _FIGURES:
        value = mode.get(figure)
        if not isinstance(value, int | float) or not math.isfinite(value):
            raise WaveplaceError(f"The mode {name!r} has no {figure}. {_REMOVE}, or add that.")
        if figure in _FIGURES[:3] and value < 1e9:
            raise WaveplaceError(
                f"The mode {name!r} has the {figure} {value:g}. GNPy counts in baud, bit/s and Hz: "
                "write 50 GHz as 50e9."
            )
    wanted = {
        "trx_type": transceiver,
        "trx_mode": name,
        "spacing": mode["min_spacing"],
        "path_bandwidth": mode["bit_rate"],
    }
    asked = dict.fromkeys(["request-id", "source", "destination", "bidirectional"], name)
    with explained(f"use the mode {name!r}"):
        (request,) = gnpy("tools.json_io").requests_from_json(
            {"path-request": [asked | {"path-constraints": {"te-bandwidth": wanted}}]}, equipment
        )
    if request.roll_off is None:
        request.roll_off = equipment["SI"]["default"].roll_off
    return request


def _amplifier_files(document: dict[str, Any], path: Path) -> dict[str, Any]:
    """Amplifiers may name further files. As in GNPy, those that it brings itself go first."""
    files = dict(gnpy("tools.default_edfa_config").DEFAULT_EXTRA_CONFIG)
    keys = ("advanced_config_from_json", "default_config_from_json")
    for name in dict.fromkeys(x[key] for x in document.get("Edfa", ()) for key in keys if key in x):
        beside = path.parent / name
        if name not in files:
            files[name] = read_json(beside)
        elif beside.is_file() and read_json(beside) != files[name]:
            log.warning(f"GNPy uses its own {name}, and not yours. To use yours, rename it.")
    return files
