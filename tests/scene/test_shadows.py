import math
import random
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image
from pytest import approx
from support.machines import edited_file
from support.studies import SHOOT, manifest, town, write_study

from heliodon.scene.bundled import BUNDLED_MODELS, box
from heliodon.scene.model_files import stl_bytes
from heliodon.scene.patches import Patch
from heliodon.scene.studio import Studio
from heliodon.scene.views import Eye, View, project
from heliodon.solar.angles import direction


@pytest.mark.parametrize(
    ("altitude_deg", "azimuth_deg", "east_ft", "north_ft"),
    [
        (59.07, 243.15, 12.83, 6.49),
        (37.42, 269.40, 31.37, 0.33),
        (40.21, 220.90, 18.59, 21.46),
        (21.88, 248.95, 55.76, 21.46),
    ],
)
def test_crown_hall_casts_the_worked_shadows(altitude_deg, azimuth_deg, east_ft, north_ft):
    view = View.plan((1280, 960), 320)  # three pixels to the foot
    studio = Studio(BUNDLED_MODELS["crown-hall"]() / 0.3048, view)
    shade = 1 - studio.sunlit(Eye(direction(altitude_deg, azimuth_deg)))
    assert shade[480].sum() == approx(3 * east_ft, abs=1)
    assert shade[:, 640].sum() == approx(3 * north_ft, abs=1)
    assert shade[300:660, 310:970].max() == 0, "the roof is in full sun"


@pytest.mark.parametrize("seed", range(4))
def test_shadows_on_walls_and_roofs_agree_with_a_ray_caster(seed):
    chance = random.Random(seed)
    triangles = (town(1000, seed) - (440, 290, 0)) / 4
    lamp = Eye(direction(chance.uniform(15, 70), chance.uniform(0, 360)), 600)
    view = View.oblique((480, 360), 220, chance.uniform(0, 360))
    lit = Studio(triangles, view).sunlit(lamp)
    caster = trimesh.Trimesh(**trimesh.triangles.to_kwargs(triangles)).ray
    pixels = [(chance.randrange(100, 380), chance.randrange(90, 270)) for _ in range(150)]
    eye = view.eye.direction * view.eye.distance_mm
    rays = project(np.linalg.inv(view.matrix()), [(x + 0.5, y + 0.5, 0) for x, y in pixels]) - eye
    points = eye - rays * (eye[2] / rays[:, 2:])
    hits, which, _ = caster.intersects_location([eye] * 150, rays, multiple_hits=False)
    points[which[hits[:, 2] > 0]] = hits[hits[:, 2] > 0]
    points += 1e-5 * (eye - points)
    clear = ~caster.intersects_any(points, lamp.direction * 600 - points)
    assert 15 < clear.sum() < 135
    for (x, y), expected in zip(pixels, clear, strict=True):
        assert np.abs(lit[y - 1 : y + 2, x - 1 : x + 2] - expected).min() <= 0.5


def test_edges_are_anti_aliased():
    studio = Studio(box((-5, 5), (-5, 5), (0, 10)), View.plan((100, 100), 50))
    lit = studio.sunlit(Eye(direction(40, 200)))
    assert ((lit > 0) & (lit < 1)).sum() > 20


def shadow_tip_mm(cli, machine):
    """Of a post 100 mm high, as the study's plan photograph has it."""
    Path("post.stl").write_bytes(stl_bytes(box((-2, 2), (-2, 2), (0, 100))))
    write_study(
        site={"lat": 45},
        when={"dates": "march-equinox 2027", "hours": 12},
        model={"file": "post.stl", "units": "mm", "scale": 1},
        camera={"width_px": 640, "height_px": 640, "field_mm": 320},
    )
    cli(SHOOT, "--machine", machine)
    shot = manifest()["shots"][0]
    rows, columns = np.nonzero(np.asarray(Image.open(Path("out", shot["file"])).convert("L")) < 150)
    return (columns[rows < rows.min() + 4].mean() + 0.5 - 320) / 2, (320 - rows.min()) / 2, shot


@pytest.mark.parametrize(
    ("machine", "lamp_mm", "lost_deg"),
    [("solarscope", 1e9, 0), ("alt-az", 600, 0), ("rig.toml", 600, 3)],
)
def test_divergence_and_lost_steps_show_as_similar_triangles_say(cli, machine, lamp_mm, lost_deg):
    step_deg = cli("machine check alt-az --json").json["axes"]["arm_deg"]["resolution"]
    edited_file("alt-az", {"simulator.lose_steps": {"arm": round(3 / step_deg)}})
    east_mm, north_mm, shot = shadow_tip_mm(cli, machine)
    altitude = math.radians(shot["sun"]["altitude_deg"] - lost_deg)
    south_mm, up_mm = lamp_mm * math.cos(altitude), lamp_mm * math.sin(altitude)
    expected_mm = (south_mm + 2) * up_mm / (up_mm - 100) - south_mm
    assert (east_mm, north_mm) == approx((0, expected_mm), abs=0.75)


def test_share_of_a_garden_and_a_window():
    wall = box((-50, 50), (-1, 0), (0, 10))
    garden = Patch.within(np.array([(-5, 0, 0), (5, 0, 0), (5, 40, 0), (-5, 40, 0)], float))
    assert garden.sunlit(wall, Eye(direction(45, 180))).mean() == approx(0.75, abs=0.005)
    house = np.r_[wall, box((-50, 50), (-3, -1), (9, 9.1))]
    window = Patch.within(np.array([(0, -1, 4), (4, -1, 4), (4, -1, 9), (0, -1, 9)], float))
    assert window.sunlit(house, Eye(direction(45, 180))).mean() == approx(0.6, abs=0.01)
    assert not window.sunlit(house, Eye(direction(45, 0))).any()
