"""Rendering beside Embree, and a study's planning time, machine time and memory."""

import contextlib
import datetime as dt
import itertools
import random
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np
from measure import HELIODON, Figure, medians_s, peak_memory_mb
from support.machines import Simulation
from support.studies import RUN, town, write_study

from heliodon.cameras import untethered
from heliodon.motion.planner import plan_move
from heliodon.motion.segment import duration_s
from heliodon.scene.placing import Placement, field_mm
from heliodon.scene.studio import Studio
from heliodon.scene.views import Eye, View, project
from heliodon.solar.angles import direction
from heliodon.solar.site import find_site
from heliodon.study import runner
from heliodon.study.loading import load_study
from heliodon.study.plan import plan_study
from heliodon.study.report.sunlight import Period, hours_maps
from heliodon.study.results import Results

TRIANGLES = 8400
LAMP = Eye(direction(30, 140), 3000)


def figures() -> Iterator[Figure]:
    towns = [placed_town(TRIANGLES), placed_town(10 * TRIANGLES)]
    one_s, ten_s, embree_s = medians_s(
        *(lambda each=each: render(each) for each in towns), lambda: _cast_rays(towns[0])
    )
    detail = f"Embree takes {embree_s:.2f} s for the rays alone"
    yield Figure(
        f"1280 × 960 of {len(towns[0]):,} triangles", one_s, "s", at_most=0.5, detail=detail
    )
    yield Figure("Ten times the triangles", ten_s / one_s, "× as long", at_most=10)
    yield from sun_map_figures()
    here = Path(__file__).parent
    program = (
        f"import sys; sys.path += {[str(here), str(here.parent / 'tests')]}\n"
        "import bench_study as b; b.render(b.placed_town(b.TRIANGLES))"
    )
    yield Figure("Peak memory for it", peak_memory_mb(program), "MB", at_most=400)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        yield from _planning()
        yield _machine_time()
        small_mb, large_mb = _study_mb(10), _study_mb(100)
    detail = f"{small_mb:.0f} MB and {large_mb:.0f} MB, with the report"
    yield Figure(
        "Memory from 100 to 1,000 shots", large_mb / small_mb, "×", at_most=1.2, detail=detail
    )


def placed_town(triangles: int) -> np.ndarray:
    model = town(triangles)
    return Placement.fitting([model], 150).on_table_mm(model)


def render(model: np.ndarray) -> None:
    Studio(model, _view(model)).picture(LAMP)


def _view(model: np.ndarray) -> View:
    return View.oblique((1280, 960), 0.85 * field_mm([model]), 205)


def _cast_rays(model: np.ndarray) -> None:
    """Builds the scene, then casts one ray through each pixel and one to the lamp."""
    from embreex import mesh_construction, rtcore_scene

    view, scene = _view(model), rtcore_scene.EmbreeScene()
    mesh_construction.TriangleMesh(scene, model.astype("f4"))
    eye = view.eye.direction * view.eye.distance_mm
    pixels = np.stack([*np.mgrid[:1280, :960], np.zeros((1280, 960))], axis=-1).reshape(-1, 3)
    ways = project(np.linalg.inv(view.matrix()), pixels) - eye
    scene.run(np.broadcast_to(eye, ways.shape).astype("f4"), ways.astype("f4"))
    ground, lamp = eye - ways * eye[2] / ways[:, 2:], np.broadcast_to(LAMP.direction, ways.shape)
    scene.run(ground.astype("f4"), lamp.astype("f4"), query="OCCLUDED")


def sun_map_figures() -> Iterator[Figure]:
    """A day's hours of sun, as the report maps them, in processor time on one thread."""
    rule = {"summer_time": False, "period": "sunrise to sunset", "lowest_sun_deg": 0}
    period = Period.of(find_site(lat=45), dt.date(2027, 3, 21), False, rule, 10)
    for name, model in (("level", placed_town(8000)), ("sloping", _town_on_a_slope(8000))):
        view = View.plan((720, 540), field_mm([model]))
        ratios = []
        for _ in range(3):
            start_s = time.process_time()
            (hours,), _ = hours_maps([Studio(model, view, samples=1)], period)
            own_s = time.process_time() - start_s
            expected = _embree_hours(model, view, period)
            embree_s = time.process_time() - start_s - own_s
            ratios.append(own_s / embree_s)
        detail = f"{own_s:.2f} s and {embree_s:.2f} s for {len(period.suns)} suns"
        title = f"Hours-of-sun map, {name} town"
        yield Figure(title, float(np.median(ratios)), "× Embree's time", at_most=1, detail=detail)
        errors_h = np.abs(hours - expected)
        rows, columns = np.nonzero(Studio(model, view, samples=1).faces >= 0)
        within_h = errors_h[rows.min() : rows.max(), columns.min() : columns.max()].mean()
        detail = f"{within_h:.3f} h within the town"
        yield Figure(
            "Its mean difference", float(errors_h.mean()), "h", at_most=0.05, detail=detail
        )


