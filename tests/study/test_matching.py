import datetime as dt
import io
import itertools
import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image
from support import card_model
from support.cards import MISHAPS, cr3_bytes, save_photo, tower_photo, trial
from support.studies import SHOOT, manifest, write_study

from heliodon.cameras.untethered import ShutterCamera, total_wait_s
from heliodon.measuring.layout import Layout
from heliodon.study.match_shadows import out_of_step, outline_bearings_deg
from heliodon.study.match_times import match_times

EVEN, UNEVEN = [0, 8, 16, 24, 32, 40], [0, 9, 21, 37, 45, 70]
START, WRONG_CLOCK = dt.datetime(2027, 1, 1, 10, tzinfo=dt.UTC), dt.datetime(2003, 5, 5)
MOVE_S = 6
MATCH = "study match out card --json"


@pytest.fixture(autouse=True)
def no_report(monkeypatch):
    monkeypatch.setattr("heliodon.study.report.build.build_report", lambda *_, **__: [])


def shoot(cli, after_s, kind="shutter", camera=(), **tables):
    """The shots that are new began at those times."""
    write_study(camera={"kind": kind, **dict(camera)}, **tables)
    assert cli(SHOOT).json["taken"] == len(after_s)
    found = manifest()
    new = [shot for shot in found["shots"] if not shot["file"]]
    ends_s = [*(seconds - MOVE_S for seconds in after_s[1:]), after_s[-1] + 2]
    for shot, *window_s in zip(new, after_s, ends_s, strict=True):
        shot["began"], shot["ended"] = ((START + dt.timedelta(0, s)).isoformat() for s in window_s)
    Path("out/manifest.json").write_text(json.dumps(found))


def fill_card(times_s, first=1, clock=WRONG_CLOCK, ending="JPG"):
    Path("card").mkdir(exist_ok=True)
    for count, seconds in enumerate(times_s, first):
        path = Path(f"card/IMG_{(count - 1) % 9999 + 1:04}.{ending}")
        taken = "" if seconds is None else f"{clock + dt.timedelta(0, seconds):%Y:%m:%d %H:%M:%S}"
        if ending == "CR3":
            path.write_bytes(cr3_bytes(taken))
        else:
            save_photo(path, 9 * count % 256, DateTimeOriginal=taken)


def numbers():
    """Of each shot's photograph, in the order of the report."""
    return [shot["file"] and int(shot["original_name"][4:8]) for shot in manifest()["shots"]]


@pytest.mark.parametrize(
    "card_s",
    [
        [-50, *EVEN[:-1]],
        [-8, *EVEN[:-1]],
        [*(t - 500 for t in EVEN), *EVEN[:2], *EVEN[3:]],
        [None] * 6,
        [0],
    ],
    ids=["test shot", "test shot on the beat", "rehearsal", "no times", "one"],
)
def test_a_card_that_could_mean_two_things_is_refused(cli, card_s):
    shoot(cli, EVEN)
    fill_card(card_s)
    result = cli(MATCH)
    assert (result.status, numbers()) == (2, [None] * 6)
    assert "--in-order" in result.err and " 1 photographs" not in result.err


def test_uneven_times_outwit_a_test_shot_and_a_missed_frame_which_is_retaken(cli):
    shoot(cli, UNEVEN)
    fill_card([-40, *UNEVEN[:-1]])
    assert "--in-order" in cli(f"{MATCH} --in-order").err
    done = cli(MATCH).json
    assert (done["method"], done["waiting"], numbers()) == ("time", 1, [2, 3, 4, 5, 6, None])
    assert "1 shot," in done["warnings"][0]
    assert cli(f"{MATCH} --retake").json["waiting"] == 0
    shoot(cli, [9000])
    shutil.rmtree("card")
    fill_card([8970, 9000, 9020], first=7)
    assert (cli(MATCH).json["matched"], numbers()) == (1, [2, 3, 4, 5, 6, 8])


def test_cr3_numbers_roll_over(cli):
    shoot(cli, UNEVEN)
    fill_card(UNEVEN, first=9997, ending="CR3")
    assert (cli(MATCH).json["method"], numbers()) == ("time", [9997, 9998, 9999, 1, 2, 3])


@pytest.mark.parametrize(("behind_s", "warning"), [(0, None), (600, "10 min before"), (-600, None)])
def test_photographs_from_just_before_the_run_may_be_a_rehearsal(cli, behind_s, warning):
    shoot(cli, UNEVEN)
    fill_card(UNEVEN, clock=START - dt.timedelta(seconds=behind_s))
    warnings = cli(MATCH).json["warnings"]
    assert [warning in each for each in warnings] == [True] * bool(warning)


