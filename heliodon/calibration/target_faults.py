"""The faults of a home-made target, and how each one moves a shadow's tip."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from heliodon.calibration.readings import Reading
from heliodon.calibration.target import FEET_MM, GNOMONS_MM, HALF_SIZE_MM, cross, shadow_edges
from heliodon.solar.angles import Floats

Kind = Literal["lean", "gnomon", "scale", "edges", "curl"]

# Standard deviations. They are our own choice, and bench_calibration.py tries them.
_LEAN_DEG = 0.5
_FOOT_MM = 0.25
_HEIGHT_MM = 0.3
_SCALE = 0.003
_CARD_MM = 0.3
_BLUR_MM = 0.08
_PENUMBRA_DEG = 0.05
"""A tone curve moves a soft edge by about a twentieth of the width of a 1° lamp."""
_CURL_MM = 1.0
_PARALLAX_MM = 0.5
_NARROWEST_SINE = 0.1
_NEXT_GNOMON = 1.32
"""Heights that differ by this ratio are of different gnomons."""


@dataclass(frozen=True)
class Fault:
    kind: Kind
    moves_mm: Floats
    """How a fault of the usual size moves each tip, east and north."""


def usual_faults(readings: Sequence[Reading], tips_mm: Floats) -> list[Fault]:
    """To first order, for shadows that end near `tips_mm`."""
    heights_mm = np.array([each.station.gnomon_mm for each in readings])
    run = tips_mm / heights_mm[:, None]
    faults = [Fault("scale", tips_mm * _SCALE)]
    # Gnomons that were made alike lean alike, which looks much like a leaning table.
    faults += [
        Fault("lean", np.outer(heights_mm, way) * np.radians(_LEAN_DEG)) for way in np.eye(2)
    ]
    # Heights that were measured anew for each reading still belong to only a few gnomons.
    gnomons = np.round(np.log(heights_mm / GNOMONS_MM[0]) / np.log(_NEXT_GNOMON))
    for gnomon in np.unique(gnomons):
        own, height_mm = (gnomons == gnomon)[:, None], heights_mm[gnomons == gnomon].mean()
        aside_mm = np.hypot(height_mm * np.radians(_LEAN_DEG), _FOOT_MM)
        faults += [Fault("gnomon", own * way * aside_mm) for way in np.eye(2)]
        faults.append(Fault("gnomon", own * run * _HEIGHT_MM))
    east, north = (tips_mm / HALF_SIZE_MM).clip(-1, 1).T
    for lift in (east**2, north**2, east * north):
        # Raised paper meets the ray early, and a camera sees it displaced.
        faults.append(Fault("curl", -run * lift[:, None] * _CURL_MM))
        faults += [Fault("curl", way * lift[:, None] * _PARALLAX_MM) for way in np.eye(2)]
    return faults + _edge_faults(tips_mm, heights_mm)


def _edge_faults(tips_mm: Floats, heights_mm: Floats) -> list[Fault]:
    """Thick card, blur and a tone curve move both edges outwards, and so the point they meet at."""
    feet, inwards = (np.stack(part, axis=1) for part in zip(*shadow_edges(tips_mm), strict=True))
    wings = FEET_MM[1:] / np.linalg.norm(FEET_MM[1:], axis=1, keepdims=True)
    # An edge is cast by one wing, or else by the fold, which has the thickness of both.
    facing = np.abs(cross(inwards[:, :, None], wings))
    casts = (feet[:, :, None] == FEET_MM[1:]).all(axis=-1) | ~feet.any(axis=-1, keepdims=True)
    card_mm = _CARD_MM / 2 * (facing * casts).max(axis=-1)
    # A round lamp's blur grows with the ray's length, and is drawn out along the shadow.
    stretch = np.hypot(1, (inwards * tips_mm[:, None]).sum(axis=-1) / heights_mm[:, None])
    ray_mm = np.hypot(np.linalg.norm(tips_mm, axis=1), heights_mm)
    penumbra_mm = np.radians(_PENUMBRA_DEG) * ray_mm[:, None] * stretch
    one, two = inwards[:, 0], inwards[:, 1]
    sine = np.copysign(np.maximum(np.abs(cross(one, two)), _NARROWEST_SINE), cross(one, two))
    return [
        Fault("edges", (out[:, 1:] * one - out[:, :1] * two)[:, ::-1] * (1, -1) / sine[:, None])
        for out in (card_mm, np.full(card_mm.shape, _BLUR_MM), penumbra_mm)
    ]
