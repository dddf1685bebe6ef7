"""Finding the placement sheet in a photograph, and straightening the photograph into a plan."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from heliodon.cameras.photographs import open_picture
from heliodon.errors import InputError
from heliodon.measuring.layout import FIRST_ID, MARKERS, Layout
from heliodon.solar.angles import Floats

FEWEST_MARKERS = 5
_SEARCH_PX = 1100
# As shares of a marker's width.
_FLAT_WITHIN, _STRAY_BEYOND = 0.05, 0.15
_LEAST_SPREAD = 0.25
_USUAL_FOCAL = 1.5
"""In halves of the picture's diagonal: a 32 mm lens on a full frame."""
_MAP_STEP_PX = 8


class UnreadableError(InputError):
    """A photograph cannot be measured. The message follows the photograph's name."""


@dataclass(frozen=True)
class Framing:
    """How the sheet lies in one picture. Pixels are (column, row), with whole numbers central."""

    size_px: tuple[int, int]
    homography: Floats
    """From the sheet to the picture of a true lens, in halves of its diagonal from its middle."""
    barrel: float = 0.0
    """The lens's distortion, by Fitzgibbon's division model."""
    markers: int = 0

    @classmethod
    def known(cls, size_px: tuple[int, int], to_pixels: Floats) -> "Framing":
        """Takes the homography from the sheet to pixels counted from the picture's corner."""
        unit, (width, height) = math.hypot(*size_px) / 2, size_px
        return cls(size_px, [[1, 0, -width / 2], [0, 1, -height / 2], [0, 0, unit]] @ to_pixels)

    def pixels(self, places_mm: Any) -> Floats:
        straight = _through(self.homography, places_mm)
        squares = (straight**2).sum(axis=-1, keepdims=True)
        bent = straight * 2 / (1 + np.sqrt(np.maximum(1 - 4 * self.barrel * squares, 0)))
        return np.asarray(bent * math.hypot(*self.size_px) / 2 + np.subtract(self.size_px, 1) / 2)

    def places_mm(self, pixels: Any) -> Floats:
        straight = _straightened(_from_middle(pixels, self.size_px), self.barrel)
        return _through(np.linalg.inv(self.homography), straight)

    def px_per_mm(self) -> float:
        """Returns the picture's scale at the sheet's centre, in its finer direction."""
        centre, *others = self.pixels([(0, 0), (1, 0), (0, 1)])
        return float(np.linalg.norm(others - centre, axis=1).max())

    def plan(self, picture: Any, half_mm: float, size_px: int) -> tuple[Any, Any]:
        """Returns the picture with north up, and a mask of the part that it covers."""
        mm_per_px = 2 * half_mm / size_px
        shrink = max(int(self.px_per_mm() * mm_per_px), 1)  # against aliasing

        def source(pixels: Floats) -> Floats:
            places_mm = ((pixels + 0.5) * mm_per_px - half_mm) * (1, -1)
            return (self.pixels(places_mm) + 0.5) / shrink - 0.5

        picture, places = shrunk(picture, shrink), smooth_map(source, (0, 0, size_px, size_px))
        covered = cv2.inRange(places, (0, 0), (picture.shape[1] - 1, picture.shape[0] - 1)) > 0
        return cv2.remap(picture, places, None, cv2.INTER_LINEAR), covered

    def camera_mm(self) -> tuple[Floats, bool]:
        """Returns where the camera stood, and whether its distance is measured or only assumed.

        A view from straight above does not show the focal length.
        """
        first, second, _ = self.homography.T
        # The sheet's axes are square and equally long, which gives two equations in 1 / f².
        slopes = np.array(
            [first[:2] @ second[:2], (first[:2] @ first[:2] - second[:2] @ second[:2]) / 2]
        )
        rests = np.array([first[2] * second[2], (first[2] ** 2 - second[2] ** 2) / 2])
        inverse = -(slopes @ rests) / max(slopes @ slopes, 1e-300)
        oblique = np.hypot(*slopes) > 0.02 * (first[:2] @ first[:2])
        measured = bool(oblique and 1 / 40**2 < inverse < 1 / 0.4**2)
        focal = inverse**-0.5 if measured else _USUAL_FOCAL
        east, north, shift = (self.homography / [[focal], [focal], [1]]).T
        size = math.sqrt(np.linalg.norm(east) * np.linalg.norm(north))
        axes = np.c_[east, north, np.cross(east, north) / size]
        camera_mm = -np.linalg.solve(axes, shift)
        return np.array([*camera_mm[:2], abs(camera_mm[2])]), measured


