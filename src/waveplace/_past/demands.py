"""A network's own demands as they were read up to format version 4."""

from typing import Any


def keep_as_first_read(builder: Any) -> None:
    """Let a stored study keep its traffic, and so its journal's finished cases."""
    builder.ordered = True  # rows without names were matched to any network
    if builder.has_demand_table:  # such a sheet or section was skipped
        builder.demands, builder.demand_fault = [], ""
    pairs = {(a, b) for a, b, *_ in builder.demands if a != b}
    if any((b, a) in pairs for a, b in pairs):  # one reverse demand ended all mirroring
        builder.mirror = False
