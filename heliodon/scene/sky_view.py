"""The sky from the origin, drawn on five faces of a cube."""

from typing import Any

import numpy as np

from heliodon.scene import raster
from heliodon.solar.angles import Floats

_CELLS = 1200  # a tenth of a degree or finer
_FACES = ((0, 1), (0, -1), (1, 1), (1, -1), (2, 1))


class SkyView:
    def __init__(self, triangles: Floats) -> None:
        triangles = triangles[triangles[:, :, 2].max(axis=1) > 0]
        nearest = 1e-6 * np.abs(triangles).max(initial=1)
        self._hidden = []
        for axis, sign in _FACES:
            ahead = _clipped(_turned(triangles.T, axis, sign).T, nearest)
            corners = np.zeros_like(ahead)
            corners[:, :, :2] = (ahead[:, :, :2] / ahead[:, :, 2:] + 1) * _CELLS / 2
            raster.draw(corners, drawn := np.full((_CELLS, _CELLS), -1, np.float32))
            self._hidden.append(drawn >= 0)

    def hides(self, directions: Any) -> Any:
        """They are (east, north, up) along the first dimension."""
        result = np.zeros(np.shape(directions)[1:], bool)
        for (axis, sign), hidden in zip(_FACES, self._hidden, strict=True):
            across, down, ahead = _turned(directions, axis, sign)
            on_face = ahead >= np.maximum(np.abs(across), np.abs(down))
            column, row = (
                ((part[on_face] / ahead[on_face] + 1) * _CELLS / 2).astype(int).clip(0, _CELLS - 1)
                for part in (across, down)
            )
            result[on_face] = hidden[row, column]
        return result


def _turned(points: Any, axis: int, sign: int) -> Floats:
    return np.array([points[(axis + 1) % 3], points[(axis + 2) % 3], sign * points[axis]])


def _clipped(triangles: Floats, nearest: float) -> Floats:
    """The parts that lie ahead by at least `nearest`."""
    ahead = triangles[:, :, 2] > nearest
    parts = [triangles[ahead.all(axis=1)]]
    for count in (1, 2):
        cut = ahead.sum(axis=1) == count
        odd_one = (ahead[cut] == (count == 1)).argmax(axis=1)
        order = (odd_one[:, None] + np.arange(3)) % 3
        lone, second, third = np.take_along_axis(triangles[cut], order[:, :, None], 1).transpose(
            1, 0, 2
        )
        near_second, near_third = (
            lone + (end - lone) * (nearest - lone[:, 2:]) / (end[:, 2:] - lone[:, 2:])
            for end in (second, third)
        )
        if count == 1:
            parts.append(np.stack([lone, near_second, near_third], 1))
        else:
            parts += [
                np.stack([near_second, second, third], 1),
                np.stack([near_second, third, near_third], 1),
            ]
    return np.concatenate(parts)
