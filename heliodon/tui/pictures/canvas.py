"""Line drawings in braille dots, two across and four down in each cell. The dots are square."""

import enum
import functools
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from PIL import Image, ImageDraw
from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip

_DOT_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])[None, :, None, :]


class Pen(enum.IntEnum):
    """Where two meet in a cell, the later one gives the colour."""

    FAINT = 1
    PLAIN = 2
    STRONG = 3
    LIGHT = 4


_COLOURS = {
    True: ("", "#66707e", "#aab4c2", "#62c4ff", "#ffc83d"),
    False: ("", "#98a0ab", "#3c4653", "#005fb0", "#b35300"),
}


@functools.lru_cache(maxsize=4096)
def style(colour: str, background: str = "", bold: bool = False) -> Style:
    return Style(color=colour or None, bgcolor=background or None, bold=bold)


def strip(characters: Sequence[str], styles: Sequence[Style]) -> Strip:
    """With runs of one style joined, which is what keeps repainting quick."""
    text, segments, start = "".join(characters), [], 0
    for _, run in itertools.groupby(map(id, styles)):
        end = start + len(list(run))
        segments.append(Segment(text[start:end], styles[start]))
        start = end
    return Strip(segments, len(text))


class Canvas:
    def __init__(self, columns: int, rows: int) -> None:
        self.width, self.height = 2 * columns, 4 * rows
        self._image = Image.new("L", (self.width, self.height))
        self._draw = ImageDraw.Draw(self._image)
        self._labels: dict[tuple[int, int], tuple[str, Pen]] = {}

    def line(self, points: Any, pen: Pen) -> None:
        self._draw.line([(x, y) for x, y in np.round(points).tolist()], int(pen))

    def dots(self, points: Iterable[Any], pen: Pen) -> None:
        self._draw.point([(round(x), round(y)) for x, y in points], int(pen))

    def disc(self, centre: Any, radius: float, pen: Pen) -> None:
        x, y = np.round(centre).tolist()
        self._draw.ellipse((x - radius, y - radius, x + radius, y + radius), int(pen))

    def label(self, centre: Any, text: str, pen: Pen) -> None:
        first = min(max(round(centre[0] / 2 - len(text) / 2), 0), self.width // 2 - len(text))
        row = min(max(int(centre[1] // 4), 0), self.height // 4 - 1)
        for offset, character in enumerate(text):
            self._labels[row, max(first + offset, 0)] = character, pen

    def strips(self, *, dark: bool) -> list[Strip]:
        cells = np.asarray(self._image).reshape(self.height // 4, 4, self.width // 2, 2)
        codes, pens = ((cells > 0) * _DOT_BITS).sum(axis=(1, 3)), cells.max(axis=(1, 3))
        palette = [style(colour) for colour in _COLOURS[dark]]
        characters = [
            [chr(0x2800 + code) if code else " " for code in row] for row in codes.tolist()
        ]
        styles = [[palette[pen] for pen in row] for row in pens.tolist()]
        for (row, column), (character, pen) in self._labels.items():
            characters[row][column], styles[row][column] = (
                character,
                style(_COLOURS[dark][pen], bold=True),
            )
        return list(map(strip, characters, styles))
