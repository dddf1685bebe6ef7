"""What a model file holds, and what its shape suggests about its axes and units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heliodon import wording
from heliodon.errors import InputError
from heliodon.scene.placing import Up, upright
from heliodon.solar.angles import Floats

MOST_TRIANGLES = 2_000_000
CLEAREST_OPAQUE = 0.9
"""A material that is less opaque than this is glass."""


@dataclass(frozen=True)
class Model:
    triangles: Floats
    """As (triangle, corner, xyz), in the file's own units and axes."""
    glass: Any = None
    """The indices of the triangles that are see-through."""
    objects: Mapping[str, Any] = field(default_factory=dict)
    """The indices of the triangles of each named object or group."""
    up: Up | None = None
    unit_mm: float | None = None
    """This and `up` are None unless the file states them."""
    doubts: tuple[str, ...] = ()
    """Each completes a sentence that begins with the file's name."""

    @property
    def has_glass(self) -> bool:
        return self.glass is not None and len(self.glass) > 0

    def casting(self, glass: str | None) -> Floats:
        """The triangles that cast shadows, with glass taken as "clear" or "opaque"."""
        if glass == "clear" and self.has_glass:
            return np.delete(self.triangles, self.glass, axis=0)
        return self.triangles


class Parts:
    """Gathers a model piece by piece, and refuses one that grows too large."""

    def __init__(self) -> None:
        self._triangles = [np.empty((0, 3, 3))]
        self._glass = [np.empty(0, int)]
        self._objects: dict[str, list[Any]] = {}
        self.count = 0

    def add(self, triangles: Floats, names: Sequence[str] = (), *, glass: bool = False) -> None:
        indices = np.arange(self.count, self.count + len(triangles))
        self.count += len(triangles)
        check_count(self.count)
        self._triangles.append(triangles)
        self._glass += [indices] if glass else []
        for name in dict.fromkeys(filter(None, names)) if len(triangles) else ():
            self._objects.setdefault(name, []).append(indices)

    def model(self, **stated: Any) -> Model:
        objects = {name: np.concatenate(parts) for name, parts in self._objects.items()}
        return Model(
            np.concatenate(self._triangles), np.concatenate(self._glass), objects, **stated
        )


class ModelError(Exception):
    """Its text completes a sentence that begins with the file's name."""


def check_count(count: int, what: str | None = None) -> None:
    if count > MOST_TRIANGLES:
        problem = (
            f"has {count:,} triangles or more, and the limit is {MOST_TRIANGLES:,}. "
            "Leave out furniture and trees, or export a coarser mesh."
        )
        raise InputError(f"{what} {problem}") if what else ModelError(problem)


def transformed(points: Floats, matrix: Floats) -> Floats:
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def lies_on_its_side(triangles: Floats, up: Up) -> bool:
    """Whether the model looks as if the other of y and z were up."""
    triangles = triangles[:: len(triangles) // 200_000 + 1]
    taken, other = (_standing(upright(triangles, each)) for each in (up, "y" if up == "z" else "z"))
    return other > taken + 0.3


def _standing(triangles: Floats) -> float:
    """A score for how much a model looks as if it stood on the ground with z up."""
    low, high = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
    size = np.maximum(high - low, 1e-9 * (high - low).max())
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    areas = np.linalg.norm(normals, axis=1) + 1e-30
    # Most walls reach down to one level, and a site has more surface low down than high up.
    is_wall = np.abs(normals[:, 2]) < 0.02 * areas
    is_footed = triangles[:, :, 2].min(axis=1) < low[2] + 0.02 * size[2]
    footed = areas[is_wall & is_footed].sum() / max(areas[is_wall].sum(), 1e-30)
    starts_at_zero = -0.1 * size[2] <= low[2] <= 0.01 * size[2]
    sunk = 0.3 * (low[2] < -0.4 * size[2]) + 0.2 * (high[2] < 0.05 * size[2])
    flatness = np.log10(size[1] / size[2]).clip(-1, 1)
    middle = (np.average(triangles[:, :, 2].mean(axis=1), weights=areas) - low[2]) / size[2]
    return float(0.6 * footed + 0.25 * starts_at_zero - sunk + 0.3 * flatness - middle)


def size_doubt(size_m: Floats, *, unit_is_stated: bool = False) -> str | None:
    """Says so if a model of this width, depth and height is unlikely to be a building or a site."""
    across_m, high_m = float(max(size_m[:2])), float(size_m[2])
    said = f"is {wording.number(across_m, 2)} m across and {wording.number(high_m, 2)} m high"
    if high_m > 1500 or across_m > 20_000:
        return f"{said}, which suggests that it is in millimetres"
    if not unit_is_stated and (high_m > 350 or (high_m > 90 and 1.2 < across_m / high_m < 4)):
        return f"{said}, which suggests that it is in inches or centimetres"
    if max(across_m, high_m) < 0.5:
        return f"{said}, which suggests that it is a scale model, or in larger units"
    return None
