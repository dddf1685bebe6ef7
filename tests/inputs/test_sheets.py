import random
from pathlib import Path

import pytest
from pytest import approx

from heliodon.errors import InputError
from heliodon.inputs.sheets import read_sheet
from heliodon.inputs.units import unit
from heliodon.study.moments_csv import read_moments


def saved(text):
    Path("s.csv").write_text(text, "utf-8")
    return Path("s.csv")


@pytest.mark.parametrize(
    "text",
    [
        "height_ft\n10",
        "Height (feet)\n10",
        "Height [in]\n120",
        "Height in ft\n10",
        '"Height, cm"\n304.8',
        "name,height\n,ft\nA,10",
        "name;height (m)\nA;10 ft",
        "height,unit\n10,ft",
        "height,height unit\n10,ft",
        "height\n3.048",
    ],
)
def test_a_unit_is_obeyed_wherever_it_is_written(text):
    (row,) = read_sheet(saved(text), [["height"]])
    assert row.number("height", unit("m")) == approx(3.048)


@pytest.mark.parametrize("text", ["height (storeys)\n3", "height (°F)\n3", "height,unit\n3,floors"])
def test_a_unit_that_cannot_be_obeyed_is_refused(text):
    with pytest.raises(InputError, match=r"line 2, height: .* is not a known unit"):
        read_sheet(saved(text), [["height"]])[0].number("height", unit("m"))


def test_a_column_named_with_its_unit_takes_others():
    (row,) = read_sheet(saved("East (in)\n2"), [["east_mm"]], {"east": "east_mm"})
    assert row.number("east_mm") == approx(50.8)


@pytest.mark.parametrize(
    "text",
    [
        "date,time,timezone\n2027-06-21,12:00,UTC",
        "date,time,tz\n2027-06-21,08:00,America/New_York",
        "Date,Time (UTC)\n2027-06-21,12:00",
        "Date,Time（UTC）\n2027-06-21,12:00",
        "date,hour_utc\n2027-06-21,12",
        "Date;Time (UTC+2)\n21.06.2027;14:00",
        "date,time\n,UTC\n2027-06-21,12:00",
        "date,time,AM/PM\n2027-06-21,1:00,PM",
        "Time (UTC)\n2027-06-21 12:00",
        "time(UTC)\n20270621:1200",
        "time\n2027-06-21T12:00:00Z",
        "2027-06-21T13:00",
        "timestamp\n46559.541667",
        "timestamp\n1813579200",
        "date,time (hh:mm)\n46559,0.541667",
    ],
)
def test_every_sheet_of_moments_means_noon_at_greenwich(cli, text):
    saved(text)
    Path("s.toml").write_text('site = { place = "London" }\nwhen = { csv = "s.csv" }')
    plan = cli("study plan s.toml --json").json
    assert [shot["sun"]["clock"] for shot in plan["shots"]] == ["2027-06-21T13:00:00+01:00"]
    assert plan["warnings"] == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,time (CST)\n2027-06-21,12:00", "America/Chicago"),
        ("date,solar time,zone\n2027-06-21,12:00,UTC", "solar time has no zone"),
        ("date,time,zone\n2027-06-21,12:00+02:00,UTC", "not in the zone"),
        ("date,time,zone\n2027-10-31,01:30,Europe/London", "skip or repeat"),
        ("date\n46559", "no time"),
    ],
)
def test_a_doubtful_moment_is_refused(text, words):
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        list(read_moments(saved(text)))


@pytest.mark.parametrize(
    "text", ["All times UTC\ndate,time\n06-21,12:00", "date,time,tz\n06-21,9,UTC\n06-21,12:00,"]
)
def test_a_zone_that_may_apply_to_a_row_is_warned_of(text):
    with pytest.warns(UserWarning, match="taken as the site's clock time"):
        list(read_moments(saved(text)))


def test_a_point_among_decimal_commas_may_mark_thousands():
    (row,) = read_sheet(saved("a;b;c\n2,5;1.250,5;1.250"), [["a"], ["b"]])
    assert row.number("b") == 1250.5
    with pytest.raises(InputError, match="could be 1250 or 1,250"):
        row.number("c")


def test_a_column_that_is_not_used_is_named_unless_it_is_a_label():
    with pytest.warns(UserWarning, match='the column "DST" is not used'):
        list(read_moments(saved("date,time,DST,Notes\n2027-06-21,12:00,no,lunch")))


@pytest.mark.parametrize("text", ["2027-06-21,12\n" * 50_000, "1," * 900_000 + "1"], ids=len)
def test_a_sheet_that_is_too_large_is_refused(text):
    with pytest.raises(InputError, match=r"over .* (rows|cells)"):
        read_sheet(saved("date,hour\n" + text), [["date"]])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damaged_sheets_never_crash():
    chance, good = random.Random(1), "Date,Time (UTC),zone\n46559,12:00,UTC\n2027-06-22,0.5,\n"
    outcomes = set()
    for _ in range(200):
        at = chance.randrange(len(good))
        junk = chance.choice([",", "", "\n", "(", "9999", '"', ":", ".", "-"])
        try:
            outcomes.add(bool(list(read_moments(saved(good[:at] + junk + good[at + 1 :])))))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
