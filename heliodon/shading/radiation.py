"""Sunshine on planes and buildings, under a sky that is equally bright all over."""

import datetime as dt
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from heliodon.errors import InputError
from heliodon.inputs import stamps
from heliodon.inputs.sheets import Row, read_sheet, warn_of_unused
from heliodon.inputs.times import parse_time
from heliodon.inputs.units import unit
from heliodon.shading.angles import cos_incidence
from heliodon.shading.periods import noon_declinations_deg
from heliodon.shading.weather import Weather
from heliodon.solar import ephemeris
from heliodon.solar.angles import Floats, sun_vector
from heliodon.solar.day import Day
from heliodon.solar.seasons import local_date

BTU_PER_W = 0.3170  # Btu/ft²h in one W/m²
CLEAR_SKY = "Hottel's clear sky (1976) at sea level, with Liu and Jordan's diffuse"
_SOLAR_CONSTANT_W_M2 = 1361
_LOOKS_AN_HOUR = 4
_MOST_ROWS = 40_000  # a year of quarter hours
_ALIASES = (
    stamps.ALIASES
    | dict.fromkeys(("direct", "dni", "beam_normal", "direct_normal"), "beam")
    | dict.fromkeys(("dhi", "diffuse_horizontal"), "diffuse")
)


@dataclass(frozen=True)
class Sky:
    """One entry for each stretch of daylight, in W/m²."""

    suns: Floats
    """(east, north, up), by look, by entry. A sun that is down is all zeros."""
    beam_normal: Floats
    diffuse_horizontal: Floats
    global_horizontal: Floats
    hours_each: float
    months: Any
    solar_hours: Floats
    skipped: int = 0
    """Entries that were left out for missing values."""


@dataclass(frozen=True)
class Irradiance:
    beam: Floats
    diffuse: Floats
    reflected: Floats

    @property
    def total(self) -> Floats:
        return self.beam + self.diffuse + self.reflected


def on_plane(sky: Sky, facing_deg: float, tilt_deg: float, albedo: float) -> Irradiance:
    looks = np.maximum((sky.suns[2] > 0).sum(axis=0), 1)
    cosines = np.maximum(cos_incidence(sky.suns, facing_deg, tilt_deg), 0).sum(axis=0) / looks
    sky_share = (1 + math.cos(math.radians(tilt_deg))) / 2
    reflected = sky.global_horizontal * albedo * (1 - sky_share)
    return Irradiance(sky.beam_normal * cosines, sky.diffuse_horizontal * sky_share, reflected)


def on_building(
    means_w_m2: Sequence[float], width: float, depth: float, height: float
) -> tuple[float, float, float]:
    """In all, per area and per volume. The means are for the front, right, back, left and roof."""
    areas = np.array([width * height, depth * height] * 2 + [width * depth])
    total_w = float(areas @ means_w_m2)
    return total_w, total_w / float(areas.sum()), total_w / (width * depth * height)


def clear_sky(suns: Floats, day_of_year: Any = 93) -> Sky:
    """For any directions. The default day has the earth at its mean distance."""
    up = np.maximum(suns[2], 0)
    outside = _SOLAR_CONSTANT_W_M2 * (1 + 0.033 * np.cos(2 * np.pi * day_of_year / 365)) * (up > 0)
    clear = 0.1281 + 0.7569 * np.exp(-0.3872 / np.maximum(up, 1e-6))
    beam, diffuse = outside * clear, outside * (0.271 - 0.294 * clear) * up
    return Sky(suns[:, None] * (up > 0), beam, diffuse, beam * up + diffuse, 0, None, up)


def clear_days(day: Day, dates: Sequence[dt.date], solar_hour: float | None = None) -> Sky:
    """Through those days, or at one hour of them."""
    hours = (np.arange(24 * 6) + 0.5) / 6 if solar_hour is None else np.array([solar_hour])
    declinations_deg = (
        noon_declinations_deg(day, dates) if day.date else [day.fixed_declination_deg]
    )
    suns = sun_vector(day.site.latitude_deg, np.array(declinations_deg)[:, None], 15 * (hours - 12))
    which_day, which_hour = np.nonzero(suns[2] > 0)
    numbers = np.array(
        [(date.timetuple().tm_yday if day.date else 93, date.month) for date in dates]
    )[which_day]
    sky = clear_sky(suns[:, which_day, which_hour], numbers[:, 0])
    each_h = 1 / 6 if solar_hour is None else 0
    return replace(sky, hours_each=each_h, months=numbers[:, 1], solar_hours=hours[which_hour])


