"""Flat patches, such as a garden or a window, and how much of them the sun reaches."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from heliodon.errors import InputError
from heliodon.scene.shadows import ShadowMap
from heliodon.scene.views import Eye
from heliodon.solar.angles import Floats

_SAMPLES = 6000
_MAP_CELLS = 512


@dataclass(frozen=True)
class Patch:
    points_mm: Floats
    """Spread evenly over it."""
    centre_index: int
    normal: Floats
    area_mm2: float

    @classmethod
    def within(cls, corners_mm: Floats) -> "Patch":
        middle = corners_mm.mean(axis=0)
        _, spreads, axes = np.linalg.svd(corners_mm - middle)
        outline = shapely.Polygon((corners_mm - middle) @ axes[:2].T)
        if not outline.is_valid or outline.area <= 1e-6 * spreads[0] ** 2:
            raise InputError("its edges cross, or it has no area. List the corners in order.")
        if spreads[2] > 0.02 * spreads[0]:
            raise InputError("its corners do not lie in one plane. Check their heights.")
        # A golden-ratio lattice has no rows that a shadow's edge could line up with.
        order = np.arange(_SAMPLES) + 0.5
        spread = np.c_[order / _SAMPLES, order * 0.6180339887 % 1]
        low, high = np.reshape(outline.bounds, (2, 2))
        flat = low + spread * (high - low)
        flat = np.r_[flat[shapely.contains_xy(outline, *flat.T)], outline.point_on_surface().coords]
        centre = int(np.linalg.norm(flat - outline.centroid.coords[0], axis=1).argmin())
        return cls(middle + flat @ axes[:2], centre, axes[2], outline.area)

    def sunlit(self, triangles_mm: Floats, sun: Eye) -> Any:
        """Whether each of its points is, on whichever side faces the sun."""
        # Lifted a little, in case it was marked a hair inside the surface that it lies on.
        lift_mm = self.normal * np.sign(self.normal @ sun.direction) * 1e-3 * self.area_mm2**0.5
        points_mm = self.points_mm + lift_mm
        return ShadowMap(triangles_mm, sun, points_mm, _MAP_CELLS).lights(points_mm, self.normal)
