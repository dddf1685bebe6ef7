"""Where things are on the printed target, in millimetres east and north of the gnomon's foot."""

from typing import Any

import numpy as np

from heliodon.solar.angles import Floats

HALF_SIZE_MM = (125.0, 94.0)
GRID_HALF_MM = (120, 90)
GNOMONS_MM = (80.0, 35.0, 15.0)
"""The shortest is for a lamp bank's low lamps."""
RULER_MM = 100.0
"""The ruler beside the gnomons, or ten of the grid's large squares."""
WING_MM = 40.0
_WING_DEPTH_MM = WING_MM / 2**0.5
FEET_MM = np.array([(0, 0), (-1, -1), (1, -1)]) * _WING_DEPTH_MM
"""Of every gnomon: its fold, and its wings' ends to the south-west and south-east."""
MARKER_MM = 16.0
MARKER_CENTRES_MM = [(east, north) for north in (83, -83) for east in (-114, -70, 70, 114)]
# The first eight of ArUco's 4 × 4 dictionary, row by row, with a 1 for white.
_MARKER_CODES = (0xB532, 0x0F9A, 0x332D, 0x9946, 0x549E, 0x79CD, 0x9E2E, 0xC4F2)
_CLEAR_OF_GNOMON_MM = 20


def marker_cells(index: int) -> Any:
    """True for white, from the north-west corner, with the black border."""
    bits = [_MARKER_CODES[index] >> shift & 1 for shift in range(15, -1, -1)]
    return np.pad(np.reshape(bits, (4, 4)).astype(bool), 1)


def marker_corners_mm(index: int, margin_mm: float = 0) -> Floats:
    """Clockwise from the north-west."""
    corners = np.array([(-1, 1), (1, 1), (1, -1), (-1, -1)]) * (MARKER_MM / 2 + margin_mm)
    return np.asarray(corners + MARKER_CENTRES_MM[index])


def is_readable(tips_mm: Floats, gnomon_mm: float) -> Any:
    """With room to spare for a rig that is a few degrees out."""
    east, north = np.abs(tips_mm[..., 0]), tips_mm[..., 1]
    spare_mm = 4 + 0.05 * (east**2 + north**2 + gnomon_mm**2) / gnomon_mm / 2
    on_grid = (east + spare_mm < GRID_HALF_MM[0]) & (np.abs(north) + spare_mm < GRID_HALF_MM[1])
    by_markers = (east + spare_mm > 58) & (np.abs(north) + spare_mm > 70)
    clear_mm = np.maximum(np.maximum((east + north) / 2**0.5, north), -north - _WING_DEPTH_MM)
    return on_grid & ~by_markers & (clear_mm > _CLEAR_OF_GNOMON_MM)


def shadow_edges(tips_mm: Floats) -> list[tuple[Floats, Floats]]:
    """For each of a shadow's two edges, the foot that it runs to and the normal into the shadow."""
    rays, middle = FEET_MM - tips_mm[:, None], FEET_MM.mean(axis=0) - tips_mm
    bearings = np.arctan2(cross(middle[:, None], rays), (middle[:, None] * rays).sum(-1))
    edges = []
    for side, chosen in ((1, bearings.argmin(axis=1)), (-1, bearings.argmax(axis=1))):
        ray = FEET_MM[chosen] - tips_mm
        left = ray[:, ::-1] * (-1, 1) / np.linalg.norm(ray, axis=1, keepdims=True).clip(1e-9)
        edges.append((FEET_MM[chosen], side * left))
    return edges


def cross(first: Floats, second: Floats) -> Any:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
