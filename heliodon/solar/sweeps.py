"""Runs of suns for demonstrations: through a day, a year, or the latitudes."""

import dataclasses
import datetime as dt
import math

import numpy as np

from heliodon.errors import InputError
from heliodon.inputs.spelling import argument
from heliodon.inputs.times import TimeOfDay
from heliodon.solar.position import Sun, day_of, sun_at_clock, sun_at_hour
from heliodon.solar.seasons import days_of
from heliodon.solar.site import Site

MOST_SUNS = 10_000


def through_day(sun: Sun, *, step_h: float, first_h: float = 0, last_h: float = 24) -> list[Sun]:
    """The day of `sun` in solar time."""
    return [
        sun_at_hour(day_of(sun), hour, refraction=sun.refraction)
        for hour in _steps(first_h, last_h, step_h)
    ]


def through_year(sun: Sun, *, step_days: int, by_clock: bool = False) -> list[Sun]:
    """The year of `sun` at its solar hour, or at its clock time, which draws the analemma.

    Clock time keeps the offset from UTC that `sun` has, or summer time would cut the figure in two.
    """
    if sun.date is None:
        raise InputError(
            f"A year needs {argument('date')}, or no date at all, and not a declination."
        )
    dates = days_of(sun.date.year)[::step_days]
    days = [dataclasses.replace(day_of(sun), date=date) for date in dates]
    if not by_clock or sun.clock is None:
        return [sun_at_hour(day, sun.solar_hour, refraction=sun.refraction) for day in days]
    hours = sun.clock.hour + sun.clock.minute / 60 + sun.clock.second / 3600
    time = TimeOfDay(hours, dt.timezone(sun.clock.utcoffset() or dt.timedelta()))
    return [sun_at_clock(day, time, refraction=sun.refraction) for day in days]


def through_latitudes(
    sun: Sun, *, step_deg: float, first_deg: float = 90, last_deg: float = -90
) -> list[Sun]:
    """The date and solar hour of `sun`, from one latitude to another."""
    days = (
        dataclasses.replace(day_of(sun), site=Site(latitude_deg))
        for latitude_deg in _steps(first_deg, last_deg, step_deg)
    )
    return [sun_at_hour(day, sun.solar_hour, refraction=sun.refraction) for day in days]


def _steps(first: float, last: float, step: float) -> list[float]:
    """From `first` to `last`, both included, in either direction."""
    if step <= 0 or abs(last - first) / step > MOST_SUNS:
        raise InputError(f"That step gives more than {MOST_SUNS:,} suns. Make it larger.")
    count = math.ceil(abs(last - first) / step - 1e-9)
    return [*(first + math.copysign(step, last - first) * np.arange(count)).tolist(), last]
