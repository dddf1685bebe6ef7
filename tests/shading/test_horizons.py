import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from heliodon.errors import InputError
from heliodon.shading.obstruction import read_survey

# A hill in the east and a lower one in the south, by azimuth from south.
POINTS = [(-180, 2), (-135, 2), (-90, 40.5), (-45, 2), (0, 20), (45, 2), (90, 5), (135, 2)]
NORTH_EAST_SOUTH_WEST = approx([2, 40.5, 20, 5], abs=0.11)


def lines(form, turn=lambda azimuth: azimuth):
    return "".join(form.format(turn(azimuth), height) + "\n" for azimuth, height in POINTS)


def compass(azimuth):
    return azimuth + 180


def heights_deg(name, text, **options):
    Path(name).write_text(text, "utf-8")
    hides, up = read_survey(Path(name), **options), np.radians(np.arange(0.05, 90, 0.1))
    return [
        hides(np.array([east * np.cos(up), north * np.cos(up), np.sin(up)])).sum() / 10
        for east, north in ((0, 1), (1, 0), (0, -1), (-1, 0))
    ]


FILES = {
    "pvgis.csv": "Latitude (deg.): 46.000\n\nA\t\tH_hor\t\tA_sun(w)\t\tH_sun(w)\n"
    + lines("{0}\t\t{1}\t\t{0}\t\t0.0")
    + "\nH_hor: Horizon height (degree)\nPVGIS (c) European Union, 2001-2026",
    "pvgis-basic.txt": lines("{0}\t\t{1}\t\t{0}\t\t0\t\t{0}\t\t0"),
    "pvgis-resaved.csv": "A;H_hor\n" + lines("{};{}").replace(".", ","),
    "pvgis.json": json.dumps(
        {"outputs": {"horizon_profile": [{"A": a, "H_hor": h} for a, h in POINTS]}}
    ),
    "pvsol.hor": lines("{} {}"),
    "pvsyst.HOR": "Horizon of the site\n" + lines("{}\t{}"),
    "pvlib.csv": "horizon_azimuth,horizon_elevation\n" + lines("{},{}", compass),
    "stated.csv": "Azimuth (0 = S);Height\n" + lines("{};{}"),
    "radians.csv": "azimuth_rad,altitude\n" + lines("{},{}", lambda a: np.radians(a + 180)),
    "suneye.csv": "begin data\nCompass Heading (0-360; North=0; East=90),Elevation (0-90)\n"
    + lines("{},{}", compass),
}


@pytest.mark.parametrize("name", FILES)
def test_each_programs_file_puts_the_hill_in_the_east(name):
    assert heights_deg(name, FILES[name], latitude_deg=46) == NORTH_EAST_SOUTH_WEST


@pytest.mark.parametrize(
    ("name", "text", "zero"),
    [
        ("h.csv", "Azimuth,Elevation\n" + lines("{},{}"), "south"),
        ("h.csv", lines("{},{}", compass), "north"),
        ("h.txt", lines("{1}"), "north"),
        ("h.hor", lines("{} {}", lambda a: -a % 360 - 180), "north-anticlockwise"),
    ],
    ids=["signed", "no headings", "heights alone", "southern PVsyst"],
)
def test_an_unknown_zero_is_asked_for(name, text, zero):
    with pytest.raises(InputError, match="whether azimuth 0 is north or south"):
        heights_deg(name, text, latitude_deg=-30)
    assert heights_deg(name, text, azimuth_zero=zero) == NORTH_EAST_SOUTH_WEST


def test_another_sites_horizon_is_warned_of():
    with pytest.warns(UserWarning, match="horizon at 46°N"):
        heights_deg("h.csv", FILES["pvgis.csv"], latitude_deg=40)


def test_a_damaged_line_is_never_skipped():
    with pytest.raises(InputError, match="line 3"):
        heights_deg("h.hor", FILES["pvsol.hor"].replace("40.5", "4O"), latitude_deg=46)


def test_feet_beside_metres():
    found = heights_deg("s.csv", "from,to,height_ft,distance_m\n150,210,20,20")
    assert found[2] == approx(np.degrees(np.arctan(0.3048)), abs=0.1)


def test_what_a_survey_leaves_open_is_warned_of(cli):
    Path("s.csv").write_text("from,to,height_ft,distance,base\n150,210,20,20,3")
    unit, column = cli("shade obstruction --lat 46 --date 12-21 --survey s.csv --json").json[
        "warnings"
    ]
    assert "no unit for distance" in unit and '"base" is not used' in column


@pytest.mark.parametrize(
    ("heading", "turn"),
    [
        ("Azimuth (0 = S; east positive)", lambda azimuth: -azimuth),
        ("Azimuth (0 = S; west negative)", lambda azimuth: -azimuth),
        ("Azimuth (0 = S; 90 = E)", lambda azimuth: -azimuth),
        ("Azimuth (0 = S; 90 = W; -90 = E)", lambda azimuth: azimuth),
        ("Azimuth (0 = S; east negative)", lambda azimuth: azimuth),
        ("Azimuth (0 = N; west positive)", lambda azimuth: -compass(azimuth) % 360),
        ("Azimuth (0 = N; 90 = E)", compass),
    ],
)
def test_a_heading_says_which_way_azimuth_runs(heading, turn):
    assert heights_deg("h.csv", f"{heading},altitude\n" + lines("{},{}", turn)) == (
        NORTH_EAST_SOUTH_WEST
    )


@pytest.mark.parametrize("columns", ["altitude (%)\n1,9,83", "height ('),distance\n1,9,8,8"])
def test_a_sign_in_a_heading_is_never_dropped(columns):
    with pytest.raises(InputError, match="not a known unit"):
        heights_deg("s.csv", f"from,to,{columns}")


def test_mixed_units_in_a_title_are_warned_of():
    with pytest.warns(UserWarning, match="title"):
        heights_deg("s.csv", "Heights in feet, distances in m\nfrom,to,height,distance\n1,9,8,8")
