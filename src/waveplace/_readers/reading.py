"""One reading of one file: the caller's options, the notices that it raises, and where it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from waveplace._base.errors import WaveplaceError
from waveplace._network import Network
from waveplace._network.vocabulary import loosely
from waveplace._readers.matching import ids_of


@dataclass(kw_only=True)
class Reading:
    format: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    layer: str | None = None
    directed: bool | None = None
    network: Network | None = None  # given if the file is traffic for it
    column: str | None = None
    notices: list[str] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)  # what a table says of its loads or lengths

    def __post_init__(self) -> None:
        for name in ("encoding", "sheet", "layer", "column"):
            value = getattr(self, name)
            if not isinstance(value, str | None):
                raise WaveplaceError(f"{name} must be a name in quotes, not {value!r}.")
        if self.decimal not in (None, ".", ","):
            raise WaveplaceError(f'decimal must be "." or ",", not {self.decimal!r}.')

    def option(self, name: str, value: str = "NAME") -> str:
        """Spell an option for a message, as Python and as the command line take it."""
        return f'{name}="{value}" (--{"traffic-" if self.traffic else ""}{name} {value})'

    @property
    def traffic(self) -> bool:
        return self.network is not None

    @property
    def size(self) -> int | None:
        """The number of nodes that traffic must have if it does not name them."""
        return len(ids_of(self.network)) if self.network else None

    def is_node(self, name: str) -> bool:
        """Whether the network that the traffic is for has a node of this name."""
        return loosely(name) in self._nodes

    def trial(self) -> "Reading":
        """Return a copy whose notices count only once they are kept."""
        return replace(self, notices=[], headings=[])

    def keep(self, trial: "Reading") -> None:
        self.notices += trial.notices
        self.headings[:0] = trial.headings

    @cached_property
    def _nodes(self) -> set[str]:
        return set(map(loosely, ids_of(self.network).values() if self.network else ()))


class TableReading(Reading):
    def option(self, name: str, value: str = "NAME") -> str:
        """A table of modulations or of costs has no such options."""
        return "UTF-8" if name == "encoding" else super().option(name, value)


def check_switch(name: str, value: object) -> None:
    if value not in (None, True, False):
        raise WaveplaceError(f"{name} must be True or False, not {value!r}.")


@contextmanager
def at(place: object) -> Iterator[None]:
    """Put the file, line or record in front of any error raised inside."""
    try:
        yield
    except WaveplaceError as error:
        raise WaveplaceError(f"{place}: {error}") from error.__cause__
