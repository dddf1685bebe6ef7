"""EnergyPlus weather (EPW) files, as they really come."""

import csv
import datetime as dt
import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs import remarks
from heliodon.inputs.files import read_text
from heliodon.inputs.numbers import parse_latitude, parse_longitude, parse_number, parse_within
from heliodon.inputs.spelling import argument
from heliodon.shading.weather_checks import Timing
from heliodon.solar import ephemeris
from heliodon.solar.angles import Floats
from heliodon.solar.site import Site, zone_warning

# Each field's place, name, lowest and highest value, and the code from which it means "missing".
_FIELDS = (
    (6, "the temperature", -90, 70, 99),
    (13, "global radiation", 0, 2000, 9999),
    (14, "beam radiation", 0, 2000, 9999),
    (15, "diffuse radiation", 0, 2000, 9999),
)
_MOST_ROWS = 110_000  # a leap year at five minutes
_DECLARED_OFFSET = re.compile(r"(?i)time offset \(h\) ?: ?([-+]?\d\d?(?:[.,]\d+)?)")


@dataclass(frozen=True)
class Weather:
    """One entry a row. What is missing is NaN, and radiation is in W/m²."""

    site: Site
    months: Any
    """From 1."""
    ends_unix_s: Floats
    interval_s: float
    temperature_c: Floats
    global_horizontal: Floats
    beam_normal: Floats
    diffuse_horizontal: Floats
    temperature_lag_s: float = 0.0
    """How long after the end of its row's radiation a temperature was read."""

    def later(self, minutes: float) -> "Weather":
        return replace(self, ends_unix_s=self.ends_unix_s + 60 * minutes)

    def sun_angles_deg(self, share: float) -> tuple[Floats, Floats]:
        """Declination and hour angle, that far through each row's interval."""
        unix_s = self.ends_unix_s - (1 - share) * self.interval_s
        return ephemeris.seen_from(unix_s, self.site.latitude_deg, self.site.longitude_deg or 0)


def read_epw(path: Path, shift: float | str | None = None) -> Weather:
    """Obeys an offset that the file declares, moves it `shift` minutes later, and checks it."""
    text = read_text(path, limit_bytes=30_000_000, numbers_only=True)
    if text.count("\n") > _MOST_ROWS:
        raise InputError(f"{path} is over the limit of {_MOST_ROWS:,} rows. Use hourly weather.")
    weather = _as_written(path, text)
    if declared := _DECLARED_OFFSET.search(text, 0, 20_000):
        weather = _with_offset(path, weather, float(declared[1].replace(",", ".")))
    shift_min = parse_within(shift or 0, argument("weather_shift"), -1440, 1440)
    weather = weather.later(shift_min)
    _check(path, weather, shift_min)
    return weather


def _with_offset(path: Path, weather: Weather, offset_h: float) -> Weather:
    """PVGIS gives the moment of its radiation as an offset from the row's hour.

    That hour is in UTC in its files for Europe, whatever zone they name. Others may be in local
    time, so the radiation itself decides.
    """
    zone = weather.site.zone.utcoffset(None) if weather.site.zone else None
    zone_min = (zone or dt.timedelta()) / dt.timedelta(minutes=1)
    local_min = 60 * offset_h + weather.interval_s / 120
    readings_min = [local_min + zone_min, local_min, local_min + 60]
    timing = Timing.of(weather)
    shift_min = timing.best_of(readings_min) if timing else readings_min[0]
    if round(shift_min):
        remarks.note(
            f"{path.name} declares a time offset, so its radiation is taken {_later(shift_min)} "
            "than its rows' local times."
        )
    # Its temperatures are for the start of the hour in which the radiation was seen.
    return replace(weather.later(shift_min), temperature_lag_s=-60 * local_min - 3600)


def _check(path: Path, weather: Weather, shifted_min: float) -> None:
    if clash := zone_warning(replace(weather.site, name=None)):
        remarks.warn(f"{path.name}, line 1: {clash}")
    if repeats := len(weather.ends_unix_s) - len(np.unique(weather.ends_unix_s)):
        remarks.warn(
            f"{repeats:,} rows of {path.name} repeat a date and hour, and all are counted."
        )
    if not (timing := Timing.of(weather)):
        return
    if shift_min := timing.shift_min():
        remarks.warn(
            f"{path.name} seems to be shifted in time: its radiation fits the sun best "
            f"{_later(shift_min)} than it says (a misfit of {timing.misfit_w_m2(shift_min):.0f} "
            f"W/m², against {timing.misfit_w_m2(0):.0f}). East and west may be misjudged. To "
            f"correct it, add {argument('weather_shift', f'{shifted_min + shift_min:g}')}."
        )
    if fault := timing.disagreement(shift_min):
        remarks.warn(
            f"The columns of {path.name} disagree: {fault}. Check the latitude and longitude in "
            "its first line, or use another file."
        )


