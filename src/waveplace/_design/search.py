"""Hands a request to the core, and puts its answer in the user's terms."""

from typing import NamedTuple

from waveplace._design.parts import Obstacle, Segment
from waveplace._design.request import Request


class Found(NamedTuple):
    """The best design so far.

    Attributes:
        segments: By service, and then from its source.
        unplaced: {service: what stops it}.
        lower_bound: No design that carries the same services costs less.
        is_proved: Whether no design carries more, or as much for less.
        cut_short, is_interrupted: Whether the deadline or Ctrl-C ended the search, and which.
    """

    segments: tuple[Segment, ...]
    unplaced: dict[str, Obstacle]
    lower_bound: float
    is_proved: bool
    cut_short: bool
    is_interrupted: bool


def find_design(request: Request, seed: int) -> Found:
    """Search within the current run context."""
    raise NotImplementedError
