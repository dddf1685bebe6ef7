"""Framing, running, matching and browsing a study over HTTP."""

import datetime as dt
import io
import sys
import zipfile
from pathlib import Path
from urllib.parse import urlencode

import pypdf
import pytest
from PIL import Image
from support.cards import save_photo
from support.studies import manifest, write_study
from support.web import wait_for

from heliodon.control import count_history
from heliodon.workflows import studies

RESULTS = "study-results"
TWO_SHOTS = {"dates": "2027-06-21", "hours": [10, 14]}
SNAP = "import shutil, sys; open('ran', 'a').write('x'); shutil.copy('view.jpg', sys.argv[1])"


def at(path, **query):
    return f"/ui/{path}?{urlencode({'study': 'study.toml', 'results': RESULTS} | query)}"


@pytest.fixture
def teacher(site, join):
    site.hurry()
    return join(site)


def start(page):
    return page.post(at("study/run"), {"revision": page.site.get(at("study")).json["revision"]})


def ended(site):
    wait_for(lambda: site.get("/ui/study/run").json["stage"] != "running")
    site.settle()
    return site.get("/ui/study/run").json


def asked(site):
    return list(map(str, wait_for(lambda: site.state.runner.instructions)))


def confirm(page):
    runner, instructions = page.site.state.runner, asked(page.site)
    assert page.post("/ui/confirm", {"instructions": instructions}).status == 200
    wait_for(lambda: list(map(str, runner.instructions)) != instructions)


def test_a_run_goes_on_when_its_browser_closes_in_mid_move(site, teacher):
    write_study(when=TWO_SHOTS, camera={"width_px": 160})
    site.settle()
    site.hurry(False)
    assert start(teacher).status == 200
    wait_for(lambda: site.status.state == "moving")
    teacher.close()
    wait_for(lambda: not site.hub.pages)
    assert site.post("/api/park").status == 409
    site.hurry()
    assert ended(site)["stage"] == "done"


def test_a_run_outlives_its_browser_ends_at_a_stop_and_resumes_and_is_matched(site, teacher, join):
    write_study(when=TWO_SHOTS, camera={"kind": "prompt"})
    assert start(teacher).status == 200
    confirm(teacher)
    second_shot = asked(site)
    teacher.close()
    wait_for(lambda: not site.hub.pages)
    teacher = join(site)
    assert (asked(site), teacher.state["studies"]["stage"]) == (second_shot, "running")
    assert (
        teacher.post(at("study/watch"), {"begin": True}).json["error"] == "The camera is at work."
    )
    assert site.get(at("study/report")).status == 409
    site.post("/api/stop")
    assert (ended(site)["stage"], site.status.lamp_on) == ("stopped", False)
    assert "0 of its 2" in site.get(at("study/results")).json["warnings"][-1]

    start(teacher)
    assert asked(site) == second_shot
    confirm(teacher)
    assert ended(site)["notes"][-1] == "1 of 2 shots are done already."

    def upload(name, data):
        return site.post(at("upload/study-photograph", name=name), data)

    # A phone may give each the same name. Their times give an order, but do not fit the run.
    now = dt.datetime.now() - dt.timedelta(days=30)
    times = [f"{now + dt.timedelta(minutes=m):%Y:%m:%d %H:%M:%S}" for m in (30, 0)]
    late, early = (save_photo("a.jpg", 200 * n, DateTimeOriginal=t) for n, t in enumerate(times))
    assert [upload("../image.jpg", each).status for each in (late, early, late)] == [200] * 3
    assert upload("notes.jpg", b"text").status == upload("run.sh", late).status == 422
    assert site.get(at("study/photographs")).json == ["1/upload-image.jpg", "2/upload-image.jpg"]
    assert "add “In order”" in site.post(at("study/match"), {}).json["error"]
    assert "“Redo”" in site.post(at("study/match"), {"in_order": True}).json["warnings"][0]
    in_turn = sorted(manifest(RESULTS)["shots"], key=lambda shot: shot["began"])
    assert [Path(RESULTS, shot["file"]).read_bytes() for shot in in_turn] == [early, late]

    assert site.post(at("study/leave-out"), {"names": ["../../../study.toml"]}).status == 422
    site.post(at("study/leave-out"), {"names": None})
    others = [save_photo("a.jpg", shade) for shade in (50, 100)]
    for number, data in enumerate(others):
        upload(f"IMG_000{number}.JPG", data)
    assert site.post(at("study/match"), {"in_order": True, "redo": True}).status == 200
    assert [Path(RESULTS, shot["file"]).read_bytes() for shot in in_turn] == others
    assert {path.read_bytes() for path in Path("uploads/set-aside").iterdir()} == {early, late}


