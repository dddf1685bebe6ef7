"""Judging a test shot: the markers, the exposure, the light, north, and the camera's own shadow."""

import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from heliodon import wording
from heliodon.measuring import cover, sunlit
from heliodon.measuring.exposure import (
    DARK_ROOM,
    MOST_CLIPPED,
    UNSTEADY,
    Exposure,
    linear,
    unlit_plan,
)
from heliodon.measuring.framing import Framing, UnreadableError, find_framing
from heliodon.measuring.layout import MARKERS, Layout
from heliodon.measuring.rays import Stations
from heliodon.solar.angles import Floats

_CAMERA_RADIUS_MM, _MAST_RADIUS_MM = 70, 15
_DISTANCE_DOUBT = (0.8, 1, 1.7)
_PLAN_PX = 600
_LITTLE_GROUND = 0.1
"""A round beam may miss this much, in the corners, and still light the whole model."""


@dataclass(frozen=True)
class Finding:
    topic: str
    """One of markers, exposure, room_light, ground, camera, beam and north."""
    ok: bool | None
    """None if this test shot cannot tell."""
    message: str


def check_setup(
    picture: Any, unlit: Any | None, layout: Layout, suns: Mapping[str, Floats], lamp_mm: Floats
) -> list[Finding]:
    """Takes RGB photographs with the lamp on and off, and the direction of each sun by its name.

    `lamp_mm` is where the lamp should be: east, north and up from the table's centre.
    """
    try:
        framing = find_framing(picture, layout)
    except UnreadableError as why:
        findings = [Finding("markers", False, f"The photograph {why}")]
        darker, brightest = np.percentile(picture[::8, ::8].min(axis=2), [70, 99])
        if brightest < 50 or darker > 250:
            way = "dark. Raise" if brightest < 50 else "bright. Lower"
            findings.append(Finding("exposure", False, f"It is far too {way} the exposure."))
        return findings
    grid, room = cover.Grid(layout, _PLAN_PX), None
    plan, covered = framing.plan(picture, layout.band_mm, _PLAN_PX)
    if unlit is not None:
        with contextlib.suppress(UnreadableError):
            room = unlit_plan(unlit, framing, grid)[0]
    exposure = Exposure.of(plan, room, covered, grid)
    in_view = covered[grid.within(layout.ground_mm)].mean()
    markers = f"{framing.markers} of the {MARKERS} markers are seen."
    if in_view < 0.98:
        markers += f" {1 - in_view:.0%} of the ground is out of the picture. Move the camera back."
    tinted = cover.bare_paper(linear(plan), covered, grid) is not None
    ground = "The blue ground is seen, so buildings can be told from it."
    if not tinted:
        ground = "The ground does not look blue. Print in colour, and leave its edge uncovered."
    return [
        Finding("markers", bool(in_view >= 0.98), markers),
        Finding("exposure", *_exposure(exposure)),
        Finding("room_light", *_room_light(exposure)),
        Finding("ground", tinted, ground),
        Finding("camera", *_camera(framing, layout, suns)),
        *_beam_and_north(plan, room, covered, grid, Stations(lamp_mm, framing.camera_mm()[0])),
    ]


def shades_ground(camera_mm: Floats, sun: Floats, ground_mm: float) -> tuple[bool, bool]:
    """Returns whether a camera shades the ground, and whether a mast straight down from it does."""
    ground = shapely.box(-ground_mm, -ground_mm, ground_mm, ground_mm)

    def shadow(drop_mm: float) -> Any:
        return camera_mm[:2] - sun[:2] * (camera_mm[2] - drop_mm) / max(sun[2], 0.01)

    body = shapely.LineString([shadow(-_CAMERA_RADIUS_MM), shadow(_CAMERA_RADIUS_MM)])
    mast = shapely.LineString([camera_mm[:2], shadow(0)])
    # A camera that is over the sheet must hang from an arm, and nothing shows where that stands.
    has_mast = np.abs(camera_mm[:2]).max() > ground_mm
    return (
        ground.distance(body) < _CAMERA_RADIUS_MM,
        bool(has_mast and ground.distance(mast) < _MAST_RADIUS_MM),
    )


