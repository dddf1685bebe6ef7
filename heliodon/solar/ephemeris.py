"""The apparent sun, from the IAU routines in ERFA.

ERFA is evaluated every other day, at 00:00 UTC, and cubics through four such days give the instants
between. UTC stands in for UT1, from which it differs by under 0.9 s. Times are Unix seconds.
"""

import functools
import math
from typing import Any

import erfa
import numpy as np
from numpy.typing import NDArray

from heliodon.solar.angles import Floats, to_horizon, wrap_deg

DAY_S = 86400.0
_UNIX_EPOCH_JD = 2440587.5
_EARTH_RADIUS_AU = 6378137 / erfa.DAU
_BLOCK_DAYS = 8
_NEVER_ZERO, _LOST_BESIDE_360 = 1e-100, 1e-13
_CHUNK = 8192  # keeps the working arrays in the processor's cache

# TT - UT1: observed up to 2020, then a guess. Ten seconds of error moves the sun by 0.0001°.
_DELTA_T_YEARS = (*range(1900, 2021, 10), 2050, 2100)
_DELTA_T_S = (-3, 10, 21, 24, 24, 29, 33, 40, 51, 57, 64, 66, 69, 80, 110)

# Values on days -1, 0, 1 and 2 to the coefficients of 1, x, x² and x³.
_CUBIC = np.linalg.inv(np.vander([-1.0, 0, 1, 2], increasing=True))
_MIDPOINT = np.array([-1, 9, 9, -1]) / 16


def seen_from(unix_s: Any, latitude_deg: float, longitude_deg: float) -> tuple[Any, Any]:
    """Declination and hour angle in degrees, with parallax, for one instant or an array."""
    meridian, west, pole = _towards_sun(*_geocentric(unix_s), latitude_deg, longitude_deg)
    if isinstance(unix_s, float):  # far quicker for one
        rise, swing = math.atan2(pole, math.hypot(meridian, west)), math.atan2(west, meridian)
        return math.degrees(rise), math.degrees(swing)
    declination = np.arctan2(pole, np.hypot(meridian, west))
    return np.degrees(declination), np.degrees(np.arctan2(west, meridian))


def altitudes_azimuths_deg(
    unix_s: Floats, latitude_deg: float, longitude_deg: float
) -> tuple[Floats, Floats]:
    """Geometric altitude and azimuth for a flat array of any length, in any order."""
    altitude_deg, azimuth_deg = np.empty(len(unix_s)), np.empty(len(unix_s))
    if len(unix_s):
        table = _DailyCubics(unix_s)
        for start in range(0, len(unix_s), _CHUNK):
            part = slice(start, start + _CHUNK)
            vector = _towards_sun(*table.at(unix_s[part]), latitude_deg, longitude_deg)
            altitude_deg[part], azimuth_deg[part] = _altitudes_azimuths_deg(
                to_horizon(latitude_deg, *vector)
            )
    return altitude_deg, azimuth_deg


def _altitudes_azimuths_deg(vector: tuple[Floats, Floats, Floats]) -> tuple[Floats, Floats]:
    """As `angles.altitude_azimuth_deg`. On arrays, arctan is twice as quick as arctan2."""
    east, north, up = vector
    north = north + _NEVER_ZERO
    altitude_deg = np.arctan(up / np.sqrt(east * east + north * north)) * (180 / math.pi)
    azimuth_deg = np.arctan(east / north) * (180 / math.pi)
    np.add(azimuth_deg, 180, out=azimuth_deg, where=north < 0)
    np.add(azimuth_deg, 360, out=azimuth_deg, where=azimuth_deg < -_LOST_BESIDE_360)
    return altitude_deg, np.maximum(azimuth_deg, 0)


def equation_of_time_min(unix_s: float) -> float:
    """Solar time minus mean time."""
    _, hour_angle, _ = _geocentric(unix_s)
    return 4 * wrap_deg(math.degrees(hour_angle) - (unix_s % DAY_S / DAY_S - 0.5) * 360)


def declination_deg(unix_s: Any) -> Any:
    """As seen from the earth's centre."""
    return np.degrees(np.arcsin(_geocentric(unix_s)[0]))


def right_ascension_deg(unix_s: float) -> float:
    """From the true equinox of the date."""
    sidereal_time = erfa.gst00b(_UNIX_EPOCH_JD, unix_s / DAY_S)
    return math.degrees(sidereal_time - _geocentric(unix_s)[1]) % 360


def _geocentric(unix_s: Any) -> tuple[Any, Any, Any]:
    """Sine of declination, Greenwich hour angle and parallax; the last two in radians."""
    if not isinstance(unix_s, float) and np.ndim(unix_s):
        return _DailyCubics(unix_s).at(unix_s)
    day, fraction = divmod(unix_s / DAY_S, 1)
    return _evaluate(_cubics_of_day(int(day)), fraction)


