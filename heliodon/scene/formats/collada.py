"""COLLADA (.dae), which every edition of SketchUp exports."""

import functools
import math
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from heliodon.scene.formats import polygons
from heliodon.scene.formats.text import numbers, xml_root
from heliodon.scene.model import CLEAREST_OPAQUE, Model, ModelError, Parts, transformed
from heliodon.solar.angles import Floats

_MOST_PLACINGS = 500_000
_RUNS = {"tristrips": polygons.strip, "trifans": polygons.fan}
_SURFACES = ("triangles", "polylist", "polygons", *_RUNS)
_X_UP_TO_Z_UP = np.array([[0.0, -1, 0, 0], [0, 0, -1, 0], [1, 0, 0, 0], [0, 0, 0, 1]])


def read(data: bytes, path: Path) -> Model:
    return _Reader(xml_root(data)).model()


class _Reader:
    def __init__(self, root: Element) -> None:
        self._root, self._parts = root, Parts()
        # Some exporters give a node and its geometry one id, so the tag is part of the key.
        self._by_id = {(e.tag, e.attrib["id"]): e for e in root.iter() if "id" in e.attrib}
        self._surfaces = functools.cache(self._read_surfaces)
        self._is_glass = functools.cache(self._read_glass)
        self._doubts: dict[str, None] = {}

    def model(self) -> Model:
        root = self._root
        up = (root.findtext("asset/up_axis") or "Y_UP").strip().upper()
        unit = root.find("asset/unit")
        unit_mm = None if unit is None else 1000 * float(numbers(unit.get("meter", "1"))[0])
        if unit_mm is not None and not 0 < unit_mm < math.inf:
            raise ValueError("the unit has no length")
        chosen = root.find("scene/instance_visual_scene")
        scene = next(root.iter("visual_scene"))
        if chosen is not None:
            scene = self._find("visual_scene", chosen.attrib["url"])
        waiting: list[tuple[Element, Floats, tuple[str, ...]]]
        waiting = [(scene, _X_UP_TO_Z_UP if up == "X_UP" else np.eye(4), ())]
        for _ in range(_MOST_PLACINGS):
            if not waiting:
                return self._parts.model(
                    up="y" if up == "Y_UP" else "z", unit_mm=unit_mm, doubts=tuple(self._doubts)
                )
            node, matrix, names = waiting.pop()
            for step in node:
                matrix = _after(matrix, step)
            if node is not scene:
                names = (*names[-20:], node.get("name") or node.get("id", ""))
            for child in node:
                if child.tag == "node":
                    waiting.append((child, matrix, names))
                elif child.tag == "instance_node":
                    waiting.append((self._find("node", child.attrib["url"]), matrix, names))
                elif child.tag in ("instance_geometry", "instance_controller"):
                    self._add(child, matrix, names)
        raise ValueError("the nodes form a loop")

    def _add(self, instance: Element, matrix: Floats, names: tuple[str, ...]) -> None:
        url = instance.attrib["url"]
        if instance.tag == "instance_controller":
            self._doubts["has a jointed figure, which is taken unposed"] = None
            for _ in range(2):  # a skin may be on a morph
                if (control := self._by_id.get(("controller", url.lstrip("#")))) is not None:
                    url = next(e.attrib["source"] for e in control if "source" in e.attrib)
        bound = {e.get("symbol"): e.get("target") for e in instance.iter("instance_material")}
        for symbol, triangles in self._surfaces(self._find("geometry", url)):
            is_glass = self._is_glass(bound.get(symbol) or "")
            self._parts.add(transformed(triangles, matrix), names, glass=is_glass)

    def _read_surfaces(self, geometry: Element) -> list[tuple[str | None, Floats]]:
        if geometry.find("brep") is not None:
            raise ModelError("holds curved solids. Export it again as a polygon mesh.")
        surfaces = [each for each in geometry.findall("mesh/*") if each.tag in _SURFACES]
        if not surfaces:
            return []
        url = geometry.findall("mesh/vertices/input[@semantic='POSITION']")[0].attrib["source"]
        source = next(e for e in geometry.iter("source") if e.get("id") == url.lstrip("#"))
        accessor = next(source.iter("accessor"))
        values = numbers(source.findtext("float_array"))[int(accessor.get("offset", 0)) :]
        vertices = values.reshape(-1, int(accessor.get("stride", 3)))[:, :3]
        return [(each.get("material"), _triangles(each, vertices)) for each in surfaces]

    def _read_glass(self, url: str) -> bool:
        material = self._by_id.get(("material", url.lstrip("#")))
        link = None if material is None else material.find("instance_effect")
        effect = None if link is None else self._by_id.get(("effect", link.get("url", "")[1:]))
        if effect is None or (transparent := effect.find(".//transparent")) is None:
            return False
        if transparent.find("texture") is not None:
            self._doubts["has cut-out pictures, such as leaves, which cast solid shadows"] = None
            return False
        colour = [*numbers(transparent.findtext("color")), 1, 1, 1, 1][:4]
        mode = transparent.get("opaque", "A_ONE")
        level = float(np.mean(colour[:3]) if mode.startswith("RGB") else colour[3])
        level *= float(numbers(effect.findtext(".//transparency/float") or "1")[0])
        opacity = 1 - level if mode.endswith("ZERO") else level
        # Older exporters have the scale backwards, and write a solid as wholly invisible.
        return 0 < opacity < CLEAREST_OPAQUE

    def _find(self, tag: str, url: str) -> Element:
        if "#" in url[1:]:
            raise ModelError("takes parts from other files. Export the model as one file.")
        return self._by_id[tag, url.lstrip("#")]


