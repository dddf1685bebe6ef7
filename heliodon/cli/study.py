"""heliodon study: from a list of dates to photographs and a report."""

import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from heliodon import wording
from heliodon.cli import output
from heliodon.cli.options import Connection, Json, Where, new_file, option, with_groups
from heliodon.errors import MachineError
from heliodon.inputs.files import write_whole

if TYPE_CHECKING:
    from heliodon.study.plan import Plan
    from heliodon.study.results import Results

app = typer.Typer()
_study = typer.Typer(help="Shadow studies: photographs and a report.", no_args_is_help=True)
app.add_typer(_study, name="study")

StudyFile = Annotated[Path, typer.Argument(help="The study file, such as house.toml.")]
Folder = Annotated[Path, typer.Argument(help="The folder that `study run` wrote.")]
Camera = Annotated[
    str | None, option("--camera", "KIND", "sim, gphoto2, command, shutter or prompt.")
]


@_study.command()
@with_groups
def new(
    file: StudyFile,
    where: Where,
    preset: Annotated[
        str,
        option("--preset", "NAME", "solstices, nsw, victoria, bre-209, en-17037 or san-francisco."),
    ] = "solstices",
    model: Annotated[Path | None, option("--model", "FILE", "Default: a bundled house.")] = None,
    json: Json = False,
) -> None:
    """Write a commented study file to edit."""
    from heliodon.study.presets import find_preset, study_text

    path, chosen = new_file(file), find_preset(preset)
    if where == Where():
        where = Where(place=chosen.place)
    keys = {key: value for key, value in vars(where).items() if value is not None}
    beside = model and Path(model if model.is_absolute() else os.path.relpath(model, path.parent))
    write_whole(path, study_text(chosen, where.site(), keys, beside.as_posix() if beside else None))
    if json:
        output.print_json({"file": str(path)})
    else:
        print(f"Wrote {path}, for {where.site()}.")
        print(f"Edit it, then run: heliodon study run {path} --out results")


@_study.command()
@with_groups
def plan(
    file: StudyFile, connection: Connection, camera: Camera = None, json: Json = False
) -> None:
    """List every shot and the time needed. Nothing moves."""
    planned, driver = _plan(file, connection, camera)
    rig, seconds = planned.rig, planned.seconds(driver)
    if json:
        shots = [
            {"id": shot.key, "variant": shot.variant.name, **output.pose_json(shot.pose, rig)}
            for shot in planned.shots
        ]
        output.print_json(
            {
                "shots": shots,
                "skipped": planned.skipped_records(),
                "seconds": sum(seconds.values()),
                "seconds_by_task": seconds,
                "advice": planned.advice(),
            }
        )
        return
    output.print_table(_summary(planned, driver))
    print()
    rows = [
        ["Shot", "When", "Altitude", "Azimuth", *(a.label.capitalize() for a in rig.axes), "Error"]
    ]
    for number, shot in enumerate(planned.shots, 1):
        sun, pose = shot.moment.sun, shot.pose
        axes = [value for _, value in output.axis_rows(rig, pose.axes or {})]
        angles = [f"{sun.altitude_deg:z.1f}°", f"{sun.azimuth_deg:.1f}°"]
        rows.append([str(number), str(shot), *angles, *axes, output.degrees(pose.error_deg or 0)])
    output.print_table(rows)
    for skip in planned.skipped:
        print(
            f"Out of reach: {skip.message}"
            if skip.reason != "night"
            else f"Night: {skip.moment.sun}"
        )
    for line in [*(f"Left out: {text}" for text in planned.study.undefined), *planned.advice()]:
        print(line)


@_study.command()
@with_groups
def run(
    file: StudyFile,
    connection: Connection,
    out: Annotated[
        Path | None, option("--out", "DIR", "Default: FILE's name and -results.")
    ] = None,
    camera: Camera = None,
    real_time: Annotated[
        bool,
        typer.Option("--real-time", help="Make the simulator take as long as a machine would."),
    ] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Only take the shots.")] = False,
    json: Json = False,
) -> None:
    """Take the shots that are missing, and write the report."""
    from heliodon.cli.moving import connected
    from heliodon.study import runner
    from heliodon.study.results import Results

    planned, driver = _plan(file, connection, camera)
    runner.refuse_if_hopeless(planned)
    with Results.open(out or file.with_name(f"{file.stem}-results"), create=True) as results:
        shots = runner.prepare(planned, results, driver)
        if not json:
            output.print_table(_summary(planned, driver))
        for line in planned.advice() if shots else ():
            output.tell(line)
        if unreached := [skip for skip in planned.skipped if skip.reason == "out-of-reach"]:
            output.tell(
                f"Leaving out {len(unreached)} times that are out of reach. {unreached[0].message}"
            )
        if len(shots) < len(planned.shots):
            output.tell(
                f"{len(planned.shots) - len(shots)} of {len(planned.shots)} shots are done already."
            )
        try:
            if shots:
                with (
                    connected(planned.rig, connection, real_time=real_time) as controller,
                    _progress("Shots", len(shots)) as advance,
                ):
                    runner.Runner(planned, results, controller).run(shots, lambda shot: advance())
        except MachineError:
            doubtful = any(shot["position"] == "doubtful" for shot in results.shots.values())
            if doubtful and not no_report:  # an earlier report must not go on vouching for them
                _report(results)
            output.tell(f"{len(results.shots)} shots are saved. The same command resumes.")
            raise
        _finish(results, [] if no_report else _report(results), json, {"taken": len(shots)})