def _town_on_a_slope(triangles: int) -> np.ndarray:
    corners = np.array([[-60.0, -60, 0], [940, -60, 0], [940, 630, 0], [-60, 630, 0]])
    model = np.concatenate([town(triangles), corners[[[0, 1, 2], [0, 2, 3]]]])
    model[:, :, 2] += model[:, :, 1] / 8 + model[:, :, 0] / 20
    return Placement.fitting([model], 150).on_table_mm(model)


def _embree_hours(model: np.ndarray, view: View, period: Period) -> np.ndarray:
    """Builds the scene, finds the surface in each pixel, and casts from it to each sun."""
    from embreex import mesh_construction, rtcore_scene

    scene = rtcore_scene.EmbreeScene()
    mesh_construction.TriangleMesh(scene, model.astype("f4"))
    rows, columns = np.mgrid[: view.height_px, : view.width_px] + 0.5
    top_mm = model[:, :, 2].max() + 1
    pixels = np.stack([columns, rows, np.full_like(rows, top_mm)], axis=-1).reshape(-1, 3)
    points = project(np.linalg.inv(view.matrix()), pixels).astype("f4")
    ways = np.tile(np.float32([0, 0, -1]), (len(points), 1))
    points[:, 2] -= np.minimum(scene.run(points, ways, query="DISTANCE"), top_mm) - 1e-3
    counts = np.zeros(len(points))
    for sun in period.suns:
        ways[:] = sun.direction
        counts += scene.run(points, ways, query="OCCLUDED") == -1
    return counts.reshape(rows.shape) * period.step_h


def _planning() -> Iterator[Figure]:
    def plan(dates: int) -> None:
        subprocess.run(
            [HELIODON, "study", "plan", f"{dates}.toml"], check=True, capture_output=True
        )

    for dates in (100, 1000):
        _write(dates)
        Path("study.toml").rename(f"{dates}.toml")
    small_s, large_s = medians_s(lambda: plan(100), lambda: plan(1000))
    yield Figure("study plan from cold, 1,000 shots", small_s, "s")
    yield Figure("study plan from cold, 10,000 shots", large_s, "s", at_most=2.5)
    yield Figure("Ten times the shots", large_s / small_s, "× as long", at_most=10)


def _write(dates: int, **tables: object) -> None:
    last = np.datetime64("2027-01-01") + 3 * (dates - 1)
    when = {"dates": f"2027-01-01 to {last} every 3 days", "hours": "7:30 to 16:30 every hour"}
    write_study(when=when, **tables)


def _machine_time() -> Figure:
    _write(10, camera={"kind": "shutter", "exposure_s": 1})
    simulation = Simulation(tick_s=0.02)
    rig, clock = simulation.rig, simulation.clock
    plan = plan_study(load_study(Path("study.toml"), radius_mm=150), rig)
    simulation.controller.park()
    times_s, wall_s = [clock.now_s()], time.perf_counter()
    waits_s = list(itertools.islice(untethered.uneven_waits_s(random.Random(1)), len(plan.shots)))
    seeded = mock.patch.object(untethered, "uneven_waits_s", lambda chance: iter(waits_s))
    with seeded, Results.open(Path("timed"), create=True) as results:
        shots = runner.prepare(plan, results, simulation.session.kind, print)
        runner.take_shots(
            plan, results, simulation.session, shots, lambda: times_s.append(clock.now_s())
        )
    taken_s = times_s[-1] - times_s[0] + time.perf_counter() - wall_s
    stops = [(0, 0, 0), *(rig.steps(shot.pose.axes) for shot in shots)]
    least_s = sum(
        duration_s(plan_move(rig.axes, *pair)) + 2 + 1 for pair in itertools.pairwise(stops)
    )
    detail = (
        f"{taken_s:.0f} s, and {(taken_s - sum(waits_s)) / least_s:.2f} times without the camera's "
        f"uneven waits; the closing position check adds {clock.now_s() - times_s[-1]:.0f} s"
    )
    return Figure(
        "100 shots",
        taken_s / least_s,
        "× moves, settling and exposures",
        at_most=1.1,
        detail=detail,
    )


def _study_mb(dates: int) -> float:
    _write(dates, camera={"width_px": 640, "height_px": 480})
    arguments = RUN.replace("--out out", f"--out out{dates}").split()
    return peak_memory_mb(f"from heliodon.cli.main import run; assert not run({arguments})")
