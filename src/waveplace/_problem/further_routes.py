"""What only real calls need of a problem's routes. Γ does without, so it is made on first use."""

from collections.abc import Callable

from waveplace import _core
from waveplace._base.lazy import lazy
from waveplace._base.limits import enough_memory, free_memory

FEWER_PAIRS = "Study one region at a time, or give traffic to fewer pairs."


class FurtherRoutes:
    """Problems that share their routes share this too.

    Args:
        found: The alternates, or a function that finds them. None if there are to be none.
    """

    def __init__(
        self,
        first: _core.Routes,
        found: _core.Alternates | Callable[[], _core.Alternates] | None,
    ) -> None:
        self._first, self._found = first, found
        self.has_alternates = found is not None

    @lazy
    def alternates(self) -> _core.Alternates | None:
        return self._found() if callable(self._found) else self._found

    @lazy
    def table(self) -> _core.RouteTable:
        """All the routes, as the simulator reads them."""
        with enough_memory("Simulating all these pairs", FEWER_PAIRS):
            return _core.RouteTable(self._first, self.alternates, free_memory())
