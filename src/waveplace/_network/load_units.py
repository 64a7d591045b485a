"""What the heading of some loads says of their unit."""

import re
from collections.abc import Iterable

GBPS_IN = {"bps": 1e-9, "kbps": 1e-6, "Mbps": 1e-3, "Gbps": 1.0, "Tbps": 1e3}
ERLANGS = "Erlangs"
SOME_BIT_RATE = "some bit rate"  # as under "bandwidth", so the user must say that it is Gbps
INCONVERTIBLE = "bytes or circuits"  # these can give only the proportions of the traffic
UNITS = (*GBPS_IN, ERLANGS, SOME_BIT_RATE, INCONVERTIBLE)

# In `100 Gbps circuits` the unit is that of one circuit, and not that of the loads; B/s are bytes.
_UNIT = re.compile(
    r"(?P<each>(?<![a-z\d.])[\d.]{1,3} ?)?(?:(?<![a-z])|(?=[kmgt]bps))"
    r"(?:(?P<prefix>[kmgt]|kilo|mega|giga|tera)[ _]?b(?:ps|its?|/s|s\b)|b(?:ps|its?(?:/| ?per ?)s))"
)
_ERLANGS = re.compile(r"(?<![a-z])erl(?:angs?)?(?![a-z])")
_INCONVERTIBLE = re.compile(r"(?<![a-z])(?:[kmgt]ib(?:ps|its?)?(?![a-z])|(?:stm|oc)\W?\d)|byte")
_BIT_RATE = re.compile(r"(?:bit|data).?rate|bandwidth|\bbw\b")


def declared_unit(headings: Iterable[str]) -> tuple[str | None, str]:
    """Return one of `UNITS`, or None, and the heading that tells it.

    The first heading that names a unit goes before any that only hints at one.
    """
    hints: list[tuple[str | None, str]] = []
    for heading in headings:
        text = heading.lower()
        found = _UNIT.search(text)
        if _ERLANGS.search(text):
            return ERLANGS, heading
        if found and not (found["each"] or "B/s" in heading):
            unit = f"{(found['prefix'] or '')[:1]}bps"
            return next(known for known in GBPS_IN if known.lower() == unit), heading
        if re.fullmatch("path.?bandwidth", text):  # GNPy's heading
            return "Gbps", heading
        if found or _INCONVERTIBLE.search(text):
            hints.append((INCONVERTIBLE, heading))
        elif _BIT_RATE.search(text):
            hints.append((SOME_BIT_RATE, heading))
    return hints[0] if hints else (None, "")
