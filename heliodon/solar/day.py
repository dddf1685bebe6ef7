"""One day at one site: its two kinds of time, and the sun's course through it."""

import datetime as dt
import functools
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs.spelling import argument
from heliodon.inputs.times import TimeOfDay
from heliodon.solar import ephemeris
from heliodon.solar.angles import (
    HORIZON_SLACK_DEG,
    altitude_azimuth_deg,
    sun_vector,
    wrap_deg,
)
from heliodon.solar.formulas import Formula
from heliodon.solar.site import Site

_SECONDS_PER_DEG = 240
_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)


@dataclass(frozen=True)
class Crossing:
    """The sun passing a horizon. `clock` is None where only the latitude is known."""

    solar_hour: float
    clock: dt.datetime | None
    azimuth_deg: float


@dataclass(frozen=True)
class Daylight:
    kind: Literal["normal", "polar-day", "polar-night"]
    sunrise: Crossing | None
    sunset: Crossing | None
    day_length_h: float


@dataclass(frozen=True)
class Day:
    """A site with no longitude is taken to be on the Greenwich meridian."""

    site: Site
    date: dt.date | None
    formula: Formula | None = None
    fixed_declination_deg: float | None = None
    """Stands in for the date."""

    def angles_deg(self, unix_s: Any) -> tuple[Any, Any]:
        """Declination and hour angle at one instant or many."""
        longitude_deg = self.site.longitude_deg or 0.0
        if self.fixed_declination_deg is not None:
            declination_deg = self.fixed_declination_deg
        elif self.formula:
            declination_deg = self.formula.declination_deg(self._day_of_year)
        else:
            return ephemeris.seen_from(unix_s, self.site.latitude_deg, longitude_deg)
        solar_s = unix_s + 60 * (self.equation_of_time_min(self._midday_s) or 0.0)
        return declination_deg, wrap_deg(solar_s / _SECONDS_PER_DEG + longitude_deg - 180)

    def equation_of_time_min(self, unix_s: float) -> float | None:
        if self.date is None:
            return None
        if self.formula and self.formula.equation_of_time_min:
            return self.formula.equation_of_time_min(self._day_of_year)
        return ephemeris.equation_of_time_min(self._midday_s if self.formula else unix_s)

    def instant_of_solar_hour(self, solar_hour: float) -> float:
        return self._refined(self._noon_s + (solar_hour - 12) * 3600, 15 * (solar_hour - 12))

    def instant_of_clock(self, time: TimeOfDay) -> float:
        """Refuses a time that the clocks skip or repeat, unless it has its own offset."""
        zone = time.offset or self.site.zone
        if self.site.longitude_deg is None:
            raise InputError(
                f"Clock time needs a longitude. Add {argument('lon')}, give {argument('place')}, "
                f"or use solar time ({argument('hour')}), which needs only the latitude."
            )
        if zone is None:
            raise InputError(f"No time zone is mapped there. Give one: {argument('tz', 'UTC+12')}.")
        wall = self._midnight(zone) + dt.timedelta(hours=time.hours)
        first, second = wall, wall.replace(fold=1)
        if first.utcoffset() != second.utcoffset():
            happens = "happens twice" if first.timestamp() < second.timestamp() else "is skipped"
            choices = [
                moment.timetz().replace(tzinfo=None).isoformat("minutes") + moment.isoformat()[-6:]
                for moment in (first, second)
            ]
            raise InputError(
                f"{wall:%H:%M} on {wording.date(wall)} {happens} in {zone}, because the clocks "
                f"change. Add the offset that you mean: {choices[0]} or {choices[1]}."
            )
        return wall.timestamp()

    def clock_at(self, unix_s: float) -> dt.datetime | None:
        if self.site.zone is None or self.date is None:
            return None
        # By addition, since Windows has no timestamps before 1970.
        return (_EPOCH + dt.timedelta(seconds=round(unix_s))).astimezone(self.site.zone)

    @property
    def noon(self) -> dt.datetime | None:
        """Solar noon by the clock."""
        return self.clock_at(self._noon_s)

    def daylight(self, horizon_deg: float) -> Daylight:
        """Crossings on this date by the clock, or in this solar day where there is no clock."""
        if self.noon is None:
            start_s, end_s = self.instant_of_solar_hour(0), self.instant_of_solar_hour(24)
        else:
            midnight = self._midnight(self.site.zone)
            start_s, end_s = midnight.timestamp(), (midnight + dt.timedelta(days=1)).timestamp()
        # Sampling needs no special cases near the poles, where the closed formula fails.
        times_s = np.linspace(start_s, end_s, 2881)
        height_deg = self._altitude_azimuth_deg(times_s)[0] - horizon_deg
        up = height_deg >= -HORIZON_SLACK_DEG
        rises_s: list[float] = []
        sets_s: list[float] = []
        for n in np.flatnonzero(up[:-1] != up[1:]):
            share = height_deg[n] / (height_deg[n] - height_deg[n + 1])
            (sets_s if up[n] else rises_s).append(times_s[n] + share * (times_s[1] - times_s[0]))
        length_s = sum(sets_s) + up[-1] * end_s - sum(rises_s) - up[0] * start_s
        return Daylight(
            "normal" if rises_s or sets_s else "polar-day" if up[0] else "polar-night",
            self._crossing(rises_s[0]) if rises_s else None,
            self._crossing(sets_s[-1]) if sets_s else None,
            float(length_s) / 3600,
        )

    def _crossing(self, unix_s: float) -> Crossing:
        solar_hour = 12 + float(self.angles_deg(unix_s)[1]) / 15
        azimuth_deg = float(self._altitude_azimuth_deg(unix_s)[1])
        return Crossing(solar_hour, self.clock_at(unix_s), azimuth_deg)

    def _altitude_azimuth_deg(self, unix_s: Any) -> tuple[Any, Any]:
        return altitude_azimuth_deg(sun_vector(self.site.latitude_deg, *self.angles_deg(unix_s)))

    def _midnight(self, zone: dt.tzinfo | None) -> dt.datetime:
        return dt.datetime.combine(self.date or _EPOCH.date(), dt.time(), zone)

    def _refined(self, guess_s: float, hour_angle_deg: float) -> float:
        for _ in range(2):
            guess_s += wrap_deg(hour_angle_deg - self.angles_deg(guess_s)[1]) * _SECONDS_PER_DEG
        return float(guess_s)

    @functools.cached_property
    def _day_of_year(self) -> int:
        return self._midnight(None).timetuple().tm_yday

    @functools.cached_property
    def _midday_s(self) -> float:
        # By the clock where there is one: near the date line, longitude alone can be a day out.
        if self.site.zone:
            return self._midnight(self.site.zone).replace(hour=12).timestamp()
        return (
            self._midnight(dt.UTC).timestamp()
            + (180 - (self.site.longitude_deg or 0)) * _SECONDS_PER_DEG
        )

    @functools.cached_property
    def _noon_s(self) -> float:
        return self._refined(self._midday_s, 0)
