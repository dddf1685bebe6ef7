"""Reading STL, OBJ, GLB and PLY files. Their size is judged before any parsing begins."""

import io
import json
import logging
import re
import struct
import warnings
from pathlib import Path

import numpy as np

from heliodon.errors import InputError
from heliodon.inputs.files import decode
from heliodon.solar.angles import Floats

MOST_TRIANGLES = 2_000_000
_MOST_BYTES = 700_000_000
_KINDS = ("stl", "obj", "glb", "ply")
_EXPORT = "Export the model as STL, OBJ, GLB or PLY."
_STL_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def read_triangles(path: Path) -> Floats:
    """As (triangle, corner, xyz), in the file's own units and axes."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in _KINDS:
        raise InputError(f"{path} is not a kind of model that heliodon reads. {_EXPORT}")
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path} is over {_MOST_BYTES // 10**6} MB. Simplify the model.")
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    try:
        data, count = _vetted(data, kind)
        check_count(count, path)
        triangles = _parse(data, kind) if count else np.empty((0, 3, 3))
    except InputError:
        raise
    except Exception:  # trimesh raises whatever its parser happens to meet
        triangles = np.empty((0, 3, 3))
    check_count(len(triangles), path)
    if not len(triangles) or not np.ptp(triangles.reshape(-1, 3), axis=0).any():
        raise InputError(
            f"{path} holds no {kind.upper()} surfaces: it is damaged, cut short, compressed, or "
            f"not a model. {_EXPORT}"
        )
    if not np.isfinite(triangles).all():
        raise InputError(f"{path} has coordinates that are not numbers. Export it again.")
    return triangles


def check_count(count: int, what: object) -> None:
    if count > MOST_TRIANGLES:
        raise InputError(
            f"{what} has {count:,} triangles or more, and the limit is {MOST_TRIANGLES:,}. "
            "Leave out furniture and trees, or export a coarser mesh."
        )


def stl_bytes(triangles: Floats) -> bytes:
    records = np.zeros(len(triangles), _STL_RECORD)
    first, second, third = triangles.transpose(1, 0, 2)
    normals = np.cross(second - first, third - first)
    records["normal"] = normals / np.maximum(np.linalg.norm(normals, axis=1)[:, None], 1e-30)
    records["corners"] = triangles
    return b"heliodon, in mm".ljust(80) + struct.pack("<I", len(triangles)) + records.tobytes()


def _vetted(data: bytes, kind: str) -> tuple[bytes, int]:
    """The file as trimesh can take it, and no more than its number of triangles."""
    if kind == "glb":
        return data, _glb_count(data)
    if kind == "ply":
        data = data.removeprefix(b"\xef\xbb\xbf")
        faces = re.search(rb"element face (\d+)", data[:20_000])
        return data, int(faces[1]) if faces else 0
    declared = int.from_bytes(data[80:84], "little")
    if kind == "stl" and 0 <= len(data) - (84 + 50 * declared) < 50:
        return data[: 84 + 50 * declared], declared
    mark = b"endfacet" if kind == "stl" else b"\nf "
    if (count := data.count(mark)) > MOST_TRIANGLES:
        return data, count
    text = decode(data).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if kind == "stl":
        data = text.lower().encode("ascii", "replace")
    else:  # only the lines that give shape, so that no material is looked for
        text = text.replace("\\\n", " ").replace("\t", " ")
        lines = "\n".join(re.findall(r"(?m)^ *([vf] [^#\n]*)", text))
        data = b"\n" + re.sub(r"/\S*", "", lines).encode() + b"\n"
    return data, data.count(mark)


def _glb_count(data: bytes) -> int:
    contents = json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])
    if "KHR_draco_mesh_compression" in contents.get("extensionsRequired", ()):
        return 0
    per_mesh = [
        sum(
            contents["accessors"][part.get("indices", part["attributes"]["POSITION"])]["count"] // 3
            for part in mesh["primitives"]
        )
        for mesh in contents["meshes"]
    ]
    return int(sum(per_mesh[node["mesh"]] for node in contents["nodes"] if "mesh" in node))


def _parse(data: bytes, kind: str) -> Floats:
    import trimesh

    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    with warnings.catch_warnings(action="ignore"):
        scene = trimesh.load_scene(io.BytesIO(data), kind, process=False, skip_materials=True)
    parts = []
    for node in scene.graph.nodes_geometry:
        transform, name = scene.graph[node]
        if isinstance(mesh := scene.geometry[name], trimesh.Trimesh):
            parts.append(trimesh.transform_points(mesh.vertices, transform)[mesh.faces])
    return np.concatenate(parts)
