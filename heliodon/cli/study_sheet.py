"""heliodon study sheet and test-shot: setting up to measure a model."""

from pathlib import Path
from typing import Annotated

import typer

from heliodon.cli import output
from heliodon.cli.options import Connection, Json, option, with_groups
from heliodon.errors import InputError

_StudyFile = Annotated[Path, typer.Argument(help="The study file, such as house.toml.")]
_VERDICTS = {True: "Good", False: "FIX", None: "Unknown"}


@with_groups
def sheet(
    file: _StudyFile,
    connection: Connection,
    out: Annotated[
        Path | None, option("--out", "FILE", "Default: FILE's name and -sheet.pdf.")
    ] = None,
    paper: Annotated[
        str, option("--paper", "NAME", "a4, a3, letter or tabloid to tile, or single for one page.")
    ] = "a4",
    json: Json = False,
) -> None:
    """Print the placement sheet at true size, to stand the model on."""
    from heliodon.workflows import placement_sheet, studies

    planned = studies.plan_file(file, connection.endpoint().rig)
    printed = placement_sheet.print_sheet(planned, out, paper, output.show)
    if json:
        output.print_json(
            {
                "file": str(printed.path),
                "pages": printed.pages,
                "width_mm": printed.width_mm,
                "camera_advice": printed.camera_advice,
            }
        )
        return
    pages = "one page" if printed.pages == 1 else f"{printed.pages} pages"
    print(f"Wrote {printed.path}: {printed.width_mm:.0f} mm square, on {pages}.")
    print("Print it in colour at 100%, and check its ruler.")
    print(printed.camera_advice)
    print(f"Then run: heliodon study test-shot {file}")


@with_groups
def test_shot(
    file: _StudyFile,
    connection: Connection,
    photographs: Annotated[
        list[Path] | None,
        typer.Argument(help="Judge these, with the lamp on and then off, and move nothing."),
    ] = None,
    json: Json = False,
) -> None:
    """Photograph the sheet, and say whether the camera and the room are ready."""
    from heliodon.workflows import placement_sheet, studies

    endpoint = connection.endpoint()
    findings = placement_sheet.test_shot(
        studies.plan_file(file, endpoint.rig),
        lambda: endpoint.visit(output.operator(output.show)),
        photographs or (),
    )
    ready = placement_sheet.is_ready(findings)
    if json:
        output.print_json({"ready": ready, "findings": [vars(each) for each in findings]})
    else:
        output.print_table([(_VERDICTS[each.ok], each.message) for each in findings])
    if not ready:
        raise InputError("The set-up is not ready. Mend what the test shot found, and try again.")
