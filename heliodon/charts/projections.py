"""Ways to flatten the sky. To add one, write a class with the members of `Projection`.

Directions are (east, north, up), along the first dimension.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from heliodon.charts.sheet import circle, compass, rectangle
from heliodon.shading.angles import from_wall, to_compass
from heliodon.solar.angles import Floats, altitude_azimuth_deg

Scale = Callable[[Any], Any]
_RADII: dict[str, Scale] = {
    "stereographic": lambda altitude: np.tan((np.pi / 2 - altitude) / 2),
    "equidistant": lambda altitude: 1 - altitude / (np.pi / 2),
    "orthographic": np.cos,
}
HEIGHTS: dict[str, Scale] = {
    "plain": np.sin,
    # Szokolay gives this one only as a figure. Ours closes up half as much as it climbs.
    "improved": lambda altitude: np.sin(2 * altitude / 3) / math.sin(math.pi / 3),
    "equidistant": lambda altitude: altitude / (np.pi / 2),
    "waldram": lambda altitude: (1 - np.cos(2 * altitude)) / 2,
}
ROUND = tuple(_RADII)


class Projection(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def outline(self) -> Floats:
        """Returns the outline of the part of the sheet that it covers."""

    def margin(self, directions: Any) -> Any:
        """Positive for directions that it shows, and passing smoothly through zero."""

    def place(self, directions: Any) -> Floats:
        """Returns where each direction is drawn, in mm, as (x, y) along the last dimension."""

    def unplace(self, x: Any, y: Any) -> Floats: ...


def directions_at(altitude_deg: Any, azimuth_deg: Any) -> Floats:
    altitude, azimuth = np.broadcast_arrays(np.radians(altitude_deg), np.radians(azimuth_deg))
    return np.array(
        [np.cos(altitude) * np.sin(azimuth), np.cos(altitude) * np.cos(azimuth), np.sin(altitude)]
    )


def _altitude_from_scale(scale: Scale, values: Any, lowest_deg: float = 0) -> Any:
    """The altitude in degrees at which a scale has those values."""
    altitudes_deg = np.linspace(lowest_deg, 90, 3001)
    known = scale(np.radians(altitudes_deg))
    order = np.argsort(known)
    return np.interp(values, known[order], altitudes_deg[order])


@dataclass(frozen=True)
class Round:
    """The zenith in the middle, and north up."""

    name: str
    radius_mm: float
    gnomon_mm: float = 0.0
    """For the gnomonic projection."""
    of_shadows: bool = False
    """Whether it shows the gnomon's shadow, which lies opposite the sun."""
    centre: tuple[float, float] = (0.0, 0.0)

    @property
    def outline(self) -> Floats:
        return np.asarray(circle(self.centre, self.radius_mm))

    @property
    def lowest_deg(self) -> float:
        return math.degrees(math.atan(self.gnomon_mm / self.radius_mm))

    def margin(self, directions: Any) -> Any:
        return directions[2] - math.sin(math.radians(self.lowest_deg))

    def place(self, directions: Any) -> Floats:
        altitude_deg, azimuth_deg = altitude_azimuth_deg(directions)
        radius_mm = self._radius_mm(np.radians(altitude_deg))[..., None]
        return np.asarray(self.centre + radius_mm * compass(azimuth_deg + 180 * self.of_shadows))

    def unplace(self, x: Any, y: Any) -> Floats:
        x, y = x - self.centre[0], y - self.centre[1]
        altitude_deg = _altitude_from_scale(self._radius_mm, np.hypot(x, y), self.lowest_deg)
        return directions_at(altitude_deg, np.degrees(np.arctan2(x, y)) + 180 * self.of_shadows)

    def _radius_mm(self, altitude: Any) -> Any:
        if self.gnomon_mm:
            return np.asarray(self.gnomon_mm / np.tan(np.maximum(altitude, 1e-6)))
        return np.asarray(self.radius_mm * _RADII[self.name](altitude))


