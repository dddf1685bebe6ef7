"""heliodon play: moving demonstrations."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated

import typer

from heliodon import wording
from heliodon.cli import output
from heliodon.cli.moving import RealTime, connected
from heliodon.cli.options import Connection, Json, When, Where, option, with_groups
from heliodon.control.status import Arrival
from heliodon.drivers.opening import driver_name
from heliodon.errors import InputError
from heliodon.inputs.numbers import parse_latitude, parse_number
from heliodon.inputs.times import parse_solar_hour
from heliodon.machine.machine import Rig
from heliodon.solar import sweeps
from heliodon.solar.position import Sun, day_of

app = typer.Typer()
_kinds = typer.Typer(help="A moving demonstration.", no_args_is_help=True)
app.add_typer(_kinds, name="play")


@dataclass(frozen=True)
class _Manner:
    seconds: Annotated[str, option("--seconds", "S", "About how long it takes. Default: 30.")] = (
        "30"
    )
    stepped: Annotated[bool, typer.Option("--stepped", help="Pause at each sun.")] = False
    loop: Annotated[bool, typer.Option("--loop", help="Repeat until Ctrl-C.")] = False
    real_time: RealTime = False
    json: Json = False


@_kinds.command()
@with_groups
def day(
    where: Where,
    when: When,
    connection: Connection,
    manner: _Manner,
    first: Annotated[str, option("--from", "TIME", "Solar time. Default: sunrise.")] = "0",
    last: Annotated[str, option("--to", "TIME", "Solar time. Default: sunset.")] = "24",
    step: Annotated[str | None, option("--step", "MIN", "Minutes between suns.")] = None,
) -> None:
    """From sunrise to sunset."""
    sun, first_h, last_h = when.sun(where), parse_solar_hour(first), parse_solar_hour(last)

    def suns(coarse: bool) -> list[Sun]:
        step_min = parse_number(step or (60 if coarse else 5))
        return sweeps.through_day(sun, step_h=step_min / 60, first_h=first_h, last_h=last_h)

    _play(suns, connection, manner, row_of=lambda sun: math.floor(sun.solar_hour + 1e-6))


@_kinds.command()
@with_groups
def year(
    where: Where,
    when: When,
    connection: Connection,
    manner: _Manner,
    step: Annotated[
        int | None,
        typer.Option("--step", min=1, max=183, metavar="DAYS", help="Days between suns."),
    ] = None,
) -> None:
    """One hour on every day of a year. With --clock, the analemma."""
    sun = when.sun(where)

    def suns(coarse: bool) -> list[Sun]:
        step_days = step or (30 if coarse else 2)
        return sweeps.through_year(sun, step_days=step_days, by_clock=when.clock is not None)

    _play(suns, connection, manner, row_of=lambda sun: sun.date and sun.date.month)


@_kinds.command()
@with_groups
def latitudes(
    where: Where,
    when: When,
    connection: Connection,
    manner: _Manner,
    first: Annotated[str, option("--from", "DEG", "Default: the north pole.")] = "90",
    last: Annotated[str, option("--to", "DEG", "Default: the south pole.")] = "-90",
    step: Annotated[str | None, option("--step", "DEG", "Degrees between suns.")] = None,
) -> None:
    """One date and solar hour, from pole to pole."""
    sun = when.sun(where if where.lat or where.place else replace(where, lat="0"))
    first_deg, last_deg = parse_latitude(first), parse_latitude(last)

    def suns(coarse: bool) -> list[Sun]:
        step_deg = parse_number(step or (15 if coarse else 1))
        return sweeps.through_latitudes(
            sun, step_deg=step_deg, first_deg=first_deg, last_deg=last_deg
        )

    _play(suns, connection, manner, row_of=lambda sun: math.ceil(sun.latitude_deg / 15))


def _play(
    make_suns: Callable[[bool], list[Sun]],
    connection: Connection,
    manner: _Manner,
    *,
    row_of: Callable[[Sun], object],
) -> None:
    """A smooth run prints a row only when `row_of` changes."""
    if manner.loop and manner.json:
        raise InputError("A loop never ends, so it has no JSON result. Leave out --loop or --json.")
    rig, seconds = connection.rig(), parse_number(manner.seconds)
    driver = driver_name(rig, connection.driver, connection.port)
    coarse = manner.stepped or driver == "manual"
    suns = make_suns(coarse)
    shown: list[Arrival] = []

    def on_pose(arrival: Arrival) -> None:
        if not manner.json and (
            coarse or not shown or row_of(shown[-1].sun) != row_of(arrival.sun)
        ):
            print(_row(arrival, rig), flush=True)
        shown.append(arrival)

    with connected(rig, connection, real_time=manner.real_time or manner.loop) as controller:
        if not manner.json:
            site = day_of(suns[0]).site
            one_site = [("Where", str(site))] if site == day_of(suns[-1]).site else []
            output.print_table([*one_site, output.machine_row(rig, driver)])
        while True:
            controller.play(suns, seconds=seconds, stepped=manner.stepped, on_pose=on_pose)
            if not (manner.loop and shown):
                break
            shown.clear()
    if manner.json:
        poses = [output.pose_json(arrival, rig) for arrival in shown]
        output.print_json({"driver": driver, "simulated": driver == "sim", "poses": poses})


def _row(arrival: Arrival, rig: Rig) -> str:
    sun = arrival.sun
    settings = [
        f"{name.lower()} {value:>9}" for name, value in output.axis_rows(rig, arrival.axes or {})
    ]
    if arrival.lamp:
        settings = [f"lamp: {arrival.lamp}", f"error {output.degrees(arrival.error_deg or 0)}"]
    where = wording.latitude(sun.latitude_deg)
    return "  ".join([f"{where:>7}", str(sun), f"altitude {sun.altitude_deg:z4.1f}°", *settings])
