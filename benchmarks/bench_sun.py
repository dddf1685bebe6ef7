"""The ephemeris beside pvlib and sg2, and the time that a command takes to start."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import sg2
from measure import Figure, cold_start, medians_s, peak_memory_mb
from pvlib.solarposition import spa_python

import heliodon
from heliodon.solar.angles import direction

YEAR = np.arange("2027-01-01", "2028-01-01", dtype="datetime64[m]")
DECADE = YEAR[0] + np.arange(10 * YEAR.size)


def figures() -> Iterator[Figure]:
    index = pd.DatetimeIndex(YEAR, tz="UTC")
    in_ms = YEAR.astype("datetime64[ms]")
    ours_s, tenfold_s, pvlib_s, sg2_s = medians_s(
        lambda: heliodon.sun_positions(YEAR, lat=41.8, lon=-87.6),
        lambda: heliodon.sun_positions(DECADE, lat=41.8, lon=-87.6),
        lambda: spa_python(index, 41.8, -87.6),
        lambda: sg2.sun_position([[-87.6, 41.8, 0]], in_ms, ["topoc.gamma_S0", "topoc.alpha_S"]),
    )
    detail = f"{ours_s:.3f} s against {pvlib_s:.2f} s"
    yield Figure("A year of minutes", pvlib_s / ours_s, "× pvlib's speed", 50, detail=detail)
    yield Figure("The same", sg2_s / ours_s, "× sg2's speed", detail=f"sg2 takes {sg2_s:.3f} s")
    yield Figure("Ten years", tenfold_s / ours_s, "× as long", at_most=12)
    program = (
        "import heliodon, numpy as np\n"
        "times = np.arange('2027-01-01', '2028-01-01', dtype='datetime64[m]')\n"
        "heliodon.sun_positions(times, lat=41.8, lon=-87.6)"
    )
    yield Figure("Peak memory for the year", peak_memory_mb(program), "MB", at_most=150)
    yield Figure("Furthest from SPA, 1950 to 2050", _worst_error_deg(), "°", at_most=0.001)
    for where in (["--lat", "41.8"], ["--place", "Chicago"]):
        arguments = ["pose", *where, "--date", "21 June", "--hour", "14"]
        yield cold_start(f"pose {where[0]} from cold", arguments, "import numpy", 3)


def _worst_error_deg() -> float:
    times = np.arange("1950-01-01", "2051-01-01", 2633, dtype="datetime64[m]")
    ours = heliodon.sun_positions(times, lat=41.8, lon=-87.6)
    spa = spa_python(pd.DatetimeIndex(times, tz="UTC"), 41.8, -87.6, delta_t=None)
    first = np.array(list(map(direction, ours.altitude_deg, ours.azimuth_deg)))
    second = np.array(list(map(direction, spa.elevation, spa.azimuth)))
    return float(np.degrees(np.linalg.norm(first - second, axis=1).max()))