@dataclass(frozen=True)
class Panorama:
    """Azimuth across, and altitude up."""

    scale: str
    middle_deg: float
    span_deg: float = 360
    width_mm: float = 234
    height_mm: float = 117

    @property
    def name(self) -> str:
        return "Waldram" if self.scale == "waldram" else f"cylindrical, {self.scale} scale"

    @property
    def outline(self) -> Floats:
        return np.asarray(rectangle(-self.width_mm / 2, 0, self.width_mm / 2, self.height_mm))

    def margin(self, directions: Any) -> Any:
        _, out, up = from_wall(directions, self.middle_deg)
        return up if self.span_deg > 180 else np.minimum(up, out + 1e-9)

    def place(self, directions: Any) -> Floats:
        altitude_deg, azimuth_deg = altitude_azimuth_deg(directions)
        across = ((azimuth_deg - self.middle_deg + 180) % 360 - 180) / self.span_deg
        return np.stack(
            [
                across * self.width_mm,
                self.height_mm * HEIGHTS[self.scale](np.radians(altitude_deg)),
            ],
            -1,
        )

    def unplace(self, x: Any, y: Any) -> Floats:
        altitude_deg = _altitude_from_scale(HEIGHTS[self.scale], y / self.height_mm)
        return directions_at(altitude_deg, self.middle_deg + x / self.width_mm * self.span_deg)


@dataclass(frozen=True)
class Wall:
    """The view out of a window, from `distance_mm` behind the glass."""

    facing_deg: float
    distance_mm: float
    width_mm: float = 234
    height_mm: float = 117
    name = "gnomonic, on a wall"

    @property
    def outline(self) -> Floats:
        return np.asarray(rectangle(-self.width_mm / 2, 0, self.width_mm / 2, self.height_mm))

    def margin(self, directions: Any) -> Any:
        right, out, up = from_wall(directions, self.facing_deg)
        reach = out / self.distance_mm
        return np.minimum.reduce(
            [up, reach * self.height_mm - up, reach * self.width_mm / 2 - np.abs(right)]
        )

    def place(self, directions: Any) -> Floats:
        right, out, up = from_wall(directions, self.facing_deg)
        return np.asarray(
            np.stack([right, up], -1) * self.distance_mm / np.maximum(out, 1e-6)[..., None]
        )

    def unplace(self, x: Any, y: Any) -> Floats:
        rays = to_compass(x, self.distance_mm, y, self.facing_deg)
        return np.asarray(rays / np.linalg.norm(rays, axis=0))


@dataclass(frozen=True)
class Matchbox:
    """Shadows in a tray as deep as its gnomon is high, with the walls folded down flat."""

    length_mm: float = 48
    breadth_mm: float = 33
    gnomon_mm: float = 14
    name = "matchbox dial"

    @property
    def outline(self) -> Floats:
        x, y, wall = self.length_mm / 2, self.breadth_mm / 2, self.gnomon_mm
        quarter = np.array([(x + wall, y), (x, y), (x, y + wall)])
        half = np.r_[quarter, quarter[::-1] * (-1, 1)]
        return np.asarray(np.r_[half, -half, half[:1]])

    def margin(self, directions: Any) -> Any:
        return directions[2]

    def place(self, directions: Any) -> Floats:
        east, north, up = directions
        limits = (self.length_mm / 2, east), (self.breadth_mm / 2, north), (self.gnomon_mm, up)
        runs = np.array([size / np.maximum(np.abs(part), 1e-9) for size, part in limits])
        run, climb = runs.min(axis=0), self.gnomon_mm - runs.min(axis=0) * up
        x = -east * run - np.sign(east) * climb * (runs.argmin(axis=0) == 0)
        return np.stack([x, -north * run - np.sign(north) * climb * (runs.argmin(axis=0) == 1)], -1)

    def unplace(self, x: Any, y: Any) -> Floats:
        east, north = (
            np.clip(x, -self.length_mm / 2, self.length_mm / 2),
            np.clip(y, -self.breadth_mm / 2, self.breadth_mm / 2),
        )
        rays = np.array([-east, -north, self.gnomon_mm - np.abs(x - east) - np.abs(y - north)])
        return np.asarray(rays / np.linalg.norm(rays, axis=0))
