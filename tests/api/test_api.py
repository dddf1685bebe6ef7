"""Studies and charts from Python, and the examples in the public docstrings."""

import doctest
import inspect
import json
import re
from pathlib import Path

import numpy
import pytest
from support.machines import edited_file

import heliodon

STUDY = """version = 1
site = { lat = 40 }
when = { dates = ["2027-03-20"], hours = ["12:00"] }
camera = { width_px = 64, height_px = 48 }
"""


def public_functions():
    for thing in (getattr(heliodon, name) for name in heliodon.__all__):
        members = vars(thing).items() if inspect.isclass(thing) else [(thing.__name__, thing)]
        yield from (f for name, f in members if inspect.isfunction(f) and not name.startswith("_"))


@pytest.mark.parametrize("function", public_functions(), ids=lambda each: each.__qualname__)
def test_every_public_function_has_an_example_that_is_true(function):
    Path("house.toml").write_text(STUDY)
    names = {"heliodon": heliodon, "numpy": numpy, "rig": heliodon.connect("heliodon")}
    example = doctest.DocTestParser().get_doctest(function.__doc__, names, "example", None, 0)
    assert example.examples and not doctest.DocTestRunner().run(example).failed


def test_a_study_from_python_is_the_commands_study(cli):
    Path("house.toml").write_text(STUDY)
    progress = []
    done = heliodon.run_study("house.toml", on_progress=lambda *now: progress.append(now))
    assert (done.taken, done.waiting, done.warnings) == (1, 0, ())
    assert progress == [("Shots", 0, 1), ("Shots", 1, 1), ("Report", 1, 1)]
    again = cli("study run house.toml --json").json
    assert (again["taken"], again["files"]) == (0, list(map(str, done.files)))


def test_lost_steps_leave_a_doubtful_report_in_python_too():
    Path("house.toml").write_text(STUDY)
    rig = edited_file("heliodon", {"simulator.lose_steps": {"tilt": 400}})
    with heliodon.connect(rig) as controller, pytest.raises(heliodon.MachineError, match="lost"):
        heliodon.run_study("house.toml", controller, out="out")
    assert json.loads(Path("out/manifest.json").read_text())["shots"][0]["position"] == "doubtful"
    assert "doubtful" in Path("out/report.html").read_text("utf-8").lower()


def test_a_chart_from_python_is_the_commands_chart(cli):
    heliodon.chart("waldram", "a.svg", lat=52, facing=180, vsa=[40, 60], date="06-21", hour=0)
    cli("chart waldram --out b.svg --lat 52 --facing 180 --vsa 40 --vsa 60 --date 06-21 --hour 0")
    assert Path("a.svg").read_bytes() == Path("b.svg").read_bytes()


@pytest.mark.parametrize(
    ("mistake", "named"),
    [
        (lambda: heliodon.sun(), 'lat="41.8"'),
        (lambda: heliodon.sun(lat=1, hour=9, clock=9), "`hour`"),
        (lambda: heliodon.sun(lat=1, clock=9), "`lon`"),
        (lambda: heliodon.connect("heliodon", port="COM3"), 'driver="serial"'),
        (lambda: heliodon.connect("solarscope-39").lamp_on(), "`indices`"),
        (lambda: heliodon.chart("dial", "a.svg", lat=1, gnomon=99), "`gnomon`"),
        (lambda: heliodon.chart("dial", "a.svg", latt=1), 'mean "lat"'),
    ],
)
def test_errors_name_arguments_and_not_options(mistake, named):
    with pytest.raises(heliodon.InputError, match=re.escape(named)) as caught:
        mistake()
    assert "--" not in str(caught.value)


def test_the_command_line_still_names_options(cli):
    assert "(--hour) or clock time (--clock)" in cli("sun --lat 1 --hour 9 --clock 9").err


@pytest.mark.parametrize("group", ["", "chart", "shade", "study", "calibrate", "machine", "play"])
def test_no_summary_in_a_list_of_commands_is_cut_short(cli, group):
    listing = " ".join(cli(f"{group} --help").out.partition("Commands:")[2].split())
    assert listing and "..." not in listing
    assert group != "chart" or "The C.S.T.B. sundial" in listing


def test_a_stop_before_a_studys_first_shot_ends_it():
    Path("house.toml").write_text(STUDY)
    with heliodon.connect("heliodon") as rig:
        assert len(heliodon.plan_study("house.toml", rig).shots) == 1
        with pytest.raises(heliodon.StoppedError):
            heliodon.run_study("house.toml", rig, on_progress=lambda *_: rig.stop())
        assert rig.status().state == "unhomed"
        rig.home()


def test_a_chart_warns_of_options_that_change_nothing(cli):
    idle = cli("chart stereographic --lat 3 --out a.svg --matchbox --hours 8-16 --lines 3 --json")
    assert idle.json["warnings"] == ["This chart makes no use of --matchbox and --hours."]
    assert not cli("chart dial --lat 3 --out a.svg --matchbox --json").json["warnings"]