@_study.command()
def match(
    folder: Folder,
    photographs: Annotated[list[Path], typer.Argument(help="A folder from the camera, or files.")],
    retake: Annotated[
        bool, typer.Option("--retake", help="Give up on shots with no match.")
    ] = False,
    json: Json = False,
) -> None:
    """Give each shot of a shutter or prompt camera its photograph, and write the report."""
    from heliodon.cameras.photographs import AUTOMATIC_EXPOSURE
    from heliodon.study.matching import match_photographs
    from heliodon.study.results import Results

    with Results.open(folder) as results:
        found = match_photographs(results, photographs)
        output.tell(f"Matched {found.matched} photographs by their {found.method}.")
        if found.automatic_exposure:
            output.tell(f"Warning: {AUTOMATIC_EXPOSURE}")
        if found.unmatched and retake:
            results.drop(found.unmatched)
            output.tell(f"`heliodon study run` will retake the other {len(found.unmatched)}.")
        _finish(results, _report(results), json, {"matched": found.matched, "method": found.method})


@_study.command()
def report(folder: Folder, json: Json = False) -> None:
    """Write the report again, from the manifest and the photographs."""
    from heliodon.study.results import Results

    with Results.open(folder) as results:
        _finish(results, _report(results), json, {})


def _plan(file: Path, connection: Connection, camera: str | None) -> tuple["Plan", str]:
    from heliodon.drivers.opening import driver_name
    from heliodon.study.loading import load_study
    from heliodon.study.plan import plan_study

    rig = connection.rig()
    driver = driver_name(rig, connection.driver, connection.port)
    study = load_study(file, radius_mm=rig.file.model_radius_mm, camera=camera)
    return plan_study(study, rig), driver


def _summary(planned: "Plan", driver: str) -> output.Rows:
    study, camera = planned.study, planned.study.table.camera
    cameras = {
        "sim": "SIMULATED: pictures are rendered"
        + ("" if driver == "sim" else ", and no photograph is taken"),
        "command": f"runs {' '.join(map(wording.quoted, camera.command))}",
    }
    left_out = len(planned.skipped) + len(study.undefined)
    rows = [
        ("Study", wording.quoted(study.title)),
        ("Where", str(study.site)),
        output.machine_row(planned.rig, driver),
        ("Camera", cameras.get(camera.kind, camera.kind)),
    ]
    if study.staging.models_mm and (scale := study.staging.scale):
        across_mm = 2 * planned.model_radius_mm
        real = f"{wording.number(across_mm * scale / 1000, 1)} m across"
        rows.append(("Model", f"{real}; {across_mm:.0f} mm at 1:{wording.number(scale)}"))
    return [
        *rows,
        (
            "Shots",
            f"{len(planned.shots):,}" + (f"; {left_out:,} times left out" if left_out else ""),
        ),
        ("Machine time", f"about {wording.duration(sum(planned.seconds(driver).values()))}"),
    ]


def _report(results: "Results") -> list[Path]:
    from heliodon.study.report.build import build_report

    with _progress("Report", len(results.shots)) as advance:
        return build_report(results, advance)


def _finish(results: "Results", written: list[Path], json: bool, more: dict[str, object]) -> None:
    if waiting := sum(not shot["file"] for shot in results.shots.values()):
        output.tell(
            f"{waiting} shots are waiting for their photographs. "
            f"Run: heliodon study match {results.folder} FOLDER-FROM-THE-CAMERA"
        )
    files = [str(path) for path in [results.folder / "manifest.json", *written]]
    if json:
        output.print_json({"shots": len(results.shots), "waiting": waiting, "files": files, **more})
    else:
        print("Wrote", *files, sep="\n  ")


@contextlib.contextmanager
def _progress(what: str, total: int) -> Iterator[Callable[[], None]]:
    from rich import progress
    from rich.console import Console

    columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    with progress.Progress(
        *columns, console=console, redirect_stdout=False, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(what, total=total)
        yield lambda: bar.advance(task)
