"""The shadow's tip in a photograph.

A soft shadow fades before its point, so the tip is taken where its two straight edges meet.
"""

import functools
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from heliodon.calibration import target
from heliodon.calibration.flatness import check_flat, printed_grey
from heliodon.calibration.markers import PX_PER_MM, find_framing
from heliodon.calibration.readings import UnreadableError
from heliodon.calibration.target import FEET_MM, cross, shadow_edges
from heliodon.cameras.photographs import open_picture
from heliodon.solar.angles import Floats

_LONGEST_PX = 2000
_LEAST_CONTRAST = 0.08
_SHORTEST_EDGE_MM = 10
_STRAIGHT_WITHIN_MM = 0.3
_MOST_DOUBT_MM = 0.35
_NO_SHADOW = (
    "shows no clear shadow of the gnomon. Dim the room, and check that the lamp is lit and that "
    "the gnomon does not hide its shadow from the camera."
)


def read_tip_mm(path: Path, gnomon_mm: float) -> tuple[float, float]:
    """It is not told where to expect the tip, so it cannot guess."""
    try:
        if (picture := open_picture(path, _LONGEST_PX)) is None:
            raise UnreadableError("cannot be opened. Give a JPEG, PNG or TIFF.")
        framing = find_framing(grey := np.asarray(picture.convert("L")))
        hidden_mm = np.r_[FEET_MM, framing.hidden_spots_mm(gnomon_mm)]
        light = _evened(framing.square_on(np.asarray(picture)[..., 0].copy()), hidden_mm)
        east_mm, north_mm = _refined_tip(light, _rough_tip(light))
        check_flat(framing.square_on(grey))
    except UnreadableError as why:
        raise UnreadableError(f"{path} {why}") from None
    return round(float(east_mm), 2), round(float(north_mm), 2)


def _evened(square: Any, hidden_mm: Floats) -> Any:
    """Linear light, near 1 on lit paper, and NaN wherever the paper cannot be seen."""
    usable = (square > 0).astype(np.uint8)
    covers = [target.marker_corners_mm(n) for n in range(len(target.MARKER_CENTRES_MM))]
    for cover in [*covers, hidden_mm.clip(-2000, 2000)]:
        cv2.fillConvexPoly(usable, cv2.convexHull(_pixels(cover).round().astype(np.int32)), (0,))
    usable = cv2.erode(usable, np.ones((4 * PX_PER_MM + 1,) * 2, np.uint8))
    # Blurring in linear light takes out the fine grid, and leaves an edge where it was.
    linear = ((square.astype(np.float32) / 255 + 0.055) / 1.055) ** 2.4
    light = np.where(usable, cv2.blur(linear, (5, 5)), np.nan)
    xs, ys = (np.linspace(-1, 1, count, dtype=np.float32) for count in light.shape[::-1])
    some = np.s_[::12, ::12]
    terms = np.polynomial.polynomial.polyvander2d(*np.meshgrid(xs[::12], ys[::12]), (2, 2))
    logs = np.log(light[some])
    logs[:2] = logs[-2:] = logs[:, :2] = logs[:, -2:] = (
        np.nan
    )  # the margin has no grid, so is paler
    lit = np.isfinite(logs)
    if lit.mean() < 0.3:
        raise UnreadableError("is too oblique, or too dark. Move the camera higher.")
    for _ in range(4):
        weights = np.linalg.lstsq(terms[lit], logs[lit], rcond=None)[0]
        lit = logs - terms @ weights > -0.15
    if np.mean(square[some][lit] > 253) > 0.3:
        raise UnreadableError("is overexposed, which thins the shadow. Lower the exposure.")
    paper = np.vander(ys, 3, True) @ weights.reshape(3, 3).T @ np.vander(xs, 3, True).T
    return _without_ink((light / np.exp(paper)).astype(np.float32))


def _without_ink(light: Any) -> Any:
    """However strongly the grid shows on the lit paper, it is taken out everywhere."""
    inks, some = _inks(), np.s_[::3, ::7]
    lit = cv2.erode((light > 0.7).astype(np.uint8), np.ones((25, 25), np.uint8))[some] > 0
    if lit.sum() < 100:
        return light
    terms = np.c_[inks[some][lit], np.ones(lit.sum(), np.float32)]
    weights = np.linalg.lstsq(terms, np.log(light[some][lit]), rcond=None)[0]
    return light / np.exp(inks @ weights[:-1] + weights[-1])


@functools.cache
def _inks() -> Any:
    """The printed page in grey, as the log of its brightness under three degrees of blur."""
    grey = (printed_grey().astype(np.float32) / 255) ** 2.2
    grey = cv2.resize(grey, None, fx=1 / 3, fy=1 / 3, interpolation=cv2.INTER_AREA)
    blurred = (cv2.blur(cv2.GaussianBlur(grey, (0, 0), px), (5, 5)) for px in (1, 2.5, 5))
    return np.log(0.04 + np.stack(list(blurred), axis=-1))


