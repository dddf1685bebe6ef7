"""Parts of the year and of the day, and the sun throughout them."""

import datetime as dt
import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs.numbers import tidy
from heliodon.inputs.times import parse_solar_hour
from heliodon.solar.angles import Floats, sun_vector
from heliodon.solar.day import Day
from heliodon.solar.seasons import days_of, local_date

DateSpan = tuple[dt.date, dt.date]


def parse_dates(typed: str, zone: dt.tzinfo | None) -> list[dt.date]:
    """One date, or "FIRST to LAST", which may run across the New Year. All fall in one year."""
    ends = [local_date(part, zone) for part in re.split(r" to | ?\.\. ?", tidy(typed), maxsplit=1)]
    first, last = ((end.month, end.day) for end in (ends[0], ends[-1]))
    year = days_of(ends[0].year)
    after, before = (
        [d for d in year if (d.month, d.day) >= first],
        [d for d in year if (d.month, d.day) <= last],
    )
    return sorted(set(after) & set(before)) if first <= last else after + before


def parse_hours(typed: str) -> tuple[float, float]:
    """One solar hour, or "FIRST to LAST"."""
    hours = [
        parse_solar_hour(part) for part in re.split(r" to | ?(?:\.\.|-) ?", tidy(typed), maxsplit=1)
    ]
    if hours[-1] < hours[0]:
        raise InputError(f"{wording.quoted(typed)} runs backwards. Use the 24-hour clock.")
    return hours[0], hours[-1]


def every_few_minutes(first_h: float, last_h: float, step_min: float = 5) -> Floats:
    return np.linspace(first_h, last_h, int(np.ceil((last_h - first_h) * 60 / step_min)) + 1)


def noon_declinations_deg(day: Day, dates: Sequence[dt.date]) -> Floats:
    """At the site of `day`, and by its formula if it has one."""
    if day.formula:
        return np.array([day.formula.declination_deg(date.timetuple().tm_yday) for date in dates])
    first = replace(day, date=dates[0], fixed_declination_deg=None)
    later_s = 86400 * np.array([(date - dates[0]).days for date in dates])
    return np.asarray(first.angles_deg(first.instant_of_solar_hour(12) + later_s)[0])


def sun_grid(latitude_deg: float, declinations_deg: Any, solar_hours: Floats) -> Floats:
    """As (east, north, up) by day by hour."""
    return sun_vector(latitude_deg, np.asarray(declinations_deg)[:, None], 15 * (solar_hours - 12))


def runs(flags: Iterable[Any]) -> list[tuple[int, int]]:
    """The first and last index of each run of true values."""
    groups = itertools.groupby(enumerate(flags), lambda pair: bool(pair[1]))
    return [(run[0][0], run[-1][0]) for run in (list(group) for true, group in groups if true)]


def date_spans(year: Sequence[dt.date], flags: Any) -> list[DateSpan]:
    """One that runs across the New Year is joined up."""
    spans = [(year[first], year[last]) for first, last in runs(flags)]
    if len(spans) > 1 and flags[0] and flags[-1]:
        return [*spans[1:-1], (spans[-1][0], spans[0][1])]
    return spans
