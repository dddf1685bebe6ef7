"""Where to aim several exposures, and how much error they leave.

A lamp at distance d, aimed at a point r away on the ground, moves the tip of a shadow by about
r / (d cos altitude) of its length, whichever way r lies. So the best tiles are the roundest.
"""

import functools
import math

import numpy as np

from heliodon.solar.angles import Floats

_SAMPLES = 1500
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def tile_aims_mm(count: int, radius_mm: float, azimuth_deg: float, shadow_mm: float) -> Floats:
    """Returns (east, north) for each exposure of a model whose longest shadow is `shadow_mm`."""
    # The disc is drawn out on the side where the shadows fall. Few of them are as long as that.
    stretch_mm = 0.25 * min(shadow_mm, 1.5 * radius_mm)
    turn = math.radians(azimuth_deg)
    towards_sun = np.array([math.sin(turn), math.cos(turn)])
    axes_mm = [radius_mm * towards_sun[::-1] * (1, -1), (radius_mm + stretch_mm) * towards_sun]
    return np.asarray(_disc_centres(count) @ axes_mm - stretch_mm * towards_sun)


def furthest_mm(aims_mm: Floats, radius_mm: float) -> float:
    """Returns how far from its nearest aim any ground within that radius lies."""
    apart_mm = np.linalg.norm(radius_mm * _disc(_SAMPLES)[:, None] - aims_mm[:, :2], axis=2)
    return float(apart_mm.min(axis=1).max())


@functools.cache
def _disc_centres(count: int) -> Floats:
    """Lloyd's algorithm on the unit disc."""
    points, centres = _disc(_SAMPLES), _disc(count)
    for _ in range(30):
        nearest = (np.sum(centres**2, axis=1) - 2 * points @ centres.T).argmin(axis=1)
        sums = np.stack([np.bincount(nearest, each, count) for each in points.T], axis=1)
        centres = sums / np.bincount(nearest, minlength=count)[:, None]
    return centres


def _disc(count: int) -> Floats:
    """Points spread evenly over the unit disc, on a sunflower's spiral."""
    order = np.arange(count)
    turns = order * _GOLDEN_ANGLE
    return np.asarray(np.sqrt((order + 0.5) / count)[:, None] * np.c_[np.cos(turns), np.sin(turns)])
