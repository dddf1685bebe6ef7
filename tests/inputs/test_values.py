import contextlib
import datetime as dt
import random

import pytest
from pytest import approx

from heliodon.errors import InputError
from heliodon.inputs.dates import SeasonDay, parse_date
from heliodon.inputs.numbers import parse_latitude, parse_longitude, parse_number
from heliodon.inputs.times import parse_time, parse_zone

TODAY = dt.date(2027, 2, 3)


@pytest.mark.parametrize(
    "typed",
    ["27.5S", "27°30′S", "27 30 s", "-27,5", "−27.5", "–27.5°", "S 27.5", "27º30'00\" S",
     " 27.5 south ", "-27:30", "27°30′0″S", "-27.5S", "２７．５Ｓ", "-27,500", -27.5],
)  # fmt: skip
def test_latitude_spellings(typed):
    assert parse_latitude(typed) == approx(-27.5)


@pytest.mark.parametrize(
    "typed",
    ["", "91", "27.5E", "-27.5N", "27 61", "27.5 30", "nan", "inf", True, float("nan"), 10**400],
)
def test_not_a_latitude(typed):
    with pytest.raises(InputError):
        parse_latitude(typed)


def test_written_coordinates_read_back():
    chance = random.Random(1)
    for _ in range(500):
        degrees, minutes, seconds = (
            chance.randrange(180),
            chance.randrange(60),
            chance.randrange(60),
        )
        side = chance.choice("EWew")
        form = chance.choice(["{}°{}′{}″{}", "{} {} {} {}", "{}:{}:{}{}", "{}° {}' {}\" {}"])
        expected = (degrees + minutes / 60 + seconds / 3600) * (-1 if side in "Ww" else 1)
        assert parse_longitude(form.format(degrees, minutes, seconds, side)) == approx(expected)


def test_a_comma_before_three_digits_is_ambiguous():
    assert (parse_number("0,125"), parse_number("3 000"), parse_number("−1,5")) == (
        0.125,
        3000,
        -1.5,
    )
    with pytest.raises(InputError, match="3000 or 3"):
        parse_number("3,000")


@pytest.mark.parametrize(
    "typed",
    ["21 June 2027", "jun 21, 2027", "21.06.2027", "21/6/2027", "06-21", "2027-06-21", "6/21/2027",
     "21st of JUNE", "21-Jun-2027", "Monday, June 21st 2027", "2027/6/21", "21.6.", "20270621",
     "21. 6. 2027", "2027-06-21 00:00:00", "2027‑06‑21", dt.date(2027, 6, 21)],
)  # fmt: skip
def test_date_spellings(typed):
    assert parse_date(typed, TODAY) == dt.date(2027, 6, 21)


def test_named_days():
    assert parse_date("Today", TODAY) == TODAY
    assert parse_date("june-solstice", TODAY) == SeasonDay("june-solstice", 2027)
    assert parse_date("Sept equinox 2030", TODAY) == SeasonDay("september-equinox", 2030)


def test_written_dates_read_back():
    chance = random.Random(2)
    for _ in range(500):
        date = dt.date(1900, 1, 1) + dt.timedelta(chance.randrange(73000))
        form = chance.choice(["%Y-%m-%d", "%d.%m.%Y", "%d %B %Y", "%b %d, %Y", "%a %d %b %Y"])
        assert parse_date(date.strftime(form), TODAY) == date


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("03/04/2027", "3 April 2027 or 4 March 2027"),
        ("29 Feb", "29 February 2028"),
        ("31 June", "30 days"),
        ("21 Jume", '"June"'),
        ("21/6/27", "four digits"),
        ("1850-06-21", "1900 to 2099"),
        ("summer solstice", "june-solstice"),
        ("x" * 10**6, "too long"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_dates_say_what_to_do(typed, words):
    with pytest.raises(InputError, match=words):
        parse_date(typed, TODAY)


@pytest.mark.parametrize(
    "typed",
    ["14:30", "2:30 PM", "14.5", "14h30", "14,5", "2.30pm", "2:30 p.m.", "1430", "14:30:00",
     "2:30\u202fPM", 14.5, dt.time(14, 30)],
)  # fmt: skip
def test_time_spellings(typed):
    assert parse_time(typed) == (14.5, None)


def test_ends_of_the_day():
    assert [parse_time(t).hours for t in ("12 am", "12 pm", "24:00", "noon", "9")] == [
        0,
        12,
        24,
        12,
        9,
    ]


@pytest.mark.parametrize("typed", ["25", "14:60", "14 am", "14.30", "", "-1", "12:00+20"])
def test_not_a_time(typed):
    with pytest.raises(InputError):
        parse_time(typed)


@pytest.mark.parametrize(
    ("typed", "hours"),
    [
        ("UTC+7", 7),
        ("-07:00", -7),
        ("utc−3:30", -3.5),
        ("5.75", 5.75),
        ("asia/tokyo", 9),
        ("New York", -5),
    ],
)
def test_zones(typed, hours):
    assert parse_zone(typed).utcoffset(dt.datetime(2027, 1, 1)) == dt.timedelta(hours=hours)


@pytest.mark.parametrize(
    "parse",
    [parse_latitude, parse_number, parse_time, lambda text: parse_date(text, TODAY)],
)
def test_noise_is_read_or_refused_and_never_crashes(parse):
    chance, refused = random.Random(3), 0
    pieces = [*"0123456789", *"-+.,:/ °'\"hse²٣\0", "pm", "jun", "2027", "equinox", "utc"]
    for _ in range(4000):
        refused += 1
        with contextlib.suppress(InputError):
            parse("".join(chance.choices(pieces, k=chance.randint(1, 8))))
            refused -= 1
    assert 2000 < refused < 4000
