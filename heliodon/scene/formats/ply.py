"""PLY, as text or binary, with faces of any mix of sizes."""

import itertools
import re
import struct
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from heliodon.scene.formats.polygons import strip, triangulate
from heliodon.scene.formats.text import numbers
from heliodon.scene.model import Model, ModelError, check_count

_NAMES = "char uchar short ushort int uint float double"
_SIZED_NAMES = "int8 uint8 int16 uint16 int32 uint32 float32 float64"
_CODES = dict(zip(f"{_NAMES} {_SIZED_NAMES}".split(), "bBhHiIfd" * 2, strict=True))


class _Property(NamedTuple):
    name: str
    code: str
    count_code: str | None
    """Only a list has one."""


def read(data: bytes, path: Path) -> Model:
    if not (end := re.search(rb"(?m)^ *end_header[ \t]*(\r\n|\n|\r)", data[:200_000])):
        raise ValueError("no header")
    lines = [line.split() for line in data[: end.start()].decode("latin-1").splitlines()]
    elements: dict[str, tuple[int, list[_Property]]] = {}
    for key, *words in filter(None, lines):
        if key == "element":
            properties: list[_Property] = []
            elements[words[0]] = int(words[1]), properties
        elif key == "property":
            count_code = _CODES[words[1]] if words[0] == "list" else None
            properties.append(_Property(words[-1], _CODES[words[-2]], count_code))
    check_count(elements.get("face", (0,))[0])
    if not any(elements.get(name, (0,))[0] for name in ("face", "tristrips")):
        raise ModelError("holds only points, which cast no shadow. Export the model as a mesh.")
    layout = next(words[1] for words in lines if words[:1] == ["format"])
    body, order = data[end.end() :], ">" if "big" in layout else "<"
    if layout == "ascii":  # every number becomes a double, and is then read as binary
        body = numbers(_declared_part(body, elements)).astype("<d").tobytes()
        for _, properties in elements.values():
            properties[:] = [_Property(p.name, "d", p.count_code and "d") for p in properties]
    tables, offset = {}, 0
    for name, (count, properties) in elements.items():
        tables[name], offset = _table(body, offset, count, properties, order)
    if len(body) - offset > max(len(tables["vertex"]["x"][1]), 16):
        raise ValueError("the header does not describe the rows")
    vertices = np.stack([tables["vertex"][axis][1] for axis in "xyz"], axis=1).astype(float)
    faces = tables.get("tristrips") or tables["face"]
    counts, indices = faces.get("vertex_indices") or faces["vertex_index"]
    if "tristrips" in tables:
        strips = np.split(indices, np.cumsum(counts)[:-1])
        corners = np.concatenate([strip(each) for each in strips])
        indices = corners[corners.min(axis=1) >= 0].ravel()  # -1 begins a new strip
        counts = np.full(len(indices) // 3, 3)
    return Model(triangulate(vertices, counts, indices)[0])


def _declared_part(body: bytes, elements: dict[str, tuple[int, list[_Property]]]) -> str:
    """The rows of a text file, without the extra columns that some programs leave undeclared."""
    text = body.decode("latin-1").rstrip("\0\x1a")
    lines = list(filter(str.strip, text.splitlines()))
    if len(lines) != sum(count for count, _ in elements.values()):
        return text
    rows, kept = map(str.split, lines), []
    for count, properties in elements.values():
        for words in itertools.islice(rows, count):
            end = 0
            for each in properties:
                end += 1 + (int(words[end]) if each.count_code else 0)
            kept.append(" ".join(words[:end]))
    return " ".join(kept)


def _table(
    body: bytes, offset: int, count: int, properties: list[_Property], order: str
) -> tuple[dict[str, tuple[Any, Any]], int]:
    """Each property's lengths and values, and where the element ends."""
    if not count or not properties:
        return {}, offset
    first, _ = _rows(body, offset, 1, properties, order)
    fields: list[Any] = []
    for n, (name, code, count_code) in enumerate(properties):
        fields += [(f"n{n}", order + count_code)] if count_code else []
        fields.append((name, order + code, (first[name][0][0],)))
    record = np.dtype(fields)
    if offset + count * record.itemsize <= len(body):  # most files have rows of one length
        rows = np.frombuffer(body, record, count, offset)
        lengths = [rows[f"n{n}"] for n, each in enumerate(properties) if each.count_code]
        if all((each == each[0]).all() for each in lengths):
            table = {n: (np.full(count, first[n][0][0]), rows[n].ravel()) for n in first}
            return table, offset + count * record.itemsize
    return _rows(body, offset, count, properties, order)


def _rows(
    body: bytes, offset: int, count: int, properties: list[_Property], order: str
) -> tuple[dict[str, tuple[Any, Any]], int]:
    columns: dict[str, tuple[list[int], list[float]]] = {p.name: ([], []) for p in properties}
    for _ in range(count):
        for name, code, count_code in properties:
            length = 1
            if count_code:
                length = int(struct.unpack_from(order + count_code, body, offset)[0])
                offset += struct.calcsize(order + count_code)
            columns[name][0].append(length)
            columns[name][1].extend(struct.unpack_from(f"{order}{length}{code}", body, offset))
            offset += length * struct.calcsize(order + code)
    return {name: (np.array(a), np.array(b)) for name, (a, b) in columns.items()}, offset
