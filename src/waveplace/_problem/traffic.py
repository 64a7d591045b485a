"""Every form of `traffic`, checked and turned into one matrix."""

import math
import numbers
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from waveplace._base.checks import real_number
from waveplace._base.errors import WaveplaceError, counted, log
from waveplace._base.plain import restored_array
from waveplace._network import Network
from waveplace._network.demands import Demands, checked_demands, like
from waveplace._network.pair_values import MOST_SPELT
from waveplace._records.declared import Form

Traffic: TypeAlias = float | ArrayLike | Mapping[Any, float] | None
PlainTraffic: TypeAlias = float | NDArray[np.float64] | Demands | None

_FORMS = "a number, an N×N array or {(source, target): erlangs}"


def _written(traffic: PlainTraffic) -> object:
    if isinstance(traffic, np.ndarray):
        return {"matrix": traffic if traffic.size <= MOST_SPELT else traffic.ravel()}
    return traffic._members() if isinstance(traffic, Demands) else traffic


def _read(stored: Any) -> object:
    if type(stored) is not dict:
        return stored
    if "matrix" not in stored:
        return Demands._from_members(stored)
    if isinstance(stored["matrix"], list):
        return stored["matrix"]
    loads = restored_array(stored["matrix"])
    return loads.reshape(-1, math.isqrt(loads.size))


TRAFFIC = Form(lambda _, traffic: traffic, _written, _read)  # `plain_traffic` checks it


def plain_traffic(network: Network, name: str, traffic: Traffic) -> PlainTraffic:
    """Return a checked copy, in built-in types, that the caller can no longer change."""
    if traffic is None:
        return None
    if isinstance(traffic, numbers.Number):
        return real_number(name, traffic)
    if isinstance(traffic, Mapping):
        return _plain_pairs(network, checked_demands(name, traffic))
    return _plain_array(network, traffic)


def offered_traffic(network: Network, traffic: PlainTraffic, duplex: bool) -> PlainTraffic:
    """Return the traffic that was given, or else the network's own, or else None."""
    if traffic is None and network.demands:
        traffic = like(network.demands, network.demands)
    return traffic.as_listed() if duplex and isinstance(traffic, Demands) else traffic


def traffic_matrix(network: Network, traffic: PlainTraffic) -> NDArray[np.float64]:
    """Return a new N×N matrix. Without traffic, it is uniform at an arbitrary level."""
    size = len(network.nodes)
    if isinstance(traffic, Demands):
        matrix = np.zeros((size, size))
        rows = traffic.arrays.on(network.nodes)
        matrix[rows.sources, rows.targets] = rows.amounts
    else:
        matrix = np.full((size, size), 1.0 if traffic is None else traffic, dtype=np.float64)
    np.fill_diagonal(matrix, 0)
    if not matrix.any():
        raise WaveplaceError(
            "The traffic is all zero, so there are no calls to block. "
            "Give at least one pair of different nodes a load above 0."
        )
    return matrix


def _plain_pairs(network: Network, traffic: Demands) -> Demands:
    rows = traffic.arrays
    network._positions(rows.named, "traffic")
    is_local = rows.sources == rows.targets
    _note_local_traffic(int(np.count_nonzero(rows.amounts[is_local])))
    return like(traffic, rows.where(~is_local))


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
        hint = (
            " To read a file, use load_traffic(path, network)." if isinstance(traffic, str) else ""
        )
        raise WaveplaceError(f"traffic must be {_FORMS}, in real numbers.{hint}") from error
    if matrix.ndim == 0:
        return real_number("traffic", float(matrix))
    if matrix.shape != (size, size):
        raise WaveplaceError(
            f"The traffic matrix has shape {matrix.shape}, and the network has {size} nodes. "
            f"Give a {size}×{size} matrix, in node order."
        )
    for row, column in np.argwhere(~(np.isfinite(matrix) & (matrix >= 0)))[:1]:
        source, target = network.nodes[row], network.nodes[column]
        real_number(f"The traffic from {source!r} to {target!r}", matrix[row, column])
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


def _note_local_traffic(count: int) -> None:
    if count:
        log.warning(
            f"Ignored the traffic from {counted(count, 'node')} to itself: it uses no link."
        )
