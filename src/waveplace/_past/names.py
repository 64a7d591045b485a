"""The modules and classes that pickles name, but that are not public."""

import importlib
import sys
from collections.abc import Callable
from types import ModuleType, SimpleNamespace

_HOMES = {
    "Demands": "_network.pickled_demands",
    "OwnMethod": "_search.own_method",
    "Pairs": "_simulation.pairs",
    "Prices": "_planning.prices",
    "Replications": "_simulation.intervals",
    "Settings": "_search.settings",
    "unpickled_demands": "_network.demands",
}
_FORMER_MODULES = ("_progress", "_result", "_settings", "_sweep")


def with_those_in_pickles(public: Callable[[str], object]) -> Callable[[str], object]:
    """Return the package's `__getattr__`, and let the package stand in for its former modules."""
    for module in _FORMER_MODULES:
        sys.modules[f"waveplace.{module}"] = sys.modules["waveplace"]
    # The first pickles of a study hold these two, of which only the attributes are wanted.
    for module, kind in {"design": "Design", "sources": "Source"}.items():
        former = sys.modules[f"waveplace._study.{module}"] = ModuleType(module)
        setattr(former, kind, SimpleNamespace)

    def find(name: str) -> object:
        if name in _HOMES:
            return getattr(importlib.import_module(f"waveplace.{_HOMES[name]}"), name)
        return public(name)

    return find
