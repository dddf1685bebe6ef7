import datetime as dt
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import ExifTags, Image
from support.studies import SHOOT, manifest, write_study

from heliodon.cameras.photographs import open_picture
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


def save_photo(path, shade=0, **tags):
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {ExifTags.Base[name]: value for name, value in tags.items()}
    Path(path).parent.mkdir(exist_ok=True)
    Image.new("RGB", (64, 48), (shade, 99, 99)).save(path, exif=exif)
    return Path(path).read_bytes()


def test_real_libgphoto2_goes_on_past_its_27th_capture():
    pytest.importorskip("gphoto2")
    original = save_photo("card/a.jpg")
    write_study(
        when={"dates": "21 June", "hours": "9 to 14 every 10 min"}, camera={"kind": "gphoto2"}
    )
    # The virtual camera never announces a second file, so there is no need to wait for one.
    program = (
        "from heliodon.cameras import tethered; tethered._SECOND_FILE_MS = 1\n"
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


def shot_shades():
    in_time = sorted(manifest()["shots"], key=lambda shot: shot["began"])
    return [
        s["file"] and round(open_picture(Path("out", s["file"]), 64).getpixel((0, 0))[0] / 20)
        for s in in_time
    ]


def test_prompted_photographs_are_matched_in_order(cli, monkeypatch):
    write_study(camera={"kind": "prompt"})
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n" * 6))
    assert cli(SHOOT).json["waiting"] == 6
    assert cli(SHOOT).json["taken"] == 0
    for n in range(5):
        save_photo(f"card/IMG_{7 + n}.JPG", 20 * n)
    assert "exactly one photograph" in cli("study match out card").err
    save_photo("card/IMG_12.JPG", 100)
    Path("card/IMG_12.CR2").write_bytes(b"raw")
    assert cli("study match out card --json").json["method"] == "order"
    assert shot_shades() == [0, 1, 2, 3, 4, 5]
    assert (len(list(Path("card").iterdir())), len(list(Path("out/photos").iterdir()))) == (7, 7)


def test_photographs_are_matched_by_time_despite_an_extra_and_a_miss(cli):
    write_study(camera={"kind": "shutter"})
    cli(SHOOT)
    found, start = manifest(), dt.datetime(2027, 1, 1, 10, tzinfo=dt.UTC)
    after_s = [0, 9, 21, 37, 45, 70]
    for shot, seconds in zip(found["shots"], after_s, strict=True):
        shot["began"], shot["ended"] = (
            (start + dt.timedelta(seconds=seconds + n)).isoformat() for n in (0, 2)
        )
    Path("out/manifest.json").write_text(json.dumps(found))
    for n, seconds in [(9, -300), *((n, s) for n, s in enumerate(after_s) if n != 2)]:
        wrong_clock = dt.datetime(2003, 5, 5) + dt.timedelta(seconds=seconds)
        save_photo(
            f"card/{seconds + 300}.jpg", 20 * n, DateTimeOriginal=f"{wrong_clock:%Y:%m:%d %H:%M:%S}"
        )
    assert cli("study match out card --json").json["method"] == "time"
    assert shot_shades() == [0, 1, None, 3, 4, 5]
    assert cli("study match out card --retake").status == 0
    assert cli(SHOOT).json["taken"] == 1