def read_rgb(path: Path) -> Any:
    """Returns the whole photograph, upright."""
    if path.suffix.lower() in (".jpg", ".jpeg") and path.is_file() and path.stat().st_size:
        # This spares the copies that Pillow makes. OpenCV before 4.11 gives only blue, green, red.
        as_rgb = getattr(cv2, "IMREAD_COLOR_RGB", None)
        picture = cv2.imdecode(np.fromfile(path, np.uint8), as_rgb or cv2.IMREAD_COLOR)
        if picture is not None:
            return picture if as_rgb else cv2.cvtColor(picture, cv2.COLOR_BGR2RGB)
    if (opened := open_picture(path, 20_000)) is None:
        raise UnreadableError("cannot be opened. Set the camera to save JPEG files.")
    return np.array(opened)


def find_framing(picture: Any, layout: Layout) -> Framing:
    """Finds the sheet by its markers, of which most may be hidden."""
    size_px = picture.shape[1], picture.shape[0]
    found = _find_markers(picture)
    if len(found) < FEWEST_MARKERS:
        raise UnreadableError(
            f"shows {len(found)} of the sheet's {MARKERS} markers, and {FEWEST_MARKERS} are "
            "needed. Get the whole sheet in the picture, lit and in focus."
        )
    sheet_mm = np.array([layout.marker_corners_mm(index) for index in found])
    seen = _from_middle(np.array(list(found.values())), size_px)
    kept = np.ones(len(found), bool)
    while True:
        homography, barrel, misfits_mm = _fit(sheet_mm[kept], seen[kept])
        if misfits_mm.max() < _STRAY_BEYOND * layout.marker_mm:
            break
        if kept.sum() <= max(FEWEST_MARKERS, 0.75 * len(found)):
            break
        kept[np.flatnonzero(kept)[misfits_mm.argmax()]] = False
    if not np.sqrt(np.mean(misfits_mm**2)) < _FLAT_WITHIN * layout.marker_mm:
        raise UnreadableError(
            "shows markers that are out of place. Use the sheet that `heliodon study sheet` "
            "prints for this study and machine, join its pages exactly, and fix it flat."
        )
    centres_mm = sheet_mm[kept].mean(axis=1)
    if np.linalg.eigvalsh(np.cov(centres_mm.T))[0] < (_LEAST_SPREAD * layout.ground_mm) ** 2:
        raise UnreadableError(
            "shows markers along only one part of the sheet's edge. Get the whole sheet in the "
            "picture."
        )
    return Framing(size_px, homography, barrel, int(kept.sum()))


