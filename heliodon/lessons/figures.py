"""The {figures} that a lesson's text may hold."""

import math
import re
from collections.abc import Callable

from heliodon import wording
from heliodon.errors import InputError
from heliodon.solar.angles import direction
from heliodon.solar.position import Sun, day_of, sun_at_hour

_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def _degrees(value: float) -> str:
    return f"{wording.number(value, 0)}°"


def _compass(azimuth_deg: float) -> str:
    return _POINTS[round(azimuth_deg / 45) % 8]


def _crossing(sun: Sun, which: str) -> str:
    crossing = getattr(sun.daylight(), which)
    if crossing is None:
        return "no time that day"
    if crossing.clock:
        return f"{wording.clock(crossing.clock)} clock time"
    return f"{wording.hour(crossing.solar_hour)} solar time"


def _clock(sun: Sun) -> str:
    if sun.clock is None:
        raise InputError("clock time needs a place, or lon beside lat.")
    return wording.clock(sun.clock)


def _sundial_lead(sun: Sun) -> str:
    minutes = sun.equation_of_time_min or 0
    return f"{abs(minutes):.0f} min {'ahead of' if minutes >= 0 else 'behind'}"


def _shadow(sun: Sun) -> str:
    if sun.altitude_deg < 0.1:
        return "endless"
    return f"{wording.number(1 / math.tan(math.radians(sun.altitude_deg)), 1)} m"


def _window_sun(sun: Sun) -> str:
    from heliodon.scene.bundled import BUNDLED_MODELS, house_window
    from heliodon.scene.patches import Patch
    from heliodon.scene.views import Eye

    window = Patch.within(house_window(-1 if sun.latitude_deg >= 0 else 1))
    eye = Eye(direction(sun.altitude_deg, sun.azimuth_deg))
    return f"{sun.sun_up * window.sunlit(BUNDLED_MODELS['house'](), eye).mean():.0%}"


FIGURES: dict[str, Callable[[Sun], str]] = {
    "place": lambda sun: (sun.place or wording.latitude(sun.latitude_deg)).split(",")[0],
    "latitude": lambda sun: wording.latitude(round(sun.latitude_deg, 1)),
    "date": lambda sun: wording.day(sun.date) if sun.date else "that day",
    "solar_time": lambda sun: wording.hour(sun.solar_hour),
    "clock_time": _clock,
    "noon": lambda sun: _clock(sun_at_hour(day_of(sun), 12)),
    "altitude": lambda sun: _degrees(sun.altitude_deg),
    "azimuth": lambda sun: _degrees(sun.azimuth_deg),
    "declination": lambda sun: wording.latitude(round(sun.declination_deg, 1)),
    "direction": lambda sun: _compass(sun.azimuth_deg),
    "shadow_direction": lambda sun: _compass(sun.azimuth_deg + 180),
    "shadow": _shadow,
    "strength": lambda sun: f"{max(math.sin(math.radians(sun.altitude_deg)), 0):.0%}",
    "sunrise": lambda sun: _crossing(sun, "sunrise"),
    "sunset": lambda sun: _crossing(sun, "sunset"),
    "day_length": lambda sun: f"{wording.number(sun.daylight().day_length_h, 1)} hours",
    "sundial_lead": _sundial_lead,
    "window_sun": _window_sun,
}


def fill(text: str, sun: Sun, before: Sun) -> str:
    """{altitude} is this page's, and {before.altitude} the last page's."""

    def figure(match: re.Match[str]) -> str:
        name = match[2].lower()
        if name not in FIGURES:
            hint = wording.suggestion(name, FIGURES)
            raise InputError(f"there is no figure {wording.quoted(match[0])}. {hint}")
        return FIGURES[name](before if match[1] else sun)

    return re.sub(r"\{ *(before\.)?(\w+) *\}", figure, " ".join(text.split()))
