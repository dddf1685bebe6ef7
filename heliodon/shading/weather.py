"""EnergyPlus weather (EPW) files, as they really come."""

import csv
import datetime as dt
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs.files import read_text
from heliodon.inputs.numbers import parse_latitude, parse_longitude, parse_number
from heliodon.solar import ephemeris
from heliodon.solar.angles import Floats
from heliodon.solar.site import Site

# Each field's place, name, lowest and highest value, and the code from which it means "missing".
_FIELDS = (
    (6, "the temperature", -90, 70, 99),
    (13, "global radiation", 0, 2000, 9999),
    (14, "beam radiation", 0, 2000, 9999),
    (15, "diffuse radiation", 0, 2000, 9999),
)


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

    def sun_angles_deg(self, share: float) -> tuple[Floats, Floats]:
        """Declination and hour angle, that far through each row's interval."""
        unix_s = self.ends_unix_s - (1 - share) * self.interval_s
        return ephemeris.seen_from(unix_s, self.site.latitude_deg, self.site.longitude_deg or 0)


def read_epw(path: Path) -> Weather:
    lines = [
        (n, line) for n, line in enumerate(read_text(path, limit_bytes=50_000_000).split("\n"), 1)
    ]
    lines = [(number, line) for number, line in lines if line.strip(" \t,;")]
    if not lines or not lines[0][1].strip(' "').upper().startswith("LOCATION"):
        raise InputError(f"{path}, line 1: this is not an EPW file, which starts with LOCATION.")
    # A spreadsheet may have saved it again, with semicolons and decimal commas.
    delimiter = max(",;\t", key=lines[0][1].count)
    number = lines[0][0]
    rows: list[list[float]] = []
    try:
        site = _site(next(csv.reader([lines[0][1]], delimiter=delimiter)))
        for number, line in lines[1:]:  # noqa: B007  (the error names it)
            if rows or line.lstrip(' "')[0].isdigit():
                rows.append(_row(line.split(delimiter)))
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
