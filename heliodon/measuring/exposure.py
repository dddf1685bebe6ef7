"""How much light the lamp and the room put on the sheet, and whether the camera held steady.

A lamp only adds light. So with a steady camera, sunlit paper is brighter with the lamp on than with
it off, and no paper is darker. The two plans are compared place by place, because a near lamp's
light fades several times over across the sheet.
"""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from heliodon.measuring import cover
from heliodon.measuring.cover import Grid
from heliodon.measuring.framing import Framing, UnreadableError, find_framing

LEAST_LAMP = 0.25
"""The lamp's light on the paper, as a share of the room's, below which shadows are too faint."""
DARK_ROOM = 0.008
"""Paper darker than this in linear light, about level 22 of 255, shows little but noise."""
MOST_CLIPPED = 0.5
PLAN_PX = 200
NO_LAMP = (
    "is hardly brighter than the one with the lamp off. Check that the lamp lights the whole "
    "sheet, and goes out when it is switched off. Dim the room, and set the camera's exposure by "
    "hand."
)
UNSTEADY = (
    "Shadows are darker with the lamp on than the same ground is with it off, so the camera seems "
    "to be on automatic exposure. Set its shutter, aperture and ISO by hand, and keep the room's "
    "light steady."
)
_DARKENED_BELOW = 0.8
_NOISE = DARK_ROOM / 2
_LEVELS = np.arange(256, dtype=np.float32) / 255
_LINEAR = np.where(_LEVELS > 0.04045, ((_LEVELS + 0.055) / 1.055) ** 2.4, _LEVELS / 12.92)  # sRGB


@dataclass(frozen=True)
class Exposure:
    """The light on the sheet's paper, where 1 is the camera's white."""

    lit: float
    room: float | None
    """With the lamp off, if that was photographed."""
    clipped: float
    """The share of the white paper between the markers that is burnt out."""
    narrow_beam: bool
    """Whether the lamp lights some of the ground, and little of the sheet's edge."""
    sun_ratio: float | None = None
    """How many times brighter sunlit paper is with the lamp on than with it off."""
    shade_ratio: float = 1.0
    """The same for shaded paper, or 1 if that is less."""

    @classmethod
    def of(cls, plan: Any, unlit: Any | None, covered: Any, grid: Grid) -> "Exposure":
        """Takes RGB plans with the lamp on and off, and the mask of what they cover."""
        grid, plan = Grid(grid.layout, PLAN_PX), _small(plan)
        covered = _small(covered.astype(np.uint8) * 255) == 255
        if not (blanks := grid.patches() & covered).any():
            raise UnreadableError("shows too little of the sheet's edge. Move the camera back.")
        colours = linear(plan)
        room_colours = np.zeros_like(colours) if unlit is None else linear(_small(unlit))
        on, off = colours.mean(axis=2), room_colours.mean(axis=2)
        room = float(np.median(off[blanks]))
        # Walls that face a low sun are far brighter than any ground, so only paper is judged.
        paper = cover.bare_paper(room_colours if room >= DARK_ROOM else colours, covered, grid)
        paper = np.zeros_like(blanks) if paper is None else ~cover.grown(~paper, 2)
        narrow = _misses_edge((on - off)[blanks], (on - off)[paper])
        lit = np.percentile(on[paper], 97) if narrow else np.percentile(on[blanks], 70)
        clipped = float((plan[blanks].min(axis=1) >= 253).mean())
        if unlit is None:
            return cls(float(lit), None, clipped, narrow)
        ratios = (on + _NOISE) / (off + _NOISE)
        sun = np.percentile(ratios[paper], 97) if narrow else np.percentile(ratios[blanks], 70)
        # A thin line is only the two photographs failing to line up.
        shade = cv2.dilate(ratios, np.ones((3, 3), np.uint8))[paper | blanks]
        darkest = min(float(np.percentile(shade, 0.3)), 1.0)
        return cls(float(lit), room, clipped, narrow, float(sun), darkest)

    @property
    def unsteady(self) -> bool:
        """Whether the camera, or the room's light, changed between the two photographs."""
        return self.shade_ratio < _DARKENED_BELOW

    @property
    def room_share(self) -> float | None:
        """The room's share of the light on sunlit paper."""
        if self.sun_ratio is None:
            return None
        return min((self.shade_ratio if self.unsteady else 1) / self.sun_ratio, 1)

    @property
    def drowned(self) -> bool:
        """Whether the lamp made too little difference to measure."""
        return (self.room_share or 0) > 1 / (1 + LEAST_LAMP)

    @property
    def dim(self) -> bool:
        return self.lit < 4 * DARK_ROOM


def linear(picture: Any) -> Any:
    """Returns an sRGB picture as amounts of light, from 0 to 1."""
    return cv2.LUT(picture, _LINEAR)


def unlit_plan(picture: Any, lit: Framing, grid: Grid) -> tuple[Any, Any]:
    """Returns the plan of a photograph with the lamp off, and the mask of what it covers."""
    layout = grid.layout
    try:
        framing = find_framing(picture, layout)
        # The lit picture's markers are the sharper, so they are used if the camera has not moved.
        places_mm = layout.marker_corners_mm(0), layout.marker_corners_mm(12)
        if np.abs(lit.places_mm(framing.pixels(places_mm)) - places_mm).max() < 0.4:
            framing = lit
        return framing.plan(picture, layout.band_mm, grid.size_px)
    except UnreadableError:
        # In a dark room there are no markers to find, and nothing that needs lining up.
        plan, covered = lit.plan(picture, layout.band_mm, grid.size_px)
        if Exposure.of(plan, None, covered, grid).lit >= DARK_ROOM:
            raise
        return plan, np.ones_like(covered)


def _misses_edge(at_edge: Any, on_ground: Any) -> bool:
    """Takes the lamp's light. Sunlit walls may double it on a little of the ground."""
    if not on_ground.size:
        return False
    much, little = np.percentile(on_ground, [80, 97])
    edge = np.percentile(at_edge, 70)
    return bool(little > DARK_ROOM and edge < max(0.5 * much, 0.3 * little))


def _small(plan: Any) -> Any:
    return cv2.resize(plan, (PLAN_PX, PLAN_PX), interpolation=cv2.INTER_AREA)