def shrunk(picture: Any, factor: int) -> Any:
    """Returns the picture with each square of that many pixels a side made one."""
    if factor == 1:
        return picture
    height, width = (side // factor for side in picture.shape[:2])
    whole = picture[: height * factor, : width * factor]
    if factor % 2 == 0 and factor > 2:  # OpenCV halves far faster than it does anything else
        return shrunk(shrunk(whole, 2), factor // 2)
    return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA)


def smooth_map(function: Callable[[Floats], Floats], box: tuple[int, int, int, int]) -> Any:
    """Evaluates a smooth function of pixels over (left, top, right, bottom), from a coarse grid."""
    left, top, right, bottom = box
    step = _MAP_STEP_PX
    columns, rows = (
        np.arange(low - step, high + 2 * step, step) + (step - 1) / 2
        for low, high in ((left, right), (top, bottom))
    )
    coarse = function(np.stack(np.meshgrid(columns, rows), axis=-1)).astype(np.float32)
    fine = cv2.resize(coarse, None, fx=step, fy=step, interpolation=cv2.INTER_LINEAR)
    return fine[step : step + bottom - top, step : step + right - left]


def _find_markers(picture: Any) -> dict[int, Floats]:
    settings = cv2.aruco.DetectorParameters()
    settings.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
    settings.minMarkerPerimeterRate = 0.02
    dictionary = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)
    factor = 2 ** max(round(math.log2(max(picture.shape) / _SEARCH_PX)), 0)
    found: dict[int, Floats] = {}
    # One quick look is enough for most pictures. Small or dim markers need a closer one.
    for zoom, windows in ((1 / factor, (15, 15)), (2 / factor, (9, 39))):
        # Sampling reads only a few pixels of a large picture, and markers are far coarser.
        way = cv2.INTER_CUBIC if zoom > 1 else cv2.INTER_LINEAR
        small = cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=way)
        small = cv2.cvtColor(small, cv2.COLOR_RGB2GRAY)
        small = cv2.convertScaleAbs(small, alpha=230 / max(np.percentile(small[::8, ::8], 98), 20))
        settings.adaptiveThreshWinSizeMin, settings.adaptiveThreshWinSizeMax = windows
        settings.adaptiveThreshWinSizeStep = 30
        corners, numbers, _ = cv2.aruco.ArucoDetector(dictionary, settings).detectMarkers(small)
        for number, quad in zip(np.ravel(numbers).tolist(), corners, strict=False):
            if 0 <= number - FIRST_ID < MARKERS:
                found[number - FIRST_ID] = (np.reshape(quad, (4, 2)) + 0.5) / zoom - 0.5
        if len(found) >= 0.7 * MARKERS:
            break
    return found


def _fit(sheet_mm: Floats, seen: Floats) -> tuple[Floats, float, Floats]:
    """Returns the homography, the barrel, and how far each marker is from its place."""

    def trial(barrel: float) -> tuple[Floats, float, Floats]:
        straight = _straightened(seen, barrel)
        homography = cv2.findHomography(sheet_mm.reshape(-1, 2), straight.reshape(-1, 2))[0]
        if homography is None or not np.linalg.det(homography):
            return np.eye(3), barrel, np.full(len(seen), np.inf)
        errors_mm = _through(np.linalg.inv(homography), straight) - sheet_mm
        return homography, barrel, np.sqrt((errors_mm**2).sum(axis=2).mean(axis=1))

    def misfit(fit: tuple[Floats, float, Floats]) -> float:
        return float(np.mean(fit[2] ** 2))

    best = true_lens = trial(0)
    for step in (0.12, 0.06, 0.03, 0.015, 0.007):
        best = min(best, trial(best[1] - step), trial(best[1] + step), key=misfit)
    # A lens is taken to be true unless the markers clearly say otherwise.
    return best if misfit(best) < 0.7 * misfit(true_lens) else true_lens


def _through(homography: Any, points: Any) -> Floats:
    mapped = np.asarray(points, float) @ homography[:, :2].T + homography[:, 2]
    # What lies beyond the horizon is sent far off, and not round to the other side.
    return np.asarray(mapped[..., :2] / np.maximum(mapped[..., 2:], 1e-9))


def _from_middle(pixels: Any, size_px: tuple[int, int]) -> Floats:
    return np.asarray((pixels - np.subtract(size_px, 1) / 2) / (math.hypot(*size_px) / 2))


def _straightened(seen: Floats, barrel: float) -> Floats:
    return np.asarray(seen / (1 + barrel * (seen**2).sum(axis=-1, keepdims=True)))
