"""Every form of `traffic`, checked and turned into one matrix."""

import numbers
from collections.abc import Collection, Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from waveplace._base.checks import real_number
from waveplace._base.errors import WaveplaceError, counted, log
from waveplace._network import Network, Pair
from waveplace._network.demands import GBPS_IN, UNLESS_DUPLEX, UNLESS_ELASTIC, Demands, like

Traffic: TypeAlias = float | ArrayLike | Mapping[Any, float] | None
PlainTraffic: TypeAlias = float | NDArray[np.float64] | dict[Pair, float] | None

_FORMS = "a number, an N×N array or {(source, target): erlangs}"
_UNMARKED = "in both directions, so a demand listed one way"
# The words by which a notice advises an option, or says what holds without it.
_MOOT = {
    "duplex": UNLESS_DUPLEX,
    "line_rate": "(--line-rate)",
    "gbps": "(--line-rate)",
    "elastic": UNLESS_ELASTIC,
    "as_built": "(--as-built)",
}


def plain_traffic(network: Network, traffic: Traffic) -> PlainTraffic:
    """Return a checked copy, in built-in types, that the caller can no longer change."""
    if traffic is None:
        return None
    if isinstance(traffic, numbers.Number):
        return real_number("traffic", traffic)
    if isinstance(traffic, Mapping):
        return _plain_pairs(network, traffic)
    return _plain_array(network, traffic)


def offered_traffic(network: Network, given: Mapping[str, Any]) -> PlainTraffic:
    """Return the traffic among a problem's options, or else the network's own, or else None."""
    traffic: PlainTraffic = given.get("traffic")
    if traffic is None:
        traffic = _plain_pairs(network, network.demands) or None
    return traffic.as_listed() if isinstance(traffic, Demands) and given.get("duplex") else traffic


def gbps_a_unit(network: Network, given: Mapping[str, Any]) -> float | None:
    """Return the Gbps that a load of 1 stands for, or None unless its file declares a bit rate."""
    unit = _marked(network, given).unit
    return None if unit is None else GBPS_IN[unit]


def units_an_erlang(network: Network, given: Mapping[str, Any]) -> float:
    """Return the load, in the traffic's own unit, that is one Erlang."""
    if elastic := given.get("elastic"):
        gbps = gbps_a_unit(network, given) or bool(given.get("gbps") or given.get("line_rate"))
        return float(elastic.mean_rate / gbps) if gbps else 1
    rate = given.get("line_rate")
    return 1 if rate is None else _marked(network, given).line_rate_in_unit(rate)


def conversion(network: Network, given: Mapping[str, Any]) -> float | None:
    """Return the factor by which the file's unit changes the Erlangs, or None if it does not."""
    is_scaled = given.get("peak_load") or given.get("total_load")
    if given.get("elastic"):
        return None if is_scaled else gbps_a_unit(network, given)
    factor = (given.get("line_rate") or 1) / units_an_erlang(network, given)
    return None if is_scaled or factor == 1 else factor


def is_adjusted(network: Network, given: Mapping[str, Any]) -> bool:
    """Whether the Erlangs depend on what the traffic's file said besides its numbers."""
    unmirrored = given.get("duplex") and _marked(network, given).mirrored
    return bool(unmirrored or conversion(network, given))


def note_unmarked_mirror(network: Network, given: Mapping[str, Any]) -> None:
    """Files and pickles of earlier releases say that demands were mirrored, but not which."""
    is_own_level = not (given["peak_load"] or given["total_load"]) and given["traffic"] is None
    if given["duplex"] and is_own_level and any(_UNMARKED in x for x in network.notices):
        log.warning(
            "An earlier release stored this network with its demands mirrored, so duplex calls "
            "count each of them twice. To count them once, load the network's own file again."
        )


def is_moot(notice: str, used: Collection[str]) -> bool:
    """Whether a notice from reading a file is answered by the options that are in use."""
    return any(words in notice for name, words in _MOOT.items() if name in used)


def _marked(network: Network, given: Mapping[str, Any]) -> Demands:
    traffic = network.demands if given.get("traffic") is None else given["traffic"]
    return traffic if isinstance(traffic, Demands) else Demands()


