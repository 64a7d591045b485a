"""The transceiver modes that a design may choose from."""

import os
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeAlias

from waveplace._base.checks import one_of
from waveplace._base.errors import WaveplaceError, public
from waveplace._base.km_only import BY_MARGIN
from waveplace._base.paths import FilePath, as_path
from waveplace._base.progress import ProgressOption
from waveplace._base.run import running
from waveplace._design.parts import Mode
from waveplace._network import Network, checked_network
from waveplace._output.record import Record
from waveplace._problem.elastic import Elastic
from waveplace._readers import modes as reader
from waveplace._readers.listing import Source
from waveplace._readers.syntax.files import read_bytes
from waveplace._records.declared import Form
from waveplace._report import Report, Table
from waveplace._report.phrases import money, number
from waveplace._signal.signal import Signal

ModeSource: TypeAlias = "Source | Elastic | Modes"


def _checked(_: str, given: Any) -> tuple[Mode, ...]:
    if isinstance(given, str | os.PathLike) and _is_saved(given):
        given = Modes.load(given)
    if isinstance(given, Modes):
        return given.modes
    if isinstance(given, Elastic):
        return tuple(_of_elastic(given))
    if isinstance(given, list | tuple) and any(map(_has_a_signal_field, given)):
        return _with_signals([x._asdict() if isinstance(x, Mode) else x for x in given])
    return tuple(Mode(*row) for row in reader.read(given))


def _has_a_signal_field(row: object) -> bool:
    """A saved file has each mode as a dict."""
    return isinstance(row, Mode) or (
        isinstance(row, dict) and isinstance(row.get("signal", ""), Signal | dict | None)
    )


def _with_signals(given: Sequence[Any]) -> tuple[Mode, ...]:
    """A table has no column for a signal, so it is read without them."""
    rows = [dict(x) if isinstance(x, dict) else x for x in given]
    held = [x.pop("signal") if _has_a_signal_field(x) else None for x in rows]
    signals = [Signal._from_members(x) if isinstance(x, dict) else x for x in held]
    return tuple(Mode(*row, x) for row, x in zip(reader.read(rows), signals, strict=True))


@public
class Modes(Record, kw_only=False):
    """The ways to run a transceiver, for `design(modes=)`.

    Args:
        modes: A file, a DataFrame or a list of dicts that gives each mode's `rate` in Gbps and its
            width in `slots`, guard included. A mode may also have a `name`, a `reach` in km and
            the `price` of one transceiver. It has no limit without a reach, and its price is 1 by
            default. An `Elastic` gives a mode for each of its rates and modulations.

    Attributes:
        modes: Named tuples of name, rate, slots, reach, price and signal. The last is what GNPy
            said of the mode, or None.

    Raises:
        WaveplaceError: A figure is missing or out of range, or a name is repeated.

    Example:
        >>> import waveplace as wp
        >>> wp.Modes([{"name": "ZR", "rate": "400G", "slots": 6, "reach": 120}]).modes
        (Mode(name='ZR', rate=400.0, slots=6, reach=120.0, price=1.0, signal=None),)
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

    @classmethod
    def from_gnpy(
        cls,
        network: Network | FilePath,
        equipment: FilePath | Sequence[FilePath],
        transceiver: str | None = None,
        *,
        sim_params: FilePath | None = None,
        progress: ProgressOption = None,
    ) -> Self:
        """Let GNPy judge a transceiver's modes on every link of a network.

        Such a mode has no reach in km: it reaches wherever its `margin` is at least 0 dB. This
        needs the extra `gnpy`. The result saves as JSON, which loads and designs without it.

        Args:
            network: A GNPy topology, as JSON or a workbook, or the network that `load` read from
                one. For any other network, GNPy designs spans and amplifiers from its km.
            equipment: GNPy's equipment library, or a list of it and the files that add to it.
            transceiver: Its `type_variety`. It may be left out if the library has only one.
            sim_params: GNPy's file of simulation parameters, which Raman fibres need.
            progress: As for `solve`.

        Raises:
            WaveplaceError: GNPy is missing or refuses a file, the transceiver is unknown, or the
                figures of single links do not add up to GNPy's for whole routes.
        """
        from waveplace._readers.loading import read_network
        from waveplace._signal.from_gnpy import measured_modes

        if isinstance(network, str | os.PathLike):
            network = read_network(network, uses_demands=False)
        network = checked_network(network, "from_gnpy")
        files = equipment if isinstance(equipment, list | tuple) else [equipment]
        settings = None if sim_params is None else as_path(sim_params)
        with running(progress=progress):
            rows = measured_modes(network, list(map(as_path, files)), transceiver, settings)
        return cls([Mode(*row) for row in rows])

    def margin(self, route: Iterable[Hashable], mode: str) -> float:
        """Return by how many dB a mode from GNPy exceeds what it needs, over a route.

        That is the worst channel's generalised SNR at full load, less the mode's required OSNR, its
        penalties and the system margin. It is -inf where an impairment is beyond the mode's limit.

        Args:
            route: Every node that the light passes, in its direction, with no regenerator.
            mode: The mode's name.

        Raises:
            WaveplaceError: The mode is unknown or not from GNPy, or the network has no such route.
        """
        nodes = list(route) if isinstance(route, Iterable) and not isinstance(route, str) else []
        return signal_of(self.modes, mode).margins([nodes])[0]

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each mode. Those from GNPy say so in place of a reach."""
        return [
            dict(zip(Mode._fields[:-1], mode, strict=False))
            | ({"reach": _reach(mode)} if mode.signal else {})
            for mode in self.modes
        ]

    def _report(self) -> Report:
        return Report(parts=[modes_table(self.modes)])


def signal_of(modes: Iterable[Mode], name: str) -> Signal:
    signals = {mode.name: mode.signal for mode in modes}
    signal = signals[one_of("mode", name, tuple(signals))]
    if signal is None:
        raise WaveplaceError(
            f"The mode {name!r} has a reach in km, and no margin. Use Modes.from_gnpy."
        )
    return signal


def modes_table(modes: Sequence[Mode]) -> Table:
    rows: list[dict[str, object]] = [
        {
            "Mode": mode.name,
            "Gbps": mode.rate and number(mode.rate),
            "Slots": mode.slots,
            "Reach in km": _reach(mode),
            "Price": money(mode.price),
        }
        for mode in modes
    ]
    signals = [mode.signal for mode in modes]
    if any(signals):
        for row, signal in zip(rows, signals, strict=True):
            row["GBd"] = signal and number(signal.baud)
            row["Required OSNR in dB"] = signal and number(signal.required_osnr)
    return Table("Modes", list(rows))


def _reach(mode: Mode) -> Any:
    if mode.signal:
        return BY_MARGIN + (f", up to {mode.reach:g}" if mode.reach else "")
    return number(mode.reach) if mode.reach else "no limit"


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
