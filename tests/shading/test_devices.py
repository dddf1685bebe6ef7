import math
import random
from pathlib import Path

import numpy as np
import pvlib
import pytest
import trimesh
from pytest import approx
from support.studies import RUN

from heliodon.errors import InputError
from heliodon.scene.bundled import box
from heliodon.scene.model_files import stl_bytes
from heliodon.shading.angles import cos_incidence, to_compass
from heliodon.shading.design import design_device, on_wall
from heliodon.shading.periods import every_few_minutes, sun_grid
from heliodon.shading.window import Device, Window, shaded_share
from heliodon.solar.angles import direction


def test_incidence_agrees_with_pvlib():
    chance = random.Random(1)
    for _ in range(200):
        altitude, azimuth, facing, tilt = (chance.uniform(0, top) for top in (90, 360, 360, 180))
        expected = pvlib.irradiance.aoi_projection(tilt, facing, 90 - altitude, azimuth)
        assert cos_incidence(direction(altitude, azimuth), facing, tilt) == approx(expected)


def test_shaded_share_agrees_with_a_ray_caster():
    chance, rng = random.Random(2), np.random.default_rng(2)
    for _ in range(8):
        window = Window(chance.uniform(0, 360), chance.uniform(1, 2), chance.uniform(1, 2))
        sizes = [chance.uniform(0.1, 0.6) for _ in range(6)]
        device = Device(sizes[0], chance.uniform(0, 30), sizes[1] / 3, sizes[2:4], sizes[4:])
        triangles = np.concatenate(
            [panel[[[0, 1, 2], [0, 2, 3]]] for panel in device.panels(window)]
        )
        ray = direction(chance.uniform(10, 70), chance.uniform(-70, 70))
        points = (rng.random((1500, 3)) - (0.5, 0, 0)) * (window.width, 0, window.height)
        hit = trimesh.Trimesh(**trimesh.triangles.to_kwargs(triangles)).ray.intersects_any(
            points, [ray] * 1500
        )
        assert shaded_share(window, device, to_compass(*ray, window.facing_deg)) == approx(
            hit.mean(), abs=0.04
        )


def test_designed_devices_leave_no_gap():
    chance, designed = random.Random(3), 0
    for _ in range(60):
        latitude = chance.uniform(-55, 55)
        window = Window(chance.uniform(0, 360), chance.uniform(0.5, 3), chance.uniform(0.5, 3))
        suns = sun_grid(
            latitude, [0, math.copysign(20, latitude)], every_few_minutes(8, 16, 30)
        ).reshape(3, -1)
        fixed = chance.choice(
            [{}, {"vsa_deg": chance.uniform(30, 60)}, {"hsa_deg": chance.uniform(30, 70)}]
        )
        try:
            device = design_device(window, suns, gap=chance.uniform(0, 0.3), **fixed).device
        except InputError:
            continue
        designed += 1
        for sun in suns[:, on_wall(suns, window.facing_deg)].T:
            assert shaded_share(window, device, sun) == approx(1, abs=1e-4)
    assert designed > 45


def test_sun_patch_is_cut_by_the_thickness_of_the_wall(cli):
    # At 45° and square on, each edge falls as far in as it is high.
    found = cli(
        "shade window --lat 45 --declination 0 --facing 180 --sill 0.9 --wall 0.2 --json"
    ).json
    assert sorted(map(tuple, np.round(found["sun_patch"][0], 6))) == [
        (-0.5, 0.9),
        (-0.5, 1.7),
        (0.5, 0.9),
        (0.5, 1.7),
    ]


def test_model_and_study_confirm_the_design(cli):
    design = (
        "shade design --lat -28 --facing 20 --width 1.5 --height 1.2 --vsa 50 --study study.toml"
    )
    assert cli(design, "--dates", "21 Sep to 21 Mar", "--hours", "8 to 16").status == 0
    solids = trimesh.load("study.stl").split()
    assert len(solids) == 10 and all(solid.is_volume for solid in solids)
    assert 80 < trimesh.load("study.stl").extents.max() < 220
    with Path("study.toml").open("a") as file:
        file.write("width_px = 64\nheight_px = 48\n")
    cli(RUN)
    rows = [
        line.split(",") for line in Path("out/shots.csv").read_text("utf-8-sig").splitlines()[1:]
    ]
    assert max(float(row[-1]) for row in rows if "-06-" not in row[1]) < 0.01
    assert max(float(row[-1]) for row in rows if "-06-" in row[1]) > 0.3
    assert "Window, 1.8 m²" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "given"),
    [
        ("name,east,north,width,depth,height\nA,0,-15,20,10,15\n", "--survey s.csv"),
        ("Survey\nFrom (°);To (°);Height;Distance\nSE;225,0;15;10\n", "--survey s.csv"),
        ("azimuth,altitude\n135,0\n135,60\n225,60\n225,0\n", "--survey s.csv"),
        ("", "--model m.stl --at 100,215,1"),
    ],
)
def test_overshadowing_by_one_building_described_four_ways(cli, text, given):
    Path("s.csv").write_text(text, "utf-8")
    Path("m.stl").write_bytes(stl_bytes(box((90, 110), (195, 205), (0, 16))))
    days = cli(
        f"shade obstruction --lat 45 --date 2027-03-20 --date 2027-06-21 --json {given}"
    ).json["days"]
    # At the equinox, tan(hour angle) = sin(latitude) × tan(the edge's 45° from south).
    half_h = math.degrees(math.atan(math.sin(math.radians(45)))) / 15
    assert days[0]["shaded_h"] == [approx([12 - half_h, 12 + half_h], abs=0.02)]
    assert (days[1]["shaded_h"], days[1]["sun_h"]) == ([], days[1]["possible_h"])
