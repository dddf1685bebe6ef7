"""Shadows on level ground, in whatever unit the heights have."""

import numpy as np
import shapely

from heliodon.kinematics.frames import about_z
from heliodon.shading.angles import towards
from heliodon.solar.angles import Floats
from heliodon.solar.position import Sun


def shadow_tip(sun: Sun, height: float) -> Floats | None:
    """East and north of the foot. None with the sun on or below the horizon."""
    way = towards(sun)
    return None if way[2] < 1e-9 else np.asarray(-height * way[:2] / way[2] + 0.0)


def footprint(width: float, depth: float, bearing_deg: float = 0) -> Floats:
    """About the origin. With no bearing, the width runs east and the depth north."""
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (width / 2, depth / 2)
    return np.asarray(corners @ about_z(-bearing_deg)[:2, :2].T)


def shadow_outline(corners: Floats, tip: Floats) -> shapely.Polygon:
    """Of a flat-roofed block, with the ground that it stands on."""
    return shapely.MultiPoint(np.r_[corners, corners + tip]).convex_hull
