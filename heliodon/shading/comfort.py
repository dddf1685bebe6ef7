"""When shade is wanted and when sun is, by the neutrality method (Szokolay, section 5.3)."""

import calendar
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs.numbers import parse_number, tidy
from heliodon.inputs.sheets import Row, read_sheet, warn_of_unused
from heliodon.inputs.units import unit
from heliodon.shading.periods import runs
from heliodon.shading.weather import Weather
from heliodon.solar.angles import Floats

BAND_K = 2.5
MONTH_DAYS = np.array([calendar.monthrange(2023, month)[1] for month in range(1, 13)])
_MID_MONTHS = np.cumsum(MONTH_DAYS) - MONTH_DAYS / 2
_COLDEST_H, _WARMEST_H = 6, 14
_ALIASES = {
    f"{before}{name}{after}": meaning
    for meaning, names in {
        "min": ("min", "minimum", "low", "tmin"),
        "max": ("max", "maximum", "high", "tmax"),
        "mean": ("mean", "average", "avg", "temperature", "temp", "tmean"),
    }.items()
    for name in names
    for before in ("", "mean_", "t_", "avg_", "average_")
    for after in ("", "_temp", "_temperature")
}


def neutral_c(mean_c: Any) -> Any:
    return 17.6 + 0.31 * mean_c


@dataclass(frozen=True)
class Climate:
    hourly_c: Floats
    """By month and whole solar hour. A month with no data is NaN."""
    shade_above_c: float | None = None
    """In place of the hottest month's neutral temperature."""

    @classmethod
    def from_months(cls, lows_c: Floats, highs_c: Floats) -> "Climate":
        """Each day swings between them on half waves of a cosine."""
        turns = np.interp(
            np.arange(24),
            (_WARMEST_H - 24, _COLDEST_H, _WARMEST_H, _COLDEST_H + 24),
            (-0.5, 0, 0.5, 1),
        )
        return cls(
            lows_c[:, None] + (highs_c - lows_c)[:, None] * (1 - np.cos(2 * np.pi * turns)) / 2
        )

    @classmethod
    def from_weather(cls, weather: Weather) -> "Climate":
        # Temperatures are read at the row's own time, unlike radiation.
        solar_h = 12 + weather.sun_angles_deg(1)[1] / 15 + weather.temperature_lag_s / 3600
        hourly_c = np.full((12, 24), np.nan)
        for month in range(12):
            rows = (weather.months == month + 1) & ~np.isnan(weather.temperature_c)
            nearness = np.maximum(
                1 - np.abs((solar_h[rows] - np.arange(24)[:, None] + 12) % 24 - 12), 0
            )
            if (known := nearness.sum(axis=1) > 0).sum() >= 6:
                means_c = (
                    nearness[known] @ weather.temperature_c[rows] / nearness[known].sum(axis=1)
                )
                hourly_c[month] = np.interp(
                    np.arange(24), np.flatnonzero(known), means_c, period=24
                )
        if np.isnan(hourly_c).all():
            raise InputError("That weather file holds no day's worth of temperatures.")
        return cls(hourly_c)

    @property
    def means_c(self) -> Floats:
        return np.asarray(self.hourly_c.mean(axis=1))

    @property
    def sun_wanted_below_c(self) -> float:
        return self.sun_welcome_below_c - BAND_K

    @property
    def sun_welcome_below_c(self) -> float:
        return float(neutral_c(np.nanmin(self.means_c)))

    @property
    def shade_needed_above_c(self) -> float:
        own_c = float(neutral_c(np.nanmax(self.means_c)))
        return own_c if self.shade_above_c is None else self.shade_above_c

    def at(self, day_of_year: Any, solar_hour: Any) -> Any:
        """Between the middles of months, and between hours."""
        months = np.interp(
            day_of_year,
            np.r_[_MID_MONTHS[-1] - 365, _MID_MONTHS, _MID_MONTHS[0] + 365],
            np.arange(-1, 13),
        )
        month, hour = np.floor(months).astype(int), np.floor(solar_hour).astype(int)
        later, on = months - month, solar_hour - hour
        this, following = (
            (1 - on) * self.hourly_c[m % 12, hour % 24]
            + on * self.hourly_c[m % 12, (hour + 1) % 24]
            for m in (month, month + 1)
        )
        blended = (1 - later) * this + later * following
        return np.where(np.isnan(blended), np.where(later < 0.5, this, following), blended)

    def spans_h(self, month: int, *, overheated: bool) -> list[tuple[float, float]]:
        """The solar hours of a month, from 0, that are overheated, or else underheated."""
        hours = (np.arange(24 * 12) + 0.5) / 12
        day_c = np.interp(hours, np.arange(24), self.hourly_c[month], period=24)
        flags = day_c > self.shade_needed_above_c if overheated else day_c < self.sun_wanted_below_c
        return [(first / 12, (last + 1) / 12) for first, last in runs(flags)]


