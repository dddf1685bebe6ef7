"""heliodon chart: sun-path diagrams, dials and scales."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from heliodon import wording
from heliodon.cli import output
from heliodon.cli.options import Json, Where, option, with_groups
from heliodon.cli.sky_options import Btu, Drawing, Facing, Surroundings, Temperatures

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
    groups = where, lines, shape, laid, surroundings, temperatures
    _draw(context.info_name or "", drawing, json, *groups)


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
    _draw("protractor", drawing, json, where, projection=projection, diameter=diameter)


@with_groups
def _film(
    context: typer.Context,
    drawing: Drawing,
    where: Where,
    gnomon: Gnomon = None,
    btu: Btu = False,
    json: Json = False,
) -> None:
    _draw(context.info_name or "", drawing, json, where, gnomon=gnomon, btu=btu)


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
    _draw("scales", drawing, json, where, machine=machine, clockwise=clockwise, year=year)


@_chart.command()
@with_groups
def analemma(drawing: Drawing, where: Where, year: Year = None, json: Json = False) -> None:
    """The year's declination and equation of time, which are the same everywhere."""
    _draw("analemma", drawing, json, where, year=year)


def _draw(kind: str, drawing: Drawing, json: bool, *groups: object, **options: Any) -> None:
    from heliodon.workflows.charting import ChartOptions, draw

    for group in groups:
        options |= vars(group)
    files = list(
        map(str, draw(kind, ChartOptions(**options), drawing.out, drawing.paper, output.show))
    )
    if json:
        output.print_json({"files": files})
    else:
        print(f"Wrote {wording.listing(files)}.")