def _rough_tip(light: Any) -> Floats:
    """The point from which both edges, running back to the gnomon, are darkest on their insides."""
    wide, high = target.GRID_HALF_MM
    tips = np.stack(np.meshgrid(np.arange(-wide, wide, 1.5), np.arange(-high, high, 1.5)), -1)
    tips = tips.reshape(-1, 2)[np.hypot(*tips.reshape(-1, 2).T) > 12]
    scores = []
    for foot, inwards in shadow_edges(tips):
        along = tips[:, None] + (foot - tips)[:, None] * np.linspace(0.1, 0.8, 12)[:, None]
        steps = _at(light, along - 1.5 * inwards[:, None]) - _at(
            light, along + 1.5 * inwards[:, None]
        )
        seen = np.isfinite(steps).sum(axis=1)
        scores.append(np.nansum(steps, axis=1) / np.maximum(seen, 6))
    both = np.minimum(*scores)
    if both.max() < _LEAST_CONTRAST / 2:
        raise UnreadableError(_NO_SHADOW)
    return np.asarray(tips[both.argmax()])


def _refined_tip(light: Any, tip_mm: Floats) -> Floats:
    ends = np.array([foot[0] for foot, _ in shadow_edges(tip_mm[None])])
    for _ in range(4):
        lines = [_edge_line(light, tip_mm, own, other) for own, other in (ends, ends[::-1])]
        starts, ends, doubts_mm = (np.array(part) for part in zip(*lines, strict=True))
        one, two = (ends - starts) / np.linalg.norm(ends - starts, axis=1, keepdims=True)
        if (sine := abs(cross(one, two))) < 0.1:
            raise UnreadableError(_NO_SHADOW)
        tip_mm = starts[0] + one * cross(starts[1] - starts[0], two) / cross(one, two)
    # Something else's shadow has edges that do not run to the gnomon's feet.
    astray_mm = np.linalg.norm(ends[:, None] - FEET_MM, axis=2).min(axis=1).max()
    if np.hypot(*doubts_mm) / sine > _MOST_DOUBT_MM or astray_mm > 8:
        raise UnreadableError(_NO_SHADOW)
    return tip_mm


def _edge_line(
    light: Any, tip_mm: Floats, end_mm: Floats, other_end_mm: Floats
) -> tuple[Floats, Floats, float]:
    """A better start and end for the edge, and the covariance about its start."""
    length_mm = float(np.linalg.norm(end_mm - tip_mm))
    way, other = (end_mm - tip_mm) / length_mm, other_end_mm - tip_mm
    inwards = way[::-1] * (-1, 1) * np.sign(cross(way, other))
    half_angle = np.arctan2(abs(cross(way, other)), way @ other) / 2
    alongs_mm = np.arange(4, 0.92 * length_mm, 0.5)
    reaches_mm = np.minimum(alongs_mm * np.tan(half_angle), 5)
    alongs_mm, reaches_mm = alongs_mm[reaches_mm > 2.5], reaches_mm[reaches_mm > 2.5]
    outside_mm = np.broadcast_to(np.linspace(-6, -3.5, 6), (len(alongs_mm), 6))
    across_mm = np.c_[outside_mm, reaches_mm[:, None] * np.linspace(-1, 1, 41)]
    profiles = _at(light, tip_mm + alongs_mm[:, None, None] * way + across_mm[..., None] * inwards)
    whole = np.isfinite(profiles).all(axis=1)
    if whole.sum() < 2 * _SHORTEST_EDGE_MM:
        raise UnreadableError(_NO_SHADOW)
    alongs_mm, reaches_mm, profiles = alongs_mm[whole], reaches_mm[whole], profiles[whole]
    # The paper's own brightness still drifts along the edge.
    paper = np.polyval(np.polyfit(alongs_mm, profiles[:, :6].mean(axis=1), 1), alongs_mm)
    profiles = profiles[:, 6:] / paper[:, None]
    dark = profiles[reaches_mm >= np.median(reaches_mm), -6:].mean()
    if not 1 - dark > _LEAST_CONTRAST:
        raise UnreadableError(_NO_SHADOW)
    # The lit share of the middle of each profile says how far in the edge is.
    shares = (profiles[:, 8:-8].mean(axis=1) - dark) / (1 - dark)
    offsets_mm = (shares - 0.5) * reaches_mm * 25 / 20
    terms, good = np.c_[np.ones(len(alongs_mm)), alongs_mm], np.ones(len(alongs_mm), bool)
    for _ in range(3):
        start_mm, slope = np.linalg.lstsq(terms[good], offsets_mm[good], rcond=None)[0]
        residuals_mm = np.abs(offsets_mm - start_mm - slope * alongs_mm)
        good = residuals_mm <= 4 * np.median(residuals_mm)
    scatter_mm = np.sqrt(np.mean(residuals_mm[good] ** 2))
    # Profiles half a millimetre apart share their noise, so about one in four counts.
    doubt_mm = 2 * scatter_mm * np.sqrt(np.linalg.inv(terms[good].T @ terms[good])[0, 0])
    return (
        tip_mm + start_mm * inwards,
        end_mm + (start_mm + slope * length_mm) * inwards,
        float(doubt_mm) if scatter_mm < _STRAIGHT_WITHIN_MM else np.inf,
    )


def _pixels(places_mm: Floats) -> Any:
    return ((places_mm * (1, -1) + target.HALF_SIZE_MM) * PX_PER_MM - 0.5).astype(np.float32)


def _at(light: Any, places_mm: Floats) -> Any:
    if not places_mm.size:
        return np.empty(places_mm.shape[:2])
    columns, rows = np.moveaxis(_pixels(places_mm), -1, 0)
    return cv2.remap(light, columns, rows, cv2.INTER_LINEAR, borderValue=(np.nan,))
