import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader
from pytest import approx
from support import card_model as card
from support.studies import RUN, SHOOT, manifest, write_study

import heliodon
from heliodon.cameras.program import ProgramCamera
from heliodon.cameras.protocol import CameraError
from heliodon.cameras.simulated import SimCamera
from heliodon.study.lighting import length_error
from heliodon.study.measurement import doubts

pytest.importorskip("cv2")
MORNING = {"site": {"lat": 41.8}, "when": {"dates": ["2027-01-21"], "hours": ["10:00"]}}
YARD = {"name": "Yard", "corners_mm": [list(each) for each in card.YARD.exterior.coords[:4]]}
ON, OFF = card.FRAMES[1], card.LAMP_OFF
_COPY = (
    "import json, os, shutil, sys; on = json.loads(os.environ['HELIODON_SHOT'])['lamp_on']; "
    "shutil.copy(sys.argv[1 if on else 2], sys.argv[3])"
)


def card_camera():
    command = [sys.executable, "-S", "-c", _COPY, str(ON), str(OFF), "{file}"]
    return {"kind": "command", "command": command, "sheet": True}


@pytest.fixture
def camera_gives(monkeypatch):
    """Has the camera hand over these files in turn. The list that it returns holds those left."""

    def arrange(*paths):
        left = list(paths)
        monkeypatch.setattr(
            ProgramCamera,
            "capture",
            lambda self, command, folder, caption: shutil.copy(left.pop(0), folder / "shot.jpg"),
        )
        return left

    return arrange


def blank():
    Image.new("RGB", (200, 200), "grey").save("blank.jpg")
    return "blank.jpg"


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler-utils")
def test_printed_sheet_is_true_to_size_and_centred_with_north_up(cli):
    from heliodon.measuring.framing import find_framing, read_rgb
    from heliodon.measuring.layout import Layout

    write_study(camera=card_camera(), areas=[YARD])
    assert cli("study sheet study.toml --out s.pdf --paper single --json").json["pages"] == 1
    page = PdfReader("s.pdf").pages[0]
    assert "Yard" in page.extract_text() and "Scale 1:" not in page.extract_text()
    subprocess.run(["pdftoppm", "-r", "50.8", "-png", "-singlefile", "s.pdf", "s"], check=True)
    middle_px = float(page.mediabox.width) / 72 * 25.4 - 0.5  # at two pixels a millimetre
    found = find_framing(read_rgb(Path("s.png")), Layout.around(150))
    wanted = middle_px + np.array([(0, 0), (200, -100)])
    assert found.pixels([(0, 0), (100, 50)]) == approx(wanted, abs=0.5)


def test_sheet_is_tiled_on_ordinary_paper(cli):
    write_study(camera=card_camera())
    assert cli("study sheet study.toml --paper A3 --json").json["pages"] == 4
    size = PdfReader("study-sheet.pdf").pages[3].mediabox
    assert (size.width, size.height) == approx((841.9, 1190.6), abs=0.1)
    assert "Choose single, a4" in cli("study sheet study.toml --paper a9").err


def test_a_card_model_with_no_3d_file_gets_figures(cli):
    when = {"dates": ["2027-01-21"], "hours": ["10:00", "10:30"]}
    write_study(**MORNING | {"when": when}, camera=card_camera(), areas=[YARD])
    (warning,) = cli(RUN).json["warnings"]
    assert "more exposures" in warning
    shot, share = manifest()["shots"][0], card.true_share(card.YARD)
    assert shot["measured"] == {"Yard": approx(share, abs=0.03)}
    assert Path("out", shot["plan"]).is_file()
    (figures,) = json.loads(Path("out/figures.json").read_text())["areas"]
    assert (figures["source"], figures["mean_share"]) == ("measured", approx(share, abs=0.03))
    assert figures["sunlit_spells_h"] == ([[10, 10.5]] if share > 0.5 else [])
    report = Path("out/report.html").read_text("utf-8")
    assert "exact only at the sheet" in report and "Model scale" not in report