def _later(minutes: float) -> str:
    return f"{abs(minutes):.0f} min {'later' if minutes > 0 else 'earlier'}"


def _as_written(path: Path, text: str) -> Weather:
    lines = list(enumerate(text.split("\n"), 1))
    lines = [(number, line) for number, line in lines if line.strip(" \t,;")]
    if not lines or not lines[0][1].strip(' "').upper().startswith("LOCATION"):
        raise InputError(f"{path}, line 1: this is not an EPW file, which starts with LOCATION.")
    # A spreadsheet may have saved it again, with semicolons and decimal commas.
    delimiter = max(",;\t", key=lines[0][1].count)
    number = lines[0][0]
    rows: list[list[float]] = []
    try:
        site = _site(next(csv.reader([lines[0][1][:2000]], delimiter=delimiter)))
        for number, line in lines[1:]:  # noqa: B007  (the error names it)
            if rows or line.lstrip(' "')[:1].isdigit():
                rows.append(_row(line.split(delimiter, 16)))
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}, line {number}: {error}") from None
    if not rows:
        raise InputError(f"{path} has a header and no weather. Download it again.")
    month, day, hour, minute, *values = np.array(rows).T
    # A typical year is stitched from many, so its rows' own years mean nothing.
    year = 2024 if ((month == 2) & (day == 29)).any() else 2023
    first_days = np.array(
        [dt.datetime(year, m, 1, tzinfo=site.zone).timestamp() for m in range(1, 13)]
    )
    hour_ends_s = first_days[month.astype(int) - 1] + 86400 * (day - 1) + 3600 * hour
    per_hour = max(len(set(minute[hour_ends_s == hour_ends_s[0]].tolist())), 1)
    ends_s = hour_ends_s - 60 * (-minute % 60) * (per_hour > 1)
    return Weather(site, month.astype(int), ends_s, 3600 / per_hour, *values)


def _site(fields: list[str]) -> Site:
    # A comma in an unquoted name pushes the numbers along.
    for start in range(6, len(fields) - 2):
        try:
            latitude_deg, longitude_deg = (
                parse_latitude(fields[start]),
                parse_longitude(fields[start + 1]),
            )
            if abs(offset_h := parse_number(fields[start + 2])) <= 14:
                name = "".join(filter(str.isprintable, fields[1].strip()))[:60]
                return Site(
                    latitude_deg,
                    longitude_deg,
                    dt.timezone(dt.timedelta(hours=offset_h)),
                    name or None,
                )
        except InputError:
            continue
    raise InputError("LOCATION needs a latitude, a longitude and a time zone, from its 7th field.")


def _row(fields: list[str]) -> list[float]:
    if len(fields) < 16:
        raise InputError(f"this row has {len(fields)} fields, and needs 16. Is the file cut short?")
    month, day, hour, minute = (_number(fields[n], "the date and time") for n in range(1, 5))
    try:
        dt.date(2024, int(month), int(day))
    except (ValueError, OverflowError):
        raise InputError(f"there is no day {day:g} in month {month:g}.") from None
    if not (1 <= hour <= 24 and 0 <= minute <= 60):
        raise InputError(f"hour {hour:g}, minute {minute:g} is not a time. Hours run from 1 to 24.")
    values = []
    for place, name, lowest, highest, missing in _FIELDS:
        value = _number(fields[place], name) if fields[place].strip(' "') else math.nan
        if value >= missing or value <= -99:
            value = math.nan
        elif not lowest - 20 <= value <= highest and not math.isnan(value):
            raise InputError(f"{name} cannot be {value:g}. Have the fields slipped?")
        values.append(max(value, lowest))  # sensors read a little below zero at night
    return [month, day, hour, minute, *values]


def _number(text: str, name: str) -> float:
    try:
        return float(text.strip(' "').replace(",", ".").replace("−", "-"))
    except ValueError:
        raise InputError(f"{wording.quoted(text)} is not a number, for {name}.") from None
