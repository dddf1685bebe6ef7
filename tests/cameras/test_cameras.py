import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.cards import save_photo
from support.studies import SHOOT, manifest, write_study

from heliodon.cameras.tethered import TetheredCamera

SNAP = """
import pathlib, shutil, sys
tries = pathlib.Path("tries")
tries.write_text((tries.read_text() if tries.exists() else "") + sys.argv[2] + "\\n")
if len(tries.read_text().splitlines()) == 1:
    sys.exit("Device busy")
shutil.copy("sample.jpg", sys.argv[1])
pathlib.Path(sys.argv[1]).with_suffix(".NEF").write_bytes(b"raw")
"""
ONE_SHOT = {"dates": "21 June", "hours": 9}


def test_real_libgphoto2_goes_on_past_its_27th_capture():
    pytest.importorskip("gphoto2")
    original = save_photo("card/a.jpg")
    write_study(
        when={"dates": "21 June", "hours": "9 to 14 every 10 min"}, camera={"kind": "gphoto2"}
    )
    # The virtual camera never announces a second file, so there is no need to wait for one.
    program = (
        "from heliodon.cameras import tethered\n"
        "tethered._SECOND_FILE_MS = tethered._FIRST_SHOT_MS = 1\n"
        "from heliodon.cli.main import main; main()"
    )
    environment = os.environ | {"VCAMERADIR": str(Path("card").absolute())}
    done = subprocess.run(
        [sys.executable, "-c", program, *SHOOT.split()],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Out of memory" in done.stderr
    assert [Path("out", shot["file"]).read_bytes() for shot in manifest()["shots"]] == [
        original
    ] * 31


@pytest.mark.parametrize(
    ("settings", "warns"),
    [
        ({"expprogram": "a"}, True),
        ({"expprogram": "m"}, False),
        ({"iso": "auto"}, True),
        ({}, False),
    ],
)
def test_tethered_camera_tells_automatic_exposure(settings, warns):
    camera = object.__new__(TetheredCamera)
    camera._setting = lambda name: settings.get(name, "")
    assert bool(camera.warnings()) == warns


def test_command_is_retried_gets_no_shell_and_keeps_raw(cli):
    original = save_photo("sample.jpg", ExposureMode=0)
    command = [sys.executable, "-c", SNAP, "{file}", "$(touch hacked); {x}"]
    write_study(when=ONE_SHOT, camera={"kind": "command", "command": command})
    result = cli(SHOOT)
    assert "Device busy" in result.err and "automatic exposure" in result.err
    assert Path("tries").read_text() == "$(touch hacked); {x}\n" * 2
    files = [Path("out", entry["file"]).read_bytes() for entry in manifest()["shots"][0]["files"]]
    assert (files, Path("hacked").exists()) == ([original, b"raw"], False)


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("pass", "wrote no photograph"),
        ("import sys; open(sys.argv[1], 'w').write('oops')", "damaged or empty"),
        ("import time; time.sleep(60)", "longer than timeout_s"),
    ],
)
def test_failing_command_ends_the_run_dark(cli, program, words):
    camera = {"kind": "command", "command": [sys.executable, "-Sc", program, "{file}"]}
    write_study(when=ONE_SHOT, camera=camera | {"timeout_s": 0.1 if "sleep" in program else 60})
    result = cli(SHOOT)
    assert (result.status, words in result.err, manifest()["shots"]) == (4, True, [])
    assert not cli("status --json").json["lamp_on"]


def test_missing_program_is_named_before_anything_moves(cli):
    write_study(camera={"kind": "command", "command": ["no-such-camera", "{file}"]})
    result = cli(SHOOT)
    assert (result.status, "was not found" in result.err, "Homing" in result.err) == (
        4,
        True,
        False,
    )
