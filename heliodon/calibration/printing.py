"""The target and its gnomons, at true size."""

import io

import numpy as np
import shapely
from PIL import Image

from heliodon.calibration import target
from heliodon.charts.dials import FOLD
from heliodon.charts.sheet import GREY, INK, Sheet, rectangle

# Red ink hardly shows in a photograph's red channel, which is where the shadow is looked for.
_RED, _PINK = "#ff3020", "#ff9c90"
_TAB_MM = 8


def target_sheet() -> Sheet:
    (right, top), (wide, high) = target.HALF_SIZE_MM, target.GRID_HALF_MM
    sheet = Sheet(-right, -top, right, top)
    for step_mm, colour, width in ((1, _PINK, 0.2), (5, _PINK, 0.5), (10, _RED, 0.45)):
        easts, norths = (np.arange(-half, half + 1, step_mm) for half in (wide, high))
        starts = [*((east, -high) for east in easts), *((-wide, north) for north in norths)]
        ends = [*((east, high) for east in easts), *((wide, north) for north in norths)]
        sheet.strokes(starts, ends, colour, width)
    sheet.strokes([(-wide, 0), (0, -high)], [(wide, 0), (0, high)], _RED, 0.9)
    for index in range(len(target.MARKER_CENTRES_MM)):
        _draw_marker(sheet, index)
    foot, *ends = target.FEET_MM
    sheet.line([ends[0], foot, ends[1]], INK, 0.5, z=7)
    sheet.label([((0, 84), 0)], "NORTH ↑", 13, _RED, bold=True)
    sheet.label([((0, -22), 0)], "Gnomon", 7, _RED)
    sheet.label([((0, -85), 0)], f"Print at 100%: the grid is {2 * wide} × {2 * high} mm", 7, _RED)
    for mm in range(-wide + 10, wide, 10):
        text = f"{abs(mm)}{'E' * (mm > 0)}{'W' * (mm < 0)}"
        for at in (-65, 5, 65):
            sheet.label([((mm, at), 0)], text, 5.5, _RED)
    for mm in range(-high + 10, high, 10):
        for at in (-105, -45, 45, 105):
            sheet.label([((at, mm), 0)], f"{abs(mm)}{'N' * (mm > 0)}{'S' * (mm < 0)}", 5.5, _RED)
    return sheet


def target_picture(px_per_mm: int) -> Image.Image:
    """Cut to HALF_SIZE_MM."""
    target_sheet().lay_out(None).savefig(page := io.BytesIO(), format="png", dpi=25.4 * px_per_mm)
    picture = Image.open(page)
    wide, high = (round(2 * half * px_per_mm) for half in target.HALF_SIZE_MM)
    margin = (picture.width - wide + 1) // 2
    return picture.crop((margin, margin, margin + wide, margin + high))


def gnomon_sheet() -> Sheet:
    sheet = Sheet(-95, -75, 95, 115)
    sheet.heading(
        "Calibration gnomons", "Print this page on thin card, at the same size as the target."
    )
    for foot, height_mm in zip([(-48, 12), (48, 12), (48, 77)], target.GNOMONS_MM, strict=True):
        _draw_gnomon(sheet, np.array(foot), height_mm)
    sheet.notes(
        [
            "1. Cut each gnomon out with a knife and a straight edge. Fold it square along its "
            "middle.",
            "2. Fold the tabs inwards, under it. If it stands at another height, give that with "
            "--gnomon.",
            "3. Paste the target flat on the table: its centre on the table's, its north on the "
            "north mark.",
            "4. Tape the gnomon down on the black lines, with its fold on the centre.",
            "5. Check with a set square that the fold is upright. Half a millimetre at the tip is "
            "0.36°.",
            "6. Measure the ruler below. Give its length when asked, or with --ruler.",
        ],
        -15,
    )
    sheet.ruler()
    return sheet


def _draw_marker(sheet: Sheet, index: int) -> None:
    clear = target.marker_corners_mm(index, margin_mm=3)
    sheet.fill([clear], "white", z=6)
    sheet.keep_clear(shapely.Polygon(clear))
    (west, north), cell_mm = target.marker_corners_mm(index)[0], target.MARKER_MM / 6
    rows, columns = np.nonzero(~target.marker_cells(index))
    cells = [
        rectangle(0, -1, 1, 0) * cell_mm + (west + column * cell_mm, north - row * cell_mm)
        for row, column in zip(rows, columns, strict=True)
    ]
    sheet.fill(cells, "black", z=7)


def _draw_gnomon(sheet: Sheet, foot: np.ndarray, height_mm: float) -> None:
    wing = target.WING_MM
    half = np.array(
        [(0, height_mm), (wing, 0), (wing - _TAB_MM, -_TAB_MM), (_TAB_MM, -_TAB_MM), (0, 0)]
    )
    for side in (1, -1):
        sheet.line(foot + half * (side, 1), INK, 0.4)
    sheet.line(
        foot + np.array([(-wing, 0), (wing, 0), (np.nan, 0), (0, 0), (0, height_mm)]),
        GREY,
        0.4,
        FOLD,
    )
    sheet.text(foot + np.array((0, -_TAB_MM - 4)), f"{height_mm:g} mm", 8)
