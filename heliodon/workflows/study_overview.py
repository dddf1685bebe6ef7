"""All that somebody should see of a study before running it."""

import contextlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

from heliodon import wording
from heliodon.cameras.command_line import command_text
from heliodon.drivers.protocol import DriverKind
from heliodon.drivers.registry import driver_kind
from heliodon.errors import HeliodonError
from heliodon.inputs import remarks
from heliodon.inputs.tables import TomlFile
from heliodon.machine.machine import Rig
from heliodon.solar.site import find_site
from heliodon.study import records
from heliodon.study.plan import Plan
from heliodon.study.tables import StudyTable
from heliodon.workflows import study_areas, study_folder, study_results
from heliodon.workflows.plan_rows import Rows, light_rows, model_rows
from heliodon.workflows.studies import plan_file
from heliodon.workflows.study_form import read_form

_MOST_ROWS = 500
_STAND_IN = "No model is chosen, so the simulated camera shows the bundled house."


def overview(path: Path, rig: Rig, driver: str) -> dict[str, Any]:
    """With a `problem`, there is no `plan`, and perhaps no `form`."""
    found: dict[str, Any] = {"name": path.name, "title": study_folder.title_of(path)}
    found |= {"revision": study_folder.revision_of(path), "form": None, "plan": None, "areas": []}
    heard: list[remarks.Remark] = []
    kind, about = driver_kind(driver), None
    try:
        with remarks.heard_by(heard.append):
            table = TomlFile.open(path).read(StudyTable)
            found |= {"form": asdict(read_form(table)), "areas": [a.name for a in table.areas]}
            found["more_moments"] = bool(table.when.at or table.when.csv)
            with contextlib.suppress(HeliodonError):  # planning says so, with the line
                found["site"] = str(find_site(**dict(table.site)))
            plan = plan_file(path, rig)
            about = records.describe(plan, kind)
        found["plan"] = _plan(plan, kind, heard)
    except HeliodonError as error:
        found["problem"] = str(error)
    folders = study_folder.results_folders(path).values()
    return found | {"results": [study_results.standing(each, about) for each in folders]}


def _plan(plan: Plan, kind: DriverKind, heard: list[remarks.Remark]) -> dict[str, Any]:
    study, staging, skipped = plan.study, plan.study.staging, plan.skipped_records()
    table = study.table
    has_files = table.model.file or any(each.file for each in table.variants)
    return {
        "facts": _facts(plan, kind),
        "warnings": [
            *(each.text for each in heard if each.kind == "warning"),
            *plan.warnings(),
            *([_STAND_IN] if staging.models_mm and not has_files else []),
        ],
        "notes": [
            *(f"The place was taken as {each.text}." for each in heard if each.kind == "place"),
            *(each.text for each in heard if each.kind == "note"),
            *plan.advice(),
        ],
        "shot_count": len(plan.shots),
        "shots": [
            [str(each), f"{sun.altitude_deg:z.1f}°", f"{sun.azimuth_deg:.1f}°"]
            for each in plan.shots[:_MOST_ROWS]
            for sun in [each.moment.sun]
        ],
        "skipped_count": len(skipped),
        "skipped": [[each["when"], each["message"]] for each in skipped[:_MOST_ROWS]],
        "highest_sun": _highest_sun(plan),
        "keeps_photographs": table.camera.keeps_photographs,
        "drawing": {
            "half_mm": study_areas.half_width_mm(study),
            "scale": staging.scale,
            "models": [each.name for each in staging.variants if each.triangles_mm is not None],
            "outlines_mm": {name: mm[:, :2].tolist() for name, mm in staging.areas_mm.items()},
        },
    }


def _highest_sun(plan: Plan) -> dict[str, Any] | None:
    """It lights the model most, so it is the one to set a camera by."""
    if not plan.shots:
        return None
    sun = max((shot.moment.sun for shot in plan.shots), key=lambda each: each.altitude_deg)
    site = plan.study.site.as_table() | {"place": plan.study.site.name}
    return {"site": site, "date": str(sun.date), "solar_hour": sun.solar_hour}


def _facts(plan: Plan, kind: DriverKind) -> list[tuple[str, str]]:
    camera = plan.study.table.camera
    cameras = {
        "sim": "Simulated: pictures are rendered, and no photograph is taken",
        "command": f"Runs {command_text(camera.command)}",
        "gphoto2": "On USB",
        "shutter": "Fired by the machine. You upload its photographs afterwards.",
        "prompt": "You take each photograph when asked, and upload them afterwards.",
    }
    return [
        ("Where", str(plan.study.site)),
        ("Shots", f"{len(plan.shots):,}"),
        ("Machine time", f"About {wording.duration(sum(plan.seconds(kind).values()))}"),
        ("Machine", f"{plan.rig.name}, {'simulated' if kind.simulated else f'by {kind.name}'}"),
        ("Camera", cameras.get(camera.kind, camera.kind)),
        *_scale_rows(plan),
        *model_rows(plan.study.staging),
        *light_rows(plan),
    ]


def _scale_rows(plan: Plan) -> Rows:
    staging = plan.study.staging
    if not (staging.reading and staging.scale):
        return []
    fitted = "" if plan.study.table.model.scale else ", chosen to fit the table"
    across = f"{2 * plan.model_radius_mm:.0f} mm across"
    return [("Scale", f"1:{wording.number(staging.scale)}{fitted}; the model is {across}")]
