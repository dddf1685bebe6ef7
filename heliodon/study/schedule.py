"""Dates and times as a study gives them: single ones, ranges, and times from sunrise or sunset."""

import calendar
import contextlib
import datetime as dt
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs.numbers import tidy
from heliodon.inputs.times import TimeOfDay, parse_duration_h, parse_solar_hour, parse_time
from heliodon.solar.angles import ALMANAC_HORIZON_DEG
from heliodon.solar.day import Day
from heliodon.solar.position import Sun, sun_at_clock, sun_at_hour
from heliodon.solar.seasons import local_date
from heliodon.solar.site import Site, standard_time

MOST_SHOTS = 10_000
_RANGE = re.compile(r"(?:from )?(.+?)(?: to | until | ?\.\. ?)(.+?)(?:,? (?:every|step|by) (.+))?")
_DASHED_TIMES = re.compile(r"(\d\d?:\d\d) ?- ?(\d\d?:\d\d)(?:,? (?:every|step|by) (.+))?")


@dataclass(frozen=True)
class Moment:
    sun: Sun
    by_clock: bool

    @property
    def time(self) -> str:
        """In the kind of time that it was asked for in, with seconds only if it has any."""
        clock = self.sun.clock
        seconds = round(
            _hours_of(clock) * 3600 if self.by_clock and clock else self.sun.solar_hour * 3600
        )
        text = wording.hour(seconds // 60 / 60)
        return f"{text}:{seconds % 60:02d}" if seconds % 60 else text

    @property
    def key(self) -> str:
        return (
            f"{self.sun.date}_{self.time.replace(':', '')}-{'clock' if self.by_clock else 'solar'}"
        )


class NoSunriseError(Exception):
    """A time depends on a sunrise or sunset that the day does not have."""


def too_many(count: int) -> InputError:
    return InputError(
        f"That makes at least {count:,} shots, and the limit is {MOST_SHOTS:,}. "
        "Take longer steps, or split the study."
    )


def expand_dates(typed: object, zone: dt.tzinfo | None) -> list[dt.date]:
    """One date, or "FIRST to LAST every 7 days", or weeks, or months."""
    match = _RANGE.fullmatch(tidy(typed)) if isinstance(typed, str) else None
    if not match:
        return [local_date(typed, zone)]
    first, last = local_date(match[1], zone), local_date(match[2], zone)
    step = re.fullmatch(r"([1-9]\d{0,3})? ?(d|w|mo)(?:ay|eek|nth)?s?", match[3] or "day")
    if not step:
        raise InputError(f'{wording.quoted(match[3])} is not a step. Write "7 days" or "month".')
    if last < first:
        raise InputError(f"{wording.quoted(typed)} runs backwards. Give the years.")
    count = int(step[1] or 1)
    if step[2] != "mo":
        days = range(first.toordinal(), last.toordinal() + 1, count * (7 if step[2] == "w" else 1))
        return [dt.date.fromordinal(day) for day in days]
    months = range(12 * first.year + first.month - 1, 12 * last.year + last.month, count)
    dates = [
        dt.date(year, month + 1, min(first.day, calendar.monthrange(year, month + 1)[1]))
        for year, month in (divmod(total, 12) for total in months)
    ]
    return [date for date in dates if date <= last]


@dataclass(frozen=True)
class Times:
    """The times of one day, in solar or clock time."""

    day: Day
    by_clock: bool

    @classmethod
    def on(cls, site: Site, date: dt.date, *, by_clock: bool, summer_time: bool = True) -> "Times":
        if site.zone and not summer_time:
            site = replace(site, zone=standard_time(site.zone, date.year))
        if by_clock and site.longitude_deg is None:
            raise InputError(
                "Clock time needs a longitude. Add lon or place to [site], or use solar time."
            )
        return cls(Day(site, date), by_clock)

    def count(self, typed: object) -> int:
        """How many moments `expand` gives, without finding them."""
        match = self._range(typed)
        return len(self._steps(match)) if match else 1

    def expand(self, typed: object) -> Iterator[Moment]:
        """One time, or "FIRST to LAST every 30 min"."""
        if match := self._range(typed):
            for hours in self._steps(match):
                with contextlib.suppress(InputError):  # an hour that the clocks skip or repeat
                    yield self._moment(TimeOfDay(hours))
        else:
            yield self._moment(self._read(typed))

    def span_solar_h(self, typed: str) -> tuple[float, float]:
        """The ends of "FIRST to LAST". A polar day runs from 0 to 24."""
        if not (match := self._range(typed)):
            raise InputError(f'{wording.quoted(typed)} is not a period like "09:00 to 15:00".')
        ends = []
        for text, polar_h in ((match[1], 0.0), (match[2], 24.0)):
            try:
                time = self._read(text)
                solar_h = self._moment(time).sun.solar_hour
                ends.append(solar_h + 24 * round((time.hours - solar_h) / 24))
            except NoSunriseError:
                ends.append(polar_h)
        return ends[0], max(ends)

    def _range(self, typed: object) -> re.Match[str] | None:
        if not isinstance(typed, str):
            return None
        dashed = _DASHED_TIMES.fullmatch(tidy(typed))
        # Without a step, "09:00-05:00" may be a clock time with its offset.
        is_range = dashed and (dashed[3] or not self.by_clock or int(dashed[2][:-3]) > 12)
        return dashed if is_range else _RANGE.fullmatch(tidy(typed))

    def _steps(self, match: re.Match[str]) -> list[float]:
        first_h, last_h = self._read(match[1]).hours, self._read(match[2]).hours
        step_h = parse_duration_h(match[3] or "1 h")
        relative = "sun" in match[1] + match[2]
        if last_h < first_h:
            if relative:
                return []
            raise InputError(f"{wording.quoted(match[0])} runs backwards. Use the 24-hour clock.")
        if not step_h:
            raise InputError(f"The step in {wording.quoted(match[0])} must be more than nothing.")
        if (count := math.floor((last_h - first_h) / step_h + 1e-6) + 1) > MOST_SHOTS:
            raise too_many(count)
        if not relative:
            return [first_h + n * step_h for n in range(count)]
        # Round times between the ends, so that the shots of different dates can be compared.
        inside = range(math.floor(first_h / step_h) + 1, math.ceil(last_h / step_h))
        return [first_h, *(n * step_h for n in inside), last_h]

    def _read(self, typed: object) -> TimeOfDay:
        match = re.fullmatch(r"(sunrise|sunset)(?: ?([-+]) ?(.+))?", tidy(str(typed)))
        if not match:
            return parse_time(typed) if self.by_clock else TimeOfDay(parse_solar_hour(typed))
        shift_h = parse_duration_h(match[3]) * (-1 if match[2] == "-" else 1) if match[3] else 0
        crossing = getattr(self.day.daylight(ALMANAC_HORIZON_DEG), match[1])
        if crossing is None:
            raise NoSunriseError(f"there is no {match[1]}")
        hours = _hours_of(crossing.clock) if self.by_clock else crossing.solar_hour
        if match[1] == "sunset" and hours < 6:  # just past midnight, in a northern summer
            hours += 24
        return TimeOfDay(min(max(round((hours + shift_h) * 60) / 60, 0), 24))

    def _moment(self, time: TimeOfDay) -> Moment:
        sun = sun_at_clock(self.day, time) if self.by_clock else sun_at_hour(self.day, time.hours)
        return Moment(sun, self.by_clock)


def _hours_of(moment: dt.datetime) -> float:
    return moment.hour + moment.minute / 60 + moment.second / 3600