def weather_sky(weather: Weather) -> Sky:
    # Several looks, since at sunrise the sun may be down in the middle of an hour that had some.
    shares = (np.arange(_LOOKS_AN_HOUR) + 0.5) / _LOOKS_AN_HOUR
    suns = np.stack(
        [sun_vector(weather.site.latitude_deg, *weather.sun_angles_deg(s)) for s in shares], 1
    )
    suns *= suns[2] > 0
    looks = (suns[2] > 0).sum(axis=0)
    beam, diffuse, total = (
        weather.beam_normal,
        weather.diffuse_horizontal,
        weather.global_horizontal,
    )
    total = np.where(
        np.isnan(total), beam * suns[2].sum(axis=0) / np.maximum(looks, 1) + diffuse, total
    )
    known, daylight = ~np.isnan(beam + diffuse), (looks > 0) | (total > 0)
    if not (kept := known & daylight).any():
        raise InputError("That weather file holds no daytime beam and diffuse radiation.")
    hours = 12 + weather.sun_angles_deg(0.5)[1][kept] / 15
    values = beam[kept], diffuse[kept], total[kept]
    skipped = int((daylight & ~known).sum())
    return Sky(
        suns[:, :, kept], *values, weather.interval_s / 3600, weather.months[kept], hours, skipped
    )


def table_sky(path: Path, day: Day) -> Sky:
    """From a CSV file of dates, times, and beam normal and diffuse radiation."""
    rows = read_sheet(path, [stamps.WHEN, ["beam"], ["diffuse"]], _ALIASES, most_rows=_MOST_ROWS)
    warn_of_unused(rows, (*_ALIASES.values(), "ghi", "global"))
    site, dates, hours, instants_s = day.site, [], [], []
    date_of = functools.cache(lambda typed: local_date(typed, site.zone))
    for stamp in stamps.read_stamps(rows, time_is_clock=False):
        with stamp.row.blamed():
            dates.append(date_of(stamp.date))
            time = parse_time(stamp.time)
            hours.append(time.hours)
            if stamp.by_clock or time.offset:
                instants_s.append(Day(site, dates[-1]).instant_of_clock(time))
    if 0 < len(instants_s) < len(rows):
        raise InputError(f"{path} mixes solar time and clock time. Use one of them.")
    # Rounded, since a step of ten minutes is never exact in hours.
    steps_h = np.diff(np.unique(np.round(np.array(instants_s) / 3600 if instants_s else hours, 6)))
    each_h = float(steps_h.min()) if len(set(hours)) > 1 and len(steps_h) else 0
    if instants_s:
        declinations_deg, hour_angles_deg = ephemeris.seen_from(
            np.array(instants_s), site.latitude_deg, site.longitude_deg or 0
        )
    else:
        declinations_deg = noon_declinations_deg(day, dates)
        hour_angles_deg = 15 * (np.array(hours) - 12)
    beams, diffuses = (
        np.array([_irradiance_w_m2(row, name, each_h) for row in rows])
        for name in ("beam", "diffuse")
    )
    suns = sun_vector(site.latitude_deg, declinations_deg, hour_angles_deg)
    suns *= suns[2] > 0
    months, solar_h = np.array([date.month for date in dates]), 12 + hour_angles_deg / 15
    return Sky(suns[:, None], beams, diffuses, beams * suns[2] + diffuses, each_h, months, solar_h)


def _irradiance_w_m2(row: Row, column: str, each_h: float) -> float:
    given = row.unit(column)
    if given and given.kind == "irradiation":  # a sum over the row's interval
        value = row.number(column, unit("Wh/m²")) / (each_h or 1)
    else:
        value = row.number(column, unit("W/m²"))
    with row.blamed(column):
        if not 0 <= value <= 1500:
            raise InputError("radiation must be from 0 to 1500 W/m².")
    return value
