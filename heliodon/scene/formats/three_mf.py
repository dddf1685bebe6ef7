"""3MF: a zip of XML files."""

import functools
import io
import re
import urllib.parse
import zipfile
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from heliodon import wording
from heliodon.scene.formats.text import MOST_BYTES, numbers, xml_root
from heliodon.scene.model import CLEAREST_OPAQUE, Model, ModelError, Parts, check_count, transformed
from heliodon.solar.angles import Floats

_UNITS_MM = {
    "micron": 0.001,
    "millimeter": 1.0,
    "centimeter": 10.0,
    "inch": 25.4,
    "foot": 304.8,
    "meter": 1000.0,
}
_OBEYED = ("/production/", "/material/")
_MOST_PLACINGS = 200_000


def read(data: bytes, path: Path) -> Model:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return _Reader(archive).model()


class _Reader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._entries = {_plain(each.filename): each for each in archive.infolist()}
        self._part = functools.cache(self._read_part)
        self._mesh = functools.cache(self._read_mesh)

    def model(self) -> Model:
        links = xml_root(self._bytes("_rels/.rels"))
        main = next(e.attrib["Target"] for e in links if e.attrib["Type"].endswith("/3dmodel"))
        root, parts = self._part(main)[0], Parts()
        waiting: list[tuple[Element, str, Floats, tuple[str, ...]]]
        waiting = [(item, main, np.eye(4), ()) for item in root.findall("build/item")[::-1]]
        for _ in range(_MOST_PLACINGS):
            if not waiting:
                return parts.model(up="z", unit_mm=_UNITS_MM[root.get("unit", "millimeter")])
            item, part, above, names = waiting.pop()
            part, matrix = item.get("path", part), np.eye(4)
            if "transform" in item.attrib:
                matrix[:3] = numbers(item.get("transform")).reshape(4, 3).T
            thing = self._part(part)[1][item.attrib["objectid"]]
            if thing.get("type") in ("support", "solidsupport"):
                continue
            matrix, names = above @ matrix, (*names[-20:], thing.get("name", ""))
            for is_glass, triangles in enumerate(self._mesh(part, thing)):
                parts.add(transformed(triangles, matrix), names, glass=bool(is_glass))
            waiting += [(c, part, matrix, names) for c in thing.findall("components/component")]
        raise ValueError("the components form a loop")

    def _read_mesh(self, part: str, thing: Element) -> tuple[Floats, Floats]:
        """Its solid triangles, and those of glass."""
        faces = thing.findall("mesh/triangles/triangle")
        vertices = [[e.attrib[a] for a in "xyz"] for e in thing.findall("mesh/vertices/vertex")]
        indices = np.array([[e.attrib[v] for v in ("v1", "v2", "v3")] for e in faces], np.uint32)
        triangles = np.array(vertices, float).reshape(-1, 3)[indices].reshape(-1, 3, 3)
        clear, usual = self._part(part)[2], (thing.get("pid"), thing.get("pindex", "0"))
        materials = ((e.get("pid", usual[0]), e.get("p1", usual[1])) for e in faces)
        is_glass = np.array([each in clear for each in materials], bool)
        return triangles[~is_glass], triangles[is_glass]

    def _read_part(self, name: str) -> tuple[Element, dict[str, Element], set[tuple[str, str]]]:
        """Its root, its objects, and its see-through materials."""
        data = self._bytes(name)
        check_count(data.count(b"<triangle "))
        root = xml_root(data)
        spaces = dict(re.findall(r"xmlns:(\w+)=[\"']([^\"']*)", data[:20_000].decode("latin-1")))
        for prefix in root.get("requiredextensions", "").split():
            if not any(known in spaces.get(prefix, "") for known in _OBEYED):
                raise ModelError(
                    f"needs the 3MF extension {wording.quoted(spaces.get(prefix, prefix)[-35:])}, "
                    "which heliodon does not read. Export the model as a plain mesh."
                )
        clear = {
            (group.attrib["id"], str(index))
            for group in root.findall("resources/*")
            for index, entry in enumerate(group)
            if len(colour := entry.get("displaycolor") or entry.get("color") or "") == 9
            and 0 < int(colour[7:], 16) < 255 * CLEAREST_OPAQUE
        }
        return root, {each.attrib["id"]: each for each in root.findall("resources/object")}, clear

    def _bytes(self, name: str) -> bytes:
        entry = self._entries[_plain(name)]
        if entry.file_size > MOST_BYTES // 2:
            raise ModelError("is too large once it is unpacked. Simplify the model.")
        return self._archive.read(entry)


def _plain(name: str) -> str:
    return urllib.parse.unquote(name).lstrip("/").lower()
