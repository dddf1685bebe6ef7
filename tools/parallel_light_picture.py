"""The manual's picture of a town under one lamp position and under sixteen. It needs POV-Ray."""

import functools
import subprocess
from pathlib import Path

import numpy as np
import shapely
from matplotlib.figure import Figure
from support.studies import town

import heliodon
from heliodon.api.controller import rig_for
from heliodon.measuring import combining, framing, printing
from heliodon.measuring.layout import Layout
from heliodon.solar.angles import Floats, direction
from heliodon.study.lighting import Lighting

LAYOUT, RIG = Layout.around(150), rig_for("heliodon")
SUN = heliodon.sun(lat=41.8, date="2027-01-21", hour=10)
CAMERA_HEIGHT_MM, SIZE_PX = 4000, 1500
SHOWN_MM = (-142, 0, 40, 149)
"""West, east, south and north."""


def draw(scratch: Path, path: Path) -> None:
    # A few streets of the tests' town, set out towards the edge, where the lamp errs most.
    triangles = town(2400)
    streets = (triangles[..., :2].max(axis=1) < (440, 220)).all(axis=1)
    model_mm = triangles[streets] * (0.26, 0.26, 0.16) + (-115, 25, 0)
    printing.plain_picture(LAYOUT).save(scratch / "sheet.png")
    poses = Lighting(RIG, None, 16, 150, model_mm[..., 2].max()).poses(SUN)
    single, *frames = (
        _render(model_mm, pose.axes, scratch / f"{number}.png")
        for number, pose in enumerate([RIG.pose(SUN), *poses])
    )
    locate = functools.partial(framing.find_framing, layout=LAYOUT)
    aims_mm = np.array([pose.aim_mm[:2] for pose in poses])
    pictures = {
        "One lamp position": framing.read_rgb(single),
        "16 exposures, combined": combining.combine(frames, aims_mm, LAYOUT.band_mm, locate),
    }
    figure, half_mm = Figure((12, 5.3)), LAYOUT.ground_mm
    figure.subplots_adjust(0.005, 0.07, 0.995, 0.93, 0.015)
    for axes, (title, picture) in zip(figure.subplots(1, 2), pictures.items(), strict=True):
        plan = locate(picture).plan(picture, half_mm, SIZE_PX)[0]
        axes.imshow(plan, extent=(-half_mm, half_mm) * 2)
        for line in shapely.get_parts(_true_edges(model_mm)):
            axes.plot(*line.xy, color="#ff5a1f", linewidth=1.1)
        axes.set_title(title, loc="left", size=17)
        axes.axis(SHOWN_MM)
        axes.set_axis_off()
    note = "The orange line is the true sun's shadow. POV-Ray, with a 50 mm lamp 3 m away."
    figure.text(0.008, 0.02, note, size=13, color="#556")
    figure.savefig(path, dpi=100, pil_kwargs={"quality": 85, "subsampling": 0})


def _true_edges(model_mm: Floats) -> shapely.Geometry:
    """The edges of the sun's shadows on the ground that the camera sees."""

    def cast(ray: Floats) -> shapely.Geometry:
        flat_mm = model_mm[..., :2] - ray[..., :2] * model_mm[..., 2:] / ray[..., 2:]
        return shapely.union_all(shapely.buffer(shapely.polygons(flat_mm), 0.01))

    hidden = cast((0, 0, CAMERA_HEIGHT_MM) - model_mm).buffer(0.7)
    return cast(direction(SUN.altitude_deg, SUN.azimuth_deg)).boundary - hidden


def _render(model_mm: Floats, axes: dict[str, float], path: Path) -> Path:
    def vector(values: Floats) -> str:
        return "<{:.3f}, {:.3f}, {:.3f}>".format(*values)

    light, width_mm = RIG.mechanism.forward(axes), 2 * LAYOUT.band_mm
    mesh = " ".join(f"triangle {{ {', '.join(map(vector, each))} }}" for each in model_mm)
    path.with_suffix(".pov").write_text(f"""
        #version 3.7;
        global_settings {{ assumed_gamma 1 }}
        #default {{ finish {{ ambient 0.1 diffuse 1 }} }}
        background {{ rgb 0.7 }}
        camera {{ location z * {CAMERA_HEIGHT_MM} direction -z * {CAMERA_HEIGHT_MM}
                  right x * {1.05 * width_mm} up y * {1.05 * width_mm} }}
        light_source {{ {vector(light.direction * light.path_mm)} rgb 2.1
                        area_light x * 50, y * 50, 7, 7 adaptive 1 circular orient }}
        box {{ -z, <1, 1, 0> pigment {{ image_map {{ png "sheet.png" interpolate 2 }} }}
               translate <-0.5, -0.5, 0> scale <{width_mm}, {width_mm}, 1> }}
        mesh {{ {mesh} pigment {{ rgb <0.95, 0.88, 0.76> }} }}
    """)
    options = ["-D", "+A0.3", "+R2", f"+W{SIZE_PX}", f"+H{SIZE_PX}", f"+I{path.stem}.pov"]
    subprocess.run(["povray", *options], cwd=path.parent, check=True, capture_output=True)
    return path