def test_only_the_plan_that_was_shown_is_run_and_only_by_the_driver(site, teacher):
    write_study()
    revision = site.get(at("study")).json["revision"]
    assert site.post(at("study/run"), {"revision": revision}).status == 409  # from no page
    write_study(when=TWO_SHOTS)
    teacher.post(at("study/run"), {"revision": revision})
    assert "has changed" in ended(site)["problem"]
    assert not Path(RESULTS).exists()


def test_results_never_vouch_for_more_than_is_true(site, cli, monkeypatch):
    write_study(when=TWO_SHOTS, run={"check_position": False}, camera={"width_px": 1600})
    assert cli("study run study.toml --no-report").status == 0
    first, second = manifest(RESULTS)["shots"]
    assert (
        Image.open(io.BytesIO(site.get(at("study/picture", shot=first["id"])).body)).width == 1280
    )
    monkeypatch.setattr(studies, "finish", None)  # a report made in the server would delay a stop
    assert site.get(at("study/report")).body.startswith(b"%PDF")

    count_history.record_verdict(first["count"], "doubtful")
    shot = site.get(at("study/results")).json["shots"][0]
    assert (shot["marks"], shot["times"]) == (["Doubtful", "Simulated"], ["10:00 solar time"])
    archive = zipfile.ZipFile(io.BytesIO(site.get(at("study/zip")).body))
    report = pypdf.PdfReader(io.BytesIO(archive.read(f"{RESULTS}/report.pdf")))
    assert "2 photographs are doubtful" in report.pages[0].extract_text()
    assert archive.read(f"{RESULTS}/{first['file']}") == Path(RESULTS, first["file"]).read_bytes()

    Path(RESULTS, second["file"]).write_bytes(Path(RESULTS, first["file"]).read_bytes())
    assert "has been changed" in site.get(at("study/picture", shot=second["id"])).json["error"]
    assert site.get(at("study")).json["results"][0]["same_shots"]
    write_study(when=TWO_SHOTS, site={"lat": 10}, camera={"width_px": 1600})
    assert not site.get(at("study")).json["results"][0]["same_shots"]


def test_a_command_is_watched_only_with_consent_and_gives_way(site, teacher):
    save_photo("view.jpg")
    Path("snap.py").write_text(SNAP)
    write_study(camera={"kind": "command", "command": [sys.executable, "snap.py", "{file}"]})
    axes = site.settle().axes
    teacher.post(at("study/watch"), {"begin": True})
    assert "not run before" in asked(site)[0]
    site.post("/api/stop")
    site.settle()
    assert teacher.post(at("study/watch")).status == 409
    assert not Path("ran").exists()

    teacher.post(at("study/watch"), {"begin": True})
    confirm(teacher)
    wait_for(lambda: teacher.post(at("study/watch")).json["count"])
    assert Image.open(io.BytesIO(site.get("/ui/study/still").body)).size == (64, 48)
    assert site.status.axes == axes

    teacher.post("/ui/lamp")
    wait_for(lambda: site.status.lamp_on)
    site.post("/ui/study/stop-watching")
    assert site.get("/ui/study/still").status == 422


def test_watching_never_displaces_a_move(site, teacher):
    write_study()
    site.hurry(False)
    teacher.post("/ui/play", {"kind": "day"})
    assert teacher.post(at("study/watch"), {"begin": True}).json["live"] is False
    assert site.state.demo and not site.state.runner.superseded
