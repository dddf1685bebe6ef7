"""Which ground is in sun, from a photograph and one with the lamp off.

Their difference is the lamp's light alone. The one with the lamp off has no shadows, so it shows
how pale the ground is. Dividing the first by the second gives 1 in sun, on any colour of card.
"""

import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
import shapely

from heliodon.measuring import cover
from heliodon.measuring.cover import Grid
from heliodon.measuring.framing import Framing, UnreadableError, find_framing
from heliodon.measuring.layout import GREYS, SHADE, SUN, UNSEEN
from heliodon.solar.angles import Floats

LEAST_LAMP = 0.25
"""The lamp's light on the paper, as a share of the room's, below which shadows are too faint."""
DARK_ROOM = 0.008
"""Paper darker than this in linear light, about level 22 of 255, shows little but noise."""
MOST_CLIPPED = 0.5
# Light from sunlit walls lifts shade well above 0, and nothing takes sun much below 1.
_SUN_ABOVE = 0.66
_LEAST_ROOM_LIGHT = 0.3
"""The least share of the room's light that reaches the ground between buildings."""
_LEVELS = np.arange(256, dtype=np.float32) / 255
_LINEAR = np.where(_LEVELS > 0.04045, ((_LEVELS + 0.055) / 1.055) ** 2.4, _LEVELS / 12.92)  # sRGB


@dataclass(frozen=True)
class Exposure:
    """The light on the white paper between the markers, where 1 is the camera's white."""

    lit: float
    room: float | None
    """With the lamp off, if that was photographed."""
    clipped: float
    """The share of that paper that is burnt out."""

    @classmethod
    def of(cls, plan: Any, unlit: Any | None, covered: Any, grid: Grid) -> "Exposure":
        if not (blanks := grid.patches() & covered).any():
            raise UnreadableError("shows too little of the sheet's edge. Move the camera back.")
        return cls(
            float(np.percentile(_LINEAR[plan[blanks]].mean(axis=1), 70)),
            None if unlit is None else float(np.median(_LINEAR[unlit[blanks]].mean(axis=1))),
            float((plan[blanks].min(axis=1) >= 253).mean()),
        )

    @property
    def drowned(self) -> bool:
        """Whether the room's light is too strong for the lamp's."""
        return self.room is not None and self.lit - self.room < LEAST_LAMP * self.room

    @property
    def dim(self) -> bool:
        return self.lit < 4 * DARK_ROOM


@dataclass(frozen=True)
class SunMap:
    levels: Any
    """SUN, SHADE or UNSEEN for each pixel of the plan."""
    doubts: tuple[str, ...]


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


def find_sun(
    plan: Any,
    unlit: Any | None,
    covered: Any,
    grid: Grid,
    azimuth_deg: float,
    hidden: Any | None = None,
) -> SunMap:
    """Takes RGB plans with the lamp on and off, and the mask of what the photographs cover.

    `hidden` is the ground that a 3D model says the camera cannot see.
    """
    exposure, doubts = Exposure.of(plan, unlit, covered, grid), []
    if exposure.drowned:
        raise UnreadableError(
            "is hardly brighter than the one with the lamp off. Dim the room, and set the camera's "
            "exposure by hand."
        )
    if exposure.dim:
        raise UnreadableError("is too dark to measure. Raise the camera's exposure.")
    if exposure.clipped > MOST_CLIPPED:
        doubts.append("The paper is burnt out, which thins the shadows. Lower the exposure.")
    colours, ground = linear(plan), grid.within(grid.layout.ground_mm) & covered
    room_colours = None if unlit is None else linear(unlit)
    room_lit = (exposure.room or 0) >= DARK_ROOM
    paper = cover.bare_paper(room_colours if room_lit else colours, covered, grid)
    light = _grey(colours) - (0 if room_colours is None else _grey(room_colours))
    if room_lit:
        room = _grey(room_colours) / exposure.room
        albedo = _albedo(room, grid)
        light = _without_tone_curve(_evened(light / albedo, covered, grid), albedo, covered, grid)
    else:
        light = _evened(light, covered, grid)
        if paper is not None:
            paper |= cover.black_shadow(ground & ~paper, light)
        if unlit is None:
            light = _without_room_light(light, ground if paper is None else ground & paper)
    lit = _thresholded(light, grid)
    unseen = ~ground
    if paper is None:
        doubts.append(
            "The sheet's blue ground cannot be made out, so buildings may be taken for ground. "
            "Print the sheet in colour, and leave its edge uncovered."
        )
    elif room_lit:
        turn = math.radians(azimuth_deg)
        away = np.array([-math.sin(turn), math.cos(turn)])
        upright, baseboard = cover.standing(ground & ~paper, albedo, lit, away, grid)
        unseen |= upright
        if baseboard.any() and hidden is None:
            doubts.append(
                "A baseboard covers the sheet, so buildings cannot be told from ground. Trust "
                "only the areas that the camera sees whole."
            )
    else:
        # A JPEG's colours are blurred, so the edge of dark card still looks like paper.
        unseen |= ground & cover.grown(~paper & ground, 3)
    if not room_lit and paper is None:
        doubts.append(
            "With no photograph by room light alone, dark card may be taken for shadow. Leave a "
            "little room light on, with a camera that hands over its photographs."
        )
    if hidden is not None:
        unseen |= hidden if paper is None else hidden & ~paper
    levels = np.where(unseen, UNSEEN, np.where(lit, SUN, SHADE)).astype(np.uint8)
    return SunMap(levels, tuple(doubts))


