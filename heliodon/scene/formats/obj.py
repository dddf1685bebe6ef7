"""Wavefront OBJ, with its material library."""

import re
from pathlib import Path

import numpy as np

from heliodon.scene.formats.polygons import triangulate
from heliodon.scene.formats.text import companion, numbers, text_of
from heliodon.scene.model import CLEAREST_OPAQUE, Model, ModelError, Parts, check_count

# SketchUp states its unit in a comment.
_UNITS_MM = {"millimeters": 1, "centimeters": 10, "meters": 1000, "inches": 25.4, "feet": 304.8}


def read(data: bytes, path: Path) -> Model:
    check_count(data.count(b"\nf "))
    text = text_of(data).replace("\\\n", " ")
    vertices: list[str] = []
    faces: list[str] = []
    counts, vertices_before, libraries = [], [], []
    state = {"o": "", "g": "", "usemtl": ""}
    runs = {0: state}  # by the first face that each state applies to
    for match in re.finditer(r"(?m)^ *(v|f|o|g|usemtl|mtllib|surf)(?: +([^\n]*)|$)", text):
        key, rest = match[1], match[2] or ""
        if key == "v":
            x, y, z = rest.partition("#")[0].split()[:3]
            vertices.append(f"{x} {y} {z}")
        elif key == "f":
            faces.append(corners := rest.partition("#")[0])
            counts.append(len(corners.split()))
            vertices_before.append(len(vertices))
        elif key == "mtllib":
            libraries.append(rest.strip())
        elif key == "surf":
            raise ModelError("holds NURBS surfaces. Export it again as a polygon mesh.")
        else:
            state = state | ({"g": ""} if key == "o" else {}) | {key: rest.strip()}
            runs[len(faces)] = state
    indices = numbers(re.sub(r"/\S*", "", " ".join(faces)), int)
    # A negative index counts back from the last vertex before its face.
    indices += np.where(indices < 0, np.repeat(np.array(vertices_before, int), counts), -1)
    triangles, face = triangulate(numbers(" ".join(vertices)).reshape(-1, 3), counts, indices)
    opacities, parts = _opacities(path, libraries), Parts()
    pieces = np.split(triangles, np.searchsorted(face, list(runs)[1:]))
    for each, piece in zip(runs.values(), pieces, strict=True):
        material = each["usemtl"]
        is_named_glass = re.search(r"(?i)(?<!fiber)(?<!fibre)glass|glazing", material)
        is_glass = opacities.get(material, 0 if is_named_glass else 1) < CLEAREST_OPAQUE
        parts.add(piece, [each["o"], each["g"], *each["g"].split()], glass=is_glass)
    unit = re.search(r"(?im)^# *File units *= *(\w+)", text[:1000])
    return parts.model(unit_mm=_UNITS_MM.get(unit[1].lower()) if unit else None)


def _opacities(path: Path, libraries: list[str]) -> dict[str, float]:
    """Of the materials that state one."""
    result = {}
    for name in dict.fromkeys(each for line in libraries[:100] for each in (line, *line.split())):
        library = text_of(companion(path, name) or b"")
        for material in re.split(r"(?m)^ *newmtl +", library)[1:]:
            stated = dict(re.findall(r"(?m)^ *(d|Tr) +(?:-halo +)?(\d*\.?\d+)", material))
            title = material.partition("\n")[0].strip()
            if "d" in stated:
                result[title] = float(stated["d"])
            elif "Tr" in stated:  # some programs write "Tr 1" for a solid
                result[title] = 1 - float(stated["Tr"]) or 1
    return result
