"""STL, binary and text."""

import re
import struct
from pathlib import Path

import numpy as np

from heliodon.scene.formats.text import numbers, text_of
from heliodon.scene.model import Model, Parts, check_count
from heliodon.solar.angles import Floats

_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def read(data: bytes, path: Path) -> Model:
    declared = int.from_bytes(data[80:84], "little")
    if 0 <= len(data) - (84 + _RECORD.itemsize * declared) < _RECORD.itemsize:
        check_count(declared)
        return Model(np.frombuffer(data, _RECORD, declared, 84)["corners"].astype(float))
    check_count(data.count(b"endfacet"))
    parts = Parts()
    *solids, rest = re.split(r"(?i)end ?solid", text_of(data))
    if "vertex" in rest.partition("\n")[2].lower():
        raise ValueError("the last solid has no end")
    for solid in solids:
        name = re.search(r"(?im)^ *solid +(.*)", solid)
        corners = " ".join(re.findall(r"(?i)\svertex +(\S+ +\S+ +\S+)", solid))
        parts.add(numbers(corners).reshape(-1, 3, 3), [name[1].strip()] if name else [])
    return parts.model()


def stl_bytes(triangles: Floats) -> bytes:
    records = np.zeros(len(triangles), _RECORD)
    first, second, third = triangles.transpose(1, 0, 2)
    normals = np.cross(second - first, third - first)
    records["normal"] = normals / np.maximum(np.linalg.norm(normals, axis=1)[:, None], 1e-30)
    records["corners"] = triangles
    return b"heliodon, in mm".ljust(80) + struct.pack("<I", len(triangles)) + records.tobytes()
