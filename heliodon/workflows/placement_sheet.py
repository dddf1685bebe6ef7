"""Printing a study's placement sheet, and taking a test shot of it."""

import contextlib
import math
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from heliodon.errors import InputError
from heliodon.events import Caution
from heliodon.measuring import need_vision
from heliodon.measuring.layout import Layout
from heliodon.solar.angles import Floats, direction
from heliodon.study.plan import Plan, Shot
from heliodon.workflows.studies import Connect, Tell

if TYPE_CHECKING:
    from heliodon.measuring.setup_check import Finding

_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)
_CAMERA_ALTITUDE_DEG = 70
_FAR_MM = 1e6


@dataclass(frozen=True)
class PrintedSheet:
    path: Path
    pages: int
    width_mm: float
    camera_advice: str


def print_sheet(plan: Plan, path: Path | None, paper: str, tell: Tell) -> PrintedSheet:
    """Writes the sheet as a PDF. `paper` is "single" for one page, or a paper to tile."""
    from heliodon.measuring import printing

    study, layout = plan.study, plan.study.layout
    path = path or study.path.with_name(f"{study.path.stem}-sheet.pdf")
    bearing_deg, advice = _camera_place(plan, layout)
    markings = printing.Markings(
        study.title,
        study.staging.scale,
        bool(study.table.model.scale),
        bearing_deg,
        advice,
        [printing.footprint(model) for model in study.staging.models_mm],
        study.staging.areas_mm,
    )
    pages = printing.write_sheet(layout, markings, path, paper)
    if not study.table.camera.sheet:
        tell(Caution(f"To use the sheet, add sheet = true to [camera] in {study.path}."))
    return PrintedSheet(path, pages, 2 * layout.half_mm, advice)


def test_shot(plan: Plan, connect: Connect, photographs: Sequence[Path] = ()) -> list["Finding"]:
    """Judges the set-up, from two new photographs or from those given: lamp on, then lamp off."""
    from heliodon.study.runner import refuse_if_hopeless

    study = plan.study
    if not study.table.camera.sheet:
        raise InputError(f"A test shot needs sheet = true in [camera] in {study.path}.")
    if len(photographs) > 2:
        raise InputError("Give at most two photographs: with the lamp on, then with it off.")
    need_vision()
    refuse_if_hopeless(plan)
    if photographs:
        return _judge(plan, photographs, given=True)
    if study.table.camera.keeps_photographs:
        raise InputError(
            f"A {study.table.camera.kind} camera keeps its photographs. Show the study's highest "
            "sun with `heliodon goto`, take one with the lamp on and one with it off, and name "
            "them after the study file."
        )
    with tempfile.TemporaryDirectory() as scratch:
        return _judge(plan, _take_pair(plan, connect, Path(scratch)))


def is_ready(findings: Sequence["Finding"]) -> bool:
    return not any(each.ok is False for each in findings)


def _test_sun(plan: Plan) -> Shot:
    """The highest sun lights the paper most, so it is the one to set the exposure by."""
    return max(plan.shots, key=lambda each: each.moment.sun.altitude_deg)


def _lamp_mm(plan: Plan, shot: Shot) -> Floats:
    """Where the lamp is for a shot's first exposure, as the sheet should see it."""
    pose = shot.pose
    light = plan.rig.mechanism.forward(pose.axes or {}, pose.lamp.index if pose.lamp else 0)
    ray = light.turned(pose.model_turn_deg).direction
    return ray * (_FAR_MM if light.parallel_width_mm else light.path_mm)


def _take_pair(plan: Plan, connect: Connect, scratch: Path) -> list[Path]:
    from heliodon.cameras.opening import photograph
    from heliodon.cameras.photographs import best_first
    from heliodon.study import runner

    shot = _test_sun(plan)
    study, pair = plan.study, []
    with contextlib.ExitStack() as stack:
        session = stack.enter_context(connect())
        camera, command = stack.enter_context(runner.photographing(plan, session))
        runner.put_on_table(plan, camera, command, shot)
        command.show(shot.pose)
        for name in ("on", "off"):
            command.pause(study.table.run.settle_s)
            files = photograph(camera, command, scratch / name, str(shot), shot.moment.sun)
            pair.append(best_first(files)[0])
            command.darken()
    return pair


def _judge(plan: Plan, paths: Sequence[Path], *, given: bool = False) -> list["Finding"]:
    from heliodon.cameras import photographs
    from heliodon.measuring.framing import UnreadableError, read_rgb
    from heliodon.measuring.setup_check import Finding, check_setup

    pictures = []
    for path in paths:
        try:
            pictures.append(read_rgb(path))
        except UnreadableError as why:
            raise InputError(f"{path} {why if path.exists() else 'does not exist.'}") from None
    unlit = pictures[1] if pictures[1:] else None
    lamp_mm = _lamp_mm(plan, _test_sun(plan))
    findings = check_setup(pictures[0], unlit, plan.study.layout, _suns(plan), lamp_mm)
    if given:
        shown = f" That is if the photograph is of {_test_sun(plan).moment.sun}, the highest sun."
        findings = [
            replace(each, message=each.message + shown * (each.topic == "north"))
            for each in findings
        ]
    if plan.study.table.camera.kind == "sim" and not given:
        findings = [each for each in findings if each.topic != "camera"]  # it has no body
    if any(map(photographs.was_automatic, paths)):
        automatic = Finding("exposure", False, photographs.AUTOMATIC_EXPOSURE)
        findings = [automatic if each.topic == "exposure" else each for each in findings]
    return findings


def _suns(plan: Plan) -> dict[str, Floats]:
    suns = (shot.moment.sun for shot in plan.shots)
    return {str(sun): direction(sun.altitude_deg, sun.azimuth_deg) for sun in suns}


def _camera_place(plan: Plan, layout: Layout) -> tuple[float, str]:
    """The camera goes on the side that is furthest from every sun's bearing."""
    poleward = direction(0, 0 if plan.study.site.latitude_deg >= 0 else 180)
    suns = np.array([*_suns(plan).values(), -0.5 * poleward])[:, :2]
    bearings_deg = range(0, 360, 45)
    bearing_deg = min(bearings_deg, key=lambda each: (suns @ direction(0, each)[:2]).max())
    # From here a phone's main lens takes in the whole sheet, and the mast stands clear of it.
    out_mm = math.ceil(layout.half_mm * (1.5 if bearing_deg % 90 else 1.1) / 10) * 10
    up_mm = round(out_mm * math.tan(math.radians(_CAMERA_ALTITUDE_DEG)), -1)
    return bearing_deg, (
        f"Put the camera about {out_mm} mm {_COMPASS[bearing_deg // 45]} of the centre and "
        f"{up_mm:.0f} mm up, with the whole sheet in view."
    )
