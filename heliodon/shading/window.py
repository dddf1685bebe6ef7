"""A window under an overhang and between fins. Left and right are as seen from inside.

Points are (right, out, up) from the middle of the sill, on the wall's outer face.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from heliodon.shading.angles import GRAZING, from_wall
from heliodon.solar.angles import Floats

_ENDLESS = 1e6


@dataclass(frozen=True)
class Window:
    facing_deg: float
    width: float
    height: float


@dataclass(frozen=True)
class Device:
    overhang: float = 0.0
    """Measured along its slope."""
    slope_deg: float = 0.0
    """Downwards from the wall."""
    gap: float = 0.0
    """From the window's head up to the overhang's outer edge."""
    extensions: tuple[float, float] = (_ENDLESS, _ENDLESS)
    """Of the overhang past the left and right jambs."""
    fins: tuple[float, float] = (0.0, 0.0)
    """How far each stands out from its jamb."""
    fin_rise: float = 0.0
    """Of the fins above the overhang's root."""

    @property
    def projection(self) -> float:
        return self.overhang * math.cos(math.radians(self.slope_deg))

    def panels(self, window: Window) -> list[Floats]:
        """The corners of each flat part."""
        edge = window.height + self.gap
        root = edge + self.overhang * math.sin(math.radians(self.slope_deg))
        left, right = -window.width / 2 - self.extensions[0], window.width / 2 + self.extensions[1]
        out, top = self.projection, root + self.fin_rise
        panels = [[(left, 0, root), (right, 0, root), (right, out, edge), (left, out, edge)]] * (
            out > 0
        )
        for jamb, depth in zip((-window.width / 2, window.width / 2), self.fins, strict=True):
            panels += [[(jamb, 0, 0), (jamb, depth, 0), (jamb, depth, top), (jamb, 0, top)]] * (
                depth > 0
            )
        return [np.array(panel, float) for panel in panels]


def shadow_on_wall(window: Window, device: Device, sun: Floats) -> shapely.Geometry | None:
    """As (right, up). None if the sun does not reach the wall at all."""
    right, out, up = from_wall(sun, window.facing_deg)
    if min(out, up) <= GRAZING:
        return None
    slide = np.array([right, up]) / out
    cast = (panel[:, [0, 2]] - panel[:, [1]] * slide for panel in device.panels(window))
    return shapely.union_all([shapely.MultiPoint(corners).convex_hull for corners in cast])


def sunlit_glass(window: Window, device: Device, sun: Floats) -> shapely.Geometry:
    shadow = shadow_on_wall(window, device, sun)
    opening = shapely.box(-window.width / 2, 0, window.width / 2, window.height)
    return shapely.Polygon() if shadow is None else opening.difference(shadow)


def shaded_share(window: Window, device: Device, sun: Floats) -> float:
    return float(1 - sunlit_glass(window, device, sun).area / (window.width * window.height))


def sun_patch(
    window: Window, device: Device, sun: Floats, sill: float, wall: float
) -> shapely.Geometry:
    """On the floor, as (right, in) from the wall's inner face. `wall` is its thickness."""
    lit = sunlit_glass(window, device, sun)
    if lit.is_empty:
        return lit
    right, out, up = from_wall(sun, window.facing_deg)
    # A ray must also clear the opening's inner edges.
    inner = shapely.box(-window.width / 2, 0, window.width / 2, window.height)
    lit = lit.intersection(
        shapely.transform(inner, lambda p: p + wall * np.array([right, up]) / out)
    )

    def to_floor(points: Floats) -> Floats:
        fall = (sill + points[:, 1]) / up
        return np.asarray(np.c_[points[:, 0] - fall * right, fall * out - wall])

    return shapely.transform(lit, to_floor)


def outlines(shape: shapely.Geometry) -> list[list[list[float]]]:
    parts = [part for part in shapely.get_parts(shape) if part.area > 1e-12]
    return [shapely.get_coordinates(part.exterior)[:-1].tolist() for part in parts]
