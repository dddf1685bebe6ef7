"""The stated figure and the alarm, when the target is at fault."""

import datetime as dt
import io
import sys
import tomllib
import types
from pathlib import Path

import pytest
from pytest import approx
from support.crooked import CrookedRig, rms
from support.home_made import FAULTS, HomeMadeTarget
from support.surveys import fitted_and_proved, fresh_plan, rig_named, usual_plan

import heliodon
from heliodon.calibration.observers import parse_ruler_mm
from heliodon.calibration.readings import load_readings, save_readings
from heliodon.machine.loading import load_rig
from heliodon.workflows import calibrating

FIT = "calibrate fit r.csv --machine heliodon --out new.toml --json"
BY_HAND = "calibrate run --machine alt-az --driver manual"
EARLY = Path(__file__).with_name("calibrated-version-1.toml")


def write_readings(file, stations, crooked, **faults):
    readings = HomeMadeTarget(1, **faults).readings(crooked, stations)
    save_readings(Path(file), rig_named(crooked.name), readings)


@pytest.mark.parametrize(
    ("name", "fault", "suspect", "loosest_deg"),
    [
        ("heliodon", "sound", False, 0.25),
        ("heliodon", "both leaning the same way", True, 0.8),
        ("heliodon", "a phone's tone curve", False, 0.35),
        ("tilt-turn", "gnomons leaning 1°", True, 1),
        ("tilt-turn", "0.3 mm card", False, 0.35),
        ("tilt-turn", "a 2 mm curl", None, 0.8),
    ],
)
def test_the_stated_figure_is_above_the_truth(name, fault, suspect, loosest_deg):
    """The benchmark counts how often."""
    proof, errors_deg = fitted_and_proved(CrookedRig(name, 1), HomeMadeTarget(1, **FAULTS[fault]))
    assert rms(errors_deg) < proof.rms_deg < loosest_deg and errors_deg.max() < proof.worst_deg
    assert suspect in (None, proof.target_suspect)


@pytest.mark.parametrize("measured", [True, False])
def test_the_ruler_corrects_a_shrunken_page(cli, measured):
    crooked = CrookedRig("heliodon", 2)
    write_readings("r.csv", usual_plan("heliodon"), crooked, scale=0.96, measured=measured)
    write_readings("v.csv", fresh_plan("heliodon"), crooked, scale=0.96, measured=measured)
    plain = cli(FIT).json
    true_deg = rms(crooked.pointing_errors_deg(load_rig("new.toml")))
    assert plain["expected_rms_deg"] > true_deg and (true_deg > 0.5) is measured
    assert plain["target_suspect"] is measured is ("--ruler" in "".join(plain["warnings"]))
    assert ("seemed faulty" in load_rig("new.toml").accuracy) is measured
    assert cli(f"{FIT} --ruler 96").json["target_suspect"] is False
    assert rms(crooked.pointing_errors_deg(load_rig("new.toml"))) < 0.1
    proof = cli("calibrate verify v.csv --machine new.toml --json --plot p.svg")
    assert "ruler to be 96 mm" in proof.err and proof.json["rms_deg"] < 0.3


def test_only_a_person_at_a_terminal_is_asked_for_the_ruler(cli, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    def run(stdin, options):
        monkeypatch.setattr(sys, "stdin", stdin)
        return cli(f"{BY_HAND} {options}").err

    def sizes_mm(file):
        true = [each.at_true_size() for each in load_readings(Path(file), rig_named("alt-az"))]
        return [size for each in true for size in (each.station.gnomon_mm, *each.tip_mm)]

    monkeypatch.setattr("heliodon.inputs.prompts.discard_typing", lambda: None)
    monkeypatch.setattr("heliodon.control.operator.discard_typing", lambda: None)
    one_pose = "\n\n50 25\n"
    assert "cannot be 9.6 mm" in run(Terminal(f"9.6\n96\n{one_pose}"), "--out a.csv")
    assert "ruler" not in run(Terminal(one_pose), "--out a.csv")
    assert sizes_mm("a.csv") == approx([76.8, 48, 24] * 2)
    assert "ruler" not in run(io.StringIO(one_pose), "--out b.csv --gnomon 80")
    assert sizes_mm("b.csv") == [80, 50, 25]
    run(io.StringIO(one_pose), "--out b.csv --gnomon 80 --ruler 96")
    assert sizes_mm("b.csv") == approx([80, 48, 24] * 2)


def test_ways_to_type_the_ruler():
    assert {parse_ruler_mm(each) for each in ("96.5", "96,5 mm", "9.65 CM")} == {96.5}
    for typed in ("", "4", "965", "nan", "96%"):
        with pytest.raises(heliodon.InputError):
            parse_ruler_mm(typed)


def test_an_early_calibration_is_not_quoted_as_a_bound_until_it_is_verified(cli):
    table = load_rig(EARLY).calibration
    assert "verify it again" in str(table) and "At most" not in str(table)
    stored = tomllib.loads(EARLY.read_text("utf-8"))["calibration"]
    assert set(table.model_dump()) == {*stored, "point_source"}  # or its studies would not resume
    assert set(table.model_dump()["verified"]) == {*stored["verified"], "simulated"}
    Path("old.toml").write_bytes(EARLY.read_bytes())
    write_readings("v.csv", fresh_plan("alt-az"), crooked := CrookedRig("alt-az", 1))
    proof = cli("calibrate verify v.csv --machine old.toml --json --plot p.svg").json
    assert proof["rms_deg"] > rms(crooked.pointing_errors_deg(load_rig(EARLY)))
    assert load_rig("old.toml").accuracy.startswith(f"At most {proof['rms_deg']:.2f}° RMS")


def test_the_figure_does_not_change_with_the_date(cli, monkeypatch):
    write_readings("r.csv", usual_plan("heliodon"), CrookedRig("heliodon", 1))
    assert cli(FIT).status == 0
    figures = set()
    for day in (dt.date(2027, 1, 1), dt.date(2027, 1, 2)):
        calendar = types.SimpleNamespace(date=types.SimpleNamespace(today=lambda day=day: day))
        monkeypatch.setattr(calibrating, "dt", calendar)
        proof = cli("calibrate verify --machine new.toml --poses 6 --json --plot p.svg").json
        figures.add((proof["rms_deg"], proof["measured_rms_deg"]))
    assert len(figures) == 1 and len(list(Path().glob("verify-*.csv"))) == 2
