"""Where the ground is, and where marked areas come to lie."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from pytest import approx
from support.studies import RUN, manifest, photo_stamps, write_study

from heliodon.errors import InputError
from heliodon.scene.bundled import box, tree
from heliodon.scene.model_files import stl_bytes
from heliodon.scene.rays import RayCaster
from heliodon.scene.studio import Studio
from heliodon.scene.sun_map import SunMap
from heliodon.scene.views import Eye, View
from heliodon.solar.angles import direction
from heliodon.study.loading import load_study

HOUSE = box((-5, 5), (5, 13), (0, 6))
LAWN = [[-5, -8], [5, -8], [5, -2], [-5, -2]]


def hills(x, y):
    return np.sin(x / 4) + 0.8 * np.cos(y / 3) + y / 10


def sheet(height, half=20, cells=20):
    x, y = np.meshgrid(*[np.linspace(-half, half, cells + 1)] * 2)
    grid = np.stack([x, y, height(x, y) + 0 * x], -1)
    a, b, c, d = grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]
    return np.stack([a, b, c, a, c, d], 2).reshape(-1, 3, 3)


def write_obj(name, **objects):
    lines = []
    for title, triangles in objects.items():
        lines.append(f"o {title}")
        for corners in triangles.tolist():
            lines += [*("v {} {} {}".format(*each) for each in corners), "f -3 -2 -1"]
    Path(name).write_text("\n".join(lines))


def staged(*parts, area=None, **model):
    write_obj("m.obj", **{f"part_{n}": each for n, each in enumerate(parts)})
    areas = [{"name": "A", **(area or {"corners": LAWN})}]
    write_study(model={"file": "m.obj", "centre": [0, 0], **model}, areas=areas)
    return load_study(Path("study.toml"), radius_mm=150).staging


def points_m(staging):
    points = staging.areas["A"].patches[-1].points_mm * staging.scale / 1000
    return (points + np.array([0, 0, staging.reading.ground.table_level])).T


def up(triangles, height):
    return triangles + np.array([0, 0, height])


CANOPY = [box((-6, 0), (-9, -1), (2.5, 2.6)), box((-6, -5.9), (-9, -8.9), (0, 2.5))]
TERRACES = [box((-20, 20), (y, y + 10), (0, 1 + n)) for n, y in enumerate(range(-30, 20, 10))]
SITES = {
    "slab": ([HOUSE, box((-15, 15), (-15, 15), (-0.3, 0))], 0),
    "raised slab": ([up(HOUSE, 0.3), box((-15, 15), (-15, 15), (0, 0.3))], 0.3),
    "thick base": ([up(HOUSE, 42), box((-15, 15), (-15, 15), (38, 42))], 42),
    "basement": ([box((-5, 5), (5, 13), (-3, 6))], 0),
    "garage below": ([HOUSE, box((-6, 6), (-9, 0), (-3.5, -0.7))], 0),
    "survey levels": ([box((-5, 5), (5, 13), (37, 46)), sheet(lambda x, y: 40, cells=1)], 40),
    "canopy and tree": ([HOUSE, *CANOPY, tree(3, -10)], 0),
    "canopy alone": ([up(sheet(lambda x, y: 0, 9, 1), 3), box((8, 8.2), (8, 8.2), (0, 3))], 0),
    "deck": ([HOUSE, box((-6, 6), (-9, 0), (0, 0.9))], 0.9),
    "terraces": ([*TERRACES, up(HOUSE, 4)], 3),
}


@pytest.mark.parametrize("site", SITES)
def test_an_area_with_no_heights_lies_on_the_ground(site):
    parts, height_m = SITES[site]
    assert points_m(staged(*parts))[2] == approx(height_m, abs=1e-6)


@pytest.mark.parametrize("level_m", [0, 40, -25])
def test_it_follows_hills_under_a_canopy_and_the_table_cuts_none_off(level_m):
    land = up(sheet(hills), level_m)
    staging = staged(land, *(up(each, level_m) for each in (HOUSE, *CANOPY)))
    x, y, z = points_m(staging)
    assert z == approx(level_m + hills(x, y), abs=0.1)  # the mesh's chords cut its curves
    assert staging.reading.ground.table_level == approx(land[:, :, 2].min())
    assert staging.warnings == ()


@pytest.mark.parametrize("level_m", [0, 40])
def test_a_basement_in_one_variant_lifts_nothing(level_m):
    write_obj("old.obj", house=up(HOUSE, level_m))
    write_obj("new.obj", flats=up(box((10, 20), (5, 13), (-3, 9)), level_m))
    write_study(
        model={"file": "old.obj", "scale": 200},
        variants=[{"name": "Existing"}, {"name": "Proposed", "file": "new.obj"}],
    )
    models_mm = load_study(Path("study.toml"), radius_mm=150).staging.models_mm
    assert [each[:, :, 2].max() for each in models_mm] == approx([30, 45])


def window(y):
    return {"corners": [[-1, y, 1], [1, y, 1], [1, y, 2], [-1, y, 2]]}


def test_an_area_just_inside_moves_out_and_a_louvre_does_not_draw_it_out():
    assert points_m(staged(HOUSE, area=window(5.05)))[1] == approx(5)
    assert points_m(staged(HOUSE, area=window(12.9)))[1] == approx(13)
    slat = box((-2, 2), (4.85, 4.87), (1.4, 1.5))
    assert points_m(staged(HOUSE, slat, area=window(5)))[1] == approx(5)
    low = {"corners": [[x, y, y / 8 - 0.05] for x, y in LAWN]}
    _, y, z = points_m(staged(HOUSE, sheet(lambda x, y: y / 8), area=low))
    assert z == approx(y / 8)


@pytest.mark.parametrize(
    "area",
    [
        window(6),
        {"corners": [[-2, 7], [2, 7], [2, 9], [-2, 9]]},
        {"corners": [[x, y, -1] for x, y in LAWN]},
    ],
)
@pytest.mark.parametrize("land", [[], [sheet(lambda x, y: 0, cells=1)]])
def test_a_buried_area_is_refused(area, land):
    with pytest.raises(InputError, match=r'"A" cannot be used: 100% of it is buried'):
        staged(HOUSE, *land, area=area)


def test_a_part_that_is_built_over_is_warned_of():
    staging = staged(HOUSE, box((-5, -2), (-9, 0), (0, 3)))
    assert "30% inside the model" in staging.warnings[0]


def test_an_object_names_an_area():
    staging = staged(HOUSE, box((0, 4), (-6, -1), (0, 0.1)), area={"object": "Part 1"})
    assert staging.areas["A"].patches[0].area_mm2 * (staging.scale / 1000) ** 2 == approx(20)
    assert points_m(staging)[2] == approx(0.1)
    pane = box((-1, 1), (4.98, 5.02), (1, 2))
    assert points_m(staged(HOUSE, pane, area={"object": "part_1"}))[1] == approx(4.98)
    with pytest.raises(InputError, match=r'named "Lawn"\. It has "part_0"'):
        staged(HOUSE, area={"object": "Lawn"})
    with pytest.raises(InputError, match="faces several ways"):
        staged(HOUSE, area={"object": "part_0"})


def test_rays_meet_what_a_search_of_every_triangle_meets():
    chance = np.random.default_rng(1)
    triangles = chance.normal(size=(60, 1, 3)) * 2 + chance.normal(size=(60, 3, 3))
    points = chance.normal(size=(200, 3))
    for way in chance.normal(size=(4, 3)):
        way /= np.linalg.norm(way)
        a, b, c = triangles.transpose(1, 0, 2)
        inverses = np.linalg.inv(np.stack([b - a, c - a, np.broadcast_to(-way, a.shape)], -1))
        u, v, t = np.einsum("tij,ptj->ipt", inverses, points[:, None] - a)
        expected = ((u > 0) & (v > 0) & (u + v < 1) & (t > 0)).any(axis=1)
        assert (RayCaster(triangles).blocked(points, way) == expected).all()


def test_figures_give_spells_in_the_study_s_time(cli):
    # A 4 m wall runs north and south, 4 m east of the lawn's middle. On the equator at the
    # equinox, half the lawn is in sun once the sun is 45° up, at 09:00 solar time.
    write_obj("m.obj", wall=box((4, 5), (-30, 30), (-2, 4)), lawn=box((-2, 2), (-2, 2), (-1, 0)))
    write_study(
        site={"lat": 0, "lon": 15, "tz": "UTC"},
        when={"dates": "2027-03-20", "clock": "10:00"},
        model={"file": "m.obj"},
        areas=[{"name": "lawn"}],
        analysis={"period": "06:00 to 12:00"},
    )
    assert "out/figures.json" in cli(RUN).json["files"]
    figures = json.loads(Path("out/figures.json").read_text())
    (area,) = figures["areas"]
    assert (area["name"], area["variant"], area["date"]) == ("lawn", "", "2027-03-20")
    equation_of_time_h = -7.5 / 60
    assert area["sunlit_spells_h"] == [approx([9 - 1 - equation_of_time_h, 12], abs=0.02)]
    assert not figures["corrected"]
    assert "z = 0" in Path("out/report.html").read_text("utf-8")


def test_plan_gives_the_size_and_draws_the_areas(cli):
    staged(HOUSE * 1000, area={"corners": (np.array(LAWN) * 1000).tolist()})
    assert "millimetres" in cli("study plan study.toml --json").json["warnings"][0]
    staged(HOUSE)
    found = cli("study plan study.toml --out check.png --json").json
    assert (found["model"]["size_m"], found["warnings"]) == ([10, 8, 6], [])
    plan = np.array(Image.open("check.png"))[40:600, :700]
    rows, _ = np.nonzero((plan == (10, 125, 79)).all(axis=2))
    assert len(rows) > 3000 and rows.min() + 40 > 300  # south of the centre


def test_new_checks_its_model(cli):
    assert "does not exist" in cli("study new a.toml --model absent.obj").err
    assert "COLLADA" in cli("study new a.toml --model site.skp").err
    assert not Path("a.toml").exists()
    assert cli("study new a.toml --model crown-hall").status == 0


def test_first_release_s_results_resume_with_corrected_figures(cli):
    # `ground` places the model on its lowest point, as that release did.
    Path("m.stl").write_bytes(stl_bytes(box((-5, 5), (0, 8), (-3, 6))))
    study = {
        "site": {"lat": 45},
        "when": {"dates": "2027-12-21", "hours": 12},
        "areas": [{"name": "Garden", "corners": [[-5, 8.5], [5, 8.5], [5, 35], [-5, 35]]}],
        "analysis": {"period": "11:58 to 12:02"},
    }
    write_study(model={"file": "m.stl", "ground": -3}, **study)
    cli(f"{RUN} --no-report")
    old, before = manifest(), photo_stamps()
    del old["model"]["ground"], old["corrected"], old["areas"][0]["on_terrain"]
    Path("out/manifest.json").write_text(json.dumps(old))
    shutil.copytree("out", "other")
    write_study(model={"file": "m.stl"}, **study)
    for _ in range(2):
        done = cli(RUN).json
        assert (done["taken"], photo_stamps()) == (0, before)
        assert "corrected" in done["warnings"][0]
    figures = json.loads(Path("out/figures.json").read_text())
    shadow_m = 6 / math.tan(math.radians(21.56))
    assert figures["areas"][0]["mean_share"] == approx((27 - shadow_m) / 26.5, abs=0.01)
    assert figures["corrected"]
    Path("m.stl").write_bytes(stl_bytes(box((-5, 5), (0, 8), (-3, 7))))
    assert "another models" in cli("study run study.toml --out other").err


def test_a_map_of_a_slope_agrees_with_exact_rays():
    model = np.concatenate(
        [sheet(hills, cells=8), HOUSE[:, ::-1], *CANOPY, tree(9, -9)[5:]]
    ) + np.array([0, 0, 5])
    studio = Studio(model, View.plan((120, 120), 36), samples=1)
    x, y = np.meshgrid(np.arange(-17.85, 18, 0.3), np.arange(17.85, -18, -0.3))
    points = np.stack([x, y, studio.heights_mm + 1e-3], -1).reshape(-1, 3)
    for way in (direction(15, 110), direction(50, 200)):
        exact = ~RayCaster(model).blocked(points, way)
        assert (SunMap(studio).sunlit(Eye(way)).ravel() != exact).mean() < 0.03


@pytest.mark.parametrize(
    ("parts", "area", "doubt"),
    [
        (
            [HOUSE, box((-15, 15), (-15, 5), (3.8, 4)), box((8, 12), (-1, 3), (4, 6.5))],
            LAWN,
            "4.0 m above the ground level",
        ),
        (
            [box((-5, 5), (5, 13), (-3, 6)), up(sheet(lambda x, y: 0, 4.5, 1), -3) - (0, 5, 0)],
            LAWN,
            "3.0 m above a surface",
        ),
        ([HOUSE], np.divide(LAWN, 1000).tolist(), "only 0.6 cm²"),
    ],
    ids=["canopy with a plant room", "lawn below zero", "corners in the wrong unit"],
)
def test_an_area_that_may_be_in_the_wrong_place_is_warned_of(parts, area, doubt):
    assert doubt in " ".join(staged(*parts, area={"corners": area}).warnings)
