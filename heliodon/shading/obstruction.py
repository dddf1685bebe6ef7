"""What hides the sky from one point, from a survey or a 3D model, and when it hides the sun."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs import remarks
from heliodon.inputs.files import read_text
from heliodon.inputs.numbers import parse_bearing
from heliodon.inputs.sheets import LIMIT_BYTES, NoHeadingsError, Row, read_sheet, warn_of_unused
from heliodon.inputs.units import find_unit, unit
from heliodon.scene.bundled import loft
from heliodon.scene.sky_view import SkyView
from heliodon.shading.ground import footprint
from heliodon.shading.horizon_files import MOST_POINTS, read_profile, stated_zero, to_bearings_deg
from heliodon.shading.periods import runs
from heliodon.solar.angles import Floats, altitude_azimuth_deg, sun_vector

Skyline = Callable[[Any], Any]
"""Says of directions, as (east, north, up) along the first dimension, whether each is hidden."""
_STEPS_AN_HOUR = 120
_AZIMUTHS_DEG = np.arange(0, 360, 0.05)
_DEGREES, _METRES = unit("deg"), unit("m")
_SIZES = ("east", "north", "width", "depth", "height")
_ALIASES = {
    name: meaning
    for meaning, names in {
        "azimuth": ("az", "azi", "azimut", "azimuth_angle", "horizon_azimuth", "compass_heading"),
        "altitude": ("alt", "elevation", "elev", "el", "altitude_angle", "elevation_angle"),
        "from": ("from_azimuth", "azimuth_from"),
        "to": ("to_azimuth", "azimuth_to"),
    }.items()
    for name in names
}
_ALIASES |= dict.fromkeys(("azimuth_from_north", "azimuth_from_south"), "azimuth")
_ALIASES |= dict.fromkeys(("horizon", "horizon_elevation", "horizon_height"), "altitude")
_ALIASES |= {"horizon_angle": "altitude", "maximum_elevation": "altitude"}  # the last is SunEye's
_ALIASES |= {name: name for name in (*_SIZES, "to", "distance", "bearing")}


@dataclass(frozen=True)
class Overshadowing:
    shaded_h: list[tuple[float, float]]
    """Spans of solar time."""
    sun_h: float
    possible_h: float


def read_survey(
    path: Path, *, azimuth_zero: str | None = None, latitude_deg: float | None = None
) -> Skyline:
    """Buildings, sectors or a horizon line, by the file's columns or by its program's layout."""
    try:
        needed = [["east", "from", "azimuth"], ["altitude", "height"]]
        rows = read_sheet(path, needed, _ALIASES, most_rows=MOST_POINTS)
    except NoHeadingsError:
        text = read_text(path, limit_bytes=LIMIT_BYTES)
        if not (profile := read_profile(path, text, latitude_deg)):
            raise
        for name, values, limit in (
            ("an azimuth", profile.azimuths_deg, 360),
            ("an altitude", profile.altitudes_deg, 90),
        ):
            for value in values:
                if not abs(value) <= limit:
                    raise InputError(
                        f"{path}: {value:g}° is not {name}. Give azimuth, then altitude."
                    ) from None
        bearings_deg = to_bearings_deg(path, profile.azimuths_deg, profile.zero, azimuth_zero)
        return _skyline(_line_tops_deg(bearings_deg, profile.altitudes_deg))
    _warn_of_units_in_title(rows[0])
    if any("east" in row.cells for row in rows):
        warn_of_unused(rows, (*_SIZES, "bearing"))
        return SkyView(np.concatenate([_block(row) for row in rows])).hides
    ends = ("from", "to") if any("from" in row.cells for row in rows) else ("azimuth",)
    altitudes_deg = list(map(_altitude_deg, rows))
    used = ("altitude",) if all("altitude" in row.cells for row in rows) else ("height", "distance")
    warn_of_unused(rows, (*ends, "altitude", *used))
    bearings_deg = _bearings_deg(rows, ends, azimuth_zero)
    if len(ends) == 1:
        return _skyline(_line_tops_deg(bearings_deg, altitudes_deg))
    tops_deg = np.zeros_like(_AZIMUTHS_DEG)
    sectors = zip(bearings_deg[::2], bearings_deg[1::2], altitudes_deg, strict=True)
    for first_deg, last_deg, altitude_deg in sectors:
        within = (_AZIMUTHS_DEG - first_deg) % 360 <= ((last_deg - first_deg) % 360 or 360)
        tops_deg[within] = np.maximum(tops_deg[within], altitude_deg)
    return _skyline(tops_deg)


def _warn_of_units_in_title(row: Row) -> None:
    """One unit for every length changes no angle. Two do, as does another unit of angle."""
    words = set(re.findall(r"[a-z]+", row.sheet.title.lower())) - {"in"}
    named = {each for each in map(find_unit, words) if each}
    lengths = [each for each in named if each.kind == "length"]
    angles = [each for each in named if each.kind == "angle" and each != _DEGREES]
    if lengths[1:] or angles or "percent" in words or "%" in row.sheet.title:
        remarks.warn(
            f"The units in the title of {row.path.name} are not used. Put each in its column's "
            'heading, as in "height (ft)".'
        )


def _line_tops_deg(bearings_deg: list[float], altitudes_deg: list[float]) -> Floats:
    # Two points at one azimuth are the foot and the top of an edge, in the order given.
    steps_deg = (np.diff(bearings_deg) + 180) % 360 - 180
    sense = -1 if (steps_deg < 0).sum() > (steps_deg > 0).sum() else 1
    nudged_deg = np.array(bearings_deg) + sense * 1e-7 * np.arange(len(bearings_deg))
    return np.asarray(np.interp(_AZIMUTHS_DEG, nudged_deg, altitudes_deg, period=360))


def _skyline(tops_deg: Floats) -> Skyline:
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
    east, north, width, depth, height = _lengths(row, _SIZES)
    with row.blamed():
        if min(width, depth) <= 0:
            raise InputError("a building's width and depth must be more than 0.")
    bearing_deg = _azimuth_deg(row, "bearing") if "bearing" in row.cells else 0
    corners = footprint(width, depth, bearing_deg) + np.array([east, north])
    return loft([[(x, y, z) for x, y in corners] for z in (min(height, 0) - 1, height)])


def _lengths(row: Row, columns: Sequence[str]) -> list[float]:
    """Only their ratios matter, so they need a unit only if they differ."""
    units = {name: row.unit(name) for name in columns}
    usual = next((each for each in units.values() if each and each.kind == "length"), None)
    bare = [name for name, each in units.items() if not each]
    if usual and bare and not row.cells.keys() & {"unit", "units"}:
        remarks.warn(
            f"{row.path.name} gives no unit for {wording.listing(bare)}, so {usual.symbol} is "
            "taken. If that is wrong, put the unit in the heading."
        )
    return [row.number(name, _METRES, usual) for name in columns]


def _azimuth_deg(row: Row, column: str) -> float:
    """With the sign that it was written with."""
    text = row.text(column)
    degrees = row.number(column, _DEGREES) if re.search(r"\d", text) else text
    with row.blamed(column):
        bearing_deg = parse_bearing(degrees)
    return bearing_deg if isinstance(degrees, str) else degrees


def _bearings_deg(rows: list[Row], columns: Sequence[str], typed_zero: str | None) -> list[float]:
    """Row by row. A sheet counts from north, unless it says otherwise or looks as if it might."""
    sheet = rows[0].sheet
    azimuths_deg = [_azimuth_deg(row, column) for row in rows for column in columns]
    zero = stated_zero(sheet.columns[columns[0]].heading.replace("_", " "))
    zero = zero or stated_zero(sheet.title)
    lettered = any(not re.search(r"\d", row.text(name)) for row in rows for name in columns)
    if not zero and (min(azimuths_deg) >= 0 or max(azimuths_deg) > 180 or lettered):
        zero = "north"
    bearings_deg = to_bearings_deg(rows[0].path, azimuths_deg, zero, typed_zero)
    if lettered and bearings_deg != azimuths_deg:
        raise InputError(f"{rows[0].path} has points of the compass, so its azimuth 0 is north.")
    return bearings_deg


def _altitude_deg(row: Row) -> float:
    if "altitude" in row.cells or "height" not in row.sheet.columns:
        altitude_deg = row.number("altitude", _DEGREES)
    elif "distance" not in row.sheet.columns and "azimuth" in row.cells:  # as PVsyst calls it
        altitude_deg = row.number("height", _DEGREES)
        if not row.unit("height"):
            remarks.note(f"{row.path.name} has no distances, so its heights are taken as degrees.")
    else:
        height, distance = _lengths(row, ("height", "distance"))
        altitude_deg = float(np.degrees(np.arctan2(height, distance)))
    with row.blamed():
        if abs(altitude_deg) > 90:
            raise InputError(f"{altitude_deg:g}° is not an altitude, which is 90° at most.")
    return altitude_deg
