"""What a design is asked to carry, and with what."""

from collections.abc import Hashable, Mapping
from typing import Annotated

from waveplace._design.parts import Mode, Service
from waveplace._network import Network
from waveplace._records.declared import Declared
from waveplace._records.forms import BY_NODE, Amount


class Request(Declared):
    """Every input of a design, checked and with no default left open.

    Attributes:
        services: One for each circuit, so a row with a count stands here that many times.
        modes: A fixed grid has one, whose rate is None.
        duplex: Whether a service holds its slots in both directions.
        slots, fibres, lengths: For each of `network.links`. Under duplex both directions have the
            smaller count and the greater length. The lengths are None if some are not known.
        site_costs: {node: cost} for the nodes that may be sites, in node order.
    """

    services: tuple[Service, ...]
    modes: tuple[Mode, ...]
    duplex: bool
    slots: tuple[int, ...]
    fibres: tuple[int, ...]
    lengths: tuple[Amount, ...] | None
    site_costs: Annotated[Mapping[Hashable, Amount], BY_NODE]
    network: Network

    @property
    def is_fixed_grid(self) -> bool:
        return self.modes[0].rate is None
