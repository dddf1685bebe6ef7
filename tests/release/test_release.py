"""What a release offered still works, and what it wrote still opens.

Each folder here is named for a released commit, and holds only files that it wrote.
"""

import json
import shutil
import tomllib
from pathlib import Path

import pytest
from pytest import approx
from support import surface

import heliodon

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def stored(release, tmp_path):
    shutil.copytree(release, tmp_path, dirs_exist_ok=True)


def offered(release, part):
    return json.loads((release / "surface.json").read_text("utf-8"))[part]


def gone(before, now):
    return [(key, each) for key in before for each in before[key] if each not in now.get(key, ())]


def test_every_command_and_option_remains(release):
    before, now = offered(release, "options"), surface.options()
    assert (before.keys() - now.keys(), gone(before, now)) == (set(), [])


def test_every_python_call_still_fits(release):
    before, now = offered(release, "python"), surface.python_names()
    assert (before.keys() - now.keys(), gone(before, now)) == (set(), [])
    for name, arguments in before.items():
        positional = [each for each in arguments if not each.startswith("*")]
        assert now[name][: len(positional)] == positional, name
        assert all(each.endswith("=") for each in set(now[name]) - set(arguments)), name


def test_every_json_key_remains(release):
    assert gone(offered(release, "json"), surface.json_keys()) == []


def test_machines_studies_and_lessons_open(stored, cli):
    assert cli("machine check machine.toml").status == 0
    assert cli("pose --lat 40 --machine calibrated.toml --json").json["calibrated"]
    assert len(cli("study plan study.toml --json").json["shots"]) == 2 * 3
    assert cli("lesson check lesson.toml --json").json["pages"]
    assert heliodon.load_machine().name == "alt-az"


def test_readings_fit_as_they_did(stored, cli):
    before = tomllib.loads(Path("calibrated.toml").read_text("utf-8"))["calibration"]["errors"]
    now = cli("calibrate fit readings.csv --machine machine.toml --out again.toml --json").json
    assert now["errors"] == approx(before, abs=0.01)


def test_results_resume_with_nothing_retaken_or_lost(stored, cli):
    photographs = {path: path.read_bytes() for path in Path("results/photos").iterdir()}
    done = cli("study run small.toml --out results --machine solarscope-39 --json").json
    assert (done["taken"], done["shots"]) == (0, 3)
    assert {path: path.read_bytes() for path in photographs} == photographs


def test_simulator_stands_where_it_was_left(stored, cli):
    status = cli("status --machine heliodon --json").json
    assert (status["position_trusted"], status["model_turn_deg"]) == (True, 180)
    assert status["axes"]["tilt_deg"] == approx(60)  # 30° south