def test_a_dark_exposure_of_a_combined_shot_is_retaken(cli, camera_gives):
    write_study(**MORNING, camera=card_camera(), areas=[YARD], light={"exposures": 4})
    left = camera_gives(OFF, ON, ON, OFF, OFF, ON, ON)
    assert cli(SHOOT).json["taken"] == 1 and not left
    (shot,) = manifest()["shots"]
    assert shot["measured"] == {"Yard": approx(card.true_share(card.YARD), abs=0.03)}


@pytest.mark.parametrize("light", [{}, {"exposures": 4}])
@pytest.mark.parametrize(
    ("fault", "said"),
    [("dead", "lamp lights"), ("stuck", "goes out"), ("blank", "0 of the sheet's 24 markers")],
)
def test_a_shot_that_fails_twice_is_never_kept(cli, camera_gives, light, fault, said):
    write_study(**MORNING, camera=card_camera(), light=light)
    left = camera_gives(
        *{"dead": [OFF, OFF], "stuck": [ON, ON], "blank": [OFF, blank()]}[fault] * 2
    )
    result = cli(SHOOT)
    assert result.status and said in result.err and not left
    assert manifest()["shots"] == []
    assert len(list(Path("out/set-aside").iterdir())) == 4


def test_a_shot_that_is_left_out_is_taken_by_the_next_run(cli, camera_gives):
    when = {"dates": ["2027-01-21"], "hours": ["10:00", "10:30"]}
    write_study(**MORNING | {"when": when}, camera=card_camera())
    camera_gives(OFF, blank(), OFF, blank(), OFF, blank(), OFF, ON)
    first = cli(SHOOT).json
    assert first["taken"] == 1 and "left out" in first["warnings"][0]
    assert not manifest()["complete"]
    camera_gives(OFF, ON)
    assert cli(SHOOT).json["taken"] == 1 and manifest()["complete"]


def test_three_failed_shots_in_a_row_stop_the_run(cli, camera_gives):
    write_study(camera=card_camera())
    left = camera_gives(*[blank()] * 24)
    assert cli(SHOOT).status and len(left) == 12


def test_automatic_exposure_is_warned_of_with_no_exif(cli, camera_gives):
    Image.fromarray(card.relit(np.asarray(Image.open(OFF)), 6)).save("bright.jpg")
    write_study(**MORNING, camera=card_camera())
    camera_gives("bright.jpg", ON)
    assert "automatic exposure" in cli(SHOOT).json["warnings"][0]


@pytest.mark.parametrize(("low_light", "warned"), [(0.48, True), (0.25, False)])
def test_paper_as_bright_at_every_sun_is_taken_for_automatic_exposure(low_light, warned):
    shots = [
        {"sun": {"altitude_deg": altitude_deg}, "paper_light": light}
        for altitude_deg, light in ((20, low_light), (60, 0.5))
    ]
    assert any("automatic exposure" in doubt for doubt in doubts(shots)) == warned


def test_a_turned_sheet_is_not_measured(cli, camera_gives):
    # At 14:00 the sun is 61° round from where it was for the photograph.
    when = {"dates": ["2027-01-21"], "hours": ["14:00"]}
    write_study(**MORNING | {"when": when}, camera=card_camera(), areas=[YARD])
    camera_gives(OFF, ON)
    assert "sheet were turned" in cli(SHOOT).json["warnings"][0]
    assert manifest()["shots"][0]["measured"] == {"Yard": None}


def test_python_takes_a_test_shot_or_judges_one(cli):
    write_study(**MORNING, camera=card_camera())
    check = heliodon.take_test_shot("study.toml", "heliodon", photographs=[ON, ON])
    assert not check.ready
    assert [each.topic for each in check.findings if each.ok is False] == ["room_light"]
    write_study(**MORNING, camera={"sheet": True, "width_px": 480, "height_px": 480})
    with heliodon.connect("heliodon") as rig:
        assert heliodon.take_test_shot("study.toml", rig).ready


def test_the_commented_keys_of_a_new_study_work(cli):
    cli("study new new.toml --lat 41.8")
    keys = r"(?m)^# (?=sheet =|\[light|aim_mm|\[\[areas|name =|corners_mm)"
    Path("new.toml").write_text(re.sub(keys, "", Path("new.toml").read_text("utf-8")), "utf-8")
    assert heliodon.plan_study("new.toml", "alt-az").shots[0].pose.aim_mm == (80, -40, 25)


