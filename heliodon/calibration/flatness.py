"""Whether the paper between the markers lies in their plane, judged by the printed grid.

The markers stand in two rows, so they alone cannot show a page whose long edges have lifted.
"""

import functools
from typing import Any

import cv2
import numpy as np

from heliodon.calibration import target
from heliodon.calibration.markers import PX_PER_MM
from heliodon.calibration.printing import target_picture
from heliodon.calibration.readings import UnreadableError
from heliodon.solar.angles import Floats

_PATCHES_MM = [(east, north) for east in (-100, -50, 0, 50, 100) for north in (-50, 0, 50)]
_HALF_PATCH_PX, _REACH_PX = 18 * PX_PER_MM, round(2.25 * PX_PER_MM)
_LEAST_LIKENESS = 0.5
_FLAT_WITHIN_MM = 0.4
_FEWEST_ASTRAY = 3
"""The gnomon and its shadow may spoil a patch or two."""


def check_flat(square: Any) -> None:
    """`square` is the target in grey, seen square on. A grid too blurred to follow passes."""
    if (grid_shifts_mm(square) > _FLAT_WITHIN_MM).sum() >= _FEWEST_ASTRAY:
        raise UnreadableError("shows a target that is not flat. Paste it down.")


def grid_shifts_mm(square: Any) -> Floats:
    """How far each patch of the grid that can be recognised is from where the markers put it."""
    seen, printed, shifts_mm = _lines(square), _printed_lines(), []
    for place_mm in _PATCHES_MM:
        column, row = (np.multiply(place_mm, (1, -1)) + target.HALF_SIZE_MM).astype(int) * PX_PER_MM
        around, pattern = (
            picture[row - half : row + half, column - half : column + half]
            for picture, half in ((seen, _HALF_PATCH_PX + _REACH_PX), (printed, _HALF_PATCH_PX))
        )
        scores = cv2.matchTemplate(around, pattern, cv2.TM_CCOEFF_NORMED)
        down, across = np.unravel_index(scores.argmax(), scores.shape)
        if scores.max() > _LEAST_LIKENESS:
            peak = _peak(scores[down], int(across)), _peak(scores[:, across], int(down))
            shifts_mm.append(np.hypot(*np.subtract(peak, _REACH_PX)) / PX_PER_MM)
    return np.array(shifts_mm)


def _peak(scores: Any, index: int) -> float:
    """The top of a parabola through the best score and its neighbours."""
    if not 0 < index < len(scores) - 1:
        return index
    before, best, after = scores[index - 1 : index + 2].tolist()
    return float(index + (after - before) / max(2 * (2 * best - before - after), 1e-9))


def _lines(grey: Any) -> Any:
    """The heavier lines alone. The millimetre ones would match a millimetre away as well."""
    logs = np.log(cv2.GaussianBlur(grey.astype(np.float32), (0, 0), 0.45 * PX_PER_MM) + 5)
    lines = logs - cv2.GaussianBlur(logs, (0, 0), 1.2 * PX_PER_MM)
    limit = 3 * np.median(np.abs(lines[::3, ::3]))  # so that a shadow's edge does not rule a patch
    return lines.clip(-limit, limit)


@functools.cache
def printed_grey() -> Any:
    """The page as it is printed, three times as fine as it is seen."""
    return np.asarray(target_picture(3 * PX_PER_MM).convert("L"))


@functools.cache
def _printed_lines() -> Any:
    return _lines(
        cv2.resize(printed_grey(), None, fx=1 / 3, fy=1 / 3, interpolation=cv2.INTER_AREA)
    )
