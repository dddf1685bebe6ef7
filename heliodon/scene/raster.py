"""A depth buffer for triangles, in numpy alone."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliodon.solar.angles import Floats

# Work comes in batches that stay in the processor's cache, which also bounds the memory.
_BATCH = 60_000


def draw(corners: Floats, nearness: NDArray[np.float32], faces: Any = None) -> None:
    """Keeps the nearest triangle at each pixel's centre, and its index in `faces` if given.

    `corners` is (triangle, corner, 3): the column, the row and the nearness.
    """
    height, width = nearness.shape
    flat = nearness.reshape(-1)
    for face, first_pixel, count, first_nearness, slope in _spans(corners, width, height):
        for part in batches(count):
            counts = count[part]
            along = ramps(counts)
            pixels = np.repeat(first_pixel[part], counts) + along
            values = np.repeat(slope[part], counts)
            values *= along.astype(np.float32)
            values += np.repeat(first_nearness[part], counts)
            np.maximum.at(flat, pixels, values)
            if faces is not None:
                won = flat.take(pixels) == values
                faces.reshape(-1)[pixels[won]] = np.repeat(face[part], counts)[won]


def _spans(corners: Floats, width: int, height: int) -> Iterator[tuple[Any, ...]]:
    """Each triangle's run of pixels in each row."""
    for start in range(0, len(corners), _BATCH):
        some = corners[start : start + _BATCH]
        downwards = np.argsort(some[:, :, 1], axis=1)[:, :, None]
        top, middle, bottom = np.take_along_axis(some, downwards, axis=1).transpose(1, 2, 0)
        normal = np.cross(middle - top, bottom - top, axis=0)
        first_row, end_row = _next_centre(top[1], height), _next_centre(bottom[1], height)
        rows = np.where(np.abs(normal[2]) > 1e-9, end_row - first_row, 0)
        with np.errstate(divide="ignore", invalid="ignore"):  # only where there are no rows
            per_column, per_row = -normal[:2] / normal[2]
            long, upper, lower = (
                (b[0] - a[0]) / (b[1] - a[1])
                for a, b in ((top, bottom), (top, middle), (middle, bottom))
            )
        for part in batches(rows):
            face = np.repeat(np.arange(part.start, part.stop), rows[part])
            row = first_row[face] + ramps(rows[part])
            top_x = top[0][face]
            below_top, below_middle = row + 0.5 - top[1][face], row + 0.5 - middle[1][face]
            one = top_x + long[face] * below_top
            with np.errstate(invalid="ignore"):
                other = np.where(
                    below_middle < 0,
                    top_x + upper[face] * below_top,
                    middle[0][face] + lower[face] * below_middle,
                )
            first = _next_centre(np.minimum(one, other), width)
            count = _next_centre(np.maximum(one, other), width) - first
            slope = per_column[face]
            value = top[2][face] + slope * (first + 0.5 - top_x) + per_row[face] * below_top
            yield (
                (face + start).astype(np.int32),
                row * width + first,
                count,
                value.astype(np.float32),
                slope.astype(np.float32),
            )


def _next_centre(position: Floats, size: int) -> Any:
    return np.ceil(position - 0.5).clip(0, size).astype(np.intp)


def ramps(counts: Any) -> Any:
    """[2, 3] gives [0, 1, 0, 1, 2]."""
    ramps = np.arange(counts.sum())
    ramps -= np.repeat(np.cumsum(counts) - counts, counts)
    return ramps


def batches(counts: Any) -> Iterator[slice]:
    totals = np.cumsum(counts)
    if len(totals) and totals[-1]:
        cuts = np.searchsorted(totals, np.arange(_BATCH, totals[-1], _BATCH)).tolist()
        yield from map(slice, [0, *cuts], [*cuts, len(counts)])
