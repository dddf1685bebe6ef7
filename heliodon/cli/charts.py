"""heliodon chart: sun-path diagrams, dials and scales."""

import datetime as dt
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from heliodon import wording
from heliodon.cli import output
from heliodon.cli.options import Json, Where, option, with_groups
from heliodon.cli.sky_options import Btu, Drawing, Facing, Surroundings, Temperatures
from heliodon.errors import InputError
from heliodon.inputs.dates import check_year
from heliodon.inputs.numbers import keyword, parse_bearing, parse_within
from heliodon.solar.site import Site

if TYPE_CHECKING:
    from heliodon.charts.projections import Projection, Round
    from heliodon.charts.sheet import Sheet
    from heliodon.charts.sun_paths import Diagram, Overlay

app = typer.Typer()
_chart = typer.Typer(
    help="Sun-path diagrams, dials and scales, at true size.", no_args_is_help=True
)
app.add_typer(_chart, name="chart")

_KINDS = {
    "stereographic": "The usual round sun-path diagram.",
    "equidistant": "A round diagram with evenly spaced altitudes.",
    "orthographic": "A round diagram, as the sky looks from far above.",
    "cylindrical": "A panorama of the sun's paths.",
    "waldram": "A panorama in which equal areas give equal daylight.",
    "gnomonic": "The paths in perspective: overhead, or with --facing through a window.",
    "dial": "The C.S.T.B. sundial, or with --matchbox the one to cut and fold.",
}
Diameter = Annotated[str, option("--diameter", "MM", "Of a round chart. Default: 150.")]
Gnomon = Annotated[str | None, option("--gnomon", "MM", "Its height, or the perspective distance.")]
Year = Annotated[int | None, option("--year", "YEAR", "Default: this year.")]


@dataclass(frozen=True)
class _Lines:
    lines: Annotated[str | None, option("--lines", "3|5|7", "How many date lines. Default: 7.")] = (
        None
    )
    date: Annotated[
        list[str] | None, option("--date", "DATE", "A line for this date; may be repeated.")
    ] = None
    time: Annotated[
        str, option("--time", "solar|clock", "Hour lines, or analemmas. Default: solar.")
    ] = "solar"
    hour: Annotated[
        str | None, option("--hour", "TIME", "Mark the sun at this solar time on each --date.")
    ] = None
    formula: Annotated[
        str | None, option("--formula", "NAME", "A textbook formula for each --date.")
    ] = None
    year: Year = None

    def diagram(self, site: Site, usual: str) -> "Diagram":
        from heliodon.charts.sun_paths import DateLine, Diagram, usual_date_lines
        from heliodon.shading.angles import towards
        from heliodon.solar.position import sun

        year = _year(self.year)
        which = _one_of("--lines", self.lines, "3", "5", "7") if self.lines else usual
        lines = usual_date_lines(which, year) if self.lines or not self.date else []
        if len(self.date or ()) > 12 or (self.hour and not self.date):
            raise InputError("Give from 1 to 12 dates, each with its own --date.")
        where: dict[str, Any] = site.as_table()
        suns = [
            sun(**where, date=date, hour=self.hour, formula=self.formula)
            for date in self.date or ()
        ]
        lines += [
            DateLine(each.declination_deg, wording.short_day(each.date))
            for each in suns
            if each.date
        ]
        by_clock = _one_of("--time", self.time, "solar", "clock") == "clock"
        return Diagram(
            site,
            lines,
            year if by_clock else None,
            marks=list(map(towards, suns)) if self.hour else [],
        )


@dataclass(frozen=True)
class _Shape:
    diameter: Diameter = "150"
    scale: Annotated[
        str, option("--scale", "NAME", "Of a cylindrical chart: plain, improved or equidistant.")
    ] = "equidistant"
    gnomon: Gnomon = None
    matchbox: Annotated[bool, option("--matchbox", "", "The dial that folds into a matchbox.")] = (
        False
    )

    def projection(self, kind: str, latitude_deg: float, facing_deg: float | None) -> "Projection":
        from heliodon.charts import projections

        if kind in projections.ROUND:
            return projections.Round(kind, _radius_mm(self.diameter))
        if kind in ("cylindrical", "waldram"):
            scale = (
                kind
                if kind == "waldram"
                else _one_of("--scale", self.scale, "plain", "improved", "equidistant")
            )
            if facing_deg is None:
                return projections.Panorama(scale, 180 if latitude_deg >= 0 else 0)
            return projections.Panorama(scale, facing_deg, 180)
        if kind == "dial" and self.matchbox:
            return projections.Matchbox(gnomon_mm=_gnomon_mm(self.gnomon, 14))
        if kind == "gnomonic" and facing_deg is not None:
            return projections.Wall(facing_deg, _gnomon_mm(self.gnomon, 30))
        # The C.S.T.B. shortens its gnomon past 52° too, to keep the winter sun on the sheet.
        return _gnomonic(
            self.gnomon, 20 if abs(latitude_deg) <= 52 else 10, of_shadows=kind == "dial"
        )


