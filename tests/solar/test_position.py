import datetime as dt
import random

import pandas as pd
import pytest
from pvlib import solarposition
from pytest import approx

from heliodon import InputError, sun
from heliodon.inputs.dates import SeasonDay
from heliodon.solar.seasons import season_instant


@pytest.mark.parametrize(
    ("given", "altitude", "azimuth"),
    [
        ({"lat": 41.8, "declination": 23.5, "hour": 14}, 59.07, 243.15),
        ({"lat": 41.8, "declination": 23.5, "hour": 16}, 37.42, 269.40),
        ({"lat": 41.8, "declination": 0, "hour": 14}, 40.21, 220.90),
        ({"lat": 41.8, "declination": 0, "hour": 16}, 21.88, 248.95),
        ({"lat": -41, "declination": -11.5, "hour": "08:30"}, 35.52, 72.78),
        ({"lat": -33.868, "lon": 151.206, "date": "2026-01-15", "clock": "12:00"}, 70.93, 52.33),
    ],
)
def test_worked_positions(given, altitude, azimuth):
    found = sun(**given)
    assert (found.altitude_deg, found.azimuth_deg) == approx((altitude, azimuth), abs=0.006)


def test_the_example_in_the_spa_report():
    found = sun(lat=39.742476, lon=-105.1786, tz="UTC-7", date="2003-10-17", clock="12:30:30")
    assert (found.altitude_deg, found.azimuth_deg) == approx((39.872046, 194.340241), abs=1e-4)
    assert f"{found.noon:%H:%M:%S}" == "11:46:05"


def test_singapore_morning_sun_is_north_of_east():
    found = sun(lat=1.35, lon=103.82, date="2007-06-21", clock=9)
    assert found.azimuth_deg == approx(64.36, abs=0.006)


def test_the_bangkok_hand_calculation():
    found = sun(lat=13.7, lon=100.5, tz="UTC+7", date="2027-05-23", clock=11, formula="bangkok")
    assert found.solar_hour == approx(10 + 45 / 60 + 22.9 / 3600, abs=0.1 / 3600)
    assert (found.declination_deg, found.altitude_deg) == approx((20.54, 70.92), abs=0.006)
    assert found.azimuth_deg == approx(66.4, abs=0.06)


@pytest.mark.parametrize(
    ("formula", "worst_deg", "worst_min"),
    [("cooper", 1.17, 0), ("bangkok", 1.17, 1.4), ("chicago", 1.11, 0), ("szokolay", 0.57, 0.9)],
)
def test_formulas_err_by_their_known_amounts(formula, worst_deg, worst_min):
    noons = pd.date_range("2024-01-01 12:00", "2027-12-31 12:00", tz="UTC")
    spa = solarposition.spa_python(noons, 90, 0)  # at the pole, altitude is declination
    suns = [sun(lat=0, date=noon.date(), formula=formula) for noon in noons]
    assert abs(spa.elevation - [s.declination_deg for s in suns]).max() == approx(
        worst_deg, abs=0.02
    )
    minutes = [s.equation_of_time_min for s in suns]
    assert abs(spa.equation_of_time - minutes).max() == approx(worst_min, abs=0.1)


def test_the_rounded_variants_of_coopers_formula():
    assert sun(lat=0, date="2027-06-21", formula="cooper-23.4").declination_deg == approx(
        23.4, abs=1e-3
    )
    # 0.986 × (284 + 81) is 359.89°.
    found = sun(lat=0, date="2027-03-22", formula="szokolay-simple")
    assert found.declination_deg == approx(-0.045, abs=1e-3)


def test_solar_and_clock_time_convert_both_ways():
    chance = random.Random(1)
    for place in ["Apia", "Kashgar", "Vigo", "Honolulu", "Sydney", "Kathmandu"] * 5:
        date, hour = (
            dt.date(2027, 1, 1) + dt.timedelta(chance.randrange(365)),
            chance.uniform(4, 20),
        )
        by_sun = sun(place=place, date=date, hour=hour)
        assert by_sun.clock.date() == date
        assert sun(place=place, clock=by_sun.clock).solar_hour == approx(hour, abs=1 / 3600)


