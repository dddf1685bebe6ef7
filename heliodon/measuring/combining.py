"""Joining exposures that were each aimed at one tile into one picture of parallel light.

The result has the first frame's viewpoint and brightness. Only one other frame is held at a time.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from heliodon.measuring.framing import Framing, UnreadableError, read_rgb, smooth_map
from heliodon.solar.angles import Floats

_FEATHER = 0.35
"""Half the width over which two tiles fade into each other, as a share of their spacing."""
_STEADY_WITHIN_PX = 0.7
_COARSE_PX = 16
_SAMPLES_A_SIDE = 96


class UnreadableFrameError(UnreadableError):
    """One frame cannot be used. The message names it."""

    def __init__(self, path: Path, why: UnreadableError) -> None:
        super().__init__(f"{path.name} {why}")
        self.path = path


def combine(
    paths: Sequence[Path], aims_mm: Floats, half_mm: float, locate: Callable[[Any], Framing]
) -> Any:
    """Returns the combined picture as an RGB array.

    `aims_mm` has each frame's (east, north). `locate` finds the table in a picture, and brightness
    is matched over the square that reaches `half_mm` from its centre.
    """
    along_mm = np.linspace(-half_mm, half_mm, _SAMPLES_A_SIDE)
    grid_mm = np.stack(np.meshgrid(along_mm, along_mm), axis=-1)
    result, first = _open(paths[0], locate)
    wanted = _samples(result, first, grid_mm)
    weights = _TileWeights(first, aims_mm, half_mm)
    for index in range(1, len(paths)):
        picture, framing = _open(paths[index], locate)
        if not (found := weights.share(index)):
            continue
        box, share = found
        window = np.s_[box[1] : box[3], box[0] : box[2]]
        levels = _matching_levels(_samples(picture, framing, grid_mm), wanted)
        moved_px = np.abs(framing.pixels(grid_mm[::19, ::19]) - first.pixels(grid_mm[::19, ::19]))
        steady_px = _STEADY_WITHIN_PX * max(max(first.size_px) / 2000, 1)
        if framing.size_px == first.size_px and moved_px.max() < steady_px:
            part = picture[window]
        else:
            part, covered = _seen_from(first, picture, framing, box)
            share = share if covered is None else share * covered
        del picture
        result[window] = cv2.blendLinear(cv2.LUT(part, levels), result[window], share, 1 - share)
    return result


class _TileWeights:
    """Each frame's weight over the first frame's picture, kept on a coarse grid."""

    def __init__(self, framing: Framing, aims_mm: Floats, half_mm: float) -> None:
        self._size_px = framing.size_px
        self._step = step = max(min(_COARSE_PX, max(framing.size_px) // 200), 1)
        columns, rows = (np.arange(0, side, step) + (step - 1) / 2 for side in framing.size_px)
        places_mm = framing.places_mm(np.stack(np.meshgrid(columns, rows), axis=-1))
        east, north = np.moveaxis(places_mm.clip(-20 * half_mm, 20 * half_mm), -1, 0)
        apart_mm = np.array([np.hypot(east - e, north - n) for e, n in aims_mm], np.float32)
        between_mm = np.linalg.norm(aims_mm[:, None] - aims_mm, axis=2)
        spacing_mm = max(float(np.median(np.sort(between_mm)[:, min(1, len(aims_mm) - 1)])), 1e-3)
        ramp = (1 - (apart_mm - apart_mm.min(axis=0)) / (2 * _FEATHER * spacing_mm)).clip(0)
        weights = ramp**2
        # A frame is laid over those before it, so its share is of the weight laid so far.
        self._shares = weights / np.maximum(np.cumsum(weights, axis=0), 1e-12)

    def share(self, index: int) -> tuple[tuple[int, int, int, int], Any] | None:
        """Returns a frame's box of pixels and its share of each, or None if it has none."""
        step, coarse = self._step, self._shares[index]
        left, top, wide, high = cv2.boundingRect(cv2.dilate((coarse > 0).astype(np.uint8), None))
        if not wide:
            return None
        fine = cv2.resize(coarse[top : top + high, left : left + wide], None, fx=step, fy=step)
        right, bottom = np.minimum([(left + wide) * step, (top + high) * step], self._size_px)
        box = left * step, top * step, int(right), int(bottom)
        return box, fine[: box[3] - box[1], : box[2] - box[0]]


def _open(path: Path, locate: Callable[[Any], Framing]) -> tuple[Any, Framing]:
    try:
        picture = read_rgb(path)
        return picture, locate(picture)
    except UnreadableError as why:
        raise UnreadableFrameError(path, why) from None


def _seen_from(
    first: Framing, picture: Any, framing: Framing, box: tuple[int, int, int, int]
) -> tuple[Any, Any]:
    """Returns that box as the first frame would show it, and a mask if it is not all there."""
    places = smooth_map(lambda pixels: framing.pixels(first.places_mm(pixels)), box)
    last, covered = tuple(side - 1 for side in framing.size_px), None
    rim = np.concatenate([places[0], places[-1], places[:, 0], places[:, -1]])
    if rim.min() < 0 or (rim > last).any():
        covered = cv2.inRange(places, (0, 0), last) > 0
    return cv2.remap(picture, places, None, cv2.INTER_LINEAR), covered


def _samples(picture: Any, framing: Framing, grid_mm: Floats) -> Any:
    places = framing.pixels(grid_mm).astype(np.float32)
    return cv2.remap(picture, places, None, cv2.INTER_LINEAR).reshape(-1, 3).astype(np.float32)


def _matching_levels(own: Any, wanted: Any) -> Any:
    """Returns a look-up table that takes this frame's sun and shade to the first frame's.

    They are matched apart, because moving the lamp changes its own light and not the room's.
    """
    greys = own.mean(axis=1), wanted.mean(axis=1)
    both = (greys[0] > 0) & (greys[1] > 0)
    table = np.tile(np.arange(256.0)[:, None], 3)
    if both.sum() > 100:
        sunny = [grey > np.percentile(grey[both], [3, 90]).mean() for grey in greys]
        groups = [both & ~sunny[0] & ~sunny[1], both & sunny[0] & sunny[1]]
        groups = [group for group in groups if group.sum() > 30]
        for channel in range(3 if groups else 0):
            ours = [float(np.median(own[group, channel])) for group in groups]
            steps = [_middle_mean((wanted - own)[group, channel]) for group in groups]
            table[:, channel] += np.interp(np.arange(256), [0, *ours], [0, *steps])
    return np.rint(table).clip(0, 255).astype(np.uint8)[None]


def _middle_mean(values: Any) -> float:
    """Unlike a median, this is not rounded to a whole level."""
    return float(np.sort(values)[len(values) // 4 : -len(values) // 4].mean())
