import functools
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx
from support.weather import write_epw

RADIATION = "shade radiation --weather w.epw --json"


@functools.cache
def clear_day(first_utc):
    """Global, beam and diffuse at 45°N 8°E, hourly from that moment."""
    times = pd.date_range(first_utc, periods=24, freq="h", tz="UTC")
    up = np.cos(np.radians(pvlib.solarposition.spa_python(times, 45, 8).zenith.to_numpy())).clip(0)
    return np.c_[1200 * up**2 + 80 * up, 1200 * up, 80 * up].round(1)


def write_day(first_utc, comment=None, columns=(0, 1, 2)):
    rows = clear_day(first_utc)[:, columns]
    path = write_epw("2023-03-21", 1, lambda _, hour: (10, *rows[hour - 1]), lat=45, lon=8, zone=1)
    if comment:
        path.write_bytes(
            path.read_bytes().replace(b"DATA P", f"COMMENTS 2,{comment}\nDATA P".encode())
        )


def east_over_west(result):
    return result["planes"]["east"]["total"] / result["planes"]["west"]["total"]


@pytest.mark.parametrize(
    ("first_utc", "comment"),
    [
        ("2023-03-20 23:30", None),
        ("2023-03-21 00:10:34", "Irradiance Time Offset (h):-0.8239"),
        ("2023-03-20 23:10:34", "Irradiance Time Offset (h):-0.8239"),
    ],
    ids=["standard", "rows in UTC", "rows in local time"],
)
def test_a_clear_day_is_as_sunny_in_the_east_as_in_the_west(cli, first_utc, comment):
    write_day(first_utc, comment)
    result = cli(RADIATION).json
    assert (east_over_west(result), result["warnings"]) == (approx(1, abs=0.05), [])


@pytest.mark.parametrize(("first_utc", "minutes"), [("21 00:06", 36), ("20 22:30", -60)])
def test_an_undeclared_shift_is_found_and_can_be_corrected(cli, first_utc, minutes):
    write_day(f"2023-03-{first_utc}")
    (warning,) = cli(RADIATION).json["warnings"]
    offered = re.search(r"--weather-shift (-?\d+)", warning)[1]
    assert int(offered) == approx(minutes, abs=2)
    result = cli(RADIATION, "--weather-shift", offered).json
    assert (east_over_west(result), result["warnings"]) == (approx(1, abs=0.05), [])


def test_swapped_columns_are_warned_of(cli):
    write_day("2023-03-20 23:30", columns=(0, 2, 1))
    assert "columns of w.epw disagree" in cli(RADIATION).json["warnings"][-1]


def test_a_site_far_from_the_weather_is_warned_of(cli):
    write_day("2023-03-20 23:30")
    assert "far from Oslo" in cli(RADIATION, "--place", "Oslo").json["warnings"][0]


def test_monthly_temperatures_in_fahrenheit(cli):
    rows = "".join(f"{month},32,50\n" for month in range(1, 13))
    Path("t.csv").write_text("Month,Low,High (°F)\n" + rows, "utf-8")
    assert cli("shade comfort --temperatures t.csv --json").json["months"][0]["mean_c"] == approx(5)


def test_a_table_of_radiation_obeys_its_zone_and_units(cli):
    # At 90°E the sun is due south, 45° up, at about 06:07 UTC on the equinox.
    Path("r.csv").write_text("Time (UTC),DNI (kW/m²),DHI\n2027-03-21 06:07,0.8,0", "utf-8")
    planes = cli("shade radiation --table r.csv --lat 45 --lon 90 --json").json["planes"]
    assert planes["south"]["beam"] == approx(800 * np.sqrt(0.5), rel=0.01)


def test_a_design_says_which_overheated_hours_it_leaves_out(cli):
    # On the equator the sun is on a west wall until 18:00, and every hour here is overheated.
    words = f"shade design --lat 0 --facing west --temperatures {'30,' * 12} --shade-above 10"
    found = cli(words, "--units", "ft", "--json").json
    left_out = found["left_out"]
    assert (left_out["spans_h"], left_out["hours_a_year"]) == ([[15, 18]], approx(3 * 365, abs=3))
    # The canopy is as deep as the window is high, so the lit share is 1 - tan(altitude), or a
    # little more where the sun comes round its end. From 45° down to 0 that averages 0.56.
    assert (left_out["mean_sunlit_share"], found["units"]) == (approx(0.57, abs=0.05), "ft")
    assert "--hours 09:00..18:00" in found["warnings"][0]
