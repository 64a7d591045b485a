"""What pickles know as `waveplace.Demands`. Those of earlier releases need it to be a dict."""

from typing import Any

from waveplace._network import demands


class Demands(demands.Demands, dict[demands.Pair, float]):  # type: ignore[misc]
    __ne__ = object.__ne__  # the dict's own would compare its empty table

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Protocols 0 and 1 fill the dict itself, and the later ones set each item.
        loads = dict(dict.items(self)) or self._by_pair
        super().__init__(loads, state["unit"], state["mirrored"])
        dict.clear(self)

    @classmethod
    def _unpickled(cls, document: dict[str, Any]) -> Any:
        return demands.unpickled_demands(document)
