"""Reading a model file of any kind, or saying why it cannot be read."""

from pathlib import Path

import numpy as np

from heliodon.errors import InputError
from heliodon.scene.bundled import BUNDLED_MODELS
from heliodon.scene.formats import collada, gltf, obj, ply, stl, three_mf
from heliodon.scene.formats.stl import stl_bytes
from heliodon.scene.formats.text import MOST_BYTES
from heliodon.scene.model import Model, ModelError
from heliodon.solar.angles import Floats

__all__ = ["bundled_model", "check_kind", "read_model", "read_triangles", "stl_bytes"]

_READERS = {
    "stl": stl.read,
    "obj": obj.read,
    "glb": gltf.read,
    "gltf": gltf.read,
    "ply": ply.read,
    "3mf": three_mf.read,
    "dae": collada.read,
}
_EXPORT = "Export the model as STL, OBJ, GLB, glTF, PLY, 3MF or COLLADA (.dae)."
_REVIT = (
    "a Revit file. Open a 3D view in Revit, and choose File > Export > CAD Formats > OBJ or STL."
)
_IFC = (
    "an IFC file. Export OBJ from the program that made it, or convert it with IfcOpenShell: "
    "IfcConvert model.ifc model.glb"
)
_HOW_TO_EXPORT = {
    "skp": "a SketchUp file. In SketchUp, choose File > Export > 3D Model, and COLLADA (.dae). "
    "In SketchUp for Web, download it as STL.",
    "rvt": _REVIT,
    "rfa": _REVIT,
    "ifc": _IFC,
    "ifczip": _IFC,
    "3dm": "a Rhino file. In Rhino, choose File > Export Selected, and OBJ as a polygon mesh.",
    "blend": "a Blender file. In Blender, choose File > Export > glTF 2.0.",
    "pln": "an Archicad file. From its 3D window, choose File > Save As, and Wavefront (.obj).",
    "kmz": "a Google Earth file. Unzip it, and use the .dae file inside.",
}


def bundled_model(name: str) -> Model | None:
    make = BUNDLED_MODELS.get(name.lower())
    return Model(make(), up="z", unit_mm=1000.0) if make else None


def check_kind(path: Path) -> str:
    """Returns the kind of a file that exists and that can be read."""
    kind = path.suffix.lower().lstrip(".")
    if kind in _HOW_TO_EXPORT:
        raise InputError(f"heliodon cannot read {path}, which is {_HOW_TO_EXPORT[kind]}")
    if kind not in _READERS:
        bundled = "" if kind else f" The bundled models are {', '.join(BUNDLED_MODELS)}."
        raise InputError(f"{path} is not a kind of model that heliodon reads. {_EXPORT}{bundled}")
    try:
        is_file = path.is_file()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if not is_file:
        raise InputError(f"{path} does not exist. Check its name and folder.")
    return kind


def read_model(path: Path) -> Model:
    kind = check_kind(path)
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path} is over {MOST_BYTES // 10**6} MB. Simplify the model.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    try:
        with np.errstate(all="ignore"):
            model = _READERS[kind](data, path)
    except ModelError as error:
        raise InputError(f"{path} {error}") from None
    except Exception:  # a damaged file can break a reader at any point
        model = Model(np.empty((0, 3, 3)))
    if not (np.abs(model.triangles) < 1e15).all():
        raise InputError(f"{path} has coordinates that are not numbers. Export it again.")
    if not len(model.triangles) or not np.ptp(model.triangles.reshape(-1, 3), axis=0).any():
        raise InputError(
            f"{path} holds no {kind.upper()} surfaces: it is damaged, cut short, compressed, or "
            f"not a model. {_EXPORT}"
        )
    return model


def read_triangles(path: Path) -> Floats:
    """As (triangle, corner, xyz), in the file's own units and axes."""
    return read_model(path).triangles
