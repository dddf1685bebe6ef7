"""The placement sheet at true size, on one page or tiled over several."""

import itertools
import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox, TransformedBbox
from PIL import Image, ImageDraw

from heliodon import wording
from heliodon.charts.sheet import GREY, INK, RULER_MM, Sheet, compass, rectangle, width_mm
from heliodon.errors import InputError
from heliodon.inputs.files import replacing
from heliodon.inputs.numbers import keyword
from heliodon.inputs.spelling import argument
from heliodon.measuring.layout import GREYS, TINT, Layout
from heliodon.solar.angles import Floats

PAPERS_MM = {
    "a4": (210, 297),
    "a3": (297, 420),
    "letter": (215.9, 279.4),
    "tabloid": (279.4, 431.8),
}
# Lines on the ground are a deeper shade of its tint, so that they are not taken for card.
_LINE = "#78b4e0"
_SIDE_MARGIN_MM, _END_MARGIN_MM = 10, 16
_LARGEST_PAGE_MM = 5080  # PDF's limit of 200 inches
_MOST_PAGES = 100


@dataclass(frozen=True)
class Markings:
    """What a study adds to its sheet."""

    title: str
    scale: float | None
    scale_given: bool
    """False if it was chosen to fit the table."""
    camera_bearing_deg: float
    camera_advice: str
    footprints: list[Any] = field(default_factory=list)
    """A shapely geometry for each variant."""
    areas_mm: Mapping[str, Floats] = field(default_factory=dict)


def write_sheet(layout: Layout, markings: Markings, path: Path, paper: str) -> int:
    """Writes the sheet as a PDF, and returns the number of pages."""
    if path.suffix.lower() != ".pdf":
        raise InputError(f"The sheet is a PDF, so end the name after {argument('out')} in .pdf.")
    if (name := keyword(paper)) not in (papers := ("single", *PAPERS_MM)):
        choices = wording.listing(papers, "or")
        raise InputError(f"There is no paper {wording.quoted(paper)}. Choose {choices}.")
    if 2 * layout.half_mm > _LARGEST_PAGE_MM:
        raise InputError(
            f"The sheet would be {2 * layout.half_mm / 1000:,.1f} m across. Check the model's "
            "scale, and the corners of the areas."
        )
    with (
        warnings.catch_warnings(action="ignore"),  # of a letter that the font lacks
        replacing(path) as file,
        PdfPages(file, metadata={"CreationDate": None}) as pages,
    ):
        if name == "single":
            sheet = Sheet(-layout.half_mm, -layout.half_mm, layout.half_mm, layout.half_mm)
            _draw(sheet, layout, markings)
            pages.savefig(sheet.lay_out(None))
        else:
            for page in _tiles(layout, markings, PAPERS_MM[name]):
                pages.savefig(page)
        return int(pages.get_pagecount())


def plain_picture(layout: Layout, size_px: int = 2400) -> Image.Image:
    """Returns the ground and the markers, out to `layout.band_mm`, for the simulated camera."""
    picture = Image.new("RGB", (size_px, size_px), "white")
    draw, ground = ImageDraw.Draw(picture), np.array([(-1, 1), (1, -1)]) * layout.ground_mm
    shapes = [(ground, TINT), *((cell, "#222") for cell in layout.black_cells_mm())]
    shapes += [(patch, grey) for grey in GREYS for patch in layout.patches_mm(grey)]
    for corners_mm, colour in shapes:
        pixels = np.rint((corners_mm * (1, -1) / layout.band_mm + 1) * size_px / 2)
        draw.rectangle([*pixels.min(axis=0), *pixels.max(axis=0) - 1], colour)
    return picture


def footprint(triangles_mm: Floats) -> Any:
    """Returns the outline of what stands above the table, seen from above."""
    standing = triangles_mm[triangles_mm[:, :, 2].max(axis=1) > 0.5][:, :, :2]
    if not len(standing):
        return shapely.Polygon()
    import contourpy

    # Drawing the triangles takes seconds where joining a million of them would take minutes.
    size_px, reach_mm = 2000, float(np.abs(standing).max()) + 1
    draw = ImageDraw.Draw(picture := Image.new("L", (size_px, size_px)))
    for corners in ((standing / reach_mm + 1) * size_px / 2).reshape(-1, 6).tolist():
        draw.polygon(corners, 1)
    places_mm = ((np.arange(size_px) + 0.5) / size_px * 2 - 1) * reach_mm
    lines: Any = contourpy.contour_generator(places_mm, places_mm, np.asarray(picture)).lines(0.9)
    return shapely.MultiLineString([line for line in lines if len(line) > 3]).simplify(0.15)


