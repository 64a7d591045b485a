"""Where each node goes on a map."""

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
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def positions(network: Network) -> Points:
    """Return (N, 2) points whose longer side runs from 0 to 1."""
    size = len(network.nodes)
    sources, targets = network._link_ends.T
    fibres = sparse.coo_matrix((np.ones(len(sources)), (sources, targets)), shape=(size, size))
    links = (fibres + fibres.T).tocsr().sign()
    known = np.array([node in network.coordinates for node in network.nodes])
    if 2 * known.sum() >= size and len(set(network.coordinates.values())) > 1:
        given = np.array(
            [network.coordinates[n] for n in network.nodes if n in network.coordinates]
        )
        points = _filled_in(links, known, _flattened(given) if network.geographic else given)
    else:
        points = _by_hops(links)
    points -= points.min(axis=0)
    return points / (float(points.max()) or 1)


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


def _flattened(degrees: Points) -> Points:
    """Cut the globe where it has no nodes, and keep shapes true at the middle latitude."""
    longitude, latitude = degrees[:, 0] % 360, degrees[:, 1]
    ordered = np.sort(longitude)
    west = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    squeeze = np.cos(np.radians(latitude.min() + latitude.max()) / 2)
    return np.column_stack([(longitude - west) % 360 * squeeze, latitude])


def _filled_in(links: sparse.csr_matrix, known: NDArray[np.bool_], given: Points) -> Points:
    """Put each node without coordinates near the mean of its neighbours."""
    points = np.zeros((len(known), 2))
    points[known] = given - given.mean(axis=0)
    if missing := int((~known).sum()):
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
    """Stress majorisation, in which near pairs count most."""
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
