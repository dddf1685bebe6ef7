"""A designed device on a small room, as a model to print and a study that checks it."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import tomlkit

from heliodon import wording
from heliodon.scene.bundled import box
from heliodon.shading.window import Device, Window
from heliodon.solar.angles import Floats
from heliodon.solar.site import Site

_THINNEST_MM = 1.2  # what a printer can make


def mock_up_mm(window: Window, device: Device, mm_per_unit: float) -> Floats:
    """Solid boxes, with the window facing -y. The device's inner faces are as designed."""
    thin = max(_THINNEST_MM / mm_per_unit, 0.01 * window.width)
    half, sill, edge = window.width / 2, _sill(window), _sill(window) + window.height + device.gap
    # Looking out towards -y, the right is -x.
    west, east = -half - device.extensions[1], half + device.extensions[0]
    left, right = min(west, -1.3 * half) - thin, max(east, 1.3 * half) + thin
    top, back = (
        edge + max(device.fin_rise, 0.15 * window.height) + thin,
        max(window.width, window.height),
    )
    parts = [
        ((left, -half), (0, thin), (0, top)),
        ((half, right), (0, thin), (0, top)),
        ((-half, half), (0, thin), (0, sill)),
        ((-half, half), (0, thin), (sill + window.height, top)),
        ((left, left + thin), (thin, back), (0, top)),
        ((right - thin, right), (thin, back), (0, top)),
        ((left, right), (back, back + thin), (0, top)),
        ((left, right), (0, back + thin), (top, top + thin)),
    ]
    if device.overhang:
        parts.append(((west, east), (-device.overhang, 0), (edge, edge + thin)))
    for side, depth in zip((1, -1), device.fins, strict=True):
        if depth:
            parts.append(
                ((side * half, side * (half + thin)), (-depth, 0), (sill, edge + device.fin_rise))
            )
    # Each a hair larger than the last, so that no two share a corner and each stays watertight.
    grown = (np.add(part, (-1e-4 * thin * n, 1e-4 * thin * n)) for n, part in enumerate(parts, 1))
    triangles = np.concatenate([box(*map(tuple, part)) for part in grown])
    triangles[:, :, 2] = np.maximum(triangles[:, :, 2], 0)
    return np.asarray(triangles * mm_per_unit)


def checking_study(
    window: Window,
    site: Site,
    dates: Sequence[dt.date],
    hours: tuple[float, float],
    stl_name: str,
    scale: float,
    mm_per_unit: float,
) -> str:
    half, sill = window.width / 2 * mm_per_unit, _sill(window) * mm_per_unit
    head = sill + window.height * mm_per_unit
    corners = [
        [round(x, 3), 0, round(z, 3)]
        for x, z in ((-half, sill), (half, sill), (half, head), (-half, head))
    ]
    first, middle, last = (wording.hour(hour) for hour in (hours[0], sum(hours) / 2, hours[1]))
    study = {
        "version": 1,
        "title": "Check of a shading device",
        "notes": "The window should be in full shade on the cut-off dates and between them.",
        "site": site.as_table(),
        "when": {"dates": sorted(map(str, set(dates))), "hours": sorted({first, middle, last})},
        "model": {
            "file": stl_name,
            "units": "mm",
            "scale": f"1:{wording.number(scale)}",
            "at_scale": True,
            "bearing_deg": (window.facing_deg - 180) % 360,
        },
        "areas": [{"name": "Window", "corners": corners}],
        "analysis": {"period": f"{first} to {last}"},
        "camera": {"view": "oblique", "view_from_deg": window.facing_deg, "view_altitude_deg": 15},
    }
    return tomlkit.dumps(study)


def _sill(window: Window) -> float:
    return 0.4 * window.height
