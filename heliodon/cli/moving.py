"""Commands that connect to a machine, do one thing and let go."""

import contextlib
from collections.abc import Iterator
from typing import Annotated

import typer

from heliodon import wording
from heliodon.cli import output
from heliodon.cli.options import Connection, Json, When, Where, option, with_groups
from heliodon.clock import RealClock, VirtualClock
from heliodon.control.connection import open_controller
from heliodon.control.controller import Controller
from heliodon.drivers.operator import ConsoleOperator
from heliodon.errors import InputError, OutOfReachError
from heliodon.machine.machine import Rig

app = typer.Typer()
RealTime = Annotated[
    bool, typer.Option("--real-time", help="Make the simulator take as long as a machine would.")
]


@contextlib.contextmanager
def connected(rig: Rig, connection: Connection, *, real_time: bool = False) -> Iterator[Controller]:
    """Success, or a request that was merely refused, leaves the lamp as it is."""
    with open_controller(
        rig,
        ConsoleOperator(),
        driver=connection.driver,
        port=connection.port,
        sim_clock=RealClock() if real_time else VirtualClock(),
        sim_stays_powered=True,
    ) as controller:
        try:
            yield controller
        except (InputError, OutOfReachError):
            controller.detach()
            raise
        controller.detach()


@contextlib.contextmanager
def _then_status(connection: Connection, json: bool) -> Iterator[Controller]:
    rig = connection.rig()
    with connected(rig, connection) as controller:
        yield controller
        status = controller.status()
    if json:
        output.print_json(output.status_json(status, rig))
    else:
        output.print_table(output.status_rows(status, rig))


@app.command()
@with_groups
def goto(
    where: Where,
    when: When,
    connection: Connection,
    real_time: RealTime = False,
    json: Json = False,
) -> None:
    """Move the machine to show a sun, and light the lamp."""
    rig, sun = connection.rig(), when.sun(where)
    rig.pose(sun)  # refuse before touching the hardware
    with connected(rig, connection, real_time=real_time) as controller:
        arrival = controller.goto(sun)
    if json:
        output.print_json(output.pose_json(arrival, rig) | {"simulated": arrival.driver == "sim"})
    else:
        output.print_table(output.arrival_rows(arrival, rig))


@app.command()
@with_groups
def home(connection: Connection, json: Json = False) -> None:
    """Clear any fault, and find each axis's switch."""
    with _then_status(connection, json) as controller:
        controller.home()


@app.command(context_settings={"ignore_unknown_options": True})  # so that -5 is a distance
@with_groups
def jog(
    axis: Annotated[str, typer.Argument(help="Such as tilt or slider.")],
    distance: Annotated[str, typer.Argument(help="Degrees or millimetres; may be negative.")],
    connection: Connection,
    unhomed: Annotated[
        bool, typer.Option("--unhomed", help="A short, slow move with no trusted position.")
    ] = False,
    json: Json = False,
) -> None:
    """Move one axis by a distance."""
    with _then_status(connection, json) as controller:
        controller.jog(axis, distance, unhomed=unhomed)


@app.command()
@with_groups
def zero(
    connection: Connection,
    axes: Annotated[list[str] | None, typer.Argument(help="Default: those with no switch.")] = None,
    json: Json = False,
) -> None:
    """Declare that the axes are lined up on their marks."""
    with _then_status(connection, json) as controller:
        controller.zero(*axes or ())


@app.command()
@with_groups
def park(connection: Connection, json: Json = False) -> None:
    """Darken the lamp and move to the park position."""
    with _then_status(connection, json) as controller:
        controller.park()


@app.command()
@with_groups
def lamp(
    state: Annotated[str, typer.Argument(metavar="on|off")],
    connection: Connection,
    arc: Annotated[str | None, option("--arc", "NAME", "On a lamp bank: this arc.")] = None,
    hour: Annotated[str | None, option("--hour", "TIME", "On a lamp bank: this hour.")] = None,
    index: Annotated[list[int] | None, option("--index", "N", "One lamp; may be repeated.")] = None,
    json: Json = False,
) -> None:
    """Switch the lamp, or lamps of a lamp bank."""
    if state.lower() not in ("on", "off"):
        raise InputError(f"The lamp can be on or off, not {wording.quoted(state)}.")
    with _then_status(connection, json) as controller:
        if state.lower() == "on":
            controller.lamp_on(arc=arc, hour=hour, indices=index or None)
        else:
            controller.lamp_off()


@app.command()
@with_groups
def status(connection: Connection, json: Json = False) -> None:
    """The machine's state, position and lamp."""
    with _then_status(connection, json):
        pass


@app.command()
@with_groups
def reset(connection: Connection, json: Json = False) -> None:
    """Clear a fault whose cause has gone. Nothing moves."""
    with _then_status(connection, json) as controller:
        controller.reset()
