"""glTF 2, as .gltf or .glb."""

import base64
import functools
import json
import struct
from pathlib import Path
from typing import Any

import numpy as np

from heliodon import wording
from heliodon.scene.formats.polygons import fan, strip
from heliodon.scene.formats.text import companion, text_of
from heliodon.scene.model import (
    CLEAREST_OPAQUE,
    MOST_TRIANGLES,
    Model,
    ModelError,
    Parts,
    check_count,
    transformed,
)
from heliodon.solar.angles import Floats

_OBEYED = ("EXT_mesh_gpu_instancing", "KHR_mesh_quantization", "KHR_node_visibility")
# Apart from transmission, which marks glass, these change colours and no shadow.
_APPEARANCE = ("KHR_materials_", "KHR_texture_", "EXT_texture_", "KHR_lights_", "EXT_lights_")
_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC3": 3, "VEC4": 4}
_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_Json = dict[str, Any]


def read(data: bytes, path: Path) -> Model:
    binary = b""
    if data[:4] == b"glTF":
        version, _, length = struct.unpack_from("<III", data, 4)
        data, binary = data[20 : 20 + length] if version == 2 else b"{}", data[28 + length :]
    contents = json.loads(text_of(data))
    if not str(contents.get("asset", {}).get("version")).startswith("2"):
        raise ModelError("is not glTF 2. Export the model again as glTF 2.0.")
    required = contents.get("extensionsRequired", ())
    if unknown := [n for n in required if n not in _OBEYED and not n.startswith(_APPEARANCE)]:
        raise ModelError(
            f"needs the glTF extension {wording.listing(map(wording.quoted, unknown[:5]))}, which "
            "heliodon does not read. Export the model again with compression and extensions off."
        )
    return _Reader(contents, binary, path).model()


