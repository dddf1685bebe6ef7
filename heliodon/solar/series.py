"""The sun at many instants at once."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from heliodon.errors import InputError
from heliodon.inputs.dates import FIRST_YEAR, LAST_YEAR
from heliodon.inputs.numbers import parse_latitude, parse_longitude, parse_switch
from heliodon.solar import ephemeris
from heliodon.solar.angles import Floats, refracted_deg


@dataclass(frozen=True)
class SunPositions:
    """Arrays in the shape of the times. Azimuth is clockwise from true north."""

    altitude_deg: Floats
    azimuth_deg: Floats


def sun_positions(
    times_utc: ArrayLike | Sequence[dt.datetime],
    *,
    lat: float | str,
    lon: float | str,
    refraction: bool = False,
) -> SunPositions:
    """The sun's altitude and azimuth at many instants, far faster than `sun` for each.

    `times_utc` holds numpy datetime64 values in UTC, or datetimes that know their zone.

    >>> times = numpy.array(["2027-06-21T00:00", "2027-06-21T12:00"], "datetime64[s]")
    >>> heliodon.sun_positions(times, lat=51.5, lon=0).altitude_deg.round().tolist()
    [-15.0, 62.0]
    """
    unix_s = _unix_seconds(times_utc)
    altitude_deg, azimuth_deg = ephemeris.altitudes_azimuths_deg(
        unix_s.ravel(), parse_latitude(lat), parse_longitude(lon)
    )
    if parse_switch(refraction, "refraction"):
        altitude_deg = refracted_deg(altitude_deg)
    return SunPositions(altitude_deg.reshape(unix_s.shape), azimuth_deg.reshape(unix_s.shape))


def _unix_seconds(times: object) -> Floats:
    # A pandas index with a zone would otherwise come apart into a million objects.
    if getattr(times, "tz", None) and hasattr(times, "tz_convert"):
        times = times.tz_convert(None)
    array = np.asarray(times)
    if array.dtype.kind == "M":
        if np.datetime_data(array.dtype)[0] in "YM":
            array = array.astype("datetime64[D]")
        unix_s = np.asarray((array - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    elif all(isinstance(time, dt.datetime) and time.tzinfo for time in array.flat):
        unix_s = np.array([time.timestamp() for time in array.flat]).reshape(array.shape)
    else:
        raise InputError("Give times as numpy datetime64 in UTC, or as datetimes with a zone.")
    first_s, end_s = (
        dt.datetime(year, 1, 1, tzinfo=dt.UTC).timestamp() for year in (FIRST_YEAR, LAST_YEAR + 1)
    )
    if unix_s.size and not first_s <= unix_s.min() <= unix_s.max() < end_s:
        raise InputError(f"Every time must be in the years {FIRST_YEAR} to {LAST_YEAR}, none NaT.")
    return unix_s
