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

from heliodon.measuring import cover, rays
from heliodon.measuring.cover import Grid
from heliodon.measuring.exposure import DARK_ROOM, MOST_CLIPPED, NO_LAMP, UNSTEADY, Exposure, linear
from heliodon.measuring.framing import UnreadableError
from heliodon.measuring.layout import GREYS, SHADE, SUN, UNSEEN
from heliodon.solar.angles import Floats

BEAM_ADVICE = "Widen the beam or move the lamp back, and keep anything else out of its way."
# Light from sunlit walls lifts shade well above 0, and nothing takes sun much below 1.
_SUN_ABOVE = 0.66
_LEAST_ROOM_LIGHT = 0.3
"""The least share of the room's light that reaches the ground between buildings."""
_LEAST_BEAM = 0.4
"""The edge of a narrow beam is where its light falls to this share of its brightest."""


@dataclass(frozen=True)
class SunMap:
    levels: Any
    """SUN, SHADE or UNSEEN for each pixel of the plan."""
    doubts: tuple[str, ...]
    exposure: Exposure
    outside_beam: float
    """The share of the ground that the lamp may have missed, which is UNSEEN."""
    turn_deg: int
    """How far clockwise of the lamp's place the light plainly came from, or else 0."""


def find_sun(
    plan: Any,
    unlit: Any | None,
    covered: Any,
    grid: Grid,
    stations: rays.Stations,
    hidden: Any | None = None,
) -> SunMap:
    """Takes RGB plans with the lamp on and off, and the mask of what the photographs cover.

    `hidden` is the ground that a 3D model says the camera cannot see.
    """
    exposure, doubts = Exposure.of(plan, unlit, covered, grid), []
    if exposure.drowned:
        raise UnreadableError(NO_LAMP)
    if exposure.unsteady:
        doubts.append(f"{UNSTEADY} The photograph with the lamp off was not used.")
        unlit, exposure = None, Exposure.of(plan, None, covered, grid)
    if exposure.dim:
        raise UnreadableError("is too dark to measure. Raise the camera's exposure.")
    if exposure.clipped > MOST_CLIPPED:
        doubts.append("The paper is burnt out, which thins the shadows. Lower the exposure.")
    colours, ground = linear(plan), grid.within(grid.layout.ground_mm) & covered
    room_colours = None if unlit is None else linear(unlit)
    room_lit = (exposure.room or 0) >= DARK_ROOM
    paper = cover.bare_paper(room_colours if room_lit else colours, covered, grid)
    light = _grey(colours) - (0 if room_colours is None else _grey(room_colours))
    spot = paper if exposure.narrow_beam else None
    if room_lit:
        room = _grey(room_colours) / exposure.room
        albedo = _albedo(room, grid)
        light = _evened(light / albedo, covered, grid, spot)
        if spot is None:
            light = _without_tone_curve(light, albedo, covered, grid)
    else:
        light = _evened(light, covered, grid, spot)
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
        turn = math.atan2(*stations.lamp_mm[:2])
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
    missed, turn_deg = _beam_and_turn(lit, paper, covered, grid, stations, exposure.narrow_beam)
    if missed.any():
        unseen |= missed
        doubts.append(f"The lamp misses part of the ground, which counts as unseen. {BEAM_ADVICE}")
    levels = np.where(unseen, UNSEEN, np.where(lit, SUN, SHADE)).astype(np.uint8)
    outside_beam = float(missed.sum() / max(ground.sum(), 1))
    return SunMap(levels, tuple(doubts), exposure, outside_beam, turn_deg)


def turned_sheet(turn_deg: int) -> str:
    """Says what is wrong when the light came from that far clockwise of the sun."""
    quarters = round(turn_deg / 90)
    about_deg = 90 * quarters if abs(turn_deg - 90 * quarters) <= 20 else turn_deg
    way = "" if abs(about_deg) == 180 else " anticlockwise" if about_deg > 0 else " clockwise"
    return (
        f"The shadows fall the wrong way for the sun, as if the sheet were turned about "
        f"{abs(about_deg)}°{way}. Lay it with its north on the table's north mark, and turn it "
        "with the model when the machine asks."
    )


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


def _beam_and_turn(
    lit: Any, paper: Any | None, covered: Any, grid: Grid, stations: rays.Stations, narrow: bool
) -> tuple[Any, int]:
    """Returns the ground that the beam may have missed, and how far the light is turned."""
    ground, blanks = grid.within(grid.layout.ground_mm) & covered, grid.patches() & covered
    if paper is None:
        model = np.hypot(*np.meshgrid(grid.along_mm, grid.along_mm)) < 0.9 * grid.layout.ground_mm
        return rays.outside_beam(lit & (ground | blanks), model, ground, grid, stations), 0
    card, paper = cover.opened(ground & ~paper, 2), paper & ground
    shade, sun = paper & ~lit, paper & lit
    # Long shadows that fall the wrong way would pass for the edge of the beam.
    if not narrow and (turn_deg := rays.light_turn_deg(shade, sun, card, grid, stations)):
        return np.zeros_like(ground), turn_deg
    missed = rays.outside_beam(
        sun & ~cover.grown(card, grid.px(3)) | lit & blanks, card, ground, grid, stations
    )
    if not missed.any():
        return missed, 0
    return missed, rays.light_turn_deg(shade & ~missed, sun, card, grid, stations)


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


def _evened(light: Any, covered: Any, grid: Grid, spot: Any | None) -> Any:
    """Divides by the lamp's light on open ground, which fades across the sheet.

    If a narrow beam misses the sheet's edge, `spot` is the bare paper to go by instead.
    """
    if spot is not None:
        # Too little of such a beam may be in view to fit a curve to.
        top = max(float(np.percentile(light[spot], 97)), 1e-4)
        return light / np.float32(np.median(light[spot & (light > _LEAST_BEAM * top)]))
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
