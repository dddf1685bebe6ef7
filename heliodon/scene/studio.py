"""Pictures of a white model on a table. What the camera sees is found once, for every light."""

import functools
import itertools
from typing import Any

import numpy as np
from PIL import Image

from heliodon.scene import raster
from heliodon.scene.shadows import ShadowMap
from heliodon.scene.views import Eye, View, project, project_planes
from heliodon.solar.angles import Floats

_BAND_SAMPLES = 40_000
_MODEL, _TABLE = (1.0, 0.99, 0.97), (0.86, 0.87, 0.79)
_SKY, _SUN = (0.46, 0.50, 0.58), (0.58, 0.53, 0.41)
_LARGEST_MAP = 4096


class Studio:
    def __init__(
        self, triangles_mm: Floats, view: View, samples: int = 2, shadow_cells: int = 0
    ) -> None:
        """`samples` is per pixel along each side."""
        self.view, self._samples = view, samples
        self.triangles = above_table(triangles_mm)
        first, second, third = self.triangles.transpose(1, 0, 2)
        # The table is the last face, so that -1 stands for it.
        normals = np.r_[np.cross(second - first, third - first), [[0, 0, 1]]]
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
        self.anchors = np.r_[first, [[0, 0, 0]]]
        # Files wind their triangles either way, so the side that is seen is the outside.
        self.normals = normals * np.sign(view.eye.facing(normals, self.anchors))[:, None]
        self._matrix = view.matrix(samples)
        self._columns = np.arange(view.width_px * samples, dtype=np.float32) + 0.5
        self._rows = np.arange(view.height_px * samples, dtype=np.float32)[:, None] + 0.5
        a, b, c = project_planes(self._matrix, normals[-1:], self.anchors[-1:])[0].tolist()
        self.nearness = a * self._columns + (b * self._rows + c)
        self.faces = np.full(self.nearness.shape, -1, np.int32)
        self._seen_mm = self._bounds_mm()
        self._shadow_cells = shadow_cells or min(int(0.8 * max(self.faces.shape)) + 8, _LARGEST_MAP)
        raster.draw(project(self._matrix, self.triangles), self.nearness, self.faces)

    def sunlit(self, light: Eye) -> Any:
        """The share of each pixel that the light reaches."""
        return self._gather(light, light.facing(self.normals, self.anchors) > 1e-9)

    def picture(self, light: Eye | None) -> Image.Image:
        direct = np.float32(0)
        if light:
            # A camera's tone curve lifts a grazing light, which keeps long shadows legible.
            facing = light.facing(self.normals, self.anchors)
            direct = self._gather(light, np.maximum(facing, 0) ** 0.35)
        ambient, model = self._unlit
        channels = []
        for table, card, sky, sun in zip(_TABLE, _MODEL, _SKY, _SUN, strict=True):
            level = ambient * sky + direct * sun
            level *= model * (255 * (card - table)) + 255 * table
            level *= self.outlines
            channels.append(Image.fromarray(np.minimum(level, 255).astype(np.uint8)))
        return Image.merge("RGB", channels)

    def sees(self, normal: Floats, point_mm: Floats) -> Any:
        """The pixels in which nothing stands in front of that plane."""
        step = self._samples
        a, b, c = project_planes(self._matrix, normal[None], point_mm[None])[0]
        plane = a * self._columns[::step] + b * self._rows[::step] + c
        return plane + self.view.mm_per_px >= self.nearness[::step, ::step]

    @functools.cached_property
    def heights_mm(self) -> Any:
        """Of the surface in each pixel."""
        step = self._samples
        near, columns, rows = self.nearness[::step, ::step], self._columns, self._rows
        up, weight = (
            a * columns[::step] + (b * rows[::step] + d) + c * near
            for a, b, c, d in np.linalg.inv(self._matrix)[2:].tolist()
        )
        return up / weight

    def _gather(self, light: Eye, strength: Any) -> Any:
        """Each pixel's mean of its faces' `strength`, where the light reaches them."""
        shadows = ShadowMap(self.triangles, light, self._seen_mm, self._shadow_cells)
        slack = shadows.slack_mm(self.normals, self.anchors).clip(0, 1e6).astype(np.float32)
        strength = strength.astype(np.float32)
        to_light = (shadows.matrix @ np.linalg.inv(self._matrix)).tolist()
        result = np.empty((self.view.height_px, self.view.width_px), np.float32)
        for pixels, band in self._bands():
            near, rows, faces = self.nearness[band], self._rows[band], self.faces[band]
            column, row, nearness, weight = (
                c * near + a * self._columns + (b * rows + d) for a, b, c, d in to_light
            )
            weight = 1 / np.maximum(weight, 1e-3)
            lit = shadows.reaches(column * weight, row * weight, nearness * weight + slack[faces])
            result[pixels] = self._mean(strength[faces] * lit)
        return result

    @functools.cached_property
    def _unlit(self) -> tuple[Any, Any]:
        """The sky's light, and the share of each pixel that is model."""
        sky = (0.93 + self.normals @ (0.05, -0.03, 0.1)).astype(np.float32)
        ambient, model = np.empty((2, self.view.height_px, self.view.width_px), np.float32)
        for pixels, band in self._bands():
            ambient[pixels] = self._mean(sky[self.faces[band]])
            model[pixels] = self._mean((self.faces[band] >= 0).astype(np.float32))
        return ambient, model

    @functools.cached_property
    def outlines(self) -> Any:
        """Darker along creases and steps, where the nearness stops changing evenly."""
        result = np.empty((self.view.height_px, self.view.width_px), np.float32)
        least_mm = 0.2 * self.view.mm_per_px / self._samples
        last = len(self._rows) - 1
        for pixels, band in self._bands():
            near = self.nearness[np.arange(band.start - 1, band.stop + 1).clip(0, last)]
            bent = np.abs(near[:-2] + near[2:] - 2 * near[1:-1]) > least_mm
            near = near[1:-1]
            bent[:, 1:-1] |= np.abs(near[:, :-2] + near[:, 2:] - 2 * near[:, 1:-1]) > least_mm
            result[pixels] = 1 - 0.3 * self._mean(bent.astype(np.float32))
        result[[0, -1]] = 1
        return result

    def _bands(self) -> list[tuple[slice, slice]]:
        """Rows of pixels with their rows of samples, few enough to stay in the cache."""
        count, height = self._samples, self.view.height_px
        step = max(_BAND_SAMPLES // (count * len(self._columns)), 1)
        ends = itertools.pairwise([*range(0, height, step), height])
        return [(slice(a, b), slice(a * count, b * count)) for a, b in ends]

    def _mean(self, samples: Any) -> Any:
        count = self._samples
        rows: Any = sum((samples[n::count] for n in range(1, count)), samples[::count])
        return sum((rows[:, n::count] for n in range(1, count)), rows[:, ::count]) / count**2

    def _bounds_mm(self) -> Floats:
        """The corners of the space that the camera sees."""
        top_mm = self.triangles[:, :, 2].max(initial=1)
        levels = np.array([[0, 0, 0], [0, 0, top_mm]])
        planes = project_planes(self._matrix, np.array([[0.0, 0, 1]] * 2), levels)
        corners = [
            (column, row, a * column + b * row + c)
            for a, b, c in planes
            for column in (0, len(self._columns))
            for row in (0, len(self._rows))
        ]
        return project(np.linalg.inv(self._matrix), corners)


def above_table(triangles_mm: Floats) -> Floats:
    """A floor that lies on the table is the table."""
    return np.asarray(triangles_mm[triangles_mm[:, :, 2].max(axis=1) > 1e-3], float)
