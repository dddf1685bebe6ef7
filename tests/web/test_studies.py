"""Setting a study up over HTTP."""

import io
import json
import struct
import tomllib
from pathlib import Path
from urllib.parse import urlencode

import pytest
import trimesh
from PIL import Image
from support.studies import write_study

from heliodon.web import studies, study_results
from heliodon.workflows import large_models, study_uploads

BY_HAND = """# For the council.
version = 1
title = "Annexe"  # as on the drawings

[site]
lat = 51.5

[when]
dates = [
  2027-06-21,  # midsummer
  "21 Dec 2027",  # the worst day
]
hours = [9.5, "12:00"]
at = [{ date = "2027-03-21", hour = "10:00" }]

[[variants]]
name = "Old"
file = "shed.obj"  # surveyed

# This one was refused.
[[variants]]
name = "Tall"
file = "post"

[camera]
kind = "command"
command = ["./snap.sh", "#1", "{file}"]
timeout_s = 5
"""
# A wall 4 m long and 2 m high, with y up, far from the origin.
SHED = "v 100 0 -50\nv 104 0 -50\nv 104 2 -52\nv 100 2 -52\nf 1 2 3 4\n"


def at(path, **query):
    return f"/ui/{path}?{urlencode({'study': 'study.toml'} | query)}"


def edit(site, settings=(), **changes):
    seen = site.get(at("study")).json
    form = seen["form"] | changes
    form["settings"] |= dict(settings)
    return site.post(at("study"), {"revision": seen["revision"], "form": form})


def mark(site, name, corners_mm):
    revision = site.get(at("study")).json["revision"]
    area = {"revision": revision, "name": name, "corners_mm": corners_mm}
    return site.post(at("study/add-area"), area)


def upload_model(site, name, data):
    return site.post(f"/ui/upload/study-model?{urlencode({'name': name})}", data)


def saved(name="study.toml"):
    return tomllib.loads(Path(name).read_text("utf-8"))


@pytest.fixture
def by_hand():
    Path("study.toml").write_text(BY_HAND)
    Path("shed.obj").write_text(SHED)


def test_every_route_needs_the_drivers_key(site):
    routes = [*studies.router.routes, *study_results.router.routes]
    asked = {(m, "/ui" + r.path) for r in routes for m in getattr(r, "methods", None) or ()}
    assert len(asked) > 20
    for key, status in (("viewer", 403), (None, 401)):
        assert {site.call(*each, {}, key=key).status for each in asked} == {status}


def test_a_new_study_is_an_ordinary_file_that_replaces_none(site, cli):
    form = site.get("/ui/studies").json["first_form"]
    title = '../Ann\'s "café" <b>\\ # \n[camera]\x1b'
    form["settings"] |= {"title": title, "scale": "1:200"}
    form |= {"site": {"place": "Sydney"}, "dates": ["2027-06-21", ""], "by_clock": True}
    names = [site.post("/ui/studies", form).json["name"] for _ in range(2)]
    assert names == ["ann-s-cafe-b-camera-study.toml", "ann-s-cafe-b-camera-study-2.toml"]
    assert saved(names[0]) == {
        "version": 1,
        "title": '../Ann\'s "café" <b>\\ #  [camera]',
        "site": {"place": "Sydney"},
        "when": {"dates": ["2027-06-21"], "clock": ["09:00", "12:00", "15:00"]},
        "model": {"file": "house", "scale": "1:200"},
    }
    assert len(cli(f"study plan {names[0]} --json").json["shots"]) == 3
    Path("machine.toml").write_text('mechanism = "heliodon"')
    assert {each["name"] for each in site.get("/ui/studies").json["studies"]} == set(names)


def test_the_plan_says_what_was_guessed_and_left_out(site):
    write_study(site={"place": "Portland"}, when={"dates": "2027-12-21", "hours": [5, 12]})
    plan = site.get(at("study")).json["plan"]
    assert (plan["shot_count"], plan["skipped"][0][1]) == (1, "The sun is down.")
    assert "Oregon" in plan["notes"][0]
    assert "bundled house" in plan["warnings"][-1]


def test_editing_keeps_every_other_key_and_comment(site, by_hand):
    assert edit(site).status == 200
    assert Path("study.toml").read_text() == BY_HAND
    old = {"name": "Now", "files": ["shed.obj"], "was": 0}
    variants = [old, {"name": "New", "files": ["house"]}]
    changes = {"dates": ["2027-06-21"], "times": ["9.5", "15:00"], "variants": variants}
    assert edit(site, {"title": "Wing", "notes": "A\nB", "up": "y"}, **changes).status == 200

    wanted = tomllib.loads(BY_HAND) | {"title": "Wing", "notes": "A\nB", "model": {"up": "y"}}
    wanted["when"] |= {"dates": wanted["when"]["dates"][:1], "hours": [9.5, "15:00"]}
    wanted["variants"] = [{"name": "Now", "file": "shed.obj"}, {"name": "New", "file": "house"}]
    assert saved() == wanted
    for comment in ("council", "drawings", "midsummer", "worst day", "surveyed", "was refused"):
        assert Path("study.toml").read_text().count(comment) == 1
    assert Path("earlier-versions/study.1.toml").read_text() == BY_HAND


