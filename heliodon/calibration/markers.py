"""Finding the target in a photograph, and seeing it square on."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from heliodon.calibration import target
from heliodon.calibration.readings import UnreadableError
from heliodon.solar.angles import Floats

PX_PER_MM = 4
_MARKERS, _FEWEST_MARKERS = len(target.MARKER_CENTRES_MM), 6
_LEAST_LIKENESS = 0.7
_FLAT_WITHIN_MM = 0.4


@dataclass(frozen=True)
class Framing:
    """Picture points are from its middle, in halves of its diagonal."""

    size_px: tuple[int, int]
    sheet_mm: Floats
    seen: Floats
    barrel: float
    """The lens's distortion, by Fitzgibbon's division model."""

    def square_on(
        self, picture: Any, half_size_mm: Any = target.HALF_SIZE_MM, centre_mm: Any = (0, 0)
    ) -> Any:
        """North up, at PX_PER_MM. What the picture does not cover is black."""
        easts, souths = (
            (np.arange(2 * half * PX_PER_MM, dtype=np.float32) + 0.5) / PX_PER_MM - half
            for half in half_size_mm
        )
        places_mm = np.stack(np.meshgrid(easts + centre_mm[0], centre_mm[1] - souths), axis=-1)
        middle, half_diagonal = _middle_and_unit(self.size_px)
        pixels = (self.in_picture(places_mm) * half_diagonal + middle).astype(np.float32)
        return cv2.remap(picture, pixels[..., 0].copy(), pixels[..., 1].copy(), cv2.INTER_LINEAR)

    def in_picture(self, places_mm: Floats) -> Floats:
        to_picture = cv2.findHomography(self.sheet_mm, _straightened(self.seen, self.barrel))[0]
        straight = cv2.perspectiveTransform(places_mm, to_picture)
        squares = straight[..., :1] ** 2 + straight[..., 1:] ** 2
        return np.asarray(
            straight * 2 / (1 + np.sqrt(np.maximum(1 - 4 * self.barrel * squares, 0)))
        )

    @property
    def misfit_mm(self) -> float:
        straight = _straightened(self.seen, self.barrel)
        if (to_sheet := cv2.findHomography(straight, self.sheet_mm)[0]) is None:
            return np.inf
        back_mm = cv2.perspectiveTransform(straight[None], to_sheet)[0]
        return float(np.linalg.norm(back_mm - self.sheet_mm) / np.sqrt(len(straight)))

    def hidden_spots_mm(self, height_mm: float) -> Floats:
        """Where on the sheet the gnomon's tip may appear, since the focal length is not known."""
        sheet = np.c_[self.sheet_mm, np.zeros(len(self.sheet_mm))]
        straight, guesses = _straightened(self.seen, self.barrel), []
        for focal in np.geomspace(0.6, 30, 24):
            lens = np.diag([focal, focal, 1])
            _, turn, shift = cv2.solvePnP(sheet, straight, lens, None, flags=cv2.SOLVEPNP_IPPE)
            drawn = cv2.projectPoints(sheet, turn, shift, lens, None)[0][:, 0]
            camera = (-cv2.Rodrigues(turn)[0].T @ shift)[:, 0]
            spot = -camera[:2] * height_mm / max(camera[2] - height_mm, 1)
            guesses.append((np.linalg.norm(drawn - straight), *spot))
        misfits, spots = np.array(guesses)[:, 0], np.array(guesses)[:, 1:]
        return np.asarray(spots[misfits <= 1.3 * misfits.min()])


def find_framing(grey: Any) -> Framing:
    framing = _rough_framing(grey)
    for _ in range(2):
        # Matching a whole marker places it several times better than its corners do.
        found = {
            n: at for n in range(_MARKERS) if (at := _matched_mm(grey, framing, n)) is not None
        }
        _need(len(found), _FEWEST_MARKERS)
        sheet_mm = np.array([target.MARKER_CENTRES_MM[n] for n in found], float)
        seen = framing.in_picture(np.array([list(found.values())]))[0]
        trials = [Framing(framing.size_px, sheet_mm, seen, k / 200) for k in range(-80, 21)]
        # A lens is taken to be true unless the markers say otherwise.
        framing = min(trials, key=lambda trial: trial.misfit_mm + 0.03 * trial.barrel**2)
    if framing.misfit_mm > _FLAT_WITHIN_MM:
        raise UnreadableError("shows a target that is not flat. Paste it down.")
    return framing