@dataclass(frozen=True)
class _Overlays:
    facing: Facing = None
    protractor: Annotated[
        bool, option("--protractor", "", "Lay the shadow-angle protractor over it.")
    ] = False
    vsa: Annotated[list[str] | None, option("--vsa", "DEG", "The mask of a canopy.")] = None
    hsa: Annotated[
        list[str] | None, option("--hsa", "DEG", "The mask of a fin; negative on the left.")
    ] = None
    incidence: Annotated[bool, option("--incidence", "", "Angles of incidence on the wall.")] = (
        False
    )
    insolation: Annotated[bool, option("--insolation", "", "Clear-sky radiation on the wall.")] = (
        False
    )
    btu: Btu = False
    overheated: Annotated[
        str | None, option("--overheated", "DATES", 'Such as "1 Nov to 31 Mar".')
    ] = None
    hours: Annotated[str, option("--hours", "HOURS", 'Of --overheated, such as "9 to 16".')] = (
        "0 to 24"
    )
    half: Annotated[str | None, option("--half", "first|second", "Of the year, for isotherms.")] = (
        None
    )
    photo: Annotated[
        Path | None, option("--photo", "FILE", "A fish-eye photograph of the sky.")
    ] = None
    photo_north: Annotated[
        str, option("--photo-north", "DEG", "Clockwise from its top. Default: 0.")
    ] = "0"

    def chosen(self, site: Site) -> "list[Overlay]":
        on_wall = self.protractor or self.vsa or self.hsa or self.incidence or self.insolation
        if not (on_wall or self.overheated or self.photo):
            return []
        from heliodon.charts import overlays
        from heliodon.shading.periods import parse_dates, parse_hours

        chosen = (
            [overlays.photograph(self.photo, parse_bearing(self.photo_north))] if self.photo else []
        )
        if self.overheated:
            dates = parse_dates(self.overheated, site.zone)
            chosen.append(
                overlays.overheated_period(site.latitude_deg, dates, parse_hours(self.hours))
            )
        if on_wall and self.facing is None:
            raise InputError(
                "That overlay belongs to a wall. Say which way it faces, with --facing."
            )
        facing_deg = parse_bearing(self.facing or 0)
        if self.vsa or self.hsa:
            vsas_deg = [parse_within(each, "--vsa", 0, 90) for each in self.vsa or ()]
            hsas_deg = [parse_within(each, "--hsa", -90, 90) for each in self.hsa or ()]
            chosen.append(overlays.masks(facing_deg, vsas_deg, hsas_deg))
        return [
            *chosen,
            *[overlays.protractor(facing_deg)] * self.protractor,
            *[overlays.incidence(facing_deg)] * self.incidence,
            *[overlays.insolation(facing_deg, btu=self.btu)] * self.insolation,
        ]


@with_groups
def _sun_paths(
    context: typer.Context,
    where: Where,
    drawing: Drawing,
    lines: _Lines,
    shape: _Shape,
    laid: _Overlays,
    surroundings: Surroundings,
    temperatures: Temperatures,
    json: Json = False,
) -> None:
    from heliodon.charts import dials, projections, sun_paths

    kind = context.info_name or ""
    site, climate = temperatures.site_and_climate(where)
    facing_deg = None if laid.facing is None else parse_bearing(laid.facing)
    projection = shape.projection(kind, site.latitude_deg, facing_deg)
    diagram = lines.diagram(site, "monthly" if kind == "dial" else "7")
    chosen, notes = laid.chosen(site), []
    if (skyline := surroundings.skyline()) or climate:
        from heliodon.charts import overlays

        chosen += [overlays.obstructions(skyline)] if skyline else []
    if climate:
        half = int(_one_of("--half", laid.half or "second", "first", "second") == "second")
        chosen.append(overlays.isotherms(site.latitude_deg, climate, half))
        notes.append(f"Isotherms are for {('December to June', 'June to December')[half]}.")
    if isinstance(projection, projections.Wall):
        notes.append(
            f"The wall faces {wording.number(projection.facing_deg)}°. The eye is "
            f"{projection.distance_mm:g} mm behind the middle of the bottom edge."
        )
    diagram = replace(diagram, overlays=chosen)
    if isinstance(projection, projections.Matchbox):
        sheet = dials.matchbox_sheet(diagram, projection)
    elif isinstance(projection, projections.Round) and projection.of_shadows:
        sheet = dials.dial_sheet(
            replace(diagram, ten_minute_lines=not diagram.clock_year), projection
        )
    else:
        if isinstance(projection, projections.Round) and projection.gnomon_mm:
            notes.append(
                f"The perspective distance is {projection.gnomon_mm:g} mm, so the rim is "
                f"{projection.lowest_deg:.1f}° up."
            )
        sheet = sun_paths.sun_path_sheet(diagram, projection, notes=notes)
    _finish(drawing, json, sheet)


