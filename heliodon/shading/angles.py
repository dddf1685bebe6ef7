"""The sun as a wall sees it. Directions are (east, north, up), along the first dimension."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heliodon.solar.angles import Floats, direction, wrap_deg
from heliodon.solar.position import Sun

GRAZING = 1e-9


@dataclass(frozen=True)
class ShadowAngles:
    hsa_deg: float
    """Clockwise from the way that the wall faces. Past ±90° the sun is behind it."""
    vsa_deg: float | None
    """None if the sun is behind the wall, or down."""
    incidence_deg: float


def towards(sun: Sun) -> Floats:
    return direction(sun.altitude_deg, sun.azimuth_deg)


def from_wall(directions: Any, facing_deg: float) -> tuple[Any, Any, Any]:
    """The parts to the right, outwards and up, for somebody who looks out of the wall."""
    east, north, up = directions
    sin, cos = math.sin(math.radians(facing_deg)), math.cos(math.radians(facing_deg))
    return cos * east - sin * north, sin * east + cos * north, up


def to_compass(right: Any, out: Any, up: Any, facing_deg: float) -> Floats:
    return np.array(np.broadcast_arrays(*from_wall((right, out, up), -facing_deg)))


def hsa_vsa_deg(directions: Any, facing_deg: float) -> tuple[Any, Any]:
    """Behind the wall, both pass 90°."""
    right, out, up = from_wall(directions, facing_deg)
    return np.degrees(np.arctan2(right, out)), np.degrees(np.arctan2(up, out))


def cos_incidence(directions: Any, facing_deg: float, tilt_deg: float = 90) -> Any:
    """`tilt_deg` is from the horizontal."""
    _, out, up = from_wall(directions, facing_deg)
    return out * math.sin(math.radians(tilt_deg)) + up * math.cos(math.radians(tilt_deg))


def shadow_angles(sun: Sun, facing_deg: float, tilt_deg: float = 90) -> ShadowAngles:
    hsa_deg = wrap_deg(sun.azimuth_deg - facing_deg)
    in_front = sun.sun_up and from_wall(towards(sun), facing_deg)[1] > -GRAZING
    vsa_deg = float(hsa_vsa_deg(towards(sun), facing_deg)[1]) if in_front else None
    cosine = np.clip(cos_incidence(towards(sun), facing_deg, tilt_deg), -1, 1)
    return ShadowAngles(hsa_deg, vsa_deg, math.degrees(math.acos(cosine)))
