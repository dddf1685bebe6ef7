"""Telling the sheet's ground from what lies or stands on it, in a plan."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from heliodon.measuring.layout import WHITE, Layout
from heliodon.solar.angles import Floats

_LEAST_TINT = 0.1
"""In the log of blue over red. The tint as printed has about 0.4."""
# Brightness under room light, as a share of the paper's. Walls get about half.
_DARK_CARD, _MIDDLING_CARD = 0.2, 0.55
_BASEBOARD_SHARE = 0.3
_BLACK = 0.02
_MOSTLY = 0.5


@dataclass(frozen=True)
class Grid:
    """The pixels of a square plan that reaches `layout.band_mm` each way."""

    layout: Layout
    size_px: int

    @property
    def mm_per_px(self) -> float:
        return 2 * self.layout.band_mm / self.size_px

    @property
    def along_mm(self) -> Floats:
        """East of each column, and south of each row."""
        return (np.arange(self.size_px) + 0.5) * self.mm_per_px - self.layout.band_mm

    def pixels(self, places_mm: Floats) -> Floats:
        return (places_mm[..., :2] * (1, -1) + self.layout.band_mm) / self.mm_per_px - 0.5

    def within(self, half_mm: float) -> Any:
        inside = np.abs(self.along_mm) < half_mm
        return inside[:, None] & inside

    def patches(self, colour: str = WHITE) -> Any:
        """Returns a mask of the middles of the patches of that colour between the markers."""
        mask, reach = np.zeros((self.size_px,) * 2, bool), self.px(0.33 * self.layout.marker_mm)
        middles_mm = np.mean(self.layout.patches_mm(colour), axis=1)
        for column, row in np.rint(self.pixels(middles_mm)).astype(int):
            mask[row - reach : row + reach, column - reach : column + reach] = True
        return mask

    def px(self, sheet_mm: float) -> int:
        return max(round(sheet_mm / self.mm_per_px), 1)


def bare_paper(colours: Any, covered: Any, grid: Grid) -> Any | None:
    """Returns where the tinted ground shows, or None if the tint cannot be seen at its edge.

    `colours` is a plan in linear light.
    """
    smooth = cv2.blur(colours, (3, 3)) + 1e-3
    red, green, blue = np.moveaxis(np.log(smooth), -1, 0)
    blueness, greenness = blue - red, green - (blue + red) / 2
    ground_mm = grid.layout.ground_mm
    rim = grid.within(0.99 * ground_mm) & ~grid.within(0.95 * ground_mm) & covered
    blanks = grid.patches() & covered
    if not (rim.any() and blanks.any()):
        return None
    white, tinted = np.median(blueness[blanks]), np.median(blueness[rim])
    if (tint := tinted - white) < _LEAST_TINT:
        return None
    # A camera's tone curve deepens a colour in the shade, so only the pale side is held tightly.
    like = (blueness > white + 0.5 * tint) & (blueness < white + 4 * tint)
    like &= np.abs(greenness - np.median(greenness[rim])) < np.maximum(blueness - white, tint)
    return (cv2.medianBlur(like.astype(np.uint8), 5) > 0) & grid.within(ground_mm)


def standing(card: Any, shade_of_card: Any, lit: Any, away: Floats, grid: Grid) -> tuple[Any, Any]:
    """Returns the card that stands up and hides the ground, and any that is a baseboard.

    `card` is all that is not bare paper, `shade_of_card` is its brightness against the paper's,
    and `away` is the way that shadows fall, in (columns, rows). Pale card is taken to stand, unless
    it is as wide as a baseboard. Darker card is taken to lie flat, unless it casts a shadow.
    """
    pale = card & (shade_of_card >= _MIDDLING_CARD)
    dark = card & (shade_of_card < _DARK_CARD)
    flat, baseboard = np.zeros((2, *card.shape), bool)
    reach = max(grid.size_px // 130, 2)
    beside_pale = grown(opened(pale, reach), reach)
    for piece in _pieces(card, grid):
        hull = cv2.convexHull(cv2.findNonZero(piece.astype(np.uint8)))
        wide = piece.sum() > _BASEBOARD_SHARE * (2 * grid.layout.ground_mm / grid.mm_per_px) ** 2
        solid = piece.sum() > 0.93 * cv2.contourArea(hull)
        if wide and solid and _sun_beyond(piece, lit, ~card, away * 3 * reach) > _MOSTLY:
            baseboard |= piece
    # A JPEG's colours are blurred, so the foot of a dark wall passes for paper.
    clear = ~grown(card, reach)
    for kind, most_contact in ((dark, 0.7), (card & ~pale & ~dark, 0.2)):
        for piece in _pieces(opened(kind, 2), grid):
            edge = grown(piece, 1) & ~piece
            is_wall = beside_pale[edge].mean() > most_contact
            if not is_wall and _sun_beyond(piece, lit, clear, away * 2 * reach) > _MOSTLY:
                flat |= grown(piece, 3)
    return opened(card & ~flat & ~baseboard, 1), baseboard


def black_shadow(card: Any, light: Any) -> Any:
    """Returns the shade that is too dark to show the paper's colour.

    `light` is 1 on sunlit paper. Shade that joins sunlit dark card may lie on that card, and is
    left out: counting the card's shade and not its sun would give it too small a share.
    """
    black, dim = card & (light < _BLACK), card & (light < _DARK_CARD)
    count, labels = cv2.connectedComponents(dim.astype(np.uint8), connectivity=4)
    dark_card = np.bincount(labels[opened(dim & ~black, 3)], minlength=count)
    return black & (dark_card < 0.05 * np.bincount(labels.ravel()))[labels]


def _sun_beyond(piece: Any, lit: Any, paper: Any, shift_px: Floats) -> float:
    """The share of the paper just beyond its sunlit edge that is in sun, or 1 if there is none."""
    rows, columns = np.nonzero(piece & lit)
    columns = np.rint(columns + shift_px[0]).astype(int).clip(0, len(lit) - 1)
    rows = np.rint(rows + shift_px[1]).astype(int).clip(0, len(lit) - 1)
    beyond = paper[rows, columns]
    return float(lit[rows, columns][beyond].mean()) if beyond.sum() > 20 else 1.0


def _pieces(mask: Any, grid: Grid, most: int = 40) -> list[Any]:
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.astype(np.uint8), connectivity=4)
    sizes = stats[1:, cv2.CC_STAT_AREA]
    largest = np.argsort(-sizes)[:most]
    return [labels == n + 1 for n in largest if sizes[n] > (grid.size_px / 60) ** 2]


def grown(mask: Any, reach_px: int) -> Any:
    return cv2.dilate(mask.astype(np.uint8), np.ones((2 * reach_px + 1,) * 2, np.uint8)) > 0


def opened(mask: Any, reach_px: int) -> Any:
    return grown(~grown(~mask, reach_px), reach_px)
