"""What a manifest says: enough to make the report again with no study file and no machine."""

import datetime as dt
import hashlib
import json
from typing import Any

import numpy as np

from heliodon.control.status import Arrival
from heliodon.drivers.memory import counting_fingerprint
from heliodon.drivers.protocol import DriverKind
from heliodon.solar.record import sun_json
from heliodon.study.plan import Plan, Shot

Record = dict[str, Any]


def describe(plan: Plan, kind: DriverKind) -> Record:
    study, rig = plan.study, plan.rig
    table, staging, view = study.table, study.staging, study.view
    simulated_camera = table.camera.kind == "sim"
    return {
        "title": study.title,
        "notes": table.notes,
        "fingerprint": _fingerprint(plan, kind),
        "site": {
            "name": study.site.name,
            "latitude_deg": study.site.latitude_deg,
            "longitude_deg": study.site.longitude_deg,
            "timezone": study.site.zone and str(study.site.zone),
            "summer_time": table.when.summer_time,
        },
        "machine": {
            "name": rig.name,
            "description": rig.file.description,
            "mechanism": rig.file.mechanism,
            "driver": kind.name,
            "simulated": kind.simulated,
            "calibration": rig.calibration
            and rig.calibration.model_dump(mode="json", exclude={"pose_digests"}),
        },
        "camera": {"kind": table.camera.kind, "simulated": simulated_camera},
        "view": {
            "kind": table.camera.view,
            "direction": view.eye.direction.tolist(),
            "distance_mm": view.eye.distance_mm if table.camera.view == "oblique" else None,
            "width_px": view.width_px,
            "height_px": view.height_px,
            "mm_per_px": view.mm_per_px,
            "drop_mm": view.drop_mm,
        },
        "model": {
            "scale": staging.scale,
            "bearing_deg": table.model.bearing_deg,
            "radius_mm": plan.model_radius_mm,
        },
        "variants": [
            {"name": each.name, "model": f"models/{n}.stl" if staging.models_mm else None}
            for n, each in enumerate(staging.variants, 1)
        ],
        "areas": [{"name": name, "corners_mm": c.tolist()} for name, c in staging.areas_mm.items()],
        "analysis": table.analysis.model_dump(),
        "planned": len(plan.shots),
        "skipped": plan.skipped_records(),
    }


def shot_record(plan: Plan, shot: Shot, arrival: Arrival, began: dt.datetime) -> Record:
    camera = plan.study.table.camera
    north_deg = None if camera.north_deg is None else camera.north_deg + arrival.model_turn_deg
    light = plan.rig.mechanism.forward(
        arrival.axes or {}, arrival.lamp.index if arrival.lamp else 0
    )
    record = {
        "id": shot.key,
        "moment": shot.moment.key,
        "variant": shot.variant.name,
        "time_kind": "clock" if shot.moment.by_clock else "solar",
        "sun": sun_json(shot.moment.sun),
        "axes": arrival.axes,
        "steps": arrival.steps,
        "model_turn_deg": arrival.model_turn_deg,
        "lamp": arrival.lamp and vars(arrival.lamp),
        "error_deg": arrival.error_deg,
        "divergence_deg": light.divergence_deg(plan.model_radius_mm),
        "north_deg": plan.study.view.north_deg if camera.kind == "sim" else north_deg,
        "simulated": camera.kind == "sim",
        "position": "counted",
        "began": began,
        "ended": dt.datetime.now().astimezone(),
    }
    return dict(json.loads(json.dumps(record, default=lambda moment: moment.isoformat())))


def _fingerprint(plan: Plan, kind: DriverKind) -> dict[str, str]:
    """A digest of each thing that shows in the photographs."""
    study, rig = plan.study, plan.rig
    site, camera = study.site, study.table.camera
    # Moments far from every lamp count too, so that the first release's folders still resume.
    moments = [shot.moment for shot in plan.shots] + plan.far_from_lamps * len(
        study.staging.variants
    )
    times = sorted((moment.key, round(moment.sun.hour_angle_deg, 2)) for moment in moments)
    models = [
        hashlib.sha256(np.round(model * 100).astype("<i8").tobytes()).hexdigest()
        for model in study.staging.models_mm
    ]
    framing = camera.view, camera.view_from_deg, camera.width_px, camera.height_px, camera.field_mm
    parts = {
        "site": [site.latitude_deg, site.longitude_deg],
        "dates and times": times,
        "models": [[v.name for v in study.staging.variants], models, study.table.model.bearing_deg],
        "camera": [
            camera.kind,
            camera.command,
            camera.north_deg,
            camera.view_altitude_deg,
            *framing,
        ],
        "machine": [
            rig.file.mechanism,
            rig.mechanism.model_dump(exclude_defaults=True),
            counting_fingerprint(rig),
            sorted(rig.mechanism.errors.items()),
            kind.simulated,
        ],
    }
    return {
        name: hashlib.sha256(json.dumps(part).encode()).hexdigest()[:16]
        for name, part in parts.items()
    }