@pytest.mark.parametrize(
    ("date", "clock", "words"),
    [
        ("2027-03-14", "02:30", "skipped"),
        ("2027-11-07", "01:30", "twice.*01:30-05:00 or 01:30-06:00"),
    ],
)
def test_times_that_summer_time_skips_or_repeats_need_an_offset(date, clock, words):
    with pytest.raises(InputError, match=words):
        sun(place="Chicago", date=date, clock=clock)
    early, late = (sun(place="Chicago", date=date, clock=f"{clock}-0{n}:00") for n in (5, 6))
    assert (late.solar_hour - early.solar_hour) % 24 == approx(1, abs=0.001)


def test_almanac_sunrise_is_where_spa_puts_the_sun_at_minus_0_833():
    chance = random.Random(2)
    for _ in range(25):
        lat, lon = chance.uniform(-60, 60), chance.uniform(-180, 180)
        date = dt.date(2028, 1, 1) + dt.timedelta(chance.randrange(366))
        day = sun(lat=lat, lon=lon, date=date).daylight()
        crossings = [day.sunrise, day.sunset]
        spa = solarposition.spa_python(pd.DatetimeIndex([c.clock for c in crossings]), lat, lon)
        assert list(spa.elevation) == approx([-0.8333] * 2, abs=0.003)
        assert list(spa.azimuth) == approx([c.azimuth_deg for c in crossings], abs=0.005)
        assert day.sunrise.clock.date() == day.sunset.clock.date() == date


def test_geometric_sunrise_follows_the_textbook():
    # arccos(-tan 41.8° tan 23.5°) is 112.88°, and arccos(sin 23.5° / cos 41.8°) is 57.66°.
    day = sun(lat=41.8, declination=23.5).daylight(geometric=True)
    assert day.sunrise.solar_hour == approx(12 - 112.88 / 15, abs=0.001)
    assert day.day_length_h == approx(2 * 112.88 / 15, abs=0.001)
    assert day.sunrise.azimuth_deg == approx(57.66, abs=0.01)


def test_sunrise_beside_the_date_line_is_on_the_local_date():
    sunrise = sun(lat=-13.86, lon=-171.80, date="2017-10-15", clock=12).daylight().sunrise
    assert sunrise.clock.isoformat(timespec="minutes") == "2017-10-15T07:01+14:00"


def test_polar_day_and_night():
    tromso = {"lat": 69.66, "lon": 18.82, "date": "2021-07-16"}
    day = sun(**tromso).daylight()
    assert (day.kind, day.sunrise, day.day_length_h) == ("polar-day", None, 24)
    assert sun(**tromso, hour=12).altitude_deg == approx(41.62, abs=0.01)
    assert sun(lat=-90, lon=0, date="06-21", clock=12).daylight().kind == "polar-night"


def test_poles_zenith_and_leap_day():
    assert sun(lat=90, declination=10, hour=3).altitude_deg == approx(10)
    assert sun(lat=13.7, declination=13.7, hour=12).altitude_deg == approx(90)
    assert sun(lat=0, declination=0, hour=18).sun_up
    assert sun(lat=0, lon=180, date="2028-02-29", clock=12).declination_deg == approx(-7.9, abs=0.3)


@pytest.mark.parametrize(
    ("name", "published"),  # US Naval Observatory, for 2024
    [
        ("march-equinox", "03-20T03:06"),
        ("june-solstice", "06-20T20:51"),
        ("september-equinox", "09-22T12:44"),
        ("december-solstice", "12-21T09:20"),
    ],
)
def test_seasons(name, published):
    expected = dt.datetime.fromisoformat(f"2024-{published}Z")
    assert abs(season_instant(SeasonDay(name, 2024)) - expected) < dt.timedelta(minutes=1.5)


def test_a_solstice_falls_on_the_local_date():
    dates = [
        sun(place=place, date="june-solstice 2024").date.day for place in ("Chicago", "Sydney")
    ]
    assert dates == [20, 21]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "Say where"),
        ({"lat": 1, "place": "Rome"}, "not both"),
        ({"lat": 1, "clock": 12}, "needs a longitude"),
        ({"lat": 1, "hour": 1, "clock": 1}, "not both"),
        ({"lat": 1, "date": "today", "declination": 1}, "replaces the date"),
        ({"lat": 1, "formula": "coper"}, '"cooper"'),
        ({"lat": 1, "lon": 1, "tz": "Europe/Pariss"}, "Europe/Paris"),
        ({"lat": 1, "lon": 1, "tz": "../x"}, "not a time zone"),
    ],
)
def test_bad_requests_say_what_to_do(given, words):
    with pytest.raises(InputError, match=words):
        sun(**given)
