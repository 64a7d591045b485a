"""Coordinates: projection, distance and triangulation."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from waveplace._base.errors import WaveplaceError

EARTH_RADIUS_KM = 6371.0088


def project(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """Map (longitude, latitude) rows to a plane in km, stereographically about their centre.

    The projection keeps circles, so its Delaunay triangulation is that of the sphere.
    """
    lon, lat = np.radians(degrees).T
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = points.mean(axis=0)
    lon0, lat0 = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
    east = np.array([-np.sin(lon0), np.cos(lon0), 0])
    up = np.array([np.cos(lat0) * np.cos(lon0), np.cos(lat0) * np.sin(lon0), np.sin(lat0)])
    scale = 2 * EARTH_RADIUS_KM / np.maximum(1 + points @ up, 1e-12)
    return np.column_stack([scale * (points @ east), scale * (points @ np.cross(up, east))])


def distances(
    start: NDArray[np.float64], end: NDArray[np.float64], geographic: bool
) -> NDArray[np.float64]:
    """Return great-circle km between rows of degrees, or else straight-line distances."""
    if not geographic:
        return np.asarray(np.hypot(*(start - end).T))
    (lon1, lat1), (lon2, lat2) = np.radians(start).T, np.radians(end).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2
    haversine += np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))


def triangulate(names: Sequence[Hashable], xy: NDArray[np.float64]) -> list[tuple[int, int]]:
    """Return the Delaunay links of plane points, as sorted pairs of positions."""
    from scipy.spatial import Delaunay, QhullError

    if len(names) < 3:
        raise WaveplaceError(
            f"Triangulation needs at least 3 sites, not {len(names)}. Give a link list instead."
        )
    try:
        # Qhull's tolerances are relative to the coordinates' size, so centre them.
        mesh = Delaunay(xy - xy.mean(axis=0))
    except (QhullError, ValueError) as error:
        _refuse_duplicates(names, xy)
        raise WaveplaceError(
            "The sites are collinear (all on one line), so they cannot be triangulated. "
            "Add a site off that line, or give a link list instead."
        ) from error
    if len(mesh.coplanar):
        left_out, _, nearest = mesh.coplanar[0]
        raise _same_place(names[min(left_out, nearest)], names[max(left_out, nearest)])
    corners = np.sort(mesh.simplices, axis=1).tolist()
    return sorted({side for a, b, c in corners for side in ((a, b), (a, c), (b, c))})


def _refuse_duplicates(names: Sequence[Hashable], xy: NDArray[np.float64]) -> None:
    first_at: dict[tuple[float, ...], Hashable] = {}
    for name, point in zip(names, xy.tolist(), strict=True):
        if first_at.setdefault(tuple(point), name) != name:
            raise _same_place(first_at[tuple(point)], name)


def _same_place(first: Hashable, second: Hashable) -> WaveplaceError:
    return WaveplaceError(
        f"Sites {first!r} and {second!r} have duplicate coordinates, or nearly so. "
        "Remove one of them, or correct its position."
    )
