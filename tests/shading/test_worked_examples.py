"""The sources' worked examples, with the values recomputed where a source read them off a chart."""

from pathlib import Path

import pytest
from pytest import approx

# The Bangkok text's Table 1.2.1: beam and diffuse from 07:00 to noon. Afternoons mirror them.
BANGKOK = {
    "21 Mar": ("202.1 266.8 326.6 380.6 414.0 424.9", "81.1 156.2 226.0 270.7 293.5 303.4"),
    "21 Jun": ("82.0 127.3 197.1 284.5 349.1 367.5", "87.8 158.0 215.0 266.0 305.0 318.0"),
    "21 Sep": ("116.2 184.3 239.0 278.0 305.0 320.0", "49.9 112.0 163.8 207.0 240.9 258.0"),
    "21 Dec": ("146.7 265.0 352.0 420.0 472.3 489.7", "45.6 101.0 145.0 173.0 188.0 194.0"),
}


def picked(result, *keys):
    return [result.json[key] for key in keys]


@pytest.mark.parametrize(
    ("declination", "hour", "expected"),
    [
        (23.5, 14, [14.38, 12.83, 6.49]),
        (23.5, 16, [31.37, 31.37, 0.33]),
        (0, 14, [28.39, 18.59, 21.46]),
        (0, 16, [59.75, 55.76, 21.46]),
    ],
)
def test_crown_hall(cli, declination, hour, expected):
    sun = f"--lat 41.8 --declination {declination} --hour {hour} --height 24 --json"
    assert picked(cli(f"shade post {sun}"), "length", "east", "north") == approx(
        expected, abs=0.006
    )
    hall = cli(f"shade building {sun} --width 220 --depth 120").json
    _, east, north = expected
    assert max(hall["outline"], key=sum) == approx([110 + east, 60 + north], abs=0.006)
    assert hall["area"] == approx(220 * north + 120 * east, abs=2)


@pytest.mark.parametrize(
    ("hour", "expected"), [(10, [-21.2, 35.3]), (12, [15, 41.7]), (14, [51.2, 46.5])]
)
def test_shadow_angles_of_a_window_facing_165(cli, hour, expected):
    result = cli(f"shade angles --lat 40 --declination -9.3 --facing 165 --hour {hour} --json")
    assert picked(result, "hsa_deg", "vsa_deg") == approx(expected, abs=0.06)


def test_sun_behind_the_wall_and_at_night(cli):
    behind = cli("shade angles --lat 40 --declination 0 --facing north --tilt 30 --json")
    assert picked(behind, "vsa_deg", "incidence_deg") == [None, approx(70)]
    assert cli("shade post --lat 40 --hour 1 --height 2 --json").json["length"] is None


@pytest.mark.parametrize(
    ("date", "vsa_deg"), [("1 April", 58.0), ("1 November", 77.4), ("22 March", 62)]
)
def test_brisbane_noon(cli, date, vsa_deg):
    result = cli("shade angles --lat -28 --facing 0 --formula cooper --json --date", f"{date} 2027")
    assert result.json["vsa_deg"] == approx(vsa_deg, abs=0.06)


def test_canopy_and_its_sideways_extent(cli):
    result = cli("shade design --lat 40 --declination 0 --facing 180 --json --hours", "10 to 14")
    assert picked(result, "vsa_deg", "hsa_left_deg", "hsa_right_deg") == approx(
        [50, -41.9, 41.9], abs=0.06
    )
    assert picked(result, "canopy_depth", "extension_left", "extension_right") == approx(
        [0.84, 0.75, 0.75], abs=0.006
    )


def test_canopy_and_fin_from_angles(cli):
    result = cli(
        "shade design --lat -28 --facing 20 --width 1.5 --height 1.2 --vsa 50 --hsa 40 --json"
    )
    assert picked(result, "canopy_depth", "fin_right") == approx([1.01, 1.79], abs=0.006)


def test_brisbane_cut_off_falls_on_the_equinoxes(cli):
    result = cli(
        "shade design --lat -28 --facing 0 --vsa 62 --json --dates", "1 Nov 2027 to 1 Mar 2027"
    )
    assert result.json["cut_off_dates"] == [["2027-09-23", "2027-03-20"]]


def test_bangkok_overhang(cli):
    where = "--lat 13.7 --lon 100.5 --tz UTC+7 --date 2027-05-22 --clock 10:00 --formula bangkok"
    result = cli(f"shade window {where} --facing east --overhang 0.5 --slope 15 --gap 0.25 --json")
    assert picked(result, "shadow_depth", "shaded_share") == approx([0.782, 0.532], abs=0.001)


def test_neutral_temperatures(cli):
    found = cli("shade comfort --json --temperatures 11,13,16,20,25,30,32.5,31,28,22,15,11.5").json
    limits = [
        found[key] for key in ("sun_wanted_below_c", "sun_welcome_below_c", "shade_needed_above_c")
    ]
    assert [*limits, found["months"][6]["upper_c"]] == approx([18.5, 21.0, 27.7, 30.2], abs=0.05)


def test_bangkok_radiation(cli):
    rows = [
        f"{date} "
        f"2027,{hour},{beams.split()[5 - abs(hour - 12)]},{diffuses.split()[5 - abs(hour - 12)]}"
        for date, (beams, diffuses) in BANGKOK.items()
        for hour in range(7, 18)
    ]
    Path("t.csv").write_text("\n".join(["Date,Hour,Beam (W/m2),Diffuse (W/m²)", *rows]), "utf-8")
    command = "shade radiation --lat 13.7 --table t.csv --formula cooper --json"
    totals = [plane["total"] for plane in cli(command).json["planes"].values()]
    assert totals == approx([141.5, 198.0, 203.8, 198.0, 383.6], abs=0.06)
    assert cli(command, "--btu").json["planes"]["horizontal"]["total"] == approx(
        0.317 * 383.6, abs=0.05
    )


@pytest.mark.parametrize(
    ("size", "expected"), [("1,1,1", [225, 1125]), ("1x1x5", [195, 819]), ("1 5 1", [250, 849])]
)
def test_bangkok_buildings(cli, size, expected):
    found = cli("shade radiation --means 141.47,197.98,204.6,197.98,383.4 --json --building", size)
    assert [found.json["building"][key] for key in ("per_area", "per_volume")] == approx(
        expected, abs=0.6
    )
