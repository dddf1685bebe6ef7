"""Cutting faces into triangles, whether they are convex, concave or have holes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from heliodon.scene.model import check_count
from heliodon.scene.views import Eye
from heliodon.solar.angles import Floats


def triangulate(vertices: Floats, counts: Any, indices: Any) -> tuple[Floats, Any]:
    """`indices` lists each face's `counts` corners in turn. Also gives each triangle's face."""
    counts, indices = np.asarray(counts, np.intp), np.asarray(indices, np.intp)
    check_count(int(np.maximum(counts - 2, 0).sum()))
    if counts.sum() != len(indices) or indices.min(initial=0) < 0:
        raise ValueError("the faces do not match their corners")
    starts = np.cumsum(counts) - counts
    triangles, owners = [np.empty((0, 3, 3))], [np.empty(0, np.intp)]
    for count in np.unique(counts[counts >= 3]).tolist():
        faces = np.flatnonzero(counts == count)
        rings = vertices[indices[starts[faces, None] + np.arange(count)]]
        if count == 4:  # one of a quadrilateral's diagonals is always inside it
            turned = ~_fans_cleanly(rings)
            rings[turned] = np.roll(rings[turned], 1, axis=1)
        is_fan = _fans_cleanly(rings) if count > 4 else np.ones(len(faces), bool)
        fan = [(0, n, n + 1) for n in range(1, count - 1)]
        triangles.append(rings[is_fan][:, fan].reshape(-1, 3, 3))
        owners.append(np.repeat(faces[is_fan], count - 2))
        for face, ring in zip(faces[~is_fan], rings[~is_fan], strict=True):
            triangles.append(with_holes(ring))
            owners.append(np.full(len(triangles[-1]), face))
    order = np.argsort(owner := np.concatenate(owners), kind="stable")
    return np.concatenate(triangles)[order], owner[order]


def strip(indices: Any) -> Any:
    """The corners of a triangle strip, in threes."""
    return np.c_[indices[:-2], indices[1:-1], indices[2:]]


def fan(indices: Any) -> Any:
    """The corners of a triangle fan, in threes."""
    return np.c_[np.repeat(indices[:1], len(indices[2:])), indices[1:-1], indices[2:]]


def with_holes(ring: Floats, holes: Sequence[Floats] = ()) -> Floats:
    """The triangles of one face. Its ring may also reach a hole along a slit."""
    origin = ring[0]
    axes = Eye(np.linalg.svd(ring - ring.mean(axis=0), full_matrices=False)[2][2]).matrix()[:3, :3]
    rings = [(each - origin) @ axes.T for each in (ring, *holes)]
    outline = shapely.Polygon(rings[0][:, :2], [each[:, :2] for each in rings[1:]])
    if not outline.is_valid:
        outline = shapely.make_valid(outline)
    pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(outline))
    flat = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3].reshape(-1, 2)
    # The file's own corners are kept exactly, so that the face still meets its neighbours.
    given = np.concatenate([ring, *holes])
    known = dict(zip(map(tuple, np.concatenate(rings)[:, :2].tolist()), given, strict=True))
    corners = [known[at] if at in known else origin + at @ axes[:2] for at in map(tuple, flat)]
    return np.reshape(corners, (-1, 3, 3))


def _fans_cleanly(rings: Floats) -> Any:
    """Whether every triangle of the fan from the first corner faces the way that the ring does."""
    spokes = rings[:, 1:] - rings[:, :1]
    normals = np.cross(spokes[:, :-1], spokes[:, 1:])
    whole = normals.sum(axis=1, keepdims=True)
    return ((normals * whole).sum(axis=2) >= -1e-12 * (whole**2).sum(axis=2)).all(axis=1)
