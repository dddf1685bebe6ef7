"""Study work from the text UI: one photograph now, or a whole run."""

import contextlib
import itertools
import tempfile
from collections.abc import Callable
from pathlib import Path

from heliodon.cameras.opening import open_camera, photograph
from heliodon.cameras.simulated import SimCamera
from heliodon.cameras.table import CameraTable
from heliodon.control.controller import Controller, guard_of
from heliodon.errors import InputError, MachineError
from heliodon.inputs.files import move_whole, writing_to
from heliodon.scene.bundled import BUNDLED_MODELS
from heliodon.scene.placing import Placement
from heliodon.solar.position import day_of
from heliodon.study import runner
from heliodon.study.loading import frame, load_study
from heliodon.study.plan import Plan, plan_study
from heliodon.study.report.build import build_report
from heliodon.study.results import ChangedStudyError, Results
from heliodon.study.schedule import Moment

_SETTLE_S = 1.0
Progress = Callable[[str, int, int], None]
"""Hears the task, how much of it is done, and its size."""


def take_photograph(controller: Controller, moment: Moment, study_path: Path) -> str:
    """With the study's camera and model, if there is such a file. Returns what to say."""
    guard = guard_of(controller)
    radius_mm = guard.rig.file.model_radius_mm
    if not moment.sun.sun_up:
        raise InputError("The sun is down, so there is nothing to photograph.")
    if study_path.exists():
        study = load_study(study_path, radius_mm=radius_mm)
        table, models_mm = study.table.camera, study.staging.models_mm
    else:
        house = BUNDLED_MODELS["house"]()
        table = CameraTable(view="oblique")
        models_mm = [Placement.fitting([house], radius_mm).on_table_mm(house)]
    view = frame(table, day_of(moment.sun).site, models_mm, radius_mm)
    folder = study_path.parent / "photographs"
    camera = open_camera(table, guard, view, study_path.parent)
    try:
        if isinstance(camera, SimCamera):
            camera.place(models_mm[-1])
        controller.goto(moment.sun)
        with writing_to(folder):
            folder.mkdir(exist_ok=True)
        with guard.command(), tempfile.TemporaryDirectory(dir=folder) as scratch:
            guard.pause(_SETTLE_S)
            files = photograph(camera, guard, Path(scratch, "shot"), str(moment.sun))
            if not guard.poll().lamps:
                raise MachineError("The lamp went out during the photograph. Try again.")
            stems = (
                f"{moment.key}{'_simulated' * (table.kind == 'sim')}_{n}"
                for n in itertools.count(1)
            )
            stem = next(stem for stem in stems if not any(folder.glob(f"{stem}.*")))
            for file in files:
                move_whole(file, folder / f"{stem}{file.suffix}")
    finally:
        camera.close()
    return f"Saved {folder / stem}{files[0].suffix}." if files else "The camera has the photograph."


def run_study(controller: Controller, path: Path, on_progress: Progress) -> str:
    """Into the first results folder that is free, or is this study's. Returns what to say."""
    guard = guard_of(controller)
    plan = plan_study(load_study(path, radius_mm=guard.rig.file.model_radius_mm), guard.rig)
    runner.refuse_if_hopeless(plan)
    for number in itertools.count(1):
        folder = path.with_name(f"{path.stem}-results{f'-{number}' if number > 1 else ''}")
        with contextlib.suppress(ChangedStudyError), Results.open(folder, create=True) as results:
            _run_into(results, plan, controller, on_progress)
            break
    left_out = f" {len(plan.skipped)} times were at night or out of reach." if plan.skipped else ""
    return f"Done. Open {folder / 'report.html'}.{left_out}"


def _run_into(results: Results, plan: Plan, controller: Controller, on_progress: Progress) -> None:
    shots, total = runner.prepare(plan, results, guard_of(controller).driver.name), len(plan.shots)
    on_progress("Shots", len(results.shots), total)
    if shots:
        taker = runner.Runner(plan, results, controller)
        taker.run(shots, lambda shot: on_progress("Shots", len(results.shots), total))
    count = itertools.count(1)
    build_report(results, lambda: on_progress("Report", next(count), total))