def read_temperatures(typed: str, swing_k: float) -> Climate:
    """A CSV file, or twelve monthly means. `swing_k` is a day's range about a bare mean."""
    if re.fullmatch(r"[-−+\d\s.,;]+", typed):
        parts = re.split(
            r"[;\s]+" if re.search(r";|\d\s", typed) else r"[,\s]+", typed.strip(" ,;")
        )
        if len(parts) != 12:
            raise InputError(
                f"That is {len(parts)} temperatures. Give 12 monthly means, or a CSV file."
            )
        ranges_c = [_about(_celsius(parse_number(part)), swing_k) for part in parts]
    else:
        ranges_c = _read_table(Path(typed), swing_k)
    return Climate.from_months(*np.array(ranges_c).T)


def _read_table(path: Path, swing_k: float) -> list[tuple[float, float]]:
    ranges_c = {}
    rows = read_sheet(path, [["month"], ["mean", "max"]], _ALIASES, most_rows=100)
    warn_of_unused(rows, ("month", "min", "max", "mean"))
    sheet = rows[0].sheet
    # One heading, or the title, may give the unit for all the columns.
    said = " ".join([sheet.title, *(column.heading for column in sheet.columns.values())])
    usual = unit("°F") if re.search(r"(?i)[°º(_] ?F\b|deg ?F\b|fahrenheit", said) else None
    for row in rows:
        if tidy(row.text("month")[:50]) not in ("year", "annual", "mean", "average"):
            month = _month(row)
            both = "max" in row.cells or "mean" not in row.cells
            names = ("min", "max") if both else ("mean",)
            values = [row.number(name, unit("°C"), usual) for name in names]
            with row.blamed():
                if month in ranges_c or values != sorted(map(_celsius, values)):
                    raise InputError("this month is here twice, or its min is above its max.")
            ranges_c[month] = (values[0], values[1]) if both else _about(values[0], swing_k)
    if missing := [name for month, name in enumerate(wording.MONTHS) if month not in ranges_c]:
        raise InputError(f"{path} has no row for {wording.listing(missing)}. Give all 12 months.")
    return [ranges_c[month] for month in range(12)]


def _month(row: Row) -> int:
    text = tidy(row.text("month")[:50]).rstrip(".")
    for index, name in enumerate(wording.MONTHS):
        if text.lstrip("0") == str(index + 1) or (len(text) > 2 and name.lower().startswith(text)):
            return index
    with row.blamed():
        raise InputError(f"{wording.quoted(text)} is not a month. Write Jan, January or 1.")


def _about(mean_c: float, swing_k: float) -> tuple[float, float]:
    return mean_c - swing_k / 2, mean_c + swing_k / 2


def _celsius(value: float) -> float:
    if not -80 <= value <= 55:
        raise InputError(
            f"{value:g} is not a monthly temperature in °C. Is it in °F? A CSV file may say so "
            "in its headings."
        )
    return value
