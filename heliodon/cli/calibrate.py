"""heliodon calibrate: measuring a rig's errors from a gnomon's shadow, and proving what is left."""

import contextlib
import datetime as dt
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from heliodon import wording
from heliodon.cli import output
from heliodon.cli.options import Connection, Json, option, with_groups
from heliodon.errors import InputError
from heliodon.inputs.numbers import keyword, parse_number

if TYPE_CHECKING:
    from heliodon.calibration.fitting import Fit
    from heliodon.calibration.readings import Reading
    from heliodon.cameras.table import CameraTable
    from heliodon.machine.machine import Rig

app = typer.Typer()
_calibrate = typer.Typer(help="Measure and correct a rig's errors.", no_args_is_help=True)
app.add_typer(_calibrate, name="calibrate")

_Machine = Annotated[str | None, option("--machine", "NAME|FILE", "The machine that was read.")]
_Readings = Annotated[Path, typer.Argument(metavar="READINGS.csv")]


@dataclass(frozen=True)
class Measuring:
    camera: Annotated[
        str | None,
        option(
            "--camera",
            "KIND|FILE",
            "sim, gphoto2, shutter, prompt, or a study file's camera. Default: you type each "
            "reading.",
        ),
    ] = None
    poses: Annotated[
        int | None, option("--poses", "N", "How many. Default: 24, or 12 to verify.")
    ] = None
    gnomon: Annotated[
        list[str] | None, option("--gnomon", "MM", "Your gnomon's height; may be repeated.")
    ] = None

    def gnomons_mm(self, rig: "Rig") -> list[float]:
        from heliodon.calibration.target import GNOMONS_MM

        heights_mm = [parse_number(each.lower().removesuffix("mm")) for each in self.gnomon or ()]
        if not all(5 <= each <= 500 for each in heights_mm):
            raise InputError("A gnomon is from 5 to 500 mm high. Give --gnomon in millimetres.")
        return heights_mm or list(GNOMONS_MM[: 3 if rig.mechanism.lamps else 2])

    def camera_table(self, driver: str) -> "CameraTable | None":
        from heliodon.calibration.observers import need_vision
        from heliodon.cameras.table import CAMERA_KINDS, CameraTable
        from heliodon.inputs.tables import TomlFile

        if self.camera is None:
            return None
        if (kind := keyword(self.camera)) in CAMERA_KINDS and kind != "command":
            table = CameraTable.model_validate({"kind": kind})
        elif self.camera.lower().endswith(".toml"):
            table = TomlFile.open(Path(self.camera)).read(CameraTable, "camera")
        else:
            raise InputError(
                f"--camera cannot be {wording.quoted(self.camera)}. Give sim, gphoto2, shutter, "
                "prompt, or a TOML file with a [camera] table, which is how to name a command."
            )
        if table.kind == "sim" and driver != "sim":
            raise InputError("The simulated camera cannot measure a real machine. Choose another.")
        need_vision()
        return table


@_calibrate.command()
def target(
    out: Annotated[Path, option("--out", "FILE", "PDF, SVG or PNG. Default: target.pdf.")] = Path(
        "target.pdf"
    ),
    paper: Annotated[str, option("--paper", "SIZE", "A4 or Letter.")] = "a4",
    json: Json = False,
) -> None:
    """Draw the target and its gnomons, to print at true size."""
    from heliodon.calibration.printing import gnomon_sheet, target_sheet
    from heliodon.charts.sheet import save

    files = list(map(str, save([target_sheet(), gnomon_sheet()], out, paper)))
    if json:
        output.print_json({"files": files})
    else:
        print(f"Wrote {wording.listing(files)}. Print at 100%, then run: heliodon calibrate run")


@_calibrate.command()
@with_groups
def run(
    connection: Connection,
    measuring: Measuring,
    out: Annotated[Path, option("--out", "FILE", "Default: readings.csv.")] = Path("readings.csv"),
    json: Json = False,
) -> None:
    """Visit well-spread poses, and read the shadow at each. The same command resumes."""
    rig = connection.rig()
    _report_readings(out, rig, _measure(rig, connection, measuring, out, fresh=False), json)


@_calibrate.command("match")
def match_photographs(
    readings: _Readings,
    photographs: Annotated[list[Path], typer.Argument(help="Files or folders.")],
    machine: _Machine = None,
    json: Json = False,
) -> None:
    """Read the photographs that a shutter or prompt camera kept."""
    from heliodon.calibration import observers, survey

    observers.need_vision()
    rig = Connection(machine).rig()
    _report_readings(
        readings, rig, survey.match_photographs(readings, rig, photographs, output.tell), json
    )