def area_shares(levels: Any, grid: Grid, corners_mm: Floats) -> tuple[float | None, float]:
    """Returns the sunlit share of what is seen of an area, and the share of it that is unseen.

    The first is None if most of the area is unseen.
    """
    outline = shapely.Polygon(grid.pixels(corners_mm))
    left, top, right, bottom = outline.bounds
    columns, rows = np.meshgrid(np.linspace(left, right, 301), np.linspace(top, bottom, 301))
    inside = shapely.contains_xy(outline, columns, rows)
    if not inside.any():
        return None, 1.0
    # The plan's outermost pixels are never ground, so they stand for all that lies beyond it.
    rows, columns = (
        np.rint(a[inside]).astype(int).clip(0, len(levels) - 1) for a in (rows, columns)
    )
    found = levels[rows, columns]
    unseen = float((found == UNSEEN).mean())
    return (None if unseen > 0.5 else float((found == SUN).mean()) / (1 - unseen)), unseen


def _grey(colours: Any) -> Any:
    return cv2.GaussianBlur(cv2.transform(colours, np.full((1, 3), 1 / 3)), (0, 0), 0.7)


def _albedo(room: Any, grid: Grid) -> Any:
    """How pale the ground is, against the white paper.

    Buildings also keep room light off the ground, but gradually, whereas card has sharp edges
    (Land's Retinex). So each smooth region is as pale as its best-lit part.
    """
    room = np.maximum(room, 0.005)
    logs = np.log(cv2.GaussianBlur(room, (0, 0), 1) + 0.05)
    steps = cv2.morphologyEx(logs, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8))
    count, labels = cv2.connectedComponents((steps < 0.25).astype(np.uint8), connectivity=4)
    bins = (np.sqrt(room) * 64).clip(0, 79).astype(np.int64)
    sizes = np.bincount((labels * 80 + bins).ravel(), minlength=80 * count).reshape(count, 80)
    running = sizes.cumsum(axis=1)
    palest = (((running < 0.7 * running[:, -1:]).sum(axis=1) + 0.5) / 64) ** 2
    # An edge's own pixels take the lift of the regions beside them.
    lift = np.where(labels > 0, palest[labels] / room, 0).astype(np.float32)
    inner, near = (labels > 0).astype(np.float32), (2 * grid.px(3) + 1,) * 2
    beside = cv2.blur(lift, near) / np.maximum(cv2.blur(inner, near), 1e-3)
    return room * np.where(labels > 0, lift.clip(0.75), beside.clip(1)).clip(
        0, 1 / _LEAST_ROOM_LIGHT
    )


def _evened(light: Any, covered: Any, grid: Grid) -> Any:
    """Divides by the lamp's light on open ground, which fades across the sheet."""
    blanks, step = grid.patches() & covered, max(grid.size_px // 100, 1)
    some, along = np.s_[::step, ::step], np.linspace(-1, 1, grid.size_px, dtype=np.float32)
    east, south = np.meshgrid(along, along, sparse=True)
    terms = [np.ones_like(east), east, south, east**2 + south**2, east**2 - south**2, east * south]
    table = np.stack([np.broadcast_to(term, light.shape)[some] for term in terms], axis=-1)
    logs = np.log(np.maximum(light[some], 1e-4))
    weights = np.array([math.log(max(np.percentile(light[blanks], 70), 1e-4))])
    anywhere = (blanks | grid.within(grid.layout.ground_mm) & covered)[some]
    # The blanks alone give its slope. The sunlit ground then gives its curve.
    for count, where, low in [(3, blanks[some], -0.4)] * 2 + [(6, anywhere, -0.3)] * 4:
        above = logs - table[..., : len(weights)] @ weights
        sunny = where & (above > low) & (above < (0.4 if count == 3 else 0.15))
        if sunny.sum() > 20 * count:
            weights = np.linalg.lstsq(table[sunny][:, :count], logs[sunny], rcond=None)[0]
    level = sum(float(weight) * term for weight, term in zip(weights, terms, strict=False))
    return (light / np.exp(level)).astype(np.float32)


def _without_tone_curve(light: Any, albedo: Any, covered: Any, grid: Grid) -> Any:
    """Scales dark card by what the sunlit grey patches read, which should be 1."""
    readings = [(math.log(0.7), 1.0)]
    for grey in GREYS:
        if (patches := grid.patches(grey) & covered).any():
            paleness, reading = np.median(albedo[patches]), np.percentile(light[patches], 60)
            if paleness < 0.6 and 0.25 < reading < 4:
                readings.append((math.log(paleness), float(reading)))
    return light / np.interp(np.log(albedo), *np.transpose(sorted(readings))).astype(np.float32)


def _without_room_light(light: Any, paper: Any) -> Any:
    """Takes the room's light from the shadows themselves, if there are any."""
    shaded = light[paper & (light < 0.72)]
    shade = float(np.median(shaded)) if len(shaded) > 0.002 * light.size else 0.0
    return (light - shade) / (1 - shade)


def _thresholded(light: Any, grid: Grid) -> Any:
    """A soft shadow's true edge is half way between the shade and the sun on either side."""
    near = np.ones((2 * (grid.size_px // 100) + 1,) * 2, np.uint8)
    steady = cv2.medianBlur(light, 5)
    low, high = cv2.erode(steady, near), cv2.dilate(steady, near)
    halfway = np.minimum((np.maximum(low, 0) + np.minimum(high, low + 1.1)) / 2, 0.9)
    at_edge = (high - low > 0.5) & (low < _SUN_ABOVE) & (high > _SUN_ABOVE)
    return cv2.medianBlur(light, 3) > np.where(at_edge, halfway, _SUN_ABOVE)