class _DailyCubics:
    """Cubics for just the days on which some instant falls."""

    def __init__(self, unix_s: Floats) -> None:
        self._first_day = math.floor(unix_s.min() / DAY_S)
        wanted = np.zeros(math.floor(unix_s.max() / DAY_S) - self._first_day + 2, bool)
        for start in range(0, len(unix_s), _CHUNK):
            wanted[self._days(unix_s[start : start + _CHUNK]).astype(np.intp)] = True
        days = np.flatnonzero(wanted)
        self._cubics = np.zeros((3, 4, len(wanted)))
        self._cubics[..., days] = _cubics(days + self._first_day)

    def at(self, unix_s: Floats) -> tuple[Any, Any, Any]:
        days = self._days(unix_s)
        whole = days.astype(np.intp)
        return _evaluate(self._terms(whole), days - whole)

    def _terms(self, whole: NDArray[np.intp]) -> Any:
        """Instants usually come in order, and repeating each day's terms beats looking them up."""
        firsts = np.concatenate([[0], np.flatnonzero(whole[1:] != whole[:-1]) + 1])
        if whole.ndim > 1 or len(firsts) > len(whole) // 16:
            return self._cubics.take(whole, axis=2)
        terms, counts = self._cubics[..., whole[firsts]], np.diff(firsts, append=len(whole))
        return *terms[:2].repeat(counts, axis=2), terms[2, :1].repeat(counts, axis=1)

    def _days(self, unix_s: Floats) -> Any:
        return unix_s / DAY_S - self._first_day


def _evaluate(cubics: Any, fraction: Any) -> tuple[Any, Any, Any]:
    def cubic(terms: Any) -> Any:
        return ((terms[3] * fraction + terms[2]) * fraction + terms[1]) * fraction + terms[0]

    # Parallax changes by under a millionth of a degree in a day.
    return cubic(cubics[0]), cubic(cubics[1]), cubics[2][0]


def _cubics_of_day(day: int) -> Any:
    return _cubics_of_block(day // _BLOCK_DAYS)[day % _BLOCK_DAYS]


@functools.lru_cache(maxsize=512)
def _cubics_of_block(block: int) -> Any:
    """Neighbouring days share their nodes, and are usually wanted together."""
    return np.moveaxis(_cubics(block * _BLOCK_DAYS + np.arange(_BLOCK_DAYS)), 2, 0).tolist()


def _cubics(days: NDArray[np.intp]) -> Floats:
    """Coefficients by quantity, power and day."""
    nodes, places = np.unique(days + np.arange(-1, 3)[:, None], return_inverse=True)
    cubics: Floats = _CUBIC @ _from_even_days(nodes)[:, places.reshape(4, -1)]
    # The equation of time plus the mean sun's daily turn is the hour angle.
    cubics[1, 0] -= math.pi
    cubics[1, 1] += math.tau
    return cubics


def _from_even_days(days: NDArray[np.intp]) -> Floats:
    """As `_at_midnight`, to two millionths of a degree, for half the work."""
    odd = days % 2
    nodes, places = np.unique(days + odd * np.array([[-3], [-1], [1], [3]]), return_inverse=True)
    return np.asarray(_MIDPOINT @ _at_midnight(nodes)[:, places.reshape(4, -1)])


def _at_midnight(days: NDArray[np.intp]) -> Floats:
    """Sine of declination, equation of time (radians) and parallax at 00:00 UTC on Unix days."""
    tt_days = days + np.interp(1970 + days / 365.25, _DELTA_T_YEARS, _DELTA_T_S) / DAY_S
    # The bare ufunc, since the wrapper warns about the few nodes just outside 1900 to 2100.
    from_sun, from_barycentre, _ = erfa.ufunc.epv00(_UNIX_EPOCH_JD, tt_days)
    distance_au, towards_sun = erfa.pn(-from_sun["p"])
    velocity_c = from_barycentre["v"] / erfa.DC
    apparent = erfa.ab(towards_sun, velocity_c, distance_au, np.sqrt(1 - erfa.pm(velocity_c) ** 2))
    right_ascension, declination = erfa.c2s(
        erfa.rxp(erfa.c2i00b(_UNIX_EPOCH_JD, tt_days), apparent)
    )
    hour_angle = erfa.era00(_UNIX_EPOCH_JD, days) - right_ascension
    return np.array(
        [np.sin(declination), erfa.anpm(hour_angle + math.pi), _EARTH_RADIUS_AU / distance_au]
    )


def _towards_sun(
    sin_declination: Any,
    greenwich_hour_angle: Any,
    parallax: Any,
    latitude_deg: float,
    longitude_deg: float,
) -> tuple[Any, Any, Any]:
    """From the site: parts towards the noon equator, the west and the north pole."""
    latitude = math.radians(latitude_deg)
    hour_angle = greenwich_hour_angle + math.radians(longitude_deg)
    maths: Any = math if isinstance(hour_angle, float) else np
    cos_declination = maths.sqrt(1 - sin_declination * sin_declination)
    # One tangent of the half angle gives both the sine and the cosine, in half the time.
    half = maths.tan(0.5 * hour_angle)
    scale = 2 * cos_declination / (1 + half * half)
    return (
        scale - cos_declination - parallax * math.cos(latitude),
        scale * half,
        sin_declination - parallax * math.sin(latitude),
    )