def _tiles(layout: Layout, markings: Markings, paper_mm: tuple[float, float]) -> Iterator[Figure]:
    whole_mm = 2 * layout.half_mm
    room_mm = np.subtract(paper_mm, (2 * _SIDE_MARGIN_MM, 2 * _END_MARGIN_MM))
    columns, rows = (math.ceil(whole_mm / each) for each in room_mm)
    if columns * rows > _MOST_PAGES:
        raise InputError(f"That would take {columns * rows} pages. Choose a larger paper.")
    wide, high = whole_mm / columns, whole_mm / rows
    for row, column in itertools.product(range(rows), range(columns)):
        left, top = column * wide - layout.half_mm, layout.half_mm - row * high
        # A narrow sheet is centred on the page all the same, and is never turned sideways.
        sheet = Sheet(left + wide / 2 - 1, top - high, left + wide / 2 + 1, top)
        _draw(sheet, layout, markings)
        share = np.array([wide, high]) / paper_mm / 2
        window = TransformedBbox(Bbox([0.5 - share, 0.5 + share]), sheet.figure.transFigure)
        for artist in sheet.figure.artists:
            artist.set_clip_box(window)
            artist.set_clip_on(True)
        for x, y in rectangle(left, top - high, left + wide, top)[:4]:
            out_x, out_y = np.sign([x - left - wide / 2, y - top + high / 2])
            starts = [(x + out_x, y), (x, y + out_y)]
            sheet.strokes(starts, [(x + 5 * out_x, y), (x, y + 5 * out_y)], INK, 0.3)
        words = (
            f"Row {row + 1} of {rows} from the north, column {column + 1} of {columns} from the "
            f"west. Cut between the corner marks, to {wide:.1f} × {high:.1f} mm."
        )
        _fitted(sheet, (left + wide / 2, top + 7), words, 7, wide, GREY)
        yield sheet.lay_out(paper_mm)


def _draw(sheet: Sheet, layout: Layout, markings: Markings) -> None:
    ground, half = layout.ground_mm, layout.half_mm
    sheet.fill([rectangle(-ground, -ground, ground, ground)], TINT)
    sheet.fill(layout.black_cells_mm(), "black")
    for grey in GREYS:
        sheet.fill(layout.patches_mm(grey), grey)
    sheet.strokes([(-4, 0), (0, -4)], [(4, 0), (0, 4)], _LINE, 0.6)
    # These marks line up with the table's own, once the model hides the centre.
    ways = compass(np.arange(4) * 90)
    sheet.strokes(ways * (half - 3), ways * half, INK, 0.8)
    for number, outline in enumerate(markings.footprints):
        for part in shapely.get_parts(outline):
            sheet.line(shapely.get_coordinates(part), _LINE, 0.6, "--" if number else "-")
    for name, corners_mm in markings.areas_mm.items():
        sheet.line(np.r_[corners_mm, corners_mm[:1]][:, :2], _LINE, 0.6, ":")
        sheet.text(corners_mm[:, :2].mean(axis=0), name, 7, _LINE)
    strip = half - 7
    sheet.text((0, strip), "↑ NORTH", 13, INK, bold=True)
    _fitted(sheet, (-0.58 * half, strip), markings.title, 10, 0.7 * half, INK)
    scale = f"Scale 1:{wording.number(markings.scale)}" if markings.scale else "No scale was given"
    scale += ", chosen to fit the table" * bool(markings.scale and not markings.scale_given)
    _fitted(sheet, (0.58 * half, strip), scale, 10, 0.7 * half, INK)
    _ruler(sheet, (-half + 8, -half + 5))
    placing = "Fix it flat, with its cross on the table's centre and north on the north mark."
    for y, words in ((-strip + 2, placing), (-strip - 2, markings.camera_advice)):
        room_mm = 2 * half - RULER_MM - 24
        _fitted(sheet, (half - 8 - room_mm / 2, y), words, 7, room_mm, GREY)
    way = compass(markings.camera_bearing_deg)
    tip = way * (ground - 2) / np.abs(way).max()
    across = way[::-1] * (1, -1)
    sheet.line([tip - 5 * way + 3 * across, tip, tip - 5 * way - 3 * across], _LINE, 1)
    sheet.text(tip - 12 * way, "CAMERA", 7, _LINE, bold=True)


def _ruler(sheet: Sheet, start: tuple[float, float]) -> None:
    marks = np.arange(RULER_MM + 1.0)
    feet = np.outer(marks, (1, 0)) + start
    heights = np.select([marks % 10 == 0, marks % 5 == 0], [3, 2], 1.2)
    sheet.line(feet[[0, -1]], INK, 0.5)
    sheet.strokes(feet, feet + np.outer(heights, (0, 1)), INK, 0.3)
    words = f"Print at 100%, in colour. This ruler is then {RULER_MM} mm long."
    sheet.text(np.add(start, (0, -2.2)), words, 6.5, GREY, "left")


def _fitted(sheet: Sheet, at: Any, text: str, size: float, room_mm: float, colour: str) -> None:
    sheet.text(at, text, size * min(room_mm / max(width_mm(text, size), 1), 1), colour)
