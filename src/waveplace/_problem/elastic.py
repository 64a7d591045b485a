"""Elastic calls: their bit rates, and the slots that each needs at each distance."""

import math
import reprlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from waveplace._base.checks import positive_number, whole_number
from waveplace._base.errors import WaveplaceError, list_some, public
from waveplace._base.km_only import refuse_gnpy_modes
from waveplace._base.limits import MAX_WAVELENGTHS
from waveplace._base.paths import FilePath, as_path
from waveplace._problem.modulations import (
    MODULATIONS,
    RATES,
    Modulation,
    Rates,
    amount,
    checked_modulations,
)
from waveplace._records.declared import Declared, Form
from waveplace._records.forms import whole


class Format(NamedTuple):
    """One way to send a bit rate. Its slots include the guard."""

    reach: float
    slots: int
    modulation: str


@public
class Elastic(Declared, kw_only=False):
    """Calls of several bit rates on a flexible grid, for `Problem(elastic=)`.

    A segment takes the most efficient modulation that reaches its far end, and then needs
    ⌈rate / (slot_width × efficiency)⌉ + guard adjacent slots.

    Args:
        rates: {Gbps: share of the calls}, or a list of equally common rates. The shares need not
            add up to 1. Text may say the same: "100=3,400=1", or "25-100" for each whole rate
            in a range. By default 100, 200 and 400 Gbps.
        modulations: {name: (efficiency in b/s/Hz, reach)}, with the reach in km. To give slots
            outright, {name: {Gbps: (slots, reach)}}. By default BPSK, QPSK, 8QAM and 16QAM, which
            reach 100,000, 2,500, 1,250 and 625 km.
        guard: The slots that each segment takes besides its own, to keep calls apart.
        slot_width: In GHz.

    Raises:
        WaveplaceError: An entry is missing or not above 0, or no modulation carries some rate.

    Example:
        >>> import waveplace as wp
        >>> wp.Elastic(rates={100: 3, 400: 1}).mean_rate
        175.0
    """

    rates: Annotated[Mapping[float, float], RATES] = None  # type: ignore[assignment]
    modulations: Annotated[Mapping[str, Modulation], MODULATIONS] = None  # type: ignore[assignment]
    guard: Annotated[int, whole(0, MAX_WAVELENGTHS)] = 1
    slot_width: Annotated[float, Form(lambda name, x: amount(name, positive_number(name, x)))] = (
        12.5
    )

    if TYPE_CHECKING:  # the arguments take more forms than the fields hold

        def __init__(
            self,
            rates: Rates | None = None,
            modulations: Mapping[str, Any] | None = None,
            guard: int = 1,
            slot_width: float = 12.5,
        ) -> None: ...

    def __post_init__(self) -> None:
        super().__post_init__()
        missing = [f"{rate:g}" for rate in self.rates if not self._formats(rate)]
        if missing:
            known = {rate for x in self.modulations.values() for rate in x}
            raise WaveplaceError(
                f"The modulations give no slots for {list_some(missing)} Gbps. Add them, or choose "
                f"the rates (--rates) from {list_some(sorted(known), 10)}."
            )

    @staticmethod
    def load(
        path: FilePath,
        *,
        rates: Rates | None = None,
        guard: int | None = None,
        slot_width: float | None = None,
        table: str | None = None,
    ) -> "Elastic":
        """Read a table of transceiver modes, or the modulations of XLRON, Flex Net Sim or FUSION.

        Args:
            path: Text, a workbook or JSON. It gives each mode's name, rate, slots or GHz, and
                reach; or each modulation's name, efficiency and reach.
            rates: As for `Elastic`. By default all of the file's own, if it has any.
            guard: By default the file's own. If it has none, 0 where it gives slots or GHz, and
                otherwise 1. FUSION's tables get the 1 that FUSION adds.
            slot_width: In GHz. By default the file's own, or 12.5.
            table: Which to read, if the file holds several and none is named DEFAULT.

        Raises:
            WaveplaceError: The file cannot be read, or an entry is missing or not above 0.
        """
        from waveplace._readers import modulations
        from waveplace._readers.reading import at

        file = as_path(path)
        guard = None if guard is None else whole_number("guard", guard, 0, MAX_WAVELENGTHS)
        slot_width = None if slot_width is None else positive_number("slot_width", slot_width)
        modes = modulations.read(file, table, guard, slot_width)
        with at(file):
            found = checked_modulations("modulations", modes.modulations)
        own = {rate for entry in found.values() if isinstance(entry, Mapping) for rate in entry}
        rates = own or None if rates is None else rates
        return Elastic(rates, found, modes.guard, modes.slot_width)

    @property
    def mean_rate(self) -> float:
        """The Gbps of a call on average, and so of an Erlang."""
        return math.fsum(rate * share for rate, share in self._shares.items())

    @property
    def _shares(self) -> dict[float, float]:
        total = math.fsum(self.rates.values())
        return {rate: share / total for rate, share in self.rates.items()}

    def _formats(self, rate: float) -> list[Format]:
        """Return the formats that are best at some length, by rising reach."""
        ranked = []
        for name, given in self.modulations.items():
            if isinstance(given, tuple):
                efficiency, reach = given
                # No grid is wider, and 3.0000000000000004 slots are 3.
                slots = min(rate / self.slot_width / efficiency, 2 * MAX_WAVELENGTHS) - 1e-9
                ranked.append((max(math.ceil(slots), 1), -efficiency, reach, name))
            elif rate in given:
                ranked.append((given[rate][0], 0, given[rate][1], name))
        formats: list[Format] = []
        for slots, _, reach, name in sorted(ranked):
            if not formats or reach > formats[-1].reach:
                formats.append(Format(reach, slots + self.guard, name))
        return formats

    def __str__(self) -> str:
        rates = [f"{rate:g}" for rate in self.rates]
        return f"{'/'.join(rates) if len(rates) < 6 else f'{rates[0]} to {rates[-1]}'} Gbps"

    def __repr__(self) -> str:
        table = {k: x if isinstance(x, tuple) else dict(x) for k, x in self.modulations.items()}
        return (
            f"Elastic(rates={dict(self.rates)}, modulations={table}, guard={self.guard}, "
            f"slot_width={self.slot_width})"
        )


def _elastic_or_none(name: str, given: object) -> Elastic | None:
    """True stands for the defaults, and False for a fixed grid."""
    if given is None or isinstance(given, bool):
        return Elastic() if given else None
    if not isinstance(given, Elastic):
        refuse_gnpy_modes(given)
        raise WaveplaceError(
            f"{name} must be a wp.Elastic, not {reprlib.repr(given)}. Make one with "
            "Elastic(rates, modulations), or read a table with Elastic.load(path)."
        )
    return given


ELASTIC = Form(_elastic_or_none, read=lambda stored: stored and Elastic._from_members(stored))