def test_a_page_can_name_no_path_and_no_program(site, by_hand):
    old, tall = site.get(at("study")).json["form"]["variants"]
    refusals = [
        edit(site, {"kind": "sim"}),
        edit(site, {"command": "echo"}),
        edit(site, {"csv": "times.csv"}),
        edit(site, files=["shed.obj"]),
        edit(site, variants=[old, tall | {"files": ["shed.obj"]}]),
        edit(site, variants=[old | {"files": ["house"]}, tall]),
        edit(site, variants=[tall]),
        edit(site, variants=[old, tall, old | {"name": "Copy"}]),
        site.get(at("study", study=str(Path("study.toml").absolute()))),
        site.get(at("study/results", results=".")),
    ]
    assert [each.status for each in refusals] == [422] * len(refusals)
    assert Path("study.toml").read_text() == BY_HAND
    write_study(camera={"command": ["./snap.sh", "{file}"]})
    assert [edit(site, {"kind": kind}).status for kind in ("command", "Command")] == [422, 422]


def test_a_bad_value_or_a_stale_form_changes_nothing(site):
    write_study()
    seen, before = site.get(at("study")).json, Path("study.toml").read_text()
    problem = edit(site, dates=["31 June 2027"]).json["error"]
    assert "31 June" in problem and "line" not in problem
    Path("study.toml").write_text(before := before + "# by hand\n")
    stale = site.post(at("study"), {"revision": seen["revision"], "form": seen["form"]})
    assert "has changed" in stale.json["error"]
    assert Path("study.toml").read_text() == before
    assert {path.name for path in Path().iterdir()} <= {"study.toml", "home"}


def test_an_area_is_kept_in_the_models_own_coordinates(site):
    Path("shed.obj").write_text(SHED)
    write_study(model={"file": "shed.obj", "up": "y", "scale": "1:100", "bearing_deg": 90})
    assert mark(site, "Yard", [[20, 0], [40, 0], [40, -30]]).status == 200
    # The middle is at x = 102, z = -51. The model's north, -z, points east, so its x points south.
    corners = [[102, -53], [102, -55], [105, -55]]
    assert saved()["areas"] == [{"name": "Yard", "corners": corners}]
    assert Image.open(io.BytesIO(site.get(at("study/drawing", variant=0)).body)).width == 900
    assert mark(site, "Yard", [[0, 40], [40, 40], [40, 60]]).status == 422
    assert mark(site, "Line", [[0, 40], [10, 40], [20, 40]]).status == 422
    assert mark(site, "Far", [[0, 40], [1e300, 40], [20, 60]]).status == 422

    Path("shed.obj").unlink()
    broken = site.get(at("study")).json
    assert "does not exist" in broken["problem"]
    site.post(at("study/remove-area"), {"revision": broken["revision"], "index": 0})
    assert "areas" not in saved()


def test_a_model_with_other_axes_cannot_mirror_an_area(site):
    write_study(model={"file": "house"})
    mark(site, "Yard", [[20, 10], [40, 10], [40, 30]])
    shed = trimesh.creation.box((4, 3, 2))
    y_up, z_up = (
        upload_model(site, f"shed.{kind}", shed.export(file_type=kind)).json["model"]
        for kind in ("glb", "stl")
    )
    for change in ({"files": [y_up]}, {"files": [], "variants": [{"name": "A", "files": [y_up]}]}):
        assert '"Yard" would move' in edit(site, **change).json["error"]
    assert edit(site, files=[z_up]).status == 200


def test_an_area_of_a_card_model_is_kept_in_millimetres(site):
    write_study(camera={"kind": "prompt", "sheet": True})
    assert mark(site, "Yard", [[20, 0], [40.04, 0], [40, -30]]).status == 200
    assert saved()["areas"] == [{"name": "Yard", "corners_mm": [[20, 0], [40, 0], [40, -30]]}]
    assert site.get(at("study/sheet", paper="single")).body.startswith(b"%PDF")


def test_an_uploaded_model_is_named_by_the_server_and_opens_no_other_file(site):
    write_study()
    Path("clear.mtl").write_text("newmtl wall\nd 0.1\n")
    data = f"mtl\\\nlib x\nmtllib {Path('clear.mtl').absolute()}\nusemtl wall\n{SHED}".encode()
    first, second = (upload_model(site, "../../My shed.OBJ", data).json for _ in range(2))
    assert first["model"] == "uploads/models/1/My-shed-1.obj" != second["model"]
    assert "material file" in first["warnings"][0]
    assert "mtllib" not in Path(first["model"]).read_text()
    assert edit(site, files=[first["model"]]).status == 200

    gltf = json.dumps({"asset": {"version": "2.0"}, "buffers": [{"uri": "clear.mtl"}]}).encode()
    glb = b"glTF" + struct.pack("<III", 2, 20 + len(gltf), len(gltf)) + b"JSON" + gltf
    for name, data, why in [
        ("a.gltf", gltf, "another file"),
        ("a.glb", glb, "another file"),
        ("a.glb", b"glTF", "damaged"),
        ("a.skp", b"x", "SketchUp"),
        ("a.stl", b"", '"a.stl" holds no'),
        ("toml", b"[when]", "not a kind of model"),
    ]:
        assert why in upload_model(site, name, data).json["error"]
    assert len([path for path in Path("uploads").rglob("*") if path.is_file()]) == 2


def test_a_large_model_is_read_where_it_cannot_hold_up_a_stop(site, monkeypatch):
    Path("shed.obj").write_text(SHED + "#" * large_models.LARGE_BYTES)
    write_study(model={"file": "shed.obj"})
    monkeypatch.setattr("heliodon.study.model_sources.read_model", None)  # in this process only
    assert site.get(at("study")).json["plan"]["shot_count"] == 6


@pytest.mark.parametrize("limit", [("MOST_FILES", 2), ("MOST_BYTES", 2 * len(SHED) + 1)])
def test_uploads_are_limited_in_all(site, monkeypatch, limit):
    monkeypatch.setattr(study_uploads, *limit)
    assert [upload_model(site, "a.obj", SHED.encode()).status for _ in range(3)] == [200, 200, 422]
