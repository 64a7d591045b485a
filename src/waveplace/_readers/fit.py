"""How well a table fits one layout: as a list, a matrix or sites."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple, NoReturn

from waveplace._base.errors import WaveplaceError

HEADER = 2  # the evidence of a recognised header, against 1 for a pattern in the values


class Grade(IntEnum):
    NONE = 0  # the table does not have this layout's shape
    FOREIGN = 1  # it has the shape, but not the nodes of the network that it is traffic for
    FLAWED = 2  # it has the shape, but some rows or cells break the layout's rules
    STRICT = 3


class Fit(NamedTuple):
    """A layout's verdict. `read` returns the content, or raises the error that names the fault.

    Between equal grades `evidence` decides: it counts the signs that only this layout explains.
    """

    grade: Grade
    evidence: int
    read: Callable[[], Any]

    @property
    def rank(self) -> tuple[Grade, int]:
        return self.grade, self.evidence


def refusal(message: str, grade: Grade = Grade.NONE, evidence: int = 0) -> Fit:
    def read() -> NoReturn:
        raise WaveplaceError(message)

    return Fit(grade, evidence, read)