def traffic_matrix(network: Network, given: Mapping[str, Any]) -> NDArray[np.float64]:
    """Return a new N×N matrix. Without traffic or demands, it is uniform at an arbitrary level."""
    size = len(network.nodes)
    if (traffic := offered_traffic(network, given)) is None:
        traffic = 1.0
    if isinstance(traffic, dict):
        matrix = np.zeros((size, size))
        for (source, target), load in traffic.items():
            matrix[network._position(source), network._position(target)] = load
    else:
        matrix = np.full((size, size), traffic, dtype=np.float64)
    np.fill_diagonal(matrix, 0)
    if not matrix.any():
        raise WaveplaceError(
            "The traffic is all zero, so there are no calls to block. "
            "Give at least one pair of different nodes a load above 0."
        )
    return matrix


def checked_pair(network: Network, key: object, role: str) -> Pair:
    """Return the network's own labels for a (source, target) key."""
    if not (isinstance(key, tuple) and len(key) == 2):
        raise WaveplaceError(f"The keys of {role} must be (source, target) pairs, not {key!r}.")
    return network.nodes[network._position(key[0])], network.nodes[network._position(key[1])]


def _plain_pairs(network: Network, traffic: Mapping[Any, float]) -> dict[Pair, float]:
    pairs: dict[Pair, float] = {}
    local = 0
    for key, load in traffic.items():
        source, target = checked_pair(network, key, "traffic")
        erlangs = _checked_load(source, target, load)
        if source is not target:  # both are the network's own labels
            pairs[source, target] = erlangs
        else:
            local += erlangs > 0
    _note_local_traffic(local)
    return like(traffic, pairs) if isinstance(traffic, Demands) else pairs


def _plain_array(network: Network, traffic: Any) -> float | NDArray[np.float64]:
    size = len(network.nodes)
    if hasattr(traffic, "reindex") and hasattr(traffic, "columns"):
        traffic = _in_node_order(network, traffic)
    if np.ma.is_masked(traffic):
        raise WaveplaceError("traffic has masked entries. Fill them, as with traffic.filled(0).")
    try:
        array = np.asarray(traffic)
        if array.dtype.kind not in "biufO":
            raise TypeError(array.dtype)
        with np.errstate(over="ignore"):
            matrix = array.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        hint = " To read a file, use load_traffic(path, network)." * isinstance(traffic, str)
        raise WaveplaceError(f"traffic must be {_FORMS}, in real numbers.{hint}") from error
    if matrix.ndim == 0:
        return real_number("traffic", float(matrix))
    if matrix.shape != (size, size):
        raise WaveplaceError(
            f"The traffic matrix has shape {matrix.shape}, and the network has {size} nodes. "
            f"Give a {size}×{size} matrix, in node order."
        )
    for row, column in np.argwhere(~(np.isfinite(matrix) & (matrix >= 0)))[:1]:
        _checked_load(network.nodes[row], network.nodes[column], matrix[row, column])
    _note_local_traffic(int(np.count_nonzero(matrix.diagonal())))
    np.fill_diagonal(matrix, 0)
    return matrix


def _in_node_order(network: Network, frame: Any) -> Any:
    """Read a DataFrame by its labels; by position only if it has none of its own."""
    rows, columns, nodes = list(frame.index), list(frame.columns), list(network.nodes)
    if set(rows) == set(columns) == set(nodes):
        return frame.loc[nodes, nodes]
    if rows != list(range(len(rows))) or columns != list(range(len(columns))):
        raise WaveplaceError(
            "The traffic table's row and column labels are not the network's nodes. "
            "Correct them, or pass table.to_numpy() to match by position."
        )
    return frame


def _checked_load(source: Hashable, target: Hashable, load: object) -> float:
    return real_number(f"The traffic from {source!r} to {target!r}", load)


def _note_local_traffic(count: int) -> None:
    if count:
        log.warning(
            f"Ignored the traffic from {counted(count, 'node')} to itself: it uses no link."
        )
