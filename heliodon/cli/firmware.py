"""heliodon firmware: for an Arduino Uno or Nano."""

import time
from pathlib import Path
from typing import Annotated

import typer

from heliodon.cli import output
from heliodon.cli.options import Json, option
from heliodon.firmware import toolchain
from heliodon.inputs.files import write_whole

app = typer.Typer()
_firmware = typer.Typer(help="Build, flash or emulate the Arduino firmware.", no_args_is_help=True)
app.add_typer(_firmware, name="firmware")


@_firmware.command()
def build(
    out: Annotated[Path | None, option("--out", "FILE", "Save a .hex or .elf here.")] = None,
    json: Json = False,
) -> None:
    """Compile it. One binary serves every machine."""
    built = toolchain.build_firmware()
    if out:
        out = out if out.suffix and not out.is_dir() else out / built.hex.name
        write_whole(out, (built.elf if out.suffix.lower() == ".elf" else built.hex).read_bytes())
    file = str(out or built.hex)
    if json:
        output.print_json(
            {"file": file, "flash_bytes": built.flash_bytes, "ram_bytes": built.ram_bytes}
        )
    else:
        print(f"Built {file}: {built.flash_bytes:,} B of flash, {built.ram_bytes:,} B of RAM.")


@_firmware.command()
def flash(
    port: Annotated[str | None, option("--port", "PORT", "Default: the only board.")] = None,
    machine: Annotated[str | None, option("--machine", "FILE", "Use the board it names.")] = None,
) -> None:
    """Compile it and load it, in place of whatever the board holds."""
    from heliodon.drivers.ports import Port
    from heliodon.machine.loading import load_rig

    built, driver = toolchain.build_firmware(), load_rig(machine).file.driver
    # Opened first, to explain any trouble and to spare a board that is in use.
    board = Port(port or driver.port, driver.usb_serial)
    board.close()
    output.tell(f"Flashing {board.name}. The motors are let go meanwhile: support a tilted table.")
    toolchain.flash(built, board.name)
    print(f"The board on {board.name} now has the heliodon firmware.")


@_firmware.command()
def emulate(
    machine: Annotated[
        str | None, option("--machine", "NAME|FILE", "The machine to wire it to.")
    ] = None,
) -> None:
    """Run it in simavr, and print its serial port. Ctrl-C ends it."""
    from heliodon.firmware.emulator import Emulator
    from heliodon.machine.loading import load_rig

    rig = load_rig(machine)
    with Emulator(rig) as board:
        print(board.port, flush=True)
        output.tell(
            f"An EMULATED board is running. In another terminal, try:\n  heliodon goto --lat 40 "
            f"--machine {rig.path or rig.name} --driver serial --port {board.port}"
        )
        before = told = board.order()
        while True:
            time.sleep(0.5)
            now = board.order()
            if now.steps == before.steps and (now.steps, now.lamps) != (told.steps, told.lamps):
                axes = [" ".join(row) for row in output.axis_rows(rig, rig.values(now.steps))]
                lamps = ", ".join(map(str, sorted(now.lamps))) or "none"
                output.tell("  ".join([*axes, f"Lamps lit: {lamps}"]))
                told = now
            before = now
