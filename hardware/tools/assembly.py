"""An OpenSCAD assembly as solids. OpenSCAD flattens it to primitives, and Manifold joins them."""

import functools
import json
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from manifold3d import CrossSection, JoinType, Manifold, OpType

from heliodon.machine.loading import load_rig
from heliodon.machine.machine import Rig

HARDWARE = Path(__file__).parent.parent
BUILDS = {"heliodon": "reference-heliodon", "solarscope-39": "reference-solarscope"}
"""Each folder, with its bundled machine."""
_BOOLEANS = {"difference": OpType.Subtract, "intersection": OpType.Intersect}


@dataclass(frozen=True)
class Item:
    name: str
    body: str
    solid: Manifold
    """In the room, with every axis at zero."""
    matrix: np.ndarray
    """From its own frame to the room."""
    grams: float

    @functools.cached_property
    def centre_mm(self) -> np.ndarray:
        mesh = self.solid.to_mesh64()
        corners = np.asarray(mesh.vert_properties)[:, :3][np.asarray(mesh.tri_verts)]
        volumes = np.linalg.det(corners)
        return volumes @ corners.sum(axis=1) / (4 * volumes.sum())


@dataclass
class _Node:
    kind: str
    values: dict[str, Any]
    children: list["_Node"] = field(default_factory=list)


def openscad(build: str, out: Path, *options: str, **values: object) -> str:
    """Returns what it printed. A warning is a failure."""
    settings = [f"-D{name}={json.dumps(value)}" for name, value in values.items()]
    command = [
        "openscad",
        "--hardwarnings",
        "-o",
        out,
        *settings,
        *options,
        HARDWARE / build / f"{build}.scad",
    ]
    screen = ["xvfb-run", "-a"] * (out.suffix == ".png")
    done = subprocess.run([*screen, *command], capture_output=True, text=True)
    if done.returncode or re.search("WARNING|ERROR", done.stderr):
        raise RuntimeError(re.sub(r"(?m)^ECHO.*\n", "", done.stderr))
    return done.stderr


class Assembly:
    def __init__(self, build: str, pose: Sequence[float] | None = None) -> None:
        self.build, self.rig = build, load_rig(BUILDS[build])
        values = dict(zip(self.rig.travel, pose or [0] * len(self.rig.axes), strict=True))
        tree, echoes = _evaluate(build, **values)
        self.machine, self.facts = dict(echoes["machine"][0]), dict(echoes["facts"][0])
        self.needs: Counter[str] = Counter()
        for name, count in echoes["needs"]:
            self.needs[name] += count
        self.items = []
        for (node, matrix), (name, body, grams, density) in zip(
            _coloured(tree, np.eye(4)), echoes["item"], strict=True
        ):
            solid = _solid(node).transform(matrix[:3])
            self.items.append(
                Item(name, body, solid, matrix, grams or density * solid.volume() / 1000)
            )

    def motions(self, poses: Sequence[Sequence[float]]) -> list[dict[str, np.ndarray]]:
        """For each pose, what takes each moving body there from zero."""
        zero, *posed = _evaluate(self.build, poses=[[0] * len(self.rig.axes), *map(list, poses)])[
            1
        ]["pose"]
        back = {name: np.linalg.inv(matrix) for name, matrix in zero}
        return [{name: np.array(matrix) @ back[name] for name, matrix in each} for each in posed]

    def made_parts(self, kind: str) -> list[str]:
        """`kind` is "printed" or "cut"."""
        return sorted(
            {item.name.split(":")[1] for item in self.items if item.name.startswith(f"{kind}:")}
        )


def machine_value(rig: Rig, dotted: str) -> Any:
    return functools.reduce(dict.__getitem__, dotted.split("."), rig.file.model_dump())


def _evaluate(build: str, **values: object) -> tuple[_Node, dict[str, list[Any]]]:
    with tempfile.TemporaryDirectory() as folder:
        printed = openscad(build, Path(folder, "a.csg"), **values)
        lines = Path(folder, "a.csg").read_text().splitlines()
    echoes: dict[str, list[Any]] = {}
    for name, value in re.findall(r"(?m)^ECHO: (\w+) = (.*)$", printed):
        echoes.setdefault(name, []).append(json.loads(value))
    stack = [_Node("group", {})]
    for line in filter(None, map(str.strip, lines)):
        if line == "}":
            stack.pop()
            continue
        kind, arguments = line[: line.rindex(")")].split("(", 1)
        named = re.sub(r"(\$?\w+) = ", r'"\1": ', arguments).replace("undef", "null")
        node = _Node(
            kind, json.loads(f"{{{named}}}" if "=" in arguments else f'{{"m": {arguments or 0}}}')
        )
        stack[-1].children.append(node)
        if line.endswith("{"):
            stack.append(node)
    return stack[0], echoes


def _coloured(node: _Node, matrix: np.ndarray) -> Iterator[tuple[_Node, np.ndarray]]:
    if node.kind == "color":
        yield node, matrix
    else:
        inner = matrix @ node.values["m"] if node.kind == "multmatrix" else matrix
        for child in node.children:
            yield from _coloured(child, inner)


def _solid(node: _Node) -> Any:
    """A Manifold, a flat CrossSection, or None for a node that draws nothing."""
    values = node.values
    match node.kind:
        case "cube":
            return Manifold.cube(values["size"], values["center"])
        case "cylinder":
            return Manifold.cylinder(
                values["h"], values["r1"], values["r2"], values["$fn"], values["center"]
            )
        case "square":
            return CrossSection.square(values["size"], values["center"])
        case "circle":
            return CrossSection.circle(values["r"], values["$fn"])
        case "polygon":
            # Only the winding that runs anticlockwise has any area.
            return CrossSection([values["points"]]) + CrossSection([values["points"][::-1]])
    parts = [part for part in map(_solid, node.children) if part is not None]
    if not parts:
        return None
    whole = type(parts[0]).batch_boolean(parts, _BOOLEANS.get(node.kind, OpType.Add))
    match node.kind:
        case "multmatrix":
            matrix = np.array(values["m"], float)
            return whole.transform(
                matrix[:3] if isinstance(whole, Manifold) else matrix[:2, [0, 1, 3]]
            )
        case "linear_extrude":
            return whole.extrude(values["height"])
        case "offset":
            return whole.offset(values["r"], JoinType.Round)
        case "hull":
            return whole.hull()
        case "group" | "union" | "color" | "difference" | "intersection":
            return whole
    raise NotImplementedError(f"The checks cannot read {node.kind}() yet.")
