"""What can be laid over or under a sun-path diagram. Each function makes an `Overlay`."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from heliodon import wording
from heliodon.cameras.photographs import open_picture
from heliodon.charts.sheet import COOL, GREEN, INK, WARM
from heliodon.charts.sky import Sky
from heliodon.charts.sun_paths import Overlay
from heliodon.errors import InputError
from heliodon.shading import radiation
from heliodon.shading.angles import cos_incidence, from_wall, hsa_vsa_deg, to_compass
from heliodon.shading.comfort import Climate
from heliodon.shading.obstruction import Skyline
from heliodon.solar import seasons
from heliodon.solar.angles import SOLSTICE_DEG, Floats, altitude_azimuth_deg, to_horizon

_Key = list[tuple[Any, str]]
_MASK, _HEAT, _BLOCKED, _PURPLE = "#2f9e73", "#f08a3c", "#55606e", "#8a2f8f"
_TEAL = "#00767a"
_SWEEP = np.radians(np.linspace(-90, 90, 1441))
_JUNE, _DECEMBER = 171, 354  # the solstices' days of the year, from 0


def protractor(facing_deg: float) -> Overlay:
    def draw(sky: Sky) -> _Key:
        sky.curves([_vsa_arc(a, facing_deg) for a in range(10, 91, 10)], GREEN, 0.45)
        sky.curves([_hsa_ray(a, facing_deg) for a in range(-80, 81, 10)], GREEN, 0.3)
        sky.curves(
            [_hsa_ray(0, facing_deg), _vsa_arc(90, facing_deg), _vsa_arc(0, facing_deg)],
            GREEN,
            1.1,
            z=4.6,
        )
        for angle_deg in sorted(range(-80, 81, 10), key=abs):
            ray = _hsa_ray(angle_deg, facing_deg)[:, 55:400:30]
            sky.label(
                sky.spots(ray), f"{angle_deg:+}°".replace("+0", "0").replace("-", "−"), 6, GREEN
            )
        for angle_deg in range(10, 90, 10):
            sky.label(
                sky.spots(_vsa_arc(angle_deg, facing_deg)[:, [760, 680, 840, 600, 920, 520]]),
                f"{angle_deg}",
                6,
                GREEN,
                bold=True,
            )
        return [(GREEN, f"Protractor facing {wording.number(facing_deg)}°: VSA arcs, HSA rays")]

    return draw


def masks(facing_deg: float, vsas_deg: Sequence[float], hsas_deg: Sequence[float]) -> Overlay:
    """A positive HSA shades the sky clockwise of it, and a negative one anticlockwise."""

    def draw(sky: Sky) -> _Key:
        def covered(directions: Floats) -> Any:
            hsa_deg, vsa_deg = hsa_vsa_deg(directions, facing_deg)
            depths = [vsa_deg - a for a in vsas_deg] + [
                (hsa_deg - a) * (1 if a >= 0 else -1) for a in hsas_deg
            ]
            return np.minimum(np.max(depths, axis=0), 60 * from_wall(directions, facing_deg)[1])

        sky.shade(lambda directions: -from_wall(directions, facing_deg)[1], _BLOCKED, 0.1)
        sky.curves([_vsa_arc(90, facing_deg)], INK, 0.9)
        if vsas_deg or hsas_deg:
            sky.shade(covered, _MASK, 0.22)
        edges = [(f"VSA {a:.0f}°", _vsa_arc(a, facing_deg)) for a in vsas_deg]
        for text, edge in edges + [(f"HSA {a:+.0f}°", _hsa_ray(a, facing_deg)) for a in hsas_deg]:
            sky.curves([edge], GREEN, 1.4, z=4.6)
            places = np.array([720, 560, 880, 400, 1040, 240, 1200, 120])
            sky.label(sky.spots(edge[:, places], edge[:, places + 2]), text, 6.5, GREEN, bold=True)
        behind = [((_BLOCKED, 0.2), f"Behind the wall, which faces {wording.number(facing_deg)}°")]
        return [((_MASK, 0.4), "Shaded by the device"), *behind][not (vsas_deg or hsas_deg) :]

    return draw


def obstructions(skyline: Skyline) -> Overlay:
    def draw(sky: Sky) -> _Key:
        sky.shade(lambda directions: skyline(directions) - 0.5, _BLOCKED, 0.38)
        return [((_BLOCKED, 0.5), "Obstructed")]

    return draw


def overheated_period(
    latitude_deg: float, dates: Sequence[dt.date], hours: tuple[float, float]
) -> Overlay:
    """Each path stands for two dates, so it is darker where both are in the period."""
    days = np.array([date.timetuple().tm_yday - 1 for date in dates])
    declinations_deg = seasons.noon_declinations_deg(dates[0].year)[days]
    falling = (days > _JUNE) & (days <= _DECEMBER)

    def draw(sky: Sky) -> _Key:
        for own_deg in (declinations_deg[falling], declinations_deg[~falling]):

            def inside(directions: Floats, own_deg: Floats = own_deg) -> Any:
                declination_deg, hour = _equatorial(latitude_deg, directions)
                by_date = np.minimum(
                    declination_deg - own_deg.min() + 0.2, own_deg.max() + 0.2 - declination_deg
                )
                return np.minimum(by_date, 15 * np.minimum(hour - hours[0], hours[1] - hour))

            if own_deg.size:
                sky.shade(inside, _HEAT, 0.24)
        return [
            (
                (_HEAT, 0.45),
                f"Overheated, {wording.short_day(dates[0])} to {wording.short_day(dates[-1])}",
            )
        ]

    return draw


def isotherms(latitude_deg: float, climate: Climate, half: int) -> Overlay:
    """Draws lines of equal temperature. `half` is 0 for dates up to June, and 1 for the rest."""
    days = np.arange(_JUNE, _DECEMBER + 1) if half else np.arange(_DECEMBER - 365, _JUNE + 1)
    by_day_deg = seasons.noon_declinations_deg(2023)[days]
    order = np.argsort(by_day_deg)

    def temperature_c(directions: Floats) -> Any:
        declination_deg, hour = _equatorial(latitude_deg, directions)
        found_c = climate.at(np.interp(declination_deg, by_day_deg[order], days[order]) % 365, hour)
        return np.where(np.abs(declination_deg) <= SOLSTICE_DEG + 0.15, found_c, np.nan)

    def draw(sky: Sky) -> _Key:
        hot_c, cold_c = climate.shade_needed_above_c, climate.sun_wanted_below_c
        sky.shade(lambda directions: temperature_c(directions) - hot_c, _HEAT, 0.4)
        sky.shade(lambda directions: cold_c - temperature_c(directions), COOL, 0.16)
        for level_c, colour, dash in isotherm_styles(climate):
            sky.contours(temperature_c, {level_c: f"{level_c:.1f} °C"}, colour, 1, dash)
        return comfort_key(climate)

    return draw


def isotherm_styles(climate: Climate) -> list[tuple[float, str, str]]:
    return [
        (climate.shade_needed_above_c, WARM, "-"),
        (climate.sun_welcome_below_c, GREEN, "--"),
        (climate.sun_wanted_below_c, COOL, "-"),
    ]


def comfort_key(climate: Climate) -> _Key:
    return [
        ((_HEAT, 0.6), f"Shade needed, above {climate.shade_needed_above_c:.1f} °C"),
        (GREEN, f"Sun acceptable, up to {climate.sun_welcome_below_c:.1f} °C"),
        ((COOL, 0.3), f"Sun wanted, below {climate.sun_wanted_below_c:.1f} °C"),
    ]


def incidence(facing_deg: float) -> Overlay:
    def draw(sky: Sky) -> _Key:
        levels = {float(np.cos(np.radians(a))): f"{a}°" for a in range(10, 90, 10)}
        sky.curves([_vsa_arc(90, facing_deg)], _PURPLE, 1.1)
        sky.contours(lambda directions: cos_incidence(directions, facing_deg), levels, _PURPLE)
        return [(_PURPLE, f"Angle of incidence on a wall facing {wording.number(facing_deg)}°")]

    return draw


def insolation(facing_deg: float, *, btu: bool) -> Overlay:
    per_w, step, unit = (radiation.BTU_PER_W, 25, "Btu/ft²h") if btu else (1, 100, "W/m²")

    def power(directions: Floats) -> Any:
        total = radiation.on_plane(radiation.clear_sky(directions), facing_deg, 90, 0.2).total
        return np.where(from_wall(directions, facing_deg)[1] > 0, per_w * total, np.nan)

    def draw(sky: Sky) -> _Key:
        sky.curves([_vsa_arc(90, facing_deg)], _TEAL, 1.1)
        sky.contours(power, {step * n: str(step * n) for n in range(1, 11)}, _TEAL)
        return [
            (
                _TEAL,
                f"{unit} on a wall facing {wording.number(facing_deg)}°, by Hottel's clear sky",
            )
        ]

    return draw


def photograph(path: Path, north_deg: float) -> Overlay:
    """Lays an upward, equidistant fish-eye photograph under the diagram."""
    if not (picture := open_picture(path, 1600)):
        raise InputError(
            f"{path} is missing, or cannot be read as a photograph. Give a JPEG or PNG."
        )
    pixels = np.asarray(picture)

    def draw(sky: Sky) -> _Key:
        x, y, directions = sky.grid
        altitude_deg, azimuth_deg = altitude_azimuth_deg(directions)
        radius = (1 - altitude_deg / 90) * (min(picture.size) - 1) / 2
        turn = np.radians(north_deg - azimuth_deg)  # looking up, east is anticlockwise of north
        rows = np.round((picture.height - 1) / 2 - radius * np.cos(turn)).astype(int)
        columns = np.round((picture.width - 1) / 2 + radius * np.sin(turn)).astype(int)
        alpha = 170 * shapely.contains_xy(sky.room, *np.meshgrid(x, y))
        sky.sheet.image(
            np.dstack([pixels[rows, columns], alpha]).astype(np.uint8)[::-1],
            (x[0], y[0]),
            (x[-1], y[-1]),
        )
        return []

    return draw


def _vsa_arc(vsa_deg: float, facing_deg: float) -> Floats:
    rise = np.radians(vsa_deg)
    return to_compass(
        np.sin(_SWEEP), np.cos(_SWEEP) * np.cos(rise), np.cos(_SWEEP) * np.sin(rise), facing_deg
    )


def _hsa_ray(hsa_deg: float, facing_deg: float) -> Floats:
    altitudes = (_SWEEP + np.pi / 2) / 2.0001
    return to_compass(0, np.cos(altitudes), np.sin(altitudes), facing_deg + hsa_deg)


def _equatorial(latitude_deg: float, directions: Floats) -> tuple[Any, Any]:
    """Returns each direction's declination in degrees, and its solar hour."""
    east, north, up = directions
    _, pole, meridian = to_horizon(-latitude_deg, up, east, north)
    return np.degrees(np.arcsin(np.clip(pole, -1, 1))), 12 + np.degrees(
        np.arctan2(-east, meridian)
    ) / 15
