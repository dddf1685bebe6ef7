"""Carries the lamp's position through a machine's joints, each as crooked as its errors say.

Every error is named for where a part really is, towards the table's east, north or up, with all
axes at zero. Values and errors may be arrays, which broadcast.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

EAST, NORTH, UP = range(3)
_WAYS = ("east", "north", "up")
_UNIT_VECTORS = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
Errors = Mapping[str, Any]
_Vector = tuple[Any, Any, Any]


class Chain:
    """Follows the lamp from its own mounting, through each joint in turn, to the table.

    A mechanism's `carry_lamp` is given one. Picture the machine with every axis at zero, so that
    each joint lies along the table's `EAST`, `NORTH` or `UP`. Call `start` once. Then call `slide`
    or `turn` for each axis, beginning with the one nearest to the lamp. Use `shift` and `rotate`
    for the fixed links between them. This is the whole of a lamp on an arm over a turntable:

        chain.start(0, 600, 0)           # the lamp is 600 mm north of the table's centre
        chain.turn("arm", EAST)          # the arm lifts it
        chain.turn("turntable", UP, -1)  # the table turns, so the lamp seems to go the other way

    `start`, `slide` and `turn` bring in their own errors, and calibration fits every error that is
    asked for. Any value may be an array, so use numpy on it, and not `math` or `if`.
    `lamp_index` says which lamp of a lamp bank is being followed.
    """

    def __init__(self, axes: Mapping[str, Any], errors: Errors, lamp_index: Any = 0) -> None:
        self.lamp_index = lamp_index
        self._axes, self._errors = axes, errors
        self._point: _Vector = (0.0, 0.0, 0.0)
        self._ideal = type(errors) is dict and not errors  # which saves most of the work

    def error(self, name: str) -> Any:
        """Returns the size of an error of your own, which is 0 until calibration has found it.

        End the name with its unit, as in "radius_mm". Asking for it makes calibration fit it.
        """
        return self._errors.get(name, 0.0)

    def value(self, name: str) -> Any:
        """Returns where an axis really is, after the errors of its zero and its scale.

        `name` includes the unit, as in "table_mm". Use this when a link depends on an axis.
        """
        if self._ideal:
            return self._axes[name]
        zero, scale = map(self.error, zero_and_scale(name))
        return self._axes[name] * (1 + scale / 100) + zero

    def start(self, *lamp_mm: Any) -> None:
        """Places the lamp, in millimetres east, north and up from the first joint's pivot."""
        if self._ideal:
            self.shift(*lamp_mm)
            return
        self.shift(
            *(at + self.error(f"lamp_{way}_mm") for at, way in zip(lamp_mm, _WAYS, strict=True))
        )

    def shift(self, *by_mm: Any) -> None:
        """Moves the lamp east, north and up by a fixed link, such as the gap between two pivots.

        It adds no error of its own.
        """
        (east, north, up), (by_east, by_north, by_up) = self._point, by_mm
        self._point = east + by_east, north + by_north, up + by_up

    def rotate(self, about: int, angle_deg: Any) -> None:
        """Swings the lamp about `EAST`, `NORTH` or `UP` by an angle that is not an axis.

        A positive angle is anticlockwise to someone who looks at the pivot from that side: about
        `UP`, it is anticlockwise from above. It adds no error of its own.
        """
        self._point = _rotated(self._point, _UNIT_VECTORS[about], angle_deg)

    def slide(self, label: str, along: int, sign: int = 1) -> None:
        """Moves the lamp along `EAST`, `NORTH` or `UP` by the value of a linear axis.

        `label` is the joint's, without its unit. Give a `sign` of -1 if the lamp goes the opposite
        way as the value grows, as it seems to when the axis carries the table. The errors are the
        axis's zero and scale, and the lean of its rail.
        """
        distance_mm = sign * self.value(f"{label}_mm")
        self.shift(*(distance_mm * part for part in self._direction(label, along)))

    def turn(self, label: str, about: int, sign: int = 1) -> None:
        """Swings the lamp about `EAST`, `NORTH` or `UP` by the value of a rotary axis.

        The sense is that of `rotate`, and `label` and `sign` are as for `slide`. The errors are the
        axis's zero and scale, and the lean and offset of its shaft.
        """
        angle_deg, direction = sign * self.value(f"{label}_deg"), self._direction(label, about)
        if self._ideal:
            self._point = _rotated(self._point, direction, angle_deg)
            return
        offset_mm = [
            0.0 if index == about else self.error(f"{label}_offset_{way}_mm")
            for index, way in enumerate(_WAYS)
        ]
        self.shift(*(-part for part in offset_mm))
        self._point = _rotated(self._point, direction, angle_deg)
        self.shift(*offset_mm)

    def on_table_mm(self) -> _Vector:
        """Returns the lamp's place, in millimetres east, north and up from the table's centre.

        It adds the errors of the table's top and north mark. `Mechanism` calls it after
        `carry_lamp`, so a mechanism does not.
        """
        if self._ideal:
            return self._point
        self.shift(*(-self.error(f"top_{way}_mm") for way in _WAYS))
        self.rotate(NORTH, -self.error("top_lean_east_deg"))
        self.rotate(EAST, self.error("top_lean_north_deg"))
        self.rotate(UP, self.error("north_mark_deg"))
        return self._point

    def _direction(self, label: str, along: int) -> list[Any]:
        if self._ideal:
            return _UNIT_VECTORS[along]
        parts = [
            1.0 if index == along else self.error(f"{label}_lean_{way}_deg") * (math.pi / 180)
            for index, way in enumerate(_WAYS)
        ]
        length = sum(part * part for part in parts) ** 0.5
        return [part / length for part in parts]


def zero_and_scale(axis_name: str) -> tuple[str, str]:
    """Returns the names of the errors in an axis's zero and in its scale."""
    label, unit = axis_name.rsplit("_", 1)
    return f"{label}_zero_{unit}", f"{label}_scale_percent"


def _rotated(point: _Vector, axis: list[Any], angle_deg: Any) -> _Vector:
    sin: Any
    cos: Any
    if isinstance(angle_deg, np.ndarray):
        sin, cos = np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))
    elif angle_deg:
        sin, cos = math.sin(math.radians(angle_deg)), math.cos(math.radians(angle_deg))
    else:
        return point
    (x, y, z), (a, b, c) = point, axis
    along = (a * x + b * y + c * z) * (1 - cos)
    return (
        x * cos + (b * z - c * y) * sin + a * along,
        y * cos + (c * x - a * z) * sin + b * along,
        z * cos + (a * y - b * x) * sin + c * along,
    )
