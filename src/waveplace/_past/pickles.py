"""Pickles from before format version 4, which held attributes and arguments, with no document."""

from typing import Any
from weakref import WeakValueDictionary

from waveplace import _core
from waveplace._past import links, studies
from waveplace._past.options import (
    current_options,
    unit_of,
    with_bit_rates_as_erlangs,
    with_real_line_rate,
)

_FIRST_OPTIONS = (
    "wavelengths",
    "traffic",
    "peak_load",
    "total_load",
    "line_rate",
    "routing",
    "alternates",
    "duplex",
    "reach",
)
# A pickled Problem was a plain call of its class. Only its network can tell such a call apart.
_networks: WeakValueDictionary[int, Any] = WeakValueDictionary()


def fields_of(instance: Any, state: dict[str, Any]) -> dict[str, Any]:
    """Return the fields among an object's pickled attributes. The rest were caches."""
    if type(instance).__name__ == "Study":
        return studies.pickled_fields(instance, state)
    if type(instance).__name__ == "Network":
        _networks[id(instance)] = instance
        state = state | {"_faults": None}
    if state.get("_bandwidth"):
        blocking, low, high = state["_bandwidth"]
        state = state | {"bandwidth_blocking": blocking, "bandwidth_interval": (low, high)}
    elif type(instance).__name__ == "Simulation":
        same = {"bandwidth_blocking": state["blocking"], "bandwidth_interval": state["interval"]}
        state = state | same
    return {name: state[name] for name in instance.__dataclass_fields__ if name in state}


def problem_options(network: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments of `Problem`, in today's terms if they may be from such a pickle."""
    if id(network) not in _networks:
        return options
    options = links.problem_arguments(options, network)
    traffic = options.get("traffic")
    unit = unit_of(options, network)
    has_traffic = {"traffic": traffic is not None}
    options = current_options(options | has_traffic, unit, network.notices) | {"traffic": traffic}
    return with_real_line_rate(with_bit_rates_as_erlangs(options, network), network)


def problem_with_routes(routes: Any, network: Any, *first: Any, **options: Any) -> tuple[Any, ...]:
    """Turn a pickled call of `Problem._restored` into a network, options, routes and alternates."""
    held = routes, options.pop("held_alternates", None)
    routes, alternates = (_core.Paths(*x) if isinstance(x, tuple) else x for x in held)
    options.update(zip(_FIRST_OPTIONS, first, strict=False))
    return network, problem_options(network, options), routes, alternates
