"""What hides the sky from one point, from a survey or a 3D model, and when it hides the sun."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from heliodon.errors import InputError
from heliodon.inputs.numbers import parse_bearing
from heliodon.inputs.sheets import Row, read_sheet
from heliodon.scene.bundled import loft
from heliodon.scene.sky_view import SkyView
from heliodon.shading.ground import footprint
from heliodon.shading.periods import runs
from heliodon.solar.angles import Floats, altitude_azimuth_deg, sun_vector

Skyline = Callable[[Any], Any]
"""Says of directions, as (east, north, up) along the first dimension, whether each is hidden."""
_MOST_ROWS = 10_000
_STEPS_AN_HOUR = 120
_ALIASES = {
    f"{name}{unit}": meaning
    for meaning, names in {
        "azimuth": ("azimuth", "az", "azi"),
        "altitude": ("altitude", "alt", "elevation"),
        "from": ("from", "from_azimuth", "azimuth_from"),
        "to": ("to", "to_azimuth", "azimuth_to"),
        **{
            name: (name,)
            for name in ("east", "north", "width", "depth", "height", "distance", "bearing")
        },
    }.items()
    for name in names
    for unit in ("", "_deg", "_degrees", "_m", "_ft")
}


@dataclass(frozen=True)
class Overshadowing:
    shaded_h: list[tuple[float, float]]
    """Spans of solar time."""
    sun_h: float
    possible_h: float


def read_survey(path: Path) -> Skyline:
    """Buildings, sectors or a horizon line, by the file's columns."""
    rows = read_sheet(path, [["east", "from", "azimuth"], ["altitude", "height"]], _ALIASES)
    if len(rows) > _MOST_ROWS:
        raise InputError(f"{path} has over {_MOST_ROWS:,} rows. Thin it out, or use a 3D model.")
    if any("east" in row.cells for row in rows):
        return SkyView(np.concatenate([_block(row) for row in rows])).hides
    azimuths_deg = np.arange(0, 360, 0.05)
    if any("from" in row.cells for row in rows):
        tops_deg = np.zeros_like(azimuths_deg)
        for row in rows:
            first_deg, last_deg = _bearing(row, "from"), _bearing(row, "to")
            within = (azimuths_deg - first_deg) % 360 <= ((last_deg - first_deg) % 360 or 360)
            tops_deg[within] = np.maximum(tops_deg[within], _altitude_deg(row))
    else:
        # Two points at one azimuth are the foot and the top of an edge, in the order given.
        given_deg = [_bearing(row, "azimuth") + 1e-7 * n for n, row in enumerate(rows)]
        tops_deg = np.interp(azimuths_deg, given_deg, list(map(_altitude_deg, rows)), period=360)

    def hides(directions: Any) -> Any:
        altitude_deg, azimuth_deg = altitude_azimuth_deg(directions)
        return altitude_deg < tops_deg[np.round(azimuth_deg / 0.05).astype(int) % len(tops_deg)]

    return hides


def overshadowing(skyline: Skyline, latitude_deg: float, declination_deg: float) -> Overshadowing:
    hours = (np.arange(24 * _STEPS_AN_HOUR) + 0.5) / _STEPS_AN_HOUR
    suns = sun_vector(latitude_deg, declination_deg, 15 * (hours - 12))
    up = suns[2] > 0
    shaded = up & skyline(suns)
    return Overshadowing(
        [(first / _STEPS_AN_HOUR, (last + 1) / _STEPS_AN_HOUR) for first, last in runs(shaded)],
        float((up & ~shaded).sum() / _STEPS_AN_HOUR),
        float(up.sum() / _STEPS_AN_HOUR),
    )


def _block(row: Row) -> Floats:
    width, depth, height = (row.number(name) for name in ("width", "depth", "height"))
    with row.blamed():
        if min(width, depth) <= 0:
            raise InputError("a building's width and depth must be more than 0.")
    bearing_deg = _bearing(row, "bearing") if "bearing" in row.cells else 0
    corners = footprint(width, depth, bearing_deg) + np.array(
        [row.number("east"), row.number("north")]
    )
    return loft([[(x, y, z) for x, y in corners] for z in (min(height, 0) - 1, height)])


def _bearing(row: Row, column: str) -> float:
    text = row.text(column)
    with row.blamed(column):
        return parse_bearing(text)


def _altitude_deg(row: Row) -> float:
    if "altitude" in row.cells or "height" not in row.cells:
        altitude_deg = row.number("altitude")
    else:
        altitude_deg = float(np.degrees(np.arctan2(row.number("height"), row.number("distance"))))
    with row.blamed():
        if abs(altitude_deg) > 90:
            raise InputError(f"{altitude_deg:g}° is not an altitude, which is 90° at most.")
    return altitude_deg
