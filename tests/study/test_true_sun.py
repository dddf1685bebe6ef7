import json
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

from heliodon.cameras.protocol import CameraError
from heliodon.cameras.simulated import SimCamera
from heliodon.study.lighting import length_error

pytest.importorskip("cv2")
MORNING = {"site": {"lat": 41.8}, "when": {"dates": ["2027-01-21"], "hours": ["10:00"]}}
YARD = {"name": "Yard", "corners_mm": [list(each) for each in card.YARD.exterior.coords[:4]]}
_COPY = (
    "import json, os, shutil, sys; on = json.loads(os.environ['HELIODON_SHOT'])['lamp_on']; "
    "shutil.copy(sys.argv[1 if on else 2], sys.argv[3])"
)


def card_camera(lit=card.FRAMES[1]):
    command = [sys.executable, "-S", "-c", _COPY, str(lit), str(card.LAMP_OFF), "{file}"]
    return {"kind": "command", "command": command, "sheet": True}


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


def test_a_photograph_with_no_sheet_is_never_measured_or_combined(cli):
    Image.new("RGB", (200, 200), "grey").save(blank := Path("blank.jpg").absolute())
    write_study(**MORNING, camera=card_camera(blank), areas=[YARD])
    assert "0 of the sheet's 24 markers" in cli(SHOOT).json["warnings"][-1]
    assert manifest()["shots"][0]["measured"] == {"Yard": None}
    write_study(**MORNING, camera=card_camera(blank), light={"exposures": 4})
    result = cli("study run study.toml --out other")
    assert result.status and "0 of the sheet's 24 markers" in result.err
    assert manifest("other")["shots"] == []


def test_test_shot_passes_a_good_set_up(cli):
    write_study(**MORNING, camera=card_camera())
    assert cli("study test-shot study.toml --json").json["ready"]
    result = cli("study test-shot study.toml", card.FRAMES[0], card.FRAMES[0])
    assert result.status and "Room light is too strong" in result.out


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
