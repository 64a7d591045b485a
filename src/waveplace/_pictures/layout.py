"""Where each node goes on a map."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from waveplace._network import Network

Points = NDArray[np.float64]

_CROWDED = 0.12  # the usual distance to a neighbour, against that of a square grid
_PIVOTS = 50  # nodes whose distances give the overall shape; more change it little
_MOST_NODES_TO_RELAX = 1500  # relaxing keeps N×N arrays
_NEIGHBOURS = 8  # a mark itself, and more than the six that can touch it
_MOST_PUSHES = 60  # enough to part a heap of a few dozen nodes
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def positions(network: Network) -> Points:
    """Return (N, 2) points whose longer side runs from 0 to 1."""
    size = len(network.nodes)
    sources, targets = network._link_ends.T
    fibres = sparse.coo_matrix((np.ones(len(sources)), (sources, targets)), shape=(size, size))
    links = (fibres + fibres.T).tocsr().sign()
    given = _coordinates(network)
    known = ~np.isnan(given[:, 0])
    if known.any():
        if network.geographic:  # keep shapes true at the middle latitude
            given[:, 0] *= np.cos(np.radians(given[known, 1].min() + given[known, 1].max()) / 2)
        points = _filled_in(links, known, given[known])
    else:
        points = _by_hops(links)
    points -= points.min(axis=0)
    return points / (float(points.max()) or 1)


def link_lines(
    network: Network, points: Points, links: Sequence[Sequence[int]], margin: float
) -> tuple[Points, NDArray[np.int_]]:
    """Return the ends of the lines that show these links, and the link that each line shows.

    A link whose short way round the globe leaves the map has a line out to each side.
    """
    pairs = np.array(links, dtype=int).reshape(-1, 2)
    span = np.diff(_coordinates(network)[pairs, 0]).ravel()
    leaves = (abs(span) > 180) & network.geographic
    west, east = points[np.where(span[:, None] > 0, pairs, pairs[:, ::-1])[leaves].T]
    left, right = points[:, 0].min() - margin, points[:, 0].max() + margin
    outward, inward = right - east[:, 0], west[:, 0] - left
    height = east[:, 1] + (west[:, 1] - east[:, 1]) * outward / (outward + inward)
    lines = [points[pairs[~leaves]]] + [
        np.stack([start, np.column_stack([np.full_like(height, edge), height])], axis=1)
        for start, edge in ((east, right), (west, left))
    ]
    shown = [np.flatnonzero(which) for which in (~leaves, leaves, leaves)]
    return np.concatenate(lines), np.concatenate(shown)


def separated(points: Points, radii: NDArray[np.float64]) -> Points:
    """Push apart the nodes whose marks, of these radii, would hide each other."""
    nodes = np.arange(len(points))[:, None]
    partings = 1e-9 * _nudges(len(points))  # nodes at the very same place need a direction
    for _ in range(_MOST_PUSHES):
        near = KDTree(points).query(points, range(1, min(len(points), _NEIGHBOURS) + 1))[1]
        away = points[nodes] - points[near] + (partings[nodes] - partings[near])
        distance = np.where(near == nodes, np.inf, np.linalg.norm(away, axis=2))
        overlap = np.maximum(radii[nodes] + radii[near] - distance, 0)
        if overlap.max() < 0.02 * radii.min():
            break
        push = (away * (overlap / distance / 2)[:, :, None]).sum(axis=1)
        # The many pushes on a node in a heap must not throw it far.
        points = points + push / np.maximum(np.hypot(*push.T) / radii, 1)[:, None]
    return points


def uncrowded(points: Points) -> Points | None:
    """Stretch the axes where nodes bunch up, keeping their order. None if there is no need."""
    ranks = np.column_stack([np.searchsorted(np.unique(axis), axis) for axis in points.T])
    even = ranks / np.maximum(ranks.max(axis=0), 1) * (1, 0.7)
    for weight in (0, 0.25, 0.5, 0.75):
        blend: Points = points + weight * (even - points)
        distinct = np.unique(blend, axis=0)
        spacing = np.median(KDTree(distinct).query(distinct, k=[2])[0])
        if spacing * len(distinct) ** 0.5 >= (_CROWDED if weight == 0 else 2 * _CROWDED):
            break
    return blend / blend.max() if weight else None


def _coordinates(network: Network) -> Points:
    """Return a row for each node, NaN where it has no place, and all NaN if too few have one."""
    given = network.coordinates
    if 2 * len(given) < len(network.nodes) or len(set(given.values())) < 2:
        given = {}
    rows = np.array([given.get(node, (np.nan, np.nan)) for node in network.nodes], dtype=float)
    if given and network.geographic:
        rows[:, 0] = _from_western_edge(rows[:, 0] % 360, network._link_ends)
    return rows


def _from_western_edge(longitudes: Points, links: NDArray[np.int32]) -> Points:
    """Cut the globe in the widest gap between nodes that no link crosses, or else the widest."""
    edges = np.unique(longitudes[~np.isnan(longitudes)])
    gaps = np.diff(edges, prepend=edges[-1] - 360)
    ends = np.sort(longitudes[links], axis=1)
    ends = ends[~np.isnan(ends[:, 1])]
    # A link crosses the gaps between its ends or, if the other way round is shorter, the rest.
    around = ends[:, 1] - ends[:, 0] > 180
    changes = np.zeros(len(edges) + 1)
    np.add.at(
        changes, np.searchsorted(edges, ends) + 1, np.where(around[:, None], [-1, 1], [1, -1])
    )
    crossings = around.sum() + np.cumsum(changes)[:-1]
    return np.asarray((longitudes - edges[(gaps + 360 * (crossings == 0)).argmax()]) % 360)


def _filled_in(links: sparse.csr_matrix, known: NDArray[np.bool_], given: Points) -> Points:
    """Put each node without coordinates near the mean of its neighbours."""
    points = np.zeros((len(known), 2))
    points[known] = given - given.mean(axis=0)
    missing = int((~known).sum())
    if missing:
        # The weak pull to the centre settles parts that have no coordinates at all.
        pulls = (sparse.diags(links @ np.ones(len(known)) + 1e-6) - links).tocsr()[~known]
        points[~known] = linalg.spsolve(pulls[:, ~known].tocsc(), -(pulls @ points))
        points[~known] += _nudges(missing) * np.ptp(given, axis=0).max() * 0.2 / len(known) ** 0.5
    return points


def _by_hops(links: sparse.csr_matrix) -> Points:
    """Lay a graph out so that distances on paper follow hop counts."""
    size = links.shape[0]
    if size <= 2:
        return np.column_stack([np.arange(size), np.zeros(size)])
    # Pivot scaling (Brandes and Pich) finds the overall shape from a few rows of distances.
    squares = _hops(links, np.linspace(0, size - 1, min(size, _PIVOTS)).astype(int)).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    vectors, weights, _ = np.linalg.svd(squares, full_matrices=False)
    points: Points = vectors[:, :2] * np.sqrt(weights[:2])
    points += _nudges(size) * np.ptp(points) * 0.003  # twins would coincide
    if size > _MOST_NODES_TO_RELAX:
        return points
    return _relaxed(points, _hops(links, np.arange(size)))


def _relaxed(points: Points, hops: NDArray[np.float64]) -> Points:
    """Stress majorisation, in which near pairs count most. NetworkX's equivalent is far slower."""
    np.fill_diagonal(hops, np.inf)
    weights = hops**-2
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(points))
    for _ in range(min(300, 50_000 // len(points))):
        pushes = 1 / (hops * np.maximum(cdist(points, points), 1e-9))
        points = inverse @ (pushes.sum(axis=1, keepdims=True) * points - pushes @ points)
    return points


def _hops(links: sparse.csr_matrix, sources: NDArray[np.int_]) -> NDArray[np.float64]:
    hops = csgraph.dijkstra(links, unweighted=True, indices=sources)
    apart = np.isinf(hops)
    hops[apart] = hops[~apart].max() * 0.7 + 1.5  # separate parts sit side by side
    return hops


def _nudges(count: int) -> Points:
    """Return unit steps, no two in the same direction."""
    angles = _GOLDEN_ANGLE * np.arange(count)
    return np.column_stack([np.cos(angles), np.sin(angles)])
