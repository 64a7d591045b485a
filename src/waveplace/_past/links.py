"""Links as they were meant up to format version 4.

Lengths were taken as written, every listed link was kept, and a file's own wavelengths and fibres
counted only on request. A network whose `_faults` are None was read in that way.
"""

from typing import Any

from waveplace._base.errors import log
from waveplace._base.plain import Document

MIGRATION = "links of version 4"  # pickled studies hold these words


def note_what_a_study_ignores(builder: Any) -> None:
    links = [link for *_, link in builder.links]
    is_odd = (
        builder.faults or builder.idle or {builder.length_unit, builder.plane_unit} - {None, "km"}
    )
    if is_odd or any(x.wavelengths or x.fibres or x.status or x.unit for x in links):
        log.warning(
            "This study keeps the meaning that it had in earlier releases: it takes lengths as "
            "written, keeps every link, and uses the file's wavelengths and fibres only with "
            "as_built = true. For today's defaults, put version = 5 on its first line."
        )


def network_members(members: Document) -> Document:
    return {"faults": None} | members


def problem_members(members: Document) -> Document:
    return {"as_built": False} | members


def problem_arguments(options: Document, network: Any) -> Document:
    """Return the arguments of `Problem` that give the links the counts that these once did."""
    if not options.get("as_built"):
        if options.get("as_built") is None and (network.link_wavelengths or network.link_fibres):
            log.warning(
                "An earlier release stored this network, so its own wavelengths and fibres count "
                "only with as_built=True."
            )
        return options | {"as_built": False}
    counts, listed = network.link_wavelengths, options.get("link_wavelengths") or {}
    own = {(a, b): x for (a, b), x in counts.items() if not {(a, b), (b, a)} & listed.keys()}
    is_covered = all(x in counts or x in listed or x[::-1] in listed for x in network.links)
    if is_covered and options["wavelengths"] not in (None, *counts.values()):
        # An F that applied to no link was required. Beside listed counts it is still allowed.
        return options | {"link_wavelengths": own | listed}
    return options
