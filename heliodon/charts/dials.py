"""Sundials that position a model in real sunlight, and overlays alone for printing on film."""

import numpy as np

from heliodon import wording
from heliodon.charts.projections import Matchbox, Projection, Round
from heliodon.charts.sheet import GREY, INK, Sheet, rectangle
from heliodon.charts.sky import Sky
from heliodon.charts.sun_paths import Diagram, Overlay, describe, draw_sun_paths

FOLD = (0, (4, 2))


def dial_sheet(diagram: Diagram, projection: Round) -> Sheet:
    radius_mm, gnomon_mm = projection.radius_mm, projection.gnomon_mm
    sheet = Sheet(-95, -radius_mm - 36 - max(gnomon_mm, 12), 95, radius_mm + 22)
    where = diagram.site.name or wording.latitude(diagram.site.latitude_deg)
    sheet.heading(f"Sundial: {where}", describe(diagram, projection))
    below = sheet.key(draw_sun_paths(Sky(sheet, projection), diagram), -radius_mm - 12)
    notes = [
        f"Stand a gnomon {gnomon_mm:g} mm high on the cross. Fine lines are 10 minutes apart.",
        "Fix the sheet beside the model, north to the model's north. Tilt and turn",
        "both until the tip of the shadow shows the date and hour that you want.",
    ]
    sheet.notes(notes, below - 1)
    draw_gnomon(sheet, (72, sheet.bottom + 4), gnomon_mm)
    sheet.ruler()
    return sheet


def matchbox_sheet(diagram: Diagram, box: Matchbox) -> Sheet:
    sheet = Sheet(-80, -72, 80, 52)
    where = diagram.site.name or wording.latitude(diagram.site.latitude_deg)
    sheet.heading(f"Matchbox dial: {where}", describe(diagram, box))
    x, y = box.length_mm / 2, box.breadth_mm / 2
    sheet.line(rectangle(-x, -y, x, y), GREY, 0.4, FOLD)
    sheet.strokes(-1.5 * np.eye(2), 1.5 * np.eye(2))
    sheet.text((0, y + box.gnomon_mm + 3), "N", 10, bold=True)
    sky = Sky(sheet, box)
    key = draw_sun_paths(sky, diagram)
    sky.label(
        [((side * (x - 4), y + box.gnomon_mm - 2.5), 0) for side in (1, -1)], "N ↑", 6, bold=True
    )
    notes = [
        "Cut round the outline, fold the walls up along the dashes, and paste it in a tray of "
        f"{2 * x:g} × {2 * y:g} mm.",
        f"Stand a gnomon {box.gnomon_mm:g} mm high on the cross. Fix the tray to the model, north "
        "to north.",
        "Tilt and turn the model in the sun until the tip of the shadow shows the date and hour.",
    ]
    sheet.notes(notes, sheet.key(key, -y - box.gnomon_mm - 8))
    draw_gnomon(sheet, (60, -8), box.gnomon_mm)
    sheet.ruler()
    return sheet


def film_sheet(title: str, projection: Projection, overlay: Overlay, use: str) -> Sheet:
    """Draws an overlay alone, in the top half of the projection."""
    half_mm = max(projection.outline.max() + 4, 75)
    sheet = Sheet(-half_mm, -26, half_mm, projection.outline.max() + 17)
    sheet.heading(title, use)
    overlay(Sky(sheet, projection))
    sheet.strokes(-2.5 * np.eye(2), 2.5 * np.eye(2))
    sheet.text((0, -6), "This line is the wall. The cross goes on the chart's centre.", 7, GREY)
    sheet.ruler()
    return sheet


def draw_gnomon(sheet: Sheet, foot: tuple[float, float], height_mm: float) -> None:
    """Draws a gnomon to cut out. Folded square, it stands with its tip above the fold."""
    x, y = foot
    wing_mm = max(0.5 * height_mm, 8)
    sheet.line([(x - wing_mm, y), (x + wing_mm, y), (x, y + height_mm), (x - wing_mm, y)], INK, 0.5)
    sheet.line([(x, y), (x, y + height_mm)], GREY, 0.4, FOLD)
    sheet.text((x, y - 2.4), "Gnomon: cut, and fold square", 6.5, GREY)
