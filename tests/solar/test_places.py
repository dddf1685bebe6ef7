import datetime as dt
import gzip
from pathlib import Path

import pytest
from pytest import approx

import heliodon
from heliodon.errors import InputError
from heliodon.solar.places import DATA, find_place, fold, match_place, search_places
from heliodon.solar.site import Site, find_site


@pytest.mark.parametrize(
    ("typed", "zone"),
    [
        ("chicago", "America/Chicago"),
        ("SAO PAULO", "America/Sao_Paulo"),
        ("São Paulo, Brasil", "America/Sao_Paulo"),
        ("Tromso", "Europe/Oslo"),
        ("München", "Europe/Berlin"),
        ("Lodz", "Europe/Warsaw"),
        ("Москва", "Europe/Moscow"),
        ("Roma", "Europe/Rome"),
        ("Cologne", "Europe/Berlin"),
        ("NYC", "America/New_York"),
        ("New York", "America/New_York"),
        ("Perth", "Australia/Perth"),
        ("Perth, UK", "Europe/London"),
        ("perth scotland", "Europe/London"),
        ("London, Ontario", "America/Toronto"),
        ("Paris, TX, USA", "America/Chicago"),
        ("Saint Louis, Missouri", "America/Chicago"),
    ],
)
def test_finds_the_place_that_is_meant(typed, zone):
    assert find_place(typed).zone == zone


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("Chicgo", "Chicago"), ("Brisbane, France", "Brisbane, Queensland"), ("", "`lat`")],
)
def test_a_miss_lists_near_matches(typed, offered):
    with pytest.raises(InputError, match=offered):
        find_place(typed)


def test_search_by_the_first_letters_puts_large_towns_first():
    assert search_places("Johann")[0].name == "Johannesburg"


@pytest.mark.parametrize(
    ("typed", "rival"),
    [
        ("Valencia", "Valencia, Spain"),
        ("Malta", "a country"),
        ("Bali", "Denpasar, Indonesia"),
        ("Newtown", "Newtown, Wales"),
        ("Portland", "Portland, Maine"),
    ],
)
def test_likely_rivals_are_named(typed, rival):
    assert rival in match_place(typed)[1]


@pytest.mark.parametrize("typed", ["London", "Valencia, Spain", "Singapore", "NYC", "New York"])
def test_a_clear_name_has_no_warning(typed):
    assert match_place(typed)[1] is None


@pytest.mark.parametrize("name", ["Newtown", "York", "Batavia"])
def test_a_towns_own_name_beats_anothers_old_one(name):
    assert find_place(name).name == name


@pytest.mark.parametrize(("typed", "town"), [("France", "Paris"), ("Sicily", "Palermo")])
def test_a_country_or_island_is_refused_with_a_town_in_it(typed, town):
    with pytest.raises(InputError, match=f"not a town.*{town}"):
        find_place(typed)


def test_every_island_and_region_has_its_town_in_the_table():
    towns = set()
    for row in gzip.decompress((DATA / "towns.tsv.gz").read_bytes()).decode().split("\n")[:-1]:
        names, _, region = row.split("\t")[:3]
        towns.update((name, region[:2]) for name in names.split("|"))
    for row in (DATA / "islands_and_regions.tsv").read_text("utf-8").splitlines():
        country, *entries = row.split("\t")
        assert {(fold(entry.partition("=")[2]), country) for entry in entries} <= towns


@pytest.mark.parametrize(
    "command",
    ["sun", "pose", "shade radiation --hour 12", "study plan s.toml", "lesson check l.toml"],
)
def test_commands_name_the_place_and_list_its_warning_once(cli, command):
    when = 'when = { dates = ["06-21"], hours = [12] }'
    Path("s.toml").write_text(f'site = {{ place = "Valencia" }}\n{when}')
    Path("l.toml").write_text('title = "T"\n[[steps]]\nplace = "Valencia"\n[[steps]]\nhour = 9')
    words = command if "toml" in command else f"{command} --place Valencia"
    found = cli(words, "--json").json
    (warning,) = found.pop("warnings")
    assert "Valencia, Spain" in warning and "Valencia, Venezuela" in str(found)


def test_a_script_is_warned_at_its_own_line():
    with pytest.warns(UserWarning, match="Valencia, Spain") as caught:
        found = heliodon.sun(place="Valencia")
    assert (caught[0].filename, found.warnings) == (__file__, (str(caught[0].message),))


@pytest.mark.parametrize("argument", ["place", "lat"])
@pytest.mark.parametrize(
    "typed",
    [
        "41.8349, -87.6270",
        "41.8349,-87.6270",
        "(41.8349 -87.6270)",
        "41,8349, -87,6270",
        "41°50'05.6\"N 87°37'37.2\"W",
        "87.6270° W, 41.8349° N",
        "geo:41.8349,-87.6270",
        "https://maps.example/place/Hall/@41.9,-87.7,17z/data=!3d41.8349!4d-87.6270",
    ],
)
def test_coordinates_pasted_from_a_map(argument, typed):
    site = find_site(**{argument: typed})
    assert (site.latitude_deg, site.longitude_deg) == approx((41.8349, -87.627), abs=1e-4)
    assert str(site.zone) == "America/Chicago"


@pytest.mark.parametrize("typed", ["27,5", "27 30", "27° 30′ N", "27 30 00.0"])
def test_one_latitude_is_never_taken_for_a_pair(typed):
    assert find_site(lat=typed) == Site(27.5)


@pytest.mark.parametrize(
    ("lat", "lon", "tz", "doubted"),
    [
        (26.1, 80.4, "America/New_York", True),
        (52.2, -21.0, "Europe/Warsaw", True),
        (13.7, 100.5, "Etc/GMT+7", True),
        (39.5, 76.0, "Asia/Shanghai", False),
        (42.2, -8.7, "Europe/Madrid", False),
        (1.9, -157.4, "Pacific/Kiritimati", False),
        (41.8, -87.6, "UTC", False),
    ],
)
def test_a_zone_that_cannot_belong_to_the_longitude(cli, lat, lon, tz, doubted):
    warnings = cli(f"sun --lat {lat} --lon {lon} --tz {tz} --json").json["warnings"]
    assert ["sign of the longitude" in each for each in warnings] == [True] * doubted


def test_a_datetime_given_as_the_date_keeps_its_time():
    afternoon = dt.datetime(2027, 6, 21, 15)
    assert heliodon.sun(place="Chicago", date=afternoon).clock.hour == 15
    with pytest.raises(InputError, match="holds a clock time"):
        heliodon.sun(lat=40, date=afternoon)
    with pytest.warns(UserWarning, match="not its time"):
        assert heliodon.sun(lat=40, date=afternoon, hour=9).solar_hour == 9


def test_refraction_is_read_as_it_is_meant():
    assert [heliodon.sun(lat=0, refraction=word).refraction for word in ("no", "yes")] == [0, 1]
    with pytest.raises(InputError, match="True or False"):
        heliodon.sun(lat=0, refraction="some")
