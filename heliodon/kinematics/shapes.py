"""The shapes that a mechanism gives for its picture.

They are a sketch, not to scale. The table's centre is the origin and its radius is 1. The room's
z is up, and a lamp that stands beside the table is along x.
"""

from dataclasses import dataclass
from typing import Any

from heliodon.solar.angles import Floats

FLOOR = -1.5
RAIL = 3.2
"""How far from the table a lamp on a rail stands."""
ARC = 2.3
"""How far from the table a lamp on an arm or an arc stands."""


@dataclass(frozen=True)
class Part:
    """A rod or a rail, through these points."""

    points: Any
    faint: bool = False
    """True of stands and guides, which matter less than what carries the lamp."""


@dataclass(frozen=True)
class Viewpoint:
    """Where the machine is best seen from, and the corners of a picture that holds it all."""

    from_deg: float = 115
    low: tuple[float, float] = (-2.6, -2.6)
    high: tuple[float, float] = (2.6, 2.1)


BESIDE_A_RAIL = Viewpoint(170, (-1.3, -1.9), (3.5, 2.1))


@dataclass(frozen=True)
class Sketch:
    table: Floats
    """The rotation from the table's (east, north, up) to the room."""
    lamp: Floats
    parts: list[Part]
    viewpoint: Viewpoint


def on_rail(towards_lamp: Floats) -> Floats:
    return towards_lamp * RAIL / max(float(towards_lamp[0]), 0.3)
