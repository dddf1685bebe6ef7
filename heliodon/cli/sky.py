"""Commands that only calculate: sun, pose and shows."""

import datetime as dt
from typing import Annotated

import typer

from heliodon import wording
from heliodon.cli import output
from heliodon.cli.options import AimPoint, Connection, Json, When, Where, option, with_groups
from heliodon.errors import InputError
from heliodon.solar.record import sun_json
from heliodon.workflows.records import pose_json

app = typer.Typer()


@app.command()
@with_groups
def sun(where: Where, when: When, json: Json = False) -> None:
    """Where the sun is, and when it rises and sets."""
    found = when.sun(where)
    if json:
        output.print_json(sun_json(found))
    else:
        output.print_table(output.moment_rows(found) + output.day_rows(found))


@app.command()
@with_groups
def pose(
    where: Where, when: When, connection: Connection, aim: AimPoint = None, json: Json = False
) -> None:
    """The machine's settings for a sun. Nothing moves."""
    rig = connection.rig()
    found = rig.pose(when.sun(where), aim_mm=rig.aim_point(aim))
    for warning in found.warnings:
        output.warn(warning)
    if json:
        output.print_json(pose_json(found, rig))
        return
    lamp = [("Lamp", f"{found.lamp} (index {found.lamp.index})")] if found.lamp else []
    rows = [*output.moment_rows(found.sun), ("Machine", rig.name), *lamp]
    output.print_table(rows + output.pose_rows(found, rig))


@app.command()
@with_groups
def shows(
    connection: Connection,
    settings: Annotated[
        list[str] | None, typer.Argument(metavar="AXIS=VALUE...", help="Such as tilt=48.2")
    ] = None,
    lamp: Annotated[int | None, option("--lamp", "INDEX", "The lit lamp of a lamp bank.")] = None,
    lat: Annotated[str | None, option("--lat", "DEG", "Needed if no axis sets latitude.")] = None,
    turned: Annotated[
        bool, typer.Option("--turned", help="The model is turned half round.")
    ] = False,
    year: Annotated[int | None, option("--year", "YEAR", "Default: this year.")] = None,
    json: Json = False,
) -> None:
    """Which dates and hour a position of the machine shows."""
    from heliodon.machine.machine import Machine

    axes = {}
    for setting in settings or ():
        name, equals, axes[name] = setting.partition("=")
        if not equals:
            raise InputError(
                f"{wording.quoted(setting)} is not a setting. Write it like tilt=48.2."
            )
    found = Machine(connection.rig()).shows(
        axes, lamp=lamp, lat=lat, model_turn_deg=180 * turned, year=year
    )
    if json:
        output.print_json(vars(found))
        return
    output.print_table(
        [
            ("Latitude", wording.latitude(found.latitude_deg)),
            ("Dates", _dates(found.dates)),
            ("Hour", f"{wording.hour(found.solar_hour)} solar time"),
            ("Declination", output.degrees(found.declination_deg)),
            ("Altitude", output.degrees(found.altitude_deg)),
            ("Azimuth", output.degrees(found.azimuth_deg)),
        ]
    )


def _dates(dates: tuple[dt.date, ...]) -> str:
    return (
        wording.listing(map(wording.date, dates)) if dates else "none: the sun never stands there"
    )
