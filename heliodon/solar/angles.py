"""Conversions between the sun's two pairs of angles and a unit vector (east, north, up)."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# Rounding must not put a sun that is exactly on the horizon below it.
HORIZON_SLACK_DEG = 1e-9
# The sun's radius and standard refraction, as almanacs allow for them at sunrise.
ALMANAC_HORIZON_DEG = -0.8333
SOLSTICE_DEG = 23.44


def wrap_deg(angle_deg: float) -> float:
    """The same angle in (-180, 180]."""
    return 180 - (180 - angle_deg) % 360


def sun_vector(
    latitude_deg: float, declination_deg: ArrayLike, hour_angle_deg: ArrayLike
) -> Floats:
    """Towards the sun. For arrays, the first dimension is east, north, up."""
    if isinstance(declination_deg, float) and isinstance(hour_angle_deg, float):  # far quicker
        rise, swing = math.radians(declination_deg), math.radians(hour_angle_deg)
        across = math.cos(rise) * math.cos(swing), math.cos(rise) * math.sin(swing)
        return np.array(to_horizon(latitude_deg, *across, math.sin(rise)))
    declination, hour_angle = np.radians(declination_deg), np.radians(hour_angle_deg)
    meridian, west = (np.cos(declination) * part(hour_angle) for part in (np.cos, np.sin))
    parts = to_horizon(latitude_deg, meridian, west, np.sin(declination))
    return np.array(np.broadcast_arrays(*parts))


def to_horizon(latitude_deg: float, meridian: Any, west: Any, pole: Any) -> tuple[Any, Any, Any]:
    """East, north and up, from parts towards the noon equator, the west and the north pole."""
    sin, cos = math.sin(math.radians(latitude_deg)), math.cos(math.radians(latitude_deg))
    return -west, cos * pole - sin * meridian, sin * pole + cos * meridian


def altitude_azimuth_deg(vector: Any) -> tuple[Any, Any]:
    """Azimuth is clockwise from north. The vector need not have unit length."""
    if isinstance(vector, np.ndarray) and vector.ndim == 1:  # far quicker for one
        east, north, up = vector.tolist()
        from_south_deg = math.degrees(math.atan2(-east, -north))
        return math.degrees(math.atan2(up, math.hypot(east, north))), (180 + from_south_deg) % 360
    east, north, up = vector
    altitude_deg = np.degrees(np.arctan2(up, np.sqrt(east * east + north * north)))
    # Measured from south and turned, which is much quicker than a modulo on large arrays.
    azimuth_deg = 180 + np.degrees(np.arctan2(-east, -north))
    return altitude_deg, azimuth_deg - 360 * (azimuth_deg >= 360)


def direction(altitude_deg: float, azimuth_deg: float) -> Floats:
    altitude, azimuth = math.radians(altitude_deg), math.radians(azimuth_deg)
    level = math.cos(altitude)
    return np.array([level * math.sin(azimuth), level * math.cos(azimuth), math.sin(altitude)])


def declination_hour_angle_deg(latitude_deg: float, vector: Floats) -> tuple[float, float]:
    east, north, up = vector
    sin, cos = math.sin(math.radians(latitude_deg)), math.cos(math.radians(latitude_deg))
    meridian, pole = cos * up - sin * north, sin * up + cos * north
    return (
        math.degrees(math.atan2(pole, math.hypot(meridian, east))),
        math.degrees(math.atan2(-east, meridian)),
    )


def angle_between_deg(first: Floats, second: Floats) -> float:
    """Accurate for tiny angles too, where an arc cosine is not."""
    (a, b, c), (x, y, z) = np.asarray(first).tolist(), np.asarray(second).tolist()
    across = math.hypot(b * z - c * y, c * x - a * z, a * y - b * x)
    return math.degrees(math.atan2(across, a * x + b * y + c * z))


def refracted_deg(altitude_deg: Any) -> Any:
    """Apparent altitude at 1010 hPa and 10 °C, by Saemundsson's formula as NREL's SPA uses it."""
    visible_deg = np.maximum(altitude_deg, ALMANAC_HORIZON_DEG)
    lift_deg = 1.02 / 60 / np.tan(np.radians(visible_deg + 10.3 / (visible_deg + 5.11)))
    return altitude_deg + np.maximum(lift_deg, 0) * (altitude_deg >= ALMANAC_HORIZON_DEG)
