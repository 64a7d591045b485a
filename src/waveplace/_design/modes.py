"""The transceiver modes that a design may choose from."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeAlias

from waveplace._base.errors import WaveplaceError, public
from waveplace._base.paths import FilePath, as_path
from waveplace._design.parts import Mode
from waveplace._output.record import Record
from waveplace._problem.elastic import Elastic
from waveplace._readers import modes as reader
from waveplace._readers.listing import Source
from waveplace._readers.syntax.files import read_bytes
from waveplace._records.declared import Form
from waveplace._report import Report, Row, Table
from waveplace._report.phrases import money, number

ModeSource: TypeAlias = "Source | Elastic | Modes"


def _checked(_: str, given: Any) -> tuple[Mode, ...]:
    if isinstance(given, str | os.PathLike) and _is_saved(given):
        given = Modes.load(given)
    if isinstance(given, Modes):
        return given.modes
    if isinstance(given, Elastic):
        return tuple(_of_elastic(given))
    return tuple(map(Mode._make, reader.read(given)))


@public
class Modes(Record, kw_only=False):
    """The ways to run a transceiver, for `design(modes=)`.

    Args:
        modes: A file, a DataFrame or a list of dicts that gives each mode's `rate` in Gbps and its
            width in `slots`, guard included. A mode may also have a `name`, a `reach` in km and
            the `price` of one transceiver. It has no limit without a reach, and its price is 1 by
            default. An `Elastic` gives a mode for each of its rates and modulations.

    Attributes:
        modes: Named tuples of name, rate, slots, reach and price.

    Raises:
        WaveplaceError: A figure is missing or out of range, or a name is repeated.

    Example:
        >>> import waveplace as wp
        >>> wp.Modes([{"name": "ZR", "rate": "400G", "slots": 6, "reach": 120}]).modes
        (Mode(name='ZR', rate=400.0, slots=6, reach=120.0, price=1.0),)
    """

    modes: Annotated[tuple[Mode, ...], Form(_checked)]

    if TYPE_CHECKING:  # the argument takes more forms than the field holds

        def __init__(self, modes: ModeSource) -> None: ...

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Read a table of modes, as text, a workbook or JSON, or the file that `save` wrote.

        Raises:
            WaveplaceError: The file cannot be read, or a mode in it cannot be used.
        """
        return super().load(path) if _is_saved(path) else cls(path)

    def _report(self) -> Report:
        return Report(parts=[modes_table(self.modes)])


def modes_table(modes: Iterable[Mode]) -> Table:
    rows: list[Row] = [
        {
            "Mode": mode.name,
            "Gbps": mode.rate and number(mode.rate),
            "Slots": mode.slots,
            "Reach in km": number(mode.reach) if mode.reach else "no limit",
            "Price": money(mode.price),
        }
        for mode in modes
    ]
    return Table("Modes", rows)


def _is_saved(path: FilePath) -> bool:
    """Leave it to the table's reader to word a fault, and to read a pipe."""
    file = as_path(path)
    with suppress(OSError, WaveplaceError):
        return file.is_file() and bool(re.search(rb'"format"\s*:\s*"waveplace-', read_bytes(file)))
    return False


def _of_elastic(elastic: Elastic) -> Iterator[Mode]:
    for rate in elastic.rates:
        for reach, slots, name in elastic._formats(rate):
            entry = elastic.modulations[name]
            has_one_rate = isinstance(entry, Mapping) and len(entry) == 1
            name = name if has_one_rate else f"{rate:g}G {name}"
            yield Mode(name, float(rate), slots, float(reach), 1.0)
