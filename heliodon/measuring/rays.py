"""Tracing dark ground back towards the lamp, to see whether the model can have shaded it.

Dark ground with no card between it and the lamp is outside the beam. Shadows that lead back to
their buildings only from another direction show that the sheet is turned on the table.
"""

import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from heliodon.measuring.cover import Grid, grown
from heliodon.solar.angles import Floats

_RAYS, _STEPS = 400, 200
_LEAST_GROUND = 0.003
"""Dark ground that is a smaller share of the plan than this is evidence of nothing."""
_TURN_STEP_DEG = 10
_LEAST_TURN_DEG = 40
# Shares of the shade that lead back to card. Between the two, a direction is neither way plain.
_STRAY_BELOW, _CAST_ABOVE = 0.65, 0.8
_BLUR_MM = 2.0


@dataclass(frozen=True)
class Stations:
    """Where the lamp should be and the camera is: east, north and up from the table's centre."""

    lamp_mm: Floats
    camera_mm: Floats

    def towards_lamp(self, places_mm: Floats, turn_deg: float = 0) -> Floats:
        """How far a ray goes for each millimetre that it rises, with the lamp turned clockwise."""
        cosine, sine = math.cos(math.radians(turn_deg)), math.sin(math.radians(turn_deg))
        under_mm = np.array([[cosine, sine], [-sine, cosine]]) @ self.lamp_mm[:2]
        return np.asarray((under_mm - places_mm) / max(self.lamp_mm[2], 1))

    def lean(self, places_mm: Floats) -> Floats:
        """How far a thing is shifted in the plan for each millimetre of its height."""
        return np.asarray((places_mm - self.camera_mm[:2]) / max(self.camera_mm[2], 1))


def outside_beam(sunlit: Any, card: Any, ground: Any, grid: Grid, stations: Stations) -> Any:
    """Returns the ground that the lamp's beam may have missed.

    `sunlit` is at the sheet's level, and `card` is all that could cast a shadow. A beam is convex,
    so it holds at least the hull of what it lit.
    """
    beam, sunlit = np.zeros(ground.shape, np.uint8), ~grown(~sunlit, 1)
    if sunlit.any():
        cv2.fillConvexPoly(beam, cv2.convexHull(cv2.findNonZero(sunlit.astype(np.uint8))), 1)
    beyond = ground & ~grown(beam, grid.px(_BLUR_MM))
    if (bare := beyond & ~card).mean() > _LEAST_GROUND:
        starts_mm, card = _some_mm(bare, grid), grown(card, grid.px(2 * _BLUR_MM))
        ways = _ways_to_card(stations, starts_mm, 0)
        if (
            np.any([_along(card, starts_mm, way, grid) for way in ways], (0, 2)).mean()
            < _CAST_ABOVE
        ):
            return ground & grown(beam == 0, grid.px(_BLUR_MM))
    return np.zeros_like(ground)


def light_turn_deg(shade: Any, sunlit: Any, card: Any, grid: Grid, stations: Stations) -> int:
    """Returns how far clockwise of the lamp the light came from, or 0 unless that is plain.

    `shade` and `sunlit` are bare paper, and `card` is all that could cast a shadow.
    """
    card, reach = grown(card, grid.px(_BLUR_MM)), grid.px(_BLUR_MM / 2)
    shade = ~grown(~shade | card, reach)
    if shade.mean() < _LEAST_GROUND:
        return 0
    starts_mm, ends = _some_mm(shade, grid), np.where(card, 1, -sunlit.astype(np.int16))

    def meets_card(way: Floats) -> Any:
        """Whether each ray does, before it meets sunlit paper."""
        met = _along(ends, starts_mm, way, grid)
        return met[np.arange(len(met)), (met != 0).argmax(axis=1)] > 0

    for turn in (0, -_TURN_STEP_DEG, _TURN_STEP_DEG):
        footed, raised = _ways_to_card(stations, starts_mm, turn)
        by_wall = meets_card(footed)
        # A ray that may cross sunlit paper often meets card by chance, so more is asked of it.
        by_any = by_wall | _along(card, starts_mm, raised, grid).any(axis=1)
        if by_wall.mean() > _STRAY_BELOW or by_any.mean() > _CAST_ABOVE:
            return 0
    turns = np.arange(-180.0, 180, _TURN_STEP_DEG)
    cast = np.array([meets_card(stations.towards_lamp(starts_mm, turn)).mean() for turn in turns])
    # Short shadows fit a range of directions, so its middle is taken.
    best_deg = round(np.angle(np.exp(1j * np.radians(turns[cast > cast.max() - 0.03])).sum(), True))
    return int(best_deg) if cast.max() > _CAST_ABOVE and abs(best_deg) >= _LEAST_TURN_DEG else 0


def _ways_to_card(stations: Stations, starts_mm: Floats, turn_deg: float) -> tuple[Floats, Floats]:
    """From a shadow to a wall that casts it, and to a canopy or a tree, as the plan shows them."""
    towards = stations.towards_lamp(starts_mm, turn_deg)
    return towards, towards + stations.lean(starts_mm)


def _some_mm(mask: Any, grid: Grid) -> Floats:
    """Places from all over the mask."""
    rows, columns = np.nonzero(mask)
    chosen = np.random.default_rng(0).integers(len(rows), size=_RAYS)
    return np.asarray(np.c_[grid.along_mm[columns[chosen]], -grid.along_mm[rows[chosen]]])


def _along(values: Any, starts_mm: Floats, ways: Floats, grid: Grid) -> Any:
    """A row of the values along each ray, with 0 beyond the plan."""
    ways = ways / np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-9)
    along_mm = np.linspace(0, 2.6 * grid.layout.band_mm, _STEPS)[:, None]
    pixels = grid.pixels(starts_mm[:, None] + along_mm * ways[:, None]).astype(np.float32)
    return cv2.remap(values.astype(np.int16), pixels, None, cv2.INTER_NEAREST)
