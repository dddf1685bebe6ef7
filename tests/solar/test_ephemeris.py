"""Against NREL's SPA, as pvlib implements it."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from pvlib.solarposition import spa_python
from pytest import approx

import heliodon


def separation_deg(altitude_a, azimuth_a, altitude_b, azimuth_b):
    a, b, turn = np.radians(altitude_a), np.radians(altitude_b), np.radians(azimuth_a - azimuth_b)
    haversine = np.sin((a - b) / 2) ** 2 + np.cos(a) * np.cos(b) * np.sin(turn / 2) ** 2
    return np.degrees(2 * np.arcsin(np.sqrt(haversine)))


def random_times(seed, count, first="1950", last="2051"):
    ends = np.array([first, last], "datetime64[s]").astype(np.int64)
    return np.random.default_rng(seed).integers(*ends, count).astype("datetime64[s]")


@pytest.mark.parametrize("delta_t", [None, 67.0])
@pytest.mark.parametrize(
    ("lat", "lon"), [(0, 0), (41.8, -87.6), (-33.9, 151.2), (90, 0), (-90, 45), (13.7, 180)]
)
def test_within_a_thousandth_of_a_degree_from_1950_to_2050(lat, lon, delta_t):
    times = random_times(1, 1500)
    ours = heliodon.sun_positions(times, lat=lat, lon=lon)
    spa = spa_python(pd.DatetimeIndex(times, tz="UTC"), lat, lon, delta_t=delta_t)
    errors = separation_deg(ours.altitude_deg, ours.azimuth_deg, spa.elevation, spa.azimuth)
    assert errors.max() < 0.001


def test_the_whole_accepted_range_is_close():
    times = np.append(
        random_times(2, 500, "1900", "2100"),
        np.array(["1900-01-01", "2099-12-31T23:59"], "datetime64[s]"),
    )
    ours = heliodon.sun_positions(times, lat=50, lon=10)
    spa = spa_python(pd.DatetimeIndex(times, tz="UTC"), 50, 10, delta_t=None)
    assert (
        separation_deg(ours.altitude_deg, ours.azimuth_deg, spa.elevation, spa.azimuth).max()
        < 0.002
    )


def test_single_instants_with_refraction_and_the_equation_of_time():
    times = pd.DatetimeIndex(random_times(3, 200), tz="UTC")
    spa = spa_python(times, -27.5, 153, pressure=101000, temperature=10, delta_t=None)
    for time, row in spa.iterrows():
        sun = heliodon.sun(
            lat=-27.5, lon=153, tz="UTC", clock=time.to_pydatetime(), refraction=True
        )
        assert (
            separation_deg(sun.altitude_deg, sun.azimuth_deg, row.apparent_elevation, row.azimuth)
            < 0.001
        )
        assert sun.equation_of_time_min == approx(row.equation_of_time, abs=0.01)


def test_times_may_be_zoned_and_keep_their_shape():
    zoned = pd.date_range("2027-06-21", periods=6, freq="h", tz="Asia/Tokyo")
    expected = spa_python(zoned, 35, 139).elevation.to_numpy()
    for times in (
        zoned,
        list(zoned.to_pydatetime()),
        zoned.tz_convert(None).to_numpy().reshape(2, 3),
    ):
        found = heliodon.sun_positions(times, lat=35, lon=139).altitude_deg
        assert found.shape == np.shape(times)
        assert found.ravel() == approx(expected, abs=0.001)
    assert heliodon.sun_positions([], lat=0, lon=0).altitude_deg.size == 0


@pytest.mark.parametrize(
    "times",
    [[dt.datetime(2027, 1, 1)], [1.5], np.array(["NaT"], "M8[s]"), np.array(["2100"], "M8[s]")],
)
def test_naive_and_impossible_times_are_refused(times):
    with pytest.raises(heliodon.InputError):
        heliodon.sun_positions(times, lat=0, lon=0)
