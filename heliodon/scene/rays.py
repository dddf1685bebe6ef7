"""Where parallel rays from a set of points meet a model, exactly."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from heliodon.scene.raster import batches, ramps
from heliodon.scene.views import Eye
from heliodon.solar.angles import Floats

UP = np.array([0.0, 0, 1])
_ON_EDGE = 1e-9  # so that no ray slips between two triangles


class Hits(NamedTuple):
    ray: Any
    distance: Floats
    face: Any

    def farthest(self, count: int, among: Any = slice(None)) -> Floats:
        """For each of `count` rays, or -inf where it meets nothing."""
        result = np.full(count, -np.inf)
        np.maximum.at(result, self.ray[among], self.distance[among])
        return result

    def nearest(self, count: int, among: Any = slice(None)) -> Floats:
        """For each of `count` rays, or inf where it meets nothing."""
        result = np.full(count, np.inf)
        np.minimum.at(result, self.ray[among], self.distance[among])
        return result


class RayCaster:
    def __init__(self, triangles: Floats) -> None:
        self.triangles = triangles
        first, second, third = triangles.transpose(1, 0, 2)
        self._centres = np.ascontiguousarray(((first + second + third) / 3).T)
        squares = [
            ((corner.T - self._centres) ** 2).sum(axis=0) for corner in (first, second, third)
        ]
        self._radii = np.sqrt(np.maximum.reduce(squares))

    def hits(self, points: Floats, direction: Floats) -> Hits:
        """Every crossing of each point's line. Those behind it have negative distances."""
        none = Hits(np.empty(0, int), np.empty(0), np.empty(0, int))
        found = [none, *self._crossings(points, direction, ahead=False)]
        return Hits(*map(np.concatenate, zip(*found, strict=True)))

    def blocked(self, points: Floats, direction: Floats) -> Any:
        """Whether anything lies in that direction from each point."""
        result = np.zeros(len(points), bool)
        for ray, distance, _ in self._crossings(points, direction, ahead=True):
            result[ray[distance > 0]] = True
        return result

    def _crossings(self, points: Floats, direction: Floats, *, ahead: bool) -> Iterator[Hits]:
        if not len(points):
            return
        basis = Eye(direction).matrix()[:3, :3]
        x, y, depth = seen = basis @ points.T
        low, high = seen.min(axis=1), seen.max(axis=1)
        centres = basis @ self._centres
        near = centres[2] + self._radii > (low[2] if ahead else -np.inf)
        for axis in (0, 1):
            middle, half = (low[axis] + high[axis]) / 2, (high[axis] - low[axis]) / 2
            near &= np.abs(centres[axis] - middle) <= half + self._radii
        faces = np.flatnonzero(near)
        corners = (self.triangles[faces].reshape(-1, 3) @ basis.T).reshape(-1, 3, 3).T
        first, one, two = corners[:, 0], *(corners[:, n] - corners[:, 0] for n in (1, 2))
        area = one[0] * two[1] - one[1] * two[0]
        facing = np.abs(area) > 1e-10 * self._radii[faces] ** 2
        if ahead:
            facing &= corners[2].max(axis=0) > low[2]
        for face, ray in _candidates(seen[:2], corners[:2], facing):
            dx, dy = x[ray] - first[0][face], y[ray] - first[1][face]
            u = (dx * two[1][face] - dy * two[0][face]) / area[face]
            v = (dy * one[0][face] - dx * one[1][face]) / area[face]
            inside = np.flatnonzero((np.minimum(u, v) >= -_ON_EDGE) & (u + v <= 1 + _ON_EDGE))
            face, ray = face[inside], ray[inside]
            level = first[2][face] + u[inside] * one[2][face] + v[inside] * two[2][face]
            yield Hits(ray, level - depth[ray], faces[face])


def _candidates(points: Floats, corners: Floats, wanted: Any) -> Iterator[tuple[Any, Any]]:
    """Pairs each wanted triangle with the points in the grid cells that its bounds touch."""
    side = int(np.sqrt(points.shape[1] / 2)) + 1
    low, high = points.min(axis=1)[:, None], points.max(axis=1)[:, None]
    scale = side / np.maximum(high - low, 1e-12)

    def cells(positions: Floats) -> Any:
        return ((positions - low) * scale).clip(0, side - 1).astype(np.intp)

    column, row = cells(points)
    order = np.argsort(keys := row * side + column)
    starts = np.searchsorted(keys[order], np.arange(side * side + 1))
    least, most = corners.min(axis=1), corners.max(axis=1)
    (left, top), (right, bottom) = cells(least), cells(most)
    rows = (bottom - top + 1) * (wanted & ((most >= low) & (least <= high)).all(axis=0))
    for some in batches(rows):
        face = np.repeat(np.arange(some.start, some.stop), rows[some])
        row_start = (top[face] + ramps(rows[some])) * side
        first = starts[row_start + left[face]]
        counts = starts[row_start + right[face] + 1] - first
        for part in batches(counts):
            each = counts[part]
            yield np.repeat(face[part], each), order[np.repeat(first[part], each) + ramps(each)]
