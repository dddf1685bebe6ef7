"""Where things are on the placement sheet, in millimetres east and north of the table's centre."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heliodon.solar.angles import Floats

TINT = "#d2f0ff"
"""The colour of the sheet's ground, which tells it from the card that stands on it."""
WHITE, GREYS = "#ffffff", ("#484848", "#909090")
"""Patches between the markers. The greys show how the camera's tone curve treats dark card."""
SHADE, UNSEEN, SUN = 0, 128, 255
"""The grey levels of a map of the sun on the sheet."""
MARKERS = 24
# Numbers 8 to 31 of ArUco's 4 × 4 dictionary, row by row, with a 1 for white. The calibration
# target has the first eight.
FIRST_ID = 8
_CODES = (
    "FEDA CF56 F991 11A7 0EB7 2A0F 24B1 263E 4665 6600 6C5E 76AF "
    "868B B02B CCD5 DD82 FE47 9471 ACE4 A554 2123 346F 4415 57B2"
)
_SQUARE = np.array([(-1, 1), (1, 1), (1, -1), (-1, -1)])
_PER_SIDE = MARKERS // 4
_SIZE_STEP_MM = 10
_ROOM_FOR_SHADOWS = 1.1
_LETTERING_MM = 12


@dataclass(frozen=True)
class Layout:
    """A tinted square of ground, then a white band with the markers, then a strip of lettering."""

    ground_mm: float
    """Half the width of the ground."""

    @classmethod
    def around(cls, radius_mm: float) -> "Layout":
        """Returns the sheet for a model that reaches so far from the table's centre."""
        steps = math.ceil(_ROOM_FOR_SHADOWS * radius_mm / _SIZE_STEP_MM - 1e-6)
        return cls(max(steps, 6) * _SIZE_STEP_MM)

    @property
    def marker_mm(self) -> float:
        return 0.13 * self.ground_mm

    @property
    def band_mm(self) -> float:
        """Half the width, out to the band's outer edge. Plans show this much."""
        return self.ground_mm + 1.5 * self.marker_mm

    @property
    def half_mm(self) -> float:
        """Half the width of the whole sheet."""
        return self.band_mm + _LETTERING_MM

    def marker_corners_mm(self, index: int) -> Floats:
        """Returns a marker's corners, clockwise from the north-west."""
        # Each size shifts the markers round, so that a sheet of another size is not mistaken for
        # this one seen from further off.
        slot = index + round(self.ground_mm / _SIZE_STEP_MM)
        return np.asarray(self._round_the_band_mm(slot) + _SQUARE * self.marker_mm / 2)

    def patches_mm(self, colour: str) -> list[Floats]:
        """Returns the corners of the patches of that colour, clockwise from the north-west."""
        in_turn = (WHITE, GREYS[0], WHITE, GREYS[1])
        return [
            self._round_the_band_mm(slot + 0.5) + _SQUARE * 0.45 * self.marker_mm
            for slot in range(MARKERS)
            if in_turn[slot % 4] == colour
        ]

    def black_cells_mm(self) -> list[Floats]:
        """Returns the corners of every black square of every marker."""
        cell_mm, square = self.marker_mm / 6, np.array([(0, 0), (1, 0), (1, -1), (0, -1)])
        return [
            self.marker_corners_mm(index)[0] + cell_mm * (square + np.array([column, -row]))
            for index in range(MARKERS)
            for row, column in np.argwhere(~_white_cells(index))
        ]

    def _round_the_band_mm(self, slot: float) -> Floats:
        side, along = divmod(slot % MARKERS, _PER_SIDE)
        run = 2 * along / _PER_SIDE - 1
        place = [(run, 1), (1, -run), (-run, -1), (-1, run)][int(side)]
        return np.asarray(np.array(place) * (self.ground_mm + self.band_mm) / 2)


def _white_cells(index: int) -> Any:
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(_CODES), np.uint8)).reshape(MARKERS, 4, 4)
    return np.pad(bits[index].astype(bool), 1)
