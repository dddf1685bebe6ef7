"""Plain graphs: the analemma, a climate, and radiation."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import contourpy
import numpy as np
import shapely

from heliodon import wording
from heliodon.charts import overlays
from heliodon.charts.projections import Round
from heliodon.charts.sheet import COOL, FAINT, GREEN, GREY, INK, WARM, Sheet, rectangle
from heliodon.charts.sky import Sky, rings_of
from heliodon.charts.sun_paths import Diagram, draw_sun_paths, usual_date_lines
from heliodon.shading.comfort import MONTH_DAYS, Climate
from heliodon.solar import ephemeris, seasons
from heliodon.solar.site import Site

Ticks = Mapping[float, str]
_MONTH_STARTS = np.cumsum(MONTH_DAYS) - MONTH_DAYS
_COLOURS = (COOL, WARM, GREEN, "#8a2f8f", INK)


class Graph:
    def __init__(
        self, sheet: Sheet, box: tuple[float, float, float, float], title: str, x: Ticks, y: Ticks
    ) -> None:
        """The first and last ticks are its edges."""
        self._low, self._size = np.array(box[:2]), np.subtract(box[2:], box[:2])
        self._from, self._to = np.array([min(x), min(y)]), np.array([max(x), max(y)])
        sheet.line(rectangle(*box), INK, 0.7, z=4)
        sheet.text((box[0], box[3] + 3.2), title, 8, INK, "left", bold=True)
        for value, text in x.items():
            sheet.line(self.place([value] * 2, [min(y), max(y)]), FAINT, 0.35, z=2)
            sheet.label([(self.place(value, min(y)) - (0, 3), 0)], text, 6.5, GREY)
        for value, text in y.items():
            sheet.line(
                self.place([min(x), max(x)], [value] * 2), FAINT if value else GREY, 0.35, z=2
            )
            sheet.label([(self.place(min(x), value) - (1.2, 0), 0)], text, 6.5, GREY, align="right")

    @classmethod
    def of_year(
        cls, sheet: Sheet, box: tuple[float, float, float, float], title: str, y: Ticks
    ) -> "Graph":
        graph = cls(sheet, box, title, dict.fromkeys([*_MONTH_STARTS, 365], ""), y)
        letters = 3 if box[2] - box[0] > 90 else 1
        for name, middle in zip(wording.MONTHS, _MONTH_STARTS + MONTH_DAYS / 2, strict=True):
            sheet.text(graph.place(middle, min(y)) - (0, 3), name[:letters], 6.5, GREY)
        return graph

    def place(self, x: Any, y: Any) -> Any:
        return (
            self._low + (np.stack([x, y], -1) - self._from) / (self._to - self._from) * self._size
        )


def _ticks(first: float, last: float, step: float, unit: str = "") -> Ticks:
    return {
        value: f"{value:g}{unit}".replace("-", "−")
        for value in np.arange(first, last + step / 2, step).tolist()
    }


def analemma_sheet(year: int) -> Sheet:
    days, declinations_deg = seasons.days_of(year), seasons.noon_declinations_deg(year)
    noons_s = [dt.datetime.combine(day, dt.time(12), dt.UTC).timestamp() for day in days]
    minutes = np.array(list(map(ephemeris.equation_of_time_min, noons_s)))
    sheet = Sheet(0, 0, 250, 172)
    sheet.heading(
        f"The analemma, {year}",
        "The equation of time is solar time minus mean time: where it is positive, a sundial is "
        "ahead of the clock.",
    )
    degrees, lead = _ticks(-25, 25, 5, "°"), _ticks(-20, 20, 5)
    eight = Graph(
        sheet,
        (10, 8, 110, 150),
        "Declination against the equation of time, in minutes",
        lead,
        degrees,
    )
    points = eight.place(minutes, declinations_deg)
    sheet.line(np.r_[points, points[:1]], WARM, 1.3)
    for index, day in enumerate(days):
        if day.day == 1:
            sheet.dot(points[index], 0.8)
            across, up = points[index + 1] - points[index - 1]
            normal = np.array([up, -across]) / np.hypot(across, up)
            side = np.sign(normal[0] * (points[index, 0] - 60)) or 1
            sheet.label(
                [(points[index] + way * normal * (6.5, 3.5), 0) for way in (side, -side)],
                wording.short_day(day),
                7,
            )
    along = np.linspace(0, 365, len(days))
    curves = (
        (87, "Declination", degrees, declinations_deg, WARM),
        (8, "Equation of time, in minutes", lead, minutes, COOL),
    )
    for bottom, title, ticks, values, colour in curves:
        graph = Graph.of_year(sheet, (128, bottom, 249, bottom + 63), title, ticks)
        sheet.line(graph.place(along, values), colour, 1.3)
        for index in (int(values.argmax()), int(values.argmin())):
            at, inwards = graph.place(along[index], values[index]), -np.sign(values[index])
            sheet.dot(at, 0.8)
            text = f"{values[index]:+.1f} on {wording.short_day(days[index])}".replace("-", "−")
            sheet.label(
                [(np.add(at, (shift, 6 * inwards)), 0) for shift in (0, -14)],
                text,
                7,
                colour,
                within=shapely.box(128, 0, 249, 172),
            )
    return sheet


def comfort_sheet(site: Site, climate: Climate, year: int) -> Sheet:
    sheet = Sheet(-127, -112, 127, 78)
    where = site.name or wording.latitude(site.latitude_deg)
    sheet.heading(
        f"When to shade: {where}",
        f"Latitude {wording.latitude(site.latitude_deg)} · stereographic · solar time · by the "
        "neutrality method",
    )
    for half, title in enumerate(("December to June", "June to December")):
        chart = Round("stereographic", 52, centre=(128 * half - 64, 0))
        sheet.text((chart.centre[0] - 63, 60), title, 9, INK, "left", bold=True)
        overlay = overlays.isotherms(site.latitude_deg, climate, half)
        draw_sun_paths(
            Sky(sheet, chart), Diagram(site, usual_date_lines("5", year, half), overlays=[overlay])
        )
    graph = Graph.of_year(
        sheet, (-117, -100, 126, -69), "Through the year, by solar hour", _ticks(0, 24, 6)
    )
    days, hours = np.meshgrid(np.linspace(0, 365, 147), np.linspace(0, 24, 97))
    x, y = graph.place(days, hours).transpose(2, 0, 1)
    field = contourpy.contour_generator(
        x,
        y,
        climate.at(days, hours),
        line_type="Separate",
        fill_type="OuterOffset",
    )
    key = overlays.comfort_key(climate)
    for levels, colour in (
        ((climate.shade_needed_above_c, 999), key[0][0]),
        ((-999, climate.sun_wanted_below_c), key[2][0]),
    ):
        sheet.fill(rings_of(field.filled(*levels)), colour[0], 0.6 * colour[1])
    for level_c, colour, dash in overlays.isotherm_styles(climate):
        for line in field.lines(level_c):
            sheet.line(line, colour, 1, dash)
    sheet.key(key, -109)
    return sheet


def radiation_sheet(
    title: str, about: str, unit: str, hours: Any, series: Mapping[str, Sequence[float]]
) -> Sheet:
    sheet = Sheet(0, 0, 185, 125)
    sheet.heading(title, about)
    most = max(max(values, default=0) for values in series.values())
    step = next(step for step in (5, 10, 25, 50, 100, 200, 500) if most <= 8 * step)
    y = _ticks(0, step * max(np.ceil(most / step), 1), step)
    graph = Graph(sheet, (11, 16, 182, 103), f"Mean {unit}, by solar hour", _ticks(0, 24, 2), y)
    for index, values in enumerate(series.values()):
        sheet.line(graph.place(hours, values), _COLOURS[index], 1.3)
        for at in graph.place(hours, values):
            sheet.dot(at, 0.6, _COLOURS[index])
    sheet.key(list(zip(_COLOURS, series, strict=False)), 5)
    return sheet