def test_files_with_no_time_do_not_spoil_the_card(cli):
    shoot(cli, UNEVEN)
    fill_card([0, 9, None, 37, 45, 70])
    save_photo("card/Screenshot.png")
    placed, left_out = cli(MATCH).json["warnings"]
    assert numbers() == [1, 2, 3, 4, 5, 6]
    assert "IMG_0003" in placed and "Screenshot" in left_out


def test_a_damaged_photograph_leaves_its_shot_waiting(cli):
    shoot(cli, UNEVEN)
    fill_card(UNEVEN)
    Path("card/IMG_0002.JPG").write_bytes(Path("card/IMG_0002.JPG").read_bytes()[:-30])
    assert "IMG_0002" in cli(MATCH).json["warnings"][0]
    assert numbers() == [1, None, 3, 4, 5, 6]


@pytest.mark.parametrize(("card_s", "status"), [(EVEN, 0), ([-8, *EVEN[:-1]], 2)])
def test_a_right_clock_settles_even_times_only_if_all_fits(cli, card_s, status):
    shoot(cli, EVEN)
    fill_card(card_s, clock=START)
    assert cli(MATCH).status == status
    assert numbers() == ([None] * 6 if status else [1, 2, 3, 4, 5, 6])


def test_order_is_taken_on_the_users_word_and_can_be_redone(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n" * 6))
    shoot(cli, EVEN, "prompt")
    fill_card([None] * 5)
    assert "exactly one photograph" in cli(f"{MATCH} --in-order").err
    fill_card([None] * 6)
    Path("card/IMG_0006.CR2").write_bytes(b"raw")
    done = cli(f"{MATCH} --in-order").json
    assert (done["method"], "on your word" in done["warnings"][0]) == ("order", True)
    assert "--redo" in cli(MATCH).err
    Path("card/IMG_0001.JPG").unlink()
    fill_card([None], first=7)
    assert (cli(f"{MATCH} --redo").status, numbers()) == (2, [1, 2, 3, 4, 5, 6])
    assert (cli(f"{MATCH} --redo --in-order").status, numbers()) == (0, [2, 3, 4, 5, 6, 7])
    kept = [len(list(Path(name).iterdir())) for name in ("card", "out/photos", "out/set-aside")]
    assert kept == [7, 7, 7]
    for shot in manifest()["shots"]:
        original = Path("card", shot["original_name"])
        assert Path("out", shot["file"]).read_bytes() == original.read_bytes()


def test_a_sheet_study_is_measured_and_its_shadows_catch_a_match_that_is_out_of_step(
    cli, monkeypatch
):
    pytest.importorskip("cv2")
    monkeypatch.setattr("heliodon.study.measurement._MAP_PX", 300)
    yard = {"name": "Yard", "corners_mm": [[-30, 35], [30, 35], [30, 65], [-30, 65]]}
    when = {"dates": "2027-03-21", "hours": [9, 10.5, 12, 13.5]}
    shoot(cli, UNEVEN[:4], camera={"sheet": True}, site={"lat": 50}, when=when, areas=[yard])
    shots, layout = manifest()["shots"], Layout(manifest()["sheet"]["ground_mm"])
    suns = [shot["sun"] for shot in shots]
    shadows = [tower_photo(f"{n}.png", layout, sun) for n, sun in enumerate(suns)]

    def match(photos, more=""):
        shutil.rmtree("card", ignore_errors=True)
        Path("card").mkdir()
        for number, (photo, seconds) in enumerate(zip(photos, UNEVEN, strict=False), 1):
            tags = {"DateTimeOriginal": f"2003:05:05 00:00:{seconds:02}"}
            save_photo(f"card/IMG_{number:04}.JPG", picture=Image.open(f"{photo}.png"), **tags)
        return cli(f"{MATCH} {more}")

    late = match([0, 0, 1, 2])
    assert (late.status, numbers()) == (2, [None] * 4) and "fit other shots" in late.err
    assert "fit other shots" in match([0, 0, 1, 2], "--in-order").err
    assert "other shots" not in match([0, 1, 2, 3], "--redo").err
    area = shapely.Polygon(yard["corners_mm"])
    assert [shot["measured"]["Yard"] for shot in manifest()["shots"]] == pytest.approx(
        [1 - area.intersection(shadow).area / area.area for shadow in shadows], abs=0.04
    )
    Path("card/IMG_0004.JPG").write_bytes(Path("card/IMG_0004.JPG").read_bytes()[:-999])
    assert cli(f"{MATCH} --redo").json["waiting"] == 1
    for folder in ("plans", "measured"):
        assert {path.stem for path in Path("out", folder).iterdir()} == {s["id"] for s in shots[:3]}


def test_redo_never_touches_a_camera_that_hands_over_its_files(cli):
    write_study(when={"dates": "21 June", "hours": 9})
    cli(SHOOT)
    fill_card([0])
    assert "Only a shutter or prompt" in cli(f"{MATCH} --redo --in-order").err


def test_the_shutter_fires_at_uneven_intervals():
    class Stopwatch:
        now_s, lamp_time_left_s = 0, 600

        def fire_shutter(self, seconds):
            fired_s.append(self.now_s)

        def pause(self, seconds):
            self.now_s += seconds

    fired_s, camera, command = [], ShutterCamera(2), Stopwatch()
    for _ in range(2000):
        camera.capture(command, Path(), "")
    first_s = [after - before for before, after in itertools.pairwise(fired_s[:5])]
    assert (fired_s[0], sorted(gap // 2 for gap in first_s)) == (0, [1, 2, 3, 4])
    assert command.now_s - 4000 == pytest.approx(total_wait_s(2000), rel=0.3)


@pytest.mark.parametrize("camera", ["shutter", "prompt"])
@pytest.mark.parametrize("uneven", [True, False])
def test_no_mishap_gives_a_wrong_pair(camera, uneven):
    # Times alone cannot always tell that the run is missing, and a rehearsal is all there is.
    for mishap, shots, seed in itertools.product(MISHAPS[:-1], (8, 16), range(2)):
        right, wrong, there = trial(seed, mishap, shots, camera, uneven)
        assert wrong == 0, (mishap, shots, seed)
        if (camera, uneven, shots) == ("shutter", True, 16):
            assert right == there, (mishap, seed)


@pytest.mark.parametrize(("camera", "shots"), [("shutter", 6), ("prompt", 12)])
def test_these_rehearsals_alone_are_refused_or_warned_of(camera, shots):
    for seed in range(50):
        assert trial(seed, "only a rehearsal", shots, camera, only_sure=True)[1] == 0, seed


@pytest.mark.parametrize(
    ("card_s", "clock", "status", "said"),
    [
        ([0, 9, 21, 37], WRONG_CLOCK, 0, "a rehearsal could fit too"),
        ([0, 9, 22, 38], WRONG_CLOCK, 2, "as loosely as a rehearsal's"),
        ([0, 9, 22, 38], START, 0, None),
    ],
)
def test_a_near_tie_with_a_rehearsal_needs_a_right_clock(cli, card_s, clock, status, said):
    shoot(cli, UNEVEN[:4], when={"dates": "2027-03-21", "hours": [9, 10, 11, 12]})
    fill_card(card_s, clock=clock)
    result = cli(MATCH)
    assert (result.status, numbers()) == (status, [None] * 4 if status else [1, 2, 3, 4])
    assert said in result.err if said else "rehearsal" not in result.err


def test_a_run_with_no_uneven_waits_is_always_in_doubt():
    timing = match_times([(s, s + 2) for s in UNEVEN], [1000 + s for s in UNEVEN], "shutter")
    assert (len(timing.pairs), timing.slight) == (6, True)


def test_shadows_from_another_renderer_run_along_their_suns_bearing():
    pytest.importorskip("cv2")
    bearings_deg = outline_bearings_deg(card_model.FRAMES[0], Layout.around(150))
    assert np.mean(abs(bearings_deg - card_model.AZIMUTH_DEG) < 5) > 0.5
    save_photo("blank.jpg")
    assert not len(outline_bearings_deg(Path("blank.jpg"), Layout.around(150)))


@pytest.mark.parametrize(
    ("suns_deg", "seen_deg", "wrong"),
    [
        (range(120, 240, 15), [120, 135, 150, 165, 195, 210, 225, 240], [4, 5, 6]),
        ([160, 180] * 4, [180, None] * 4, []),
    ],
    ids=["a frame missed halfway", "only the shadow of a long roof"],
)
def test_shadows_refuse_only_a_stretch_of_other_suns(monkeypatch, suns_deg, seen_deg, wrong):
    seen = [np.full(500, each % 180) if each else [] for each in seen_deg]
    monkeypatch.setattr("heliodon.study.match_shadows.outline_bearings_deg", lambda n, _: seen[n])
    shots = [{"sun": {"altitude_deg": 30, "azimuth_deg": a}, "error_deg": 0} for a in suns_deg]
    assert out_of_step(shots, {n: n for n in range(8)}, None) == wrong


def test_a_long_run_is_followed_as_the_clock_drifts():
    assert trial(0, "test shot, last missed", 260, "shutter") == (259, 0, 259)