def _rough_framing(grey: Any) -> Framing:
    settings = cv2.aruco.DetectorParameters()
    settings.adaptiveThreshWinSizeMin, settings.adaptiveThreshWinSizeMax = 7, 47
    settings.adaptiveThreshWinSizeStep = 20
    dictionary = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)
    found: dict[int, Floats] = {}
    for zoom in (1, 2):
        zoomed = cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)
        if zoom > 1:  # sharpening brings back small, blurred markers
            zoomed = cv2.addWeighted(zoomed, 2.5, cv2.GaussianBlur(zoomed, (0, 0), 4), -1.5, 0)
        corners, numbers, _ = cv2.aruco.ArucoDetector(dictionary, settings).detectMarkers(zoomed)
        for number, quad in zip(np.ravel(numbers).tolist(), corners, strict=False):
            if number < _MARKERS:
                found.setdefault(number, (np.reshape(quad, (4, 2)) + 0.5) / zoom - 0.5)
        if len(found) >= _FEWEST_MARKERS:
            break
    _need(len(found), 3)
    size_px = grey.shape[1], grey.shape[0]
    middle, half_diagonal = _middle_and_unit(size_px)
    sheet_mm = np.concatenate([target.marker_corners_mm(number) for number in found])
    return Framing(
        size_px, sheet_mm, (np.concatenate(list(found.values())) - middle) / half_diagonal, 0
    )


def _matched_mm(grey: Any, framing: Framing, index: int) -> Floats | None:
    """Where that marker's centre is, as the framing so far measures."""
    centre_mm = target.MARKER_CENTRES_MM[index]
    patch = framing.square_on(grey, (target.MARKER_MM / 2 + 7,) * 2, centre_mm)
    side_px = round(target.MARKER_MM * PX_PER_MM)
    cells = np.kron(target.marker_cells(index), np.ones((side_px,) * 2, np.float32))
    pattern = cv2.resize(cells, (side_px,) * 2, interpolation=cv2.INTER_AREA)
    pattern = cv2.GaussianBlur(np.pad(pattern, PX_PER_MM, constant_values=1), (0, 0), 1.5)
    scores = cv2.matchTemplate(patch.astype(np.float32), pattern, cv2.TM_CCOEFF_NORMED)
    row, column = np.unravel_index(scores[1:-1, 1:-1].argmax(), np.subtract(scores.shape, 2))
    near = scores[row : row + 3, column : column + 3].astype(float)
    if not near[1, 1] >= max(_LEAST_LIKENESS, near.max()):
        return None
    slopes = np.array([near[1, 2] - near[1, 0], near[2, 1] - near[0, 1]]) / 2
    twist = (near[0, 0] + near[2, 2] - near[0, 2] - near[2, 0]) / 4
    bends = [[near[1] @ (1, -2, 1), twist], [twist, near[:, 1] @ (1, -2, 1)]]
    peak = np.array([column, row]) + 1 - np.linalg.lstsq(bends, slopes, rcond=None)[0]
    return np.asarray(centre_mm + (peak - len(scores) // 2) * (1, -1) / PX_PER_MM)


def _need(count: int, least: int) -> None:
    if count < least:
        raise UnreadableError(
            f"shows {count} of the target's {_MARKERS} markers, and {_FEWEST_MARKERS} are needed. "
            "Get the whole sheet in the picture, lit and in focus."
        )


def _straightened(seen: Floats, barrel: float) -> Floats:
    return np.asarray(seen / (1 + barrel * (seen**2).sum(axis=1, keepdims=True)))


def _middle_and_unit(size_px: tuple[int, int]) -> tuple[Floats, float]:
    return (np.array(size_px) - 1) / 2, float(np.hypot(*size_px) / 2)