def test_test_shot_passes_a_good_set_up(cli):
    write_study(**MORNING, camera=card_camera())
    assert cli("study test-shot study.toml --json").json["ready"]
    result = cli("study test-shot study.toml", card.FRAMES[0], card.FRAMES[0])
    assert result.status and "hardly brighter" in result.out


def test_a_run_resumes_frame_by_frame(cli, monkeypatch):
    write_study(**MORNING, light={"exposures": 4})
    capture, calls = SimCamera.capture, []

    def failing(*arguments):
        calls.append(1)
        if len(calls) == 3:
            raise CameraError("Unplugged.")
        capture(*arguments)

    monkeypatch.setattr(SimCamera, "capture", failing)
    assert cli(SHOOT).status
    assert cli(SHOOT).json["taken"] == 1
    assert len(calls) == 5
    (shot,) = manifest()["shots"]
    assert shot["combined"] == len({tuple(frame["aim_mm"]) for frame in shot["frames"]}) == 4
    Path("out", shot["frames"][1]["files"][0]["file"]).write_bytes(b"damaged")
    assert cli(SHOOT).json["taken"] == 1
    assert len(calls) == 6
    write_study(**MORNING)
    assert "another light" in cli(SHOOT).err


def test_simulated_sheet_measures_what_the_3d_model_gives(cli):
    area = {"name": "Yard", "corners_mm": [[-60, 70], [40, 70], [40, 140], [-60, 140]]}
    camera = {"sheet": True, "width_px": 480, "height_px": 480}
    write_study(**MORNING, camera=camera, areas=[area], light={"exposures": 9})
    assert cli(RUN).status == 0
    calculated, measured = Path("out/shots.csv").read_text("utf-8").split(",")[-2:]
    assert 0.1 < float(calculated) < 0.9
    assert float(measured) == approx(float(calculated), abs=0.03)
    assert "Combined from 9 exposures" in Path("out/report.html").read_text("utf-8")


def test_plan_states_the_time_and_the_error(cli):
    plans = []
    for light in ({}, {"exposures": 16}, {"aim_mm": [80, -40, 25]}):
        write_study(**MORNING, light=light)
        plans.append(cli("study plan study.toml --json").json)
    plain, tiled, aimed = plans
    assert tiled["seconds_by_task"]["settling"] == 16 * plain["seconds_by_task"]["settling"]
    assert tiled["light"]["shadow_length_error"] < plain["light"]["shadow_length_error"] / 2
    assert aimed["shots"][0]["axes"] != plain["shots"][0]["axes"]


def test_length_error_agrees_with_similar_triangles():
    # A 10 mm post, whose shadow ends 150 mm beyond the centre, with the lamp 3 m off and 30° up.
    length_mm = 10 * (3000 * np.cos(np.radians(30)) + 150) / 1500
    true_mm = 10 / np.tan(np.radians(30))
    divergence_deg = np.degrees(np.arctan(150 / 3000))
    assert length_error(30, divergence_deg, 0) == approx(length_mm / true_mm - 1)


@pytest.mark.parametrize(
    ("tables", "machine", "said"),
    [
        ({"light": {"exposures": 4}}, "solarscope-39", "lamp bank cannot be aimed"),
        ({"light": {"exposures": 4}}, "solarscope", "parallel already"),
        ({"light": {"exposures": 4}, "camera": {"kind": "prompt"}}, "heliodon", "keeps its"),
        ({"light": {"exposures": 4}, "camera": {"kind": "gphoto2"}}, "heliodon", "sheet = true"),
        ({"light": {"exposures": 4, "aim_mm": [0, 0, 0]}}, "heliodon", "Keep one"),
        ({"light": {"aim_mm": [0, 0, -5]}}, "heliodon", "under the table"),
        ({"areas": [YARD], "camera": {"kind": "prompt"}}, "heliodon", "sheet = true"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(cli, tables, machine, said):
    write_study(**MORNING, **tables)
    result = cli(f"study plan study.toml --machine {machine}")
    assert result.status and said in result.err