class _Reader:
    def __init__(self, contents: _Json, binary: bytes, path: Path) -> None:
        self._contents, self._binary, self._path = contents, binary, path
        self._buffer = functools.cache(self._read_buffer)
        self._accessor = functools.cache(self._read_accessor)
        self._parts = Parts()
        self._doubts: dict[str, None] = {}

    def model(self) -> Model:
        nodes = self._contents["nodes"]
        if scenes := self._contents.get("scenes"):
            roots = scenes[self._contents.get("scene", 0)]["nodes"]
        else:
            children = {child for node in nodes for child in node.get("children", ())}
            roots = [n for n in range(len(nodes)) if n not in children]
        waiting: list[tuple[int, Floats, tuple[str, ...]]]
        waiting = [(n, np.eye(4), ()) for n in reversed(roots)]
        for _ in range(4 * len(nodes) + 1):
            if not waiting:
                return self._parts.model(up="y", doubts=tuple(self._doubts))
            index, above, names = waiting.pop()
            node = nodes[index]
            if node.get("extensions", {}).get("KHR_node_visibility", {}).get("visible", True):
                matrix, names = above @ _matrix(node), (*names[-20:], node.get("name", ""))
                if "mesh" in node:
                    self._add_mesh(node, matrix, names)
                waiting += [(n, matrix, names) for n in reversed(node.get("children", ()))]
        raise ValueError("the nodes form a loop")

    def _add_mesh(self, node: _Json, matrix: Floats, names: tuple[str, ...]) -> None:
        mesh, places = self._contents["meshes"][node["mesh"]], matrix[None]
        if instancing := node.get("extensions", {}).get("EXT_mesh_gpu_instancing"):
            given = instancing["attributes"]
            keys = [key for key in ("TRANSLATION", "ROTATION", "SCALE") if key in given]
            places = matrix @ _composed(**{key.lower(): self._accessor(given[key]) for key in keys})
        if "skin" in node:
            self._doubts["has a jointed figure, which is taken unposed"] = None
        for primitive in mesh["primitives"]:
            mode = primitive.get("mode", _TRIANGLES)
            if mode < _TRIANGLES or "POSITION" not in primitive["attributes"]:
                continue
            points = self._accessor(primitive["attributes"]["POSITION"]).astype(float)
            weights = node.get("weights", mesh.get("weights", ()))
            for weight, target in zip(weights, primitive.get("targets", ()), strict=False):
                if weight and "POSITION" in target:
                    points += weight * self._accessor(target["POSITION"])
            indices = np.arange(len(points))
            if "indices" in primitive:
                indices = self._accessor(primitive["indices"]).ravel()
            if mode != _TRIANGLES:
                indices = {_STRIP: strip, _FAN: fan}[mode](indices)
            triangles = points[indices.reshape(-1, 3)]
            check_count(len(triangles) * len(places))
            self._parts.add(
                np.concatenate([transformed(triangles, place) for place in places]),
                [*names, mesh.get("name", "")],
                glass="material" in primitive and self._is_glass(primitive["material"]),
            )

    def _is_glass(self, index: int) -> bool:
        material = self._contents["materials"][index]
        extensions = material.get("extensions", {})
        surface = material.get("pbrMetallicRoughness", {})
        older = extensions.get("KHR_materials_pbrSpecularGlossiness", {})
        colour = older.get("diffuseFactor") or surface.get("baseColorFactor") or [1] * 4
        mode = material.get("alphaMode", "OPAQUE")
        opacity = colour[3] if mode != "OPAQUE" else 1
        if mode != "OPAQUE" and "baseColorTexture" in surface and opacity >= CLEAREST_OPAQUE:
            self._doubts["has cut-out pictures, such as leaves, which cast solid shadows"] = None
        opacity *= 1 - extensions.get("KHR_materials_transmission", {}).get("transmissionFactor", 0)
        return bool(opacity < CLEAREST_OPAQUE)

    def _read_accessor(self, index: int) -> Any:
        accessor = self._contents["accessors"][index]
        shape, kind = (accessor["count"], _WIDTHS[accessor["type"]]), accessor["componentType"]
        if shape[0] > 3 * MOST_TRIANGLES:
            check_count(shape[0] // 3)
        if "bufferView" in accessor:
            values = self._array(accessor, shape, kind)
        else:
            values = np.zeros(shape, _TYPES[kind])
        if sparse := accessor.get("sparse"):
            count, where = sparse["count"], sparse["indices"]
            rows = self._array(where, (count, 1), where["componentType"]).ravel()
            values[rows] = self._array(sparse["values"], (count, shape[1]), kind)
        if accessor.get("normalized"):
            return np.maximum(values / np.iinfo(values.dtype).max, -1)
        return values

    def _array(self, source: _Json, shape: tuple[int, int], kind: int) -> Any:
        view, item = self._contents["bufferViews"][source["bufferView"]], np.dtype(_TYPES[kind])
        start = view.get("byteOffset", 0) + source.get("byteOffset", 0)
        strides = view.get("byteStride") or shape[1] * item.itemsize, item.itemsize
        return np.ndarray(shape, item, self._buffer(view["buffer"]), start, strides).copy()

    def _read_buffer(self, index: int) -> bytes:
        if (uri := self._contents["buffers"][index].get("uri")) is None:
            return self._binary
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2])
        if (data := companion(self._path, uri)) is None:
            raise ModelError(
                f"keeps its shapes in {wording.quoted(uri)}, which is not beside it. Copy that "
                "file too, or export the model as GLB."
            )
        return data


def _matrix(node: _Json) -> Floats:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    given = {key: [node[key]] for key in ("translation", "rotation", "scale") if key in node}
    return np.asarray(_composed(**given)[0]) if given else np.eye(4)


def _composed(
    translation: Any = ((0, 0, 0),), rotation: Any = ((0, 0, 0, 1),), scale: Any = ((1, 1, 1),)
) -> Floats:
    """A matrix for each row. A rotation is a quaternion, as x, y, z, w."""
    matrices = np.tile(np.eye(4), (max(map(len, (translation, rotation, scale))), 1, 1))
    unit = np.array(rotation, float)
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    cross = np.cross(np.eye(3), unit[:, None, :3])
    turns = np.eye(3) + 2 * unit[:, 3, None, None] * cross + 2 * cross @ cross
    matrices[:, :3, :3] = turns * np.array(scale, float)[:, None, :]
    matrices[:, :3, 3] = translation
    return matrices
