"""A sun as the JSON keys that commands print and manifests keep."""

import functools
from typing import Any

from heliodon.solar.angles import ALMANAC_HORIZON_DEG
from heliodon.solar.day import Day
from heliodon.solar.formulas import EPHEMERIS
from heliodon.solar.position import Sun, day_of


def sun_json(sun: Sun) -> dict[str, Any]:
    day = day_of(sun)
    return {
        "altitude_deg": sun.altitude_deg,
        "azimuth_deg": sun.azimuth_deg,
        "declination_deg": sun.declination_deg,
        "hour_angle_deg": sun.hour_angle_deg,
        "equation_of_time_min": sun.equation_of_time_min,
        "sun_up": sun.sun_up,
        "place": sun.place,
        "latitude_deg": sun.latitude_deg,
        "longitude_deg": sun.longitude_deg,
        "timezone": day.site.zone and str(day.site.zone),
        "date": sun.date,
        "solar_hour": sun.solar_hour,
        "clock": sun.clock,
        "noon": sun.noon,
        "formula": day.formula.name if day.formula else EPHEMERIS,
        "refraction": sun.refraction,
        **_daylight_json(day, ALMANAC_HORIZON_DEG),
        "geometric": dict(_daylight_json(day, 0.0)),
    }


@functools.lru_cache(maxsize=64)
def _daylight_json(day: Day, horizon_deg: float) -> dict[str, Any]:
    daylight = day.daylight(horizon_deg)
    result: dict[str, Any] = {"daylight": daylight.kind, "day_length_h": daylight.day_length_h}
    for name, crossing in (("sunrise", daylight.sunrise), ("sunset", daylight.sunset)):
        result[name] = crossing and crossing.clock
        result[f"{name}_solar_hour"] = crossing and crossing.solar_hour
        result[f"{name}_azimuth_deg"] = crossing and crossing.azimuth_deg
    return result
