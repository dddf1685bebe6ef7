"""heliodon doctor: from loose wires to a working rig."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from heliodon.cli import output
from heliodon.cli.options import Connection, Json, with_groups
from heliodon.errors import MachineError
from heliodon.inputs.files import keep_copy, write_whole
from heliodon.inputs.prompts import confirm

if TYPE_CHECKING:
    from heliodon.doctor.visit import Finding, Visit

app = typer.Typer()

_MARKS = {"ok": "ok ", "note": "   ", "correction": "FIX", "problem": "BAD"}


@app.command()
@with_groups
def doctor(
    connection: Connection,
    write: Annotated[bool, typer.Option("--write", help="Save corrections unasked.")] = False,
    json: Json = False,
) -> None:
    """Check a new rig step by step, and correct its machine file."""
    from heliodon.clock import VirtualClock
    from heliodon.control.connection import open_controller
    from heliodon.doctor.checks import examine
    from heliodon.doctor.visit import Visit
    from heliodon.doctor.witness import Person, SimulatedPerson
    from heliodon.drivers.fitness import check_fitness
    from heliodon.drivers.opening import driver_name
    from heliodon.drivers.operator import ConsoleOperator

    rig = connection.rig()
    driver = driver_name(rig, connection.driver, connection.port)
    say = output.tell if json else lambda line: print(line, flush=True)

    def show(finding: "Finding") -> None:
        say(f"  {_MARKS[finding.kind]} {finding.message}")

    visit = Visit(
        rig,
        lambda corrected: open_controller(
            corrected,
            ConsoleOperator(),
            driver=driver,
            port=connection.port,
            sim_clock=VirtualClock(),
        ),
        SimulatedPerson() if driver == "sim" else Person(),
        show,
    )
    say(f"{': '.join(output.machine_row(rig, driver))}. Ctrl-C stops at any time.\n\nPorts")
    for line in [*_ports(driver), *check_fitness(rig, driver)]:
        visit.report("note", line)
    examine(visit, lambda title: say(f"\n{title}"))
    saved = visit.count("correction") > 0 and _offer_corrections(visit, write)
    healthy = not visit.count("problem") and (saved or not visit.count("correction"))
    if json:
        findings = [vars(finding) for finding in visit.findings]
        output.print_json({"healthy": healthy, "saved": saved, "findings": findings})
    if not healthy:
        raise MachineError("\nNot ready yet. Mend what is marked above, and run this again.")
    say("\nAll is well.")


def _ports(driver: str) -> list[str]:
    from heliodon.drivers.ports import describe_port, usb_ports

    found = [(port.device, describe_port(port), "dialout") for port in usb_ports()]
    if driver == "gpio":
        found += [(str(chip), str(chip), "gpio") for chip in sorted(Path("/dev").glob("gpiochip*"))]
    lines = [
        f"{words}: you may use it."
        if sys.platform == "win32" or os.access(device, os.R_OK | os.W_OK)
        else f"{words}: no permission. Run `sudo usermod -aG {group} $USER`, and log in again."
        for device, words, group in found
    ]
    return lines or ["No USB serial port was found."]


def _offer_corrections(visit: "Visit", write: bool) -> bool:
    path = visit.rig.path
    if path is None:
        output.tell("\nA bundled machine is never changed. Copy it with `heliodon machine new`.")
        return False
    if not write and not (
        sys.stdin.isatty() and confirm(f"\nSave the lines marked FIX in {path}?")
    ):
        output.tell(f"\n{path} is unchanged. --write saves the lines marked FIX.")
        return False
    backup = keep_copy(path)
    write_whole(path, visit.corrected_text)
    output.tell(f"\nCorrected {path}. The old file is {backup}.")
    return True
