"""Which faces of a model are joined to which."""

from typing import Any

import numpy as np

from heliodon.solar.angles import Floats


def corner_numbers(points: Floats) -> Any:
    """Points within about a thousandth of a unit get one number."""
    # The odd offset keeps round coordinates away from the edges of the cells.
    cells = np.floor(points * 1000 + 0.371).astype(np.int64)
    keys = cells @ np.array([0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9])
    return np.unique(keys, return_inverse=True)[1]


def components(one: Any, other: Any, count: int) -> Any:
    """For each of `count` nodes, the lowest node that these edges join it to."""
    root = np.arange(count)
    while (apart := root[one] != root[other]).any():
        one, other = one[apart], other[apart]
        ends = root[one], root[other]
        np.minimum.at(root, np.maximum(*ends), np.minimum(*ends))
        while not np.array_equal(above := root[root], root):
            root = above
    return root


def outward_normals(triangles: Floats) -> Floats:
    """Of the faces of closed solids. It is zero for any other face, which has no inside."""
    corners = corner_numbers(triangles.reshape(-1, 3)).reshape(-1, 3)
    start, end, count = corners.ravel(), np.roll(corners, 1, 1).ravel(), corners.max(initial=0) + 1
    solid = components(start, end, count)
    # In a closed solid, each edge is walked as often one way as the other.
    keys = np.minimum(start, end) * count + np.maximum(start, end)
    edge = np.unique(keys, return_inverse=True)[1]
    is_rim = np.bincount(edge, np.sign(end - start))[edge] != 0
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    volumes = np.bincount(solid[corners[:, 0]], (normals * triangles[:, 0]).sum(axis=1), count)
    volumes[solid[start[is_rim]]] = 0
    return np.asarray(normals * np.sign(volumes)[solid[corners[:, 0]], None])