@_calibrate.command()
def fit(
    readings: _Readings,
    out: Annotated[Path, option("--out", "NEW.toml", "The calibrated machine file to write.")],
    machine: _Machine = None,
    json: Json = False,
) -> None:
    """Find the rig's errors from its readings, and write a machine file that corrects them."""
    from heliodon.calibration.fitting import fit_errors, misses_deg, rms
    from heliodon.calibration.readings import describe
    from heliodon.calibration.recording import record_fit

    if not out.name or out.suffix.lower() not in ("", ".toml"):
        raise InputError("--out is the new machine file. Give it a name that ends in .toml.")
    rig, out = Connection(machine).rig(), out if out.suffix else out.with_suffix(".toml")
    found = fit_errors(rig, _checked_readings(readings, rig))
    for reading, off_mm in found.outliers:
        output.tell(
            f"Left out line {reading.line} ({describe(rig, reading.station)}): its shadow is "
            f"{off_mm:.1f} mm from where the others put it."
        )
    backup = record_fit(rig, found, out)
    before_deg = rms(misses_deg(rig.mechanism.as_built({}), found.mechanism, found.used))
    if json:
        output.print_json(
            {
                "file": str(out),
                "readings_used": len(found.used),
                "outlier_lines": [reading.line for reading, _ in found.outliers],
                "errors": found.mechanism.errors,
                "nominal": found.nominal,
                "point_source": found.point_source,
                "scatter_mm": found.noise_mm,
                "before_rms_deg": before_deg,
                "expected_rms_deg": found.expected_deg,
            }
        )
        return
    _print_fit(rig, found, before_deg)
    print(
        f"\nWrote {out}.{f' The old file is {backup}.' if backup else ''} To use it and prove it:"
    )
    print(f"  heliodon machine default {shlex.quote(str(out))}\n  heliodon calibrate verify")


@_calibrate.command()
@with_groups
def verify(
    connection: Connection,
    measuring: Measuring,
    readings: Annotated[
        Path | None, typer.Argument(metavar="[READINGS.csv]", help="Judge these, and move nothing.")
    ] = None,
    out: Annotated[Path | None, option("--out", "FILE", "Default: named by the date.")] = None,
    plot: Annotated[
        Path | None, option("--plot", "FILE", "Default: a PNG beside the readings.")
    ] = None,
    json: Json = False,
) -> None:
    """Measure the error at fresh poses, and keep the figure in the machine file."""
    from heliodon.calibration.fitting import rms
    from heliodon.calibration.proof import proof_sheet, prove
    from heliodon.calibration.readings import digest_of
    from heliodon.calibration.recording import record_proof
    from heliodon.charts.sheet import check_output, save

    rig = connection.rig()
    if not (rig.calibration and rig.path):
        why = f" ({rig.accuracy}.)" if rig.file.calibration else ""
        raise InputError(
            f"{rig.name} has no calibration to verify.{why} Run `heliodon calibrate run` and "
            "`fit`, "
            "and give the new file with --machine."
        )
    # Named for this fit, so that a second fit on one day does not resume the first one's proof.
    fit_digest = digest_of(rig.calibration.errors)[:4]
    path = readings or out or Path(f"verify-{dt.date.today()}-{fit_digest}.csv")
    check_output(plot := plot or Path(f"{path.parent / path.stem}.png"), "a4")
    if readings is None:
        taken = _measure(rig, connection, measuring, path, fresh=True)
        if any(each.waiting for each in taken):
            _report_readings(path, rig, taken, json)
            return
    proof = prove(rig, _checked_readings(path, rig, rehearsal_allowed=True))
    save([proof_sheet(rig, proof)], plot)
    rehearsal = proof.simulated and rig.file.driver.kind != "sim"
    if not rehearsal and proof.table != rig.calibration.verified:
        record_proof(rig.path, proof.table)
    if proof.not_fresh:
        output.tell(
            f"{proof.not_fresh} readings were left out, since the fit has seen their poses."
        )
    before = {"before_rms_deg": rms(proof.before_deg), "before_worst_deg": max(proof.before_deg)}
    if json:
        output.print_json(
            proof.table.model_dump() | before | {"plot": str(plot), "saved": not rehearsal}
        )
        return
    after = rig.calibration.model_copy(update={"verified": proof.table})
    rows = [
        ("Before", "{:.2f}° RMS and {:.2f}° at worst".format(*before.values())),
        ("After", str(after)),
        ("Plot", str(plot)),
        ("Kept in", "nothing, since this was simulated" if rehearsal else str(rig.path)),
    ]
    output.print_table(rows)


