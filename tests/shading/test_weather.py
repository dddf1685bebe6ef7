import random
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx
from support.weather import seasonal, write_epw

from heliodon.errors import InputError
from heliodon.shading.weather import read_epw

RADIATION = "shade radiation --weather w.epw --json"


def test_plane_agrees_with_pvlib_at_the_middle_of_each_hour(cli):
    write_epw()
    times = pd.date_range("2023-01-01 00:30", periods=8760, freq="h", tz="Etc/GMT+7")
    sun = pvlib.solarposition.spa_python(times, 35, -112)
    sunny = ((times.hour >= 8) & (times.hour <= 15)) * 1.0
    expected = pvlib.irradiance.get_total_irradiance(
        60, 110, sun.zenith, sun.azimuth, 700 * sunny, 600 * sunny, 100 * sunny, albedo=0.3
    )
    found = cli(RADIATION, "--facing=110", "--tilt=60", "--albedo=0.3").json
    for ours, theirs in (
        ("beam", "direct"),
        ("diffuse", "sky_diffuse"),
        ("reflected", "ground_diffuse"),
    ):
        assert found["planes"]["plane"][ours] * found["hours"] == approx(
            expected[f"poa_{theirs}"].sum(), rel=0.005
        )


@pytest.mark.parametrize("quirks", [{"minute": 0}, {"ending": "\n"}, {"city": "Perth, WA"}])
def test_quirks_change_nothing(cli, quirks):
    write_epw(days=3)
    clean = cli(RADIATION).json["planes"]
    write_epw(days=3, **quirks)
    assert cli(RADIATION).json["planes"] == clean


def test_leap_day_and_hour_24():
    weather = read_epw(write_epw("2024-02-28", 3))
    assert set(np.diff(weather.ends_unix_s)) == {3600}
    assert (
        pd.Timestamp(weather.ends_unix_s[23], unit="s", tz="Etc/GMT+7").isoformat()
        == "2024-02-29T00:00:00-07:00"
    )
    assert weather.site.name == "Florianópolis, SC"


def test_missing_values_are_left_out_and_counted(cli):
    write_epw(
        days=4,
        values=lambda d, h: (99.9, 9999, 9999, 9999) if (d.day, h) == (2, 12) else seasonal(d, h),
    )
    assert cli(RADIATION).json["skipped"] == 1
    result = cli("shade comfort --weather w.epw --json")
    assert [month["mean_c"] for month in result.json["months"]] == [approx(11, abs=0.1)]
    assert "Only 1 months" in result.err


def test_comfort_from_a_weather_file_leads_to_a_canopy(cli):
    write_epw()
    found = cli("shade comfort --weather w.epw --json").json
    assert (found["sun_welcome_below_c"], found["shade_needed_above_c"]) == approx(
        (21.0, 27.7), abs=0.05
    )
    # May's mean is 27.125, so it is overheated for 5.6 h either side of 15:00 by the clock.
    assert found["months"][4]["overheated_h"] == [approx([9.0, 20.2], abs=0.15)]
    first, last = cli("shade design --weather w.epw --facing S --json").json["cut_off_dates"][0]
    assert first[5:] < "04-15" and last[5:] > "09-15"


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[9:], "line 1: this is not an EPW"),
        (lambda text: text.replace(",35,", ",north,"), "line 1: LOCATION needs"),
        (lambda text: text[: text.index("1991,1,1,3,") + 14], "line 8: this row has 6 fields"),
        (lambda text: text.replace("1991,1,1,2,", "1991,2,30,2,"), "line 7: there is no day 30"),
        (
            lambda text: text.replace(",700,", ",seven,", 1),
            'line 14: "seven" is not a number, for beam',
        ),
    ],
)
def test_what_cannot_be_read_names_its_line(cli, damage, words):
    path = write_epw(days=1, ending="\n")
    path.write_text(damage(path.read_text("latin-1")), "latin-1")
    result = cli(RADIATION)
    assert (result.status, words in result.err) == (2, True), result.err


def test_damaged_files_never_crash():
    chance, good, refused = random.Random(1), write_epw(days=1).read_bytes(), 0
    for _ in range(300):
        place = chance.randrange(len(good))
        junk = chance.choice([b",", b"", b"\n", b"nan", b"-", b"1e400", b'"', b"\xff"])
        Path("w.epw").write_bytes(good[:place] + junk + good[place + chance.randrange(3) :])
        try:
            assert np.isfinite(read_epw(Path("w.epw")).ends_unix_s).all()
        except InputError:
            refused += 1
    assert refused > 30


def test_monthly_temperatures_from_a_european_spreadsheet(cli):
    rows = [
        f"{name};{low},5;{low + 10},5"
        for name, low in zip(
            pd.date_range("2023", periods=12, freq="MS").strftime("%b"), range(5, 17), strict=True
        )
    ]
    Path("t.csv").write_text(
        "\ufeffKlima\r\nMonth;Min (°C);Max (°C)\r\n" + "\r\n".join(rows), "utf-8"
    )
    months = cli("shade comfort --temperatures t.csv --json").json["months"]
    assert [month["mean_c"] for month in months] == approx(np.arange(10.5, 22))


def test_clear_sky_follows_hottels_coefficients(cli):
    # At sea level, with the sun overhead.
    clear = (
        0.4237 - 0.00821 * 6**2 + (0.5055 + 0.00595 * 6.5**2) * np.exp(-0.2711 - 0.01858 * 2.5**2)
    )
    found = cli("shade radiation --lat 0 --declination 0 --hour 12 --tilt 0 --json").json["planes"][
        "plane"
    ]
    assert [found["beam"], found["diffuse"]] == approx(
        [1361 * clear, 1361 * (0.271 - 0.294 * clear)], rel=0.002
    )
