"""A calibration judged by readings that it has not seen. Nothing is left out for being bad."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from heliodon import wording
from heliodon.calibration.fitting import misses_deg, rms
from heliodon.calibration.planning import ideal_of
from heliodon.calibration.readings import Reading
from heliodon.charts.graphs import Graph
from heliodon.charts.sheet import COOL, GREY, WARM, Sheet, rectangle
from heliodon.errors import InputError
from heliodon.machine.calibration_table import VerifiedTable
from heliodon.machine.machine import Rig

SUN_RADIUS_DEG = 0.27
_FEWEST_FRESH = 6


@dataclass(frozen=True)
class Proof:
    before_deg: list[float]
    """By the machine file's own geometry."""
    after_deg: list[float]
    date: dt.date
    simulated: bool
    not_fresh: int

    @property
    def table(self) -> VerifiedTable:
        return VerifiedTable(
            date=self.date,
            readings=len(self.after_deg),
            rms_deg=round(rms(self.after_deg), 3),
            worst_deg=round(max(self.after_deg), 3),
            simulated=self.simulated,
        )


def prove(rig: Rig, readings: Sequence[Reading]) -> Proof:
    seen = rig.calibration.pose_digests if rig.calibration else ()
    read = [each for each in readings if each.tip_mm]
    fresh = [each for each in read if each.digest not in seen]
    if len(fresh) < _FEWEST_FRESH:
        raise InputError(
            f"Only {len(fresh)} of these readings are at poses that the fit has not seen, and a "
            f"proof needs {_FEWEST_FRESH}. Run `heliodon calibrate verify` with no file to take "
            "some."
        )
    return Proof(
        misses_deg(ideal_of(rig), rig.mechanism, fresh),
        misses_deg(rig.mechanism, rig.mechanism, fresh),
        max(each.date or dt.date.today() for each in fresh),
        any(each.simulated for each in fresh),
        len(read) - len(fresh),
    )


def proof_sheet(rig: Rig, proof: Proof) -> Sheet:
    sheet, count = Sheet(0, 0, 180, 112), len(proof.after_deg)
    how = "Simulated" if proof.simulated else "Measured"
    sheet.heading(
        f"Pointing error: {rig.name}",
        f"{how} on {wording.date(proof.date)}, at {count} fresh poses",
    )
    highest = max(*proof.before_deg, *proof.after_deg, 1.1 * SUN_RADIUS_DEG)
    step = next(step for step in (0.1, 0.25, 0.5, 1, 2, 5, 10, 30) if highest <= 6 * step)
    graph = Graph(
        sheet,
        (12, 20, 178, 92),
        "Degrees off, at each pose",
        {0.4: "", count + 0.6: ""},
        {n * step: f"{n * step:g}°" for n in range(math.ceil(highest / step) + 1)},
    )
    key = []
    for name, errors_deg, colour, left in (
        ("Before", proof.before_deg, WARM, -0.36),
        ("After", proof.after_deg, COOL, 0),
    ):
        bars = (rectangle(n + left, 0, n + left + 0.36, off) for n, off in enumerate(errors_deg, 1))
        sheet.fill([graph.place(*bar.T) for bar in bars], colour, z=3)
        key.append((colour, f"{name}: {rms(errors_deg):.2f}° RMS, {max(errors_deg):.2f}° at worst"))
    for number in range(1, count + 1):
        sheet.label([(graph.place(number, 0) - np.array([0, 3]), 0)], str(number), 6.5, GREY)
    sheet.line(graph.place([0.4, count + 0.6], [SUN_RADIUS_DEG] * 2), GREY, 0.8, (0, (4, 2)), z=4)
    notes = [
        f"The dashes are the sun's radius, {SUN_RADIUS_DEG}°. The figures include the error of "
        "reading each shadow."
    ]
    sheet.notes(notes, sheet.key(key, 10))
    return sheet