def _measure(
    rig: "Rig", connection: Connection, measuring: Measuring, path: Path, *, fresh: bool
) -> list["Reading"]:
    from heliodon.calibration import observers, planning, survey
    from heliodon.calibration.readings import digest_of
    from heliodon.cli.moving import connected
    from heliodon.control.controller import guard_of
    from heliodon.drivers.opening import driver_name

    if path.suffix.lower() != ".csv":
        raise InputError("--out is the file of readings. Give it a name that ends in .csv.")
    if measuring.poses is not None and not 6 <= measuring.poses <= 200:
        raise InputError("--poses is from 6 to 200.")
    driver = driver_name(rig, connection.driver, connection.port)
    table, done = measuring.camera_table(driver), survey.readings_so_far(path, rig, driver)
    seed = dt.date.today().toordinal() if fresh else 0
    choices = planning.readable_stations(rig, measuring.gnomons_mm(rig), seed)
    if fresh and rig.calibration:
        seen = rig.calibration.pose_digests
        choices = [each for each in choices if digest_of(planning.pose_key(each)) not in seen]
    total = min(
        measuring.poses or (12 if fresh else planning.usual_count(rig, choices)), len(choices)
    )
    total += sum(not (each.tip_mm or each.waiting) for each in done)  # to replace those rejected
    if len(done) >= total:
        output.tell(f"{path} has its {total} poses already. For new ones, choose another --out.")
        return done
    output.tell(": ".join(output.machine_row(rig, driver)))
    with connected(rig, connection) as controller:
        guard = guard_of(controller)
        observer: observers.Observer = observers.Person()
        if table:
            album = path.with_name(f"{path.stem}-photographs")
            observer = observers.Photographer(
                guard, table, Path(measuring.camera or "").parent, album
            )
        elif driver == "sim":
            observer = observers.SimulatedPerson(guard)
        with contextlib.closing(observer), contextlib.closing(controller):  # and so ends dark
            taking = survey.Survey(controller, observer, path, done, "verify" if fresh else "fit")
            taking.run(choices, total)
    return taking.readings


def _checked_readings(
    path: Path, rig: "Rig", *, rehearsal_allowed: bool = False
) -> list["Reading"]:
    from heliodon.calibration.readings import load_readings

    readings = load_readings(path, rig)
    if any(each.notes.get("digest", rig.digest) != rig.digest for each in readings):
        raise InputError(
            f"{path} was not read on {rig.name} as its file is now: the geometry or gearing "
            "differs. Give the right --machine, or take new readings."
        )
    if (
        not rehearsal_allowed
        and rig.file.driver.kind != "sim"
        and any(r.simulated for r in readings)
    ):
        raise InputError(f"{path} is simulated, and {rig.name} is real. Take readings on the rig.")
    if blank := [str(each.line) for each in readings if not each.tip_mm]:
        output.tell(f"No shadow is given on line {wording.listing(blank)} of {path}.")
    return readings


def _report_readings(path: Path, rig: "Rig", readings: list["Reading"], json: bool) -> None:
    read, waiting = sum(bool(each.tip_mm) for each in readings), sum(r.waiting for r in readings)
    if json:
        output.print_json({"file": str(path), "readings": read, "waiting": waiting})
        return
    file, machine = (shlex.quote(str(each)) for each in (path, rig.path or rig.name))
    print(
        f"{path} has {read} readings{f', and {waiting} waiting for photographs' * bool(waiting)}. "
        "Next:"
    )
    if waiting:
        print(f"  heliodon calibrate match {file} FOLDER --machine {machine}")
    elif any(each.notes.get("purpose") == "verify" for each in readings):
        print(f"  heliodon calibrate verify {file} --machine {machine}")
    else:
        print(f"  heliodon calibrate fit {file} --machine {machine} --out calibrated.toml")


def _print_fit(rig: "Rig", found: "Fit", before_deg: float) -> None:
    from heliodon.calibration.usual_errors import is_of_one_lamp

    errors = found.mechanism.errors
    common = [name for name in errors if not is_of_one_lamp(name)]
    output.print_table((name, f"{errors[name]:+9.2f}") for name in common)
    rows = [
        ("Readings", f"{len(found.used)}, with a scatter of {found.noise_mm:.2f} mm"),
        (
            "Left at zero",
            f"{len(found.nominal)} errors that these readings cannot tell from the rest",
        ),
        ("Before", f"{before_deg:.2f}° RMS"),
        ("Expected now", f"{found.expected_deg:.2f}° RMS, if nothing sags or slips"),
    ]
    if lamps := rig.mechanism.lamps:
        seen = {each.station.lamp_index for each in found.used}
        unseen = [str(lamp.index) for lamp in lamps if lamp.index not in seen]
        rows.append(("Lamps not read", wording.listing(unseen) if unseen else "none"))
    if found.point_source:
        rows.append(("Beam", "it spreads like a bare lamp's, and is now taken as one"))
    print()
    output.print_table(rows)
