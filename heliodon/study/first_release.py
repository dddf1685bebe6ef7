"""Recognising results whose models were read and placed by the first release.

That release stood each model on its lowest point, and misread some files. Its fingerprint covers
the triangles as it placed them, so they are placed that way again here, only to be compared.
"""

import io
import logging
import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from heliodon.drivers.protocol import DriverKind
from heliodon.errors import InputError
from heliodon.scene.bundled import BUNDLED_MODELS
from heliodon.scene.formats.text import text_of
from heliodon.scene.placing import UNITS_MM, Placement, Up, upright
from heliodon.solar.angles import Floats
from heliodon.study import records
from heliodon.study.model_sources import beside
from heliodon.study.models import files_of, with_height
from heliodon.study.plan import Plan
from heliodon.study.report.sunlight import view_of
from heliodon.study.results import ChangedStudyError, Results


def carry_over(plan: Plan, results: Results, kind: DriverKind) -> Plan:
    """The plan as it continues those results, which it makes its own if they are of this study."""
    about = results.about
    if not results.shots or not plan.study.staging.models_mm:
        return plan
    if "ground" in about["model"] and not about.get("corrected"):
        return plan
    old, new = about["fingerprint"], records.describe(plan, kind)["fingerprint"]
    if old == new and not (about["areas"] or about.get("corrected")):
        return plan
    if old != new:
        if old != new | {"models": _models_digest(plan)}:
            return plan
        if (scale := about["model"]["scale"]) != plan.study.staging.scale:
            raise ChangedStudyError(
                f"{results.folder} was photographed at 1:{scale:g}. To continue it, add "
                f'scale = "1:{scale:g}" to [model].'
            )
        about["fingerprint"] = new
    # The photographs keep their framing, so that the scale bars on them stay true.
    return replace(plan, study=replace(plan.study, view=view_of(about)), corrected=True)


def _models_digest(plan: Plan) -> str | None:
    table, folder = plan.study.table, plan.study.path.parent
    model, files = table.model, files_of(table)
    unit_mm = UNITS_MM[model.units or "m"] * (model.scale if model.at_scale and model.scale else 1)

    def up(name: str) -> Up:
        return ("y" if name.lower().endswith(".glb") else "z") if model.up == "auto" else model.up

    def load(name: str) -> Floats:
        if name.lower() in BUNDLED_MODELS:
            return BUNDLED_MODELS[name.lower()]() * (1000 / unit_mm)
        return upright(_triangles(beside(folder, name)), up(name))

    try:
        models = [np.concatenate([load(name) for name in names]) for names in files]
    except InputError:
        return None
    placement = Placement.fitting(
        models,
        plan.rig.file.model_radius_mm,
        unit_mm=unit_mm,
        scale=model.scale,
        bearing_deg=model.bearing_deg,
        centre=model.centre and tuple(with_height(model.centre, up(files[-1][0]), 0)[:2]),
        ground=model.ground,
    )
    return records.models_digest(plan.study, [placement.on_table_mm(each) for each in models])


def _triangles(path: Path) -> Floats:
    import trimesh

    kind, data = path.suffix.lower().lstrip("."), path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    size = 84 + 50 * int.from_bytes(data[80:84], "little")
    if kind == "stl":
        is_binary = 0 <= len(data) - size < 50
        data = data[:size] if is_binary else text_of(data).lower().encode("ascii", "replace")
    elif kind == "obj":
        lines = re.findall(r"(?m)^ *([vf] [^#\n]*)", text_of(data).replace("\\\n", " "))
        data = b"\n" + re.sub(r"/\S*", "", "\n".join(lines)).encode() + b"\n"
    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            scene = trimesh.load_scene(io.BytesIO(data), kind, process=False, skip_materials=True)
        parts = []
        for node in scene.graph.nodes_geometry:
            transform, name = scene.graph[node]
            if isinstance(mesh := scene.geometry[name], trimesh.Trimesh):
                parts.append(trimesh.transform_points(mesh.vertices, transform)[mesh.faces])
        return np.concatenate(parts)
    except Exception:  # trimesh raises whatever its parser happens to meet
        raise InputError(f"The first release could not read {path}.") from None
