import itertools
import random
from pathlib import Path

import pytest
from pytest import approx
from support.studies import write_study

from heliodon.machine.loading import load_rig
from heliodon.motion.planner import plan_move
from heliodon.motion.segment import duration_s
from heliodon.study.ordering import quick_order
from heliodon.study.presets import PRESETS

PLAN = "study plan study.toml --json"
SYDNEY = {"place": "Sydney"}


def ids(cli, **tables):
    write_study(**tables)
    return sorted(shot["id"] for shot in cli(PLAN).json["shots"])


def test_ranges_of_dates_and_times(cli):
    when = {"dates": "31 Jan 2027 to 1 April 2027 every month", "hours": "9 to 10 every 30 min"}
    dates, times = ("01-31", "02-28", "03-31"), ("0900", "0930", "1000")
    assert ids(cli, when=when) == [f"2027-{d}_{t}-solar" for d in dates for t in times]


def test_spellings_of_one_moment_make_one_shot(cli):
    when = {"dates": ["2027-06-21", "21 June 2027"], "hours": ["2 PM", 14, "14:00-14:00"]}
    assert ids(cli, when=when) == ["2027-06-21_1400-solar"]


def test_summer_time_can_be_left_out(cli):
    for summer_time, clock in ((True, "12:00"), (False, "11:00")):
        write_study(
            site=SYDNEY, when={"dates": "2026-01-15", "clock": clock, "summer_time": summer_time}
        )
        sun = cli(PLAN).json["shots"][0]["sun"]
        assert (sun["altitude_deg"], sun["azimuth_deg"]) == approx((70.93, 52.33), abs=0.02)


def test_times_from_sunrise(cli):
    apia = {"lat": -13.86, "lon": -171.8, "tz": "UTC+14"}  # where it rises at 07:01
    when = {"dates": "2017-10-15", "clock": "sunrise + 1h to 10:30 every hour"}
    assert [key[11:15] for key in ids(cli, site=apia, when=when)] == [
        "0801",
        "0900",
        "1000",
        "1030",
    ]


def test_night_polar_day_and_reach_are_listed(cli):
    write_study(
        site={"lat": 70}, when={"dates": ["21 Dec", "21 June"], "hours": ["sunrise+1h", 12]}
    )
    found = cli(PLAN, "--machine", "solarscope-arm").json
    reasons = sorted(each["reason"] for each in found["skipped"])
    assert (found["shots"], reasons) == ([], ["night", "out-of-reach", "undefined", "undefined"])
    assert cli("study run study.toml --machine solarscope-arm").status == 3


@pytest.mark.parametrize(
    "text",
    [
        "date,hour\n2027-06-21,09:00\n2027-04-03,14:30\n",
        "\ufeffMoments;;\r\n\r\nDate;Solar "
        "time;Note\r\n21.06.2027;9;é\r\n03.04.2027;14,5;\r\n;;\r\n",
        'sep=\t\nDATE\tHour\n6/21/27\t"9:00:00 AM"\n4/3/27\t2:30 PM\n',
    ],
)
def test_csv_as_spreadsheets_save_it(cli, text):
    Path("m.csv").write_bytes(text.encode())
    assert ids(cli, when={"csv": "m.csv"}) == ["2027-04-03_1430-solar", "2027-06-21_0900-solar"]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"when": {"dates": "1900-01-01 to 2099-01-01", "hours": 12}}, "the limit is 10,000"),
        ({"when": {"dates": "1 Jan to 31 Dec", "hours": "6 to 18 every min"}}, "limit is 10,000"),
        ({"when": {"dates": "21 June", "clock": "9:00"}}, "needs a longitude"),
        ({"when": {"dates": "21 June", "hours": "15 to 9"}}, "runs backwards"),
        ({"when": {"csv": "m.csv"}}, 'm.csv, line 2: "03/04/2027" is ambiguous'),
        ({"model": {"file": "m.csv"}}, "not a kind of model"),
        ({"model": {"file": "house", "scale": 1}}, "Check units and scale"),
        ({"areas": [{"name": "A", "corners": [[0, 0], [1, 1], [1, 0], [0, 1]]}]}, "edges cross"),
        ({"camera": {"kind": "command", "command": ["snap"]}}, "{file}"),
        ({"camera": {"veiw": "plan"}}, 'Did you mean "view"'),
    ],
)
def test_bad_studies_are_refused_with_the_cause(cli, tables, words):
    Path("m.csv").write_text("date,hour\n03/04/2027,9\n")
    write_study(**tables)
    result = cli("study run study.toml --out out")
    assert (result.status, words in result.err, Path("out").exists()) == (2, True, False), (
        result.err
    )


@pytest.mark.parametrize("preset", PRESETS)
def test_presets_plan_as_written(cli, preset):
    assert cli(f"study new study.toml --preset {preset}").status == 0
    assert len(cli(PLAN).json["shots"]) >= 6
    assert ("secondary sources" in Path("study.toml").read_text("utf-8")) == (preset != "solstices")
    assert cli("study new study.toml").status == 2


def test_order_is_near_the_best_of_all_orders():
    axes, chance = load_rig("heliodon").axes, random.Random(2)

    def seconds(stops):
        return sum(
            duration_s(plan_move(axes, a, b)) for a, b in itertools.pairwise([(0, 0, 0), *stops])
        )

    for _ in range(3):
        targets = [tuple(chance.randint(*axis.travel_steps) for axis in axes) for _ in range(5)]
        order = quick_order(axes, (0, 0, 0), targets)
        assert sorted(order) == list(range(5))
        assert seconds([targets[n] for n in order]) <= 1.15 * min(
            map(seconds, itertools.permutations(targets))
        )