def _triangles(surface: Element, vertices: Floats) -> Floats:
    inputs = surface.findall("input")
    stride = 1 + max(int(each.get("offset", 0)) for each in inputs)
    offset = next(int(e.get("offset", 0)) for e in inputs if e.get("semantic") == "VERTEX")

    def corners(element: Element) -> Any:
        return numbers(element.text, int)[offset::stride]

    runs = [corners(each) for each in surface.findall("p")]
    if surface.tag in _RUNS:
        runs = [_RUNS[surface.tag](each).ravel() for each in runs]
    indices = np.concatenate([np.empty(0, int), *runs])
    counts = np.full(len(indices) // 3, 3)
    if surface.tag == "polylist":
        counts = numbers(surface.findtext("vcount"), int)
    elif surface.tag == "polygons":
        counts = np.array([len(each) for each in runs])
    parts = [polygons.triangulate(vertices, counts, indices)[0]]
    for holed in surface.findall("ph"):
        ring, *holes = (vertices[corners(each)] for each in holed)
        parts.append(polygons.with_holes(ring, holes))
    return np.concatenate(parts)


def _after(matrix: Floats, step: Element) -> Floats:
    """The matrix with one of a node's children applied, if that child is a transform."""
    change = np.eye(4)
    if step.tag == "matrix":
        change = numbers(step.text).reshape(4, 4)
    elif step.tag == "translate":
        change[:3, 3] = numbers(step.text)
    elif step.tag == "scale":
        change[:3, :3] = np.diag(numbers(step.text))
    elif step.tag == "rotate":
        *axis, angle_deg = numbers(step.text)
        cross = np.cross(np.eye(3), np.array(axis) / (np.linalg.norm(axis) or 1))
        angle = math.radians(angle_deg)
        change[:3, :3] += math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross
    elif step.tag == "lookat":
        eye, target, up = numbers(step.text).reshape(3, 3)
        right = np.cross(up, back := eye - target)
        axes = np.array([right, np.cross(back, right), back])
        change[:3] = np.c_[axes.T / np.linalg.norm(axes, axis=1), eye]
    elif step.tag == "skew" and numbers(step.text)[0]:
        raise ModelError("has a skew transform. Export the model with its transforms applied.")
    else:
        return matrix
    return matrix @ change
