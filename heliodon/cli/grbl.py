"""heliodon grbl: for GRBL, grblHAL and FluidNC boards."""

from typing import Annotated

import typer

from heliodon import wording
from heliodon.cli import output
from heliodon.cli.options import Json, option

app = typer.Typer()
_grbl = typer.Typer(help="Set up a GRBL, grblHAL or FluidNC board.", no_args_is_help=True)
app.add_typer(_grbl, name="grbl")


@_grbl.command()
def settings(
    machine: Annotated[str | None, option("--machine", "NAME|FILE", "The machine file.")] = None,
    port: Annotated[str | None, option("--port", "PORT", "The port, if not the file's.")] = None,
    write: Annotated[bool, typer.Option("--write", help="Change them on the board.")] = False,
    json: Json = False,
) -> None:
    """Say which of the board's settings disagree with the machine file."""
    from heliodon.drivers.grbl.driver import GrblDriver
    from heliodon.drivers.memory import Memory
    from heliodon.drivers.operator import ConsoleOperator
    from heliodon.machine.loading import load_rig

    rig = load_rig(machine)
    driver = GrblDriver(rig, port, ConsoleOperator(), Memory.of(rig, "grbl"))
    try:
        found = driver.disagreements
        if write:
            driver.write_settings()
    finally:
        driver.close(keep_lamps=True)
    if json:
        rows = [vars(each) for each in found]
        output.print_json({"firmware": driver.firmware, "disagreements": rows, "written": write})
        return
    if not found:
        print(f"The {driver.firmware} board agrees with {rig.path or rig.name}.")
        return
    table = [("Setting", "Was" if write else "Board", "File", "Meaning")]
    for each in found:
        values = wording.number(each.board, 3), wording.number(each.wanted, 3)
        mark = " (stops every move)" if each.blocks_moves and not write else ""
        table.append((f"${each.setting}", *values, each.meaning + mark))
    output.print_table(table)
    print("The board now has the file's values." if write else "Add --write to change the board.")