def _beam_and_north(
    plan: Any, room: Any | None, covered: Any, grid: cover.Grid, stations: Stations
) -> list[Finding]:
    """These are said only if they are wrong, since a picture may hold no evidence either way."""
    try:
        found = sunlit.find_sun(plan, room, covered, grid, stations)
    except UnreadableError:
        return []  # the other findings give the cause
    beam = f"The lamp misses {found.outside_beam:.0%} of the ground. {sunlit.BEAM_ADVICE}"
    if found.outside_beam < _LITTLE_GROUND:
        beam = (
            f"The lamp misses {found.outside_beam:.0%} of the ground, which will count as unseen."
        )
    return [
        *[Finding("beam", found.outside_beam < _LITTLE_GROUND, beam)] * bool(found.outside_beam),
        *[Finding("north", False, sunlit.turned_sheet(found.turn_deg))] * bool(found.turn_deg),
    ]


def _exposure(exposure: Exposure) -> tuple[bool, str]:
    if exposure.unsteady:
        return False, UNSTEADY
    if exposure.clipped > MOST_CLIPPED:
        return False, "The paper is burnt out, which thins the shadows. Lower the exposure."
    if exposure.lit < 0.15:
        stops = math.log2(0.6 / max(exposure.lit, 1e-3))
        return False, f"The picture is too dark. Raise the exposure by about {stops:.0f} stops."
    return True, "The exposure is usable."


def _room_light(exposure: Exposure) -> tuple[bool | None, str]:
    share = exposure.room_share
    if exposure.room is None or share is None:
        return None, "Room light was not judged. That needs a photograph with the lamp off."
    if exposure.drowned:
        return False, (
            "The sheet is hardly brighter with the lamp on than off. Check that the lamp lights "
            "the whole sheet, that it goes out when it is switched off, and that the camera's "
            "exposure is set by hand. If so, dim the room."
        )
    # This is the study's highest sun, and a low one lights the paper less than half as well.
    if share > 0.6:
        return False, (
            f"Room light is too strong: it gives {share:.0%} of the light on the paper. "
            "Dim the room, and check that the camera's exposure is set by hand."
        )
    if exposure.room < DARK_ROOM:
        return True, (
            "The room is dark, which gives clear shadows. To measure the sun on dark card, leave "
            "a little room light on."
        )
    return True, f"Room light is usable: it gives {share:.0%} of the light on the paper."


def _camera(framing: Framing, layout: Layout, suns: Mapping[str, Floats]) -> tuple[bool, str]:
    camera_mm, measured = framing.camera_mm()
    shaded: list[list[str]] = [[], []]
    for name, sun in suns.items():
        trials = [
            shades_ground(camera_mm * share, sun, layout.ground_mm)
            for share in ((1,) if measured else _DISTANCE_DOUBT)
        ]
        for names, shades in zip(shaded, np.any(trials, axis=0), strict=True):
            names += [name] * bool(shades)
    above_deg = math.degrees(math.atan2(camera_mm[2], math.hypot(*camera_mm[:2])))
    where = f"The camera is {above_deg:.0f}° above the sheet"
    if measured:
        bearing_deg = math.degrees(math.atan2(*camera_mm[:2])) % 360
        where += f", about {math.hypot(*camera_mm):.0f} mm off on a bearing of {bearing_deg:.0f}°"
    for what, names in zip(("it", "a mast straight under it"), shaded, strict=True):
        if names:
            return False, (
                f"{where}. If it stays there on the table, {what} {'will' if measured else 'may'} "
                f"shade the ground at {len(names)} of the {len(suns)} times, such as "
                f"{wording.listing(names[:2])}. Move it to the side that the sheet shows."
            )
    clear = "neither it nor a mast straight under it will"
    if np.abs(camera_mm[:2]).max() <= layout.ground_mm:
        return True, (
            f"{where}, and will not shade the ground. Its arm cannot be seen, so stand that on the "
            "side that the sheet shows."
        )
    return True, f"{where}. If it stays there on the table, {clear} shade the ground."