for _kind, _help in _KINDS.items():
    _chart.command(_kind, help=_help)(_sun_paths)


@_chart.command()
@with_groups
def protractor(
    drawing: Drawing,
    where: Where,
    projection: Annotated[
        str,
        option("--projection", "KIND", "stereographic, the default; equidistant or orthographic."),
    ] = "stereographic",
    diameter: Diameter = "150",
    json: Json = False,
) -> None:
    """The shadow-angle protractor alone, to print on film. It suits every latitude."""
    from heliodon.charts import dials, overlays, projections

    chart = projections.Round(
        _one_of("--projection", projection, *projections.ROUND), _radius_mm(diameter)
    )
    use = (
        f"For {chart.name} charts of {2 * chart.radius_mm:g} mm. Arcs give the VSA, and rays the "
        "HSA."
    )
    _finish(
        drawing,
        json,
        dials.film_sheet("Shadow-angle protractor", chart, overlays.protractor(0), use),
    )


@with_groups
def _film(
    context: typer.Context,
    drawing: Drawing,
    where: Where,
    gnomon: Gnomon = None,
    btu: Btu = False,
    json: Json = False,
) -> None:
    from heliodon.charts import dials, overlays

    high = where != Where() and abs(where.site().latitude_deg) > 52
    dial = _gnomonic(gnomon, 10 if high else 20, of_shadows=True)
    title, overlay = "Angle of incidence on a wall", overlays.incidence(180)
    if context.info_name == "insolation":
        title, overlay = (
            f"Clear-sky {'Btu/ft²h' if btu else 'W/m²'} on a wall (Hottel)",
            overlays.insolation(180, btu=btu),
        )
    use = (
        f"For dials with a {dial.gnomon_mm:g} mm gnomon. The wall faces down this sheet, since "
        "shadows fall behind it."
    )
    _finish(drawing, json, dials.film_sheet(title, dial, overlay, use))


_chart.command("incidence", help="The dial's overlay for angles of incidence, to print on film.")(
    _film
)
_chart.command("insolation", help="The dial's overlay for radiation on a wall, to print on film.")(
    _film
)


@_chart.command()
@with_groups
def scales(
    drawing: Drawing,
    where: Where,
    machine: Annotated[
        str | None, option("--machine", "NAME|FILE", "Default: your default machine.")
    ] = None,
    clockwise: Annotated[
        bool, option("--clockwise", "", "Dials whose figures grow clockwise.")
    ] = False,
    year: Year = None,
    json: Json = False,
) -> None:
    """The date scale and the latitude and hour dials of a hand-cranked machine."""
    from heliodon.charts.scales import scale_sheets
    from heliodon.machine.loading import load_rig

    latitude_deg = None if where == Where() else where.site().latitude_deg
    _finish(
        drawing,
        json,
        *scale_sheets(load_rig(machine), latitude_deg, _year(year), clockwise=clockwise),
    )


@_chart.command()
@with_groups
def analemma(drawing: Drawing, where: Where, year: Year = None, json: Json = False) -> None:
    """The year's declination and equation of time, which are the same everywhere."""
    from heliodon.charts.graphs import analemma_sheet

    _finish(drawing, json, analemma_sheet(_year(year)))


def _finish(drawing: Drawing, json: bool, *sheets: "Sheet") -> None:
    files = drawing.save(*sheets)
    if json:
        output.print_json({"files": files})
    else:
        print(f"Wrote {wording.listing(files)}.")


def _one_of(name: str, typed: str, *choices: str) -> str:
    if keyword(typed) not in choices:
        raise InputError(
            f"{name} cannot be {wording.quoted(typed)}. {wording.suggestion(typed, choices)}"
        )
    return keyword(typed)


def _year(typed: int | None) -> int:
    return dt.date.today().year if typed is None else check_year(typed)


def _radius_mm(diameter: str) -> float:
    return parse_within(diameter, "--diameter", 100, 170) / 2


def _gnomon_mm(typed: str | None, usual_mm: float) -> float:
    return parse_within(typed or usual_mm, "--gnomon", 5, 35)


def _gnomonic(gnomon: str | None, usual_mm: float, *, of_shadows: bool) -> "Round":
    from heliodon.charts.projections import Round

    return Round("gnomonic", 80, _gnomon_mm(gnomon, usual_mm), of_shadows)
