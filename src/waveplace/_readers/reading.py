"""One reading of one file: the caller's options, the notices that it raises, and where it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from waveplace._base.errors import WaveplaceError


@dataclass(kw_only=True)
class Reading:
    format: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    layer: str | None = None
    directed: bool | None = None
    traffic: bool = False
    notices: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name in ("encoding", "sheet", "layer"):
            if not isinstance(value := getattr(self, name), str | None):
                raise WaveplaceError(f"{name} must be a name in quotes, not {value!r}.")
        if self.decimal not in (None, ".", ","):
            raise WaveplaceError(f'decimal must be "." or ",", not {self.decimal!r}.')

    def option(self, name: str, value: str = "NAME") -> str:
        """Spell an option for a message, as Python and as the command line take it."""
        return f'{name}="{value}" (--{"traffic-" if self.traffic else ""}{name} {value})'

    @property
    def list_format(self) -> str:
        """The format that a list of node pairs has here."""
        return "demands" if self.traffic else "links"

    def matrix_or_list(self, place: str, list_kind: str) -> WaveplaceError:
        return WaveplaceError(
            f"{place}: These rows could be a matrix or a {list_kind} of pairs. Say which, with "
            f"{self.option('format', 'matrix')} or {self.option('format', self.list_format)}."
        )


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
