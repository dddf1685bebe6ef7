"""A calibration judged by readings that it has not seen. Nothing is left out for being bad."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from heliodon import wording
from heliodon.calibration.fitting import DAYLIGHT_POSES, misses_deg, rms
from heliodon.calibration.planning import ideal_of, working_poses
from heliodon.calibration.readings import Reading
from heliodon.calibration.repeats import (
    SAME_SAG_DEG,
    are_near,
    clusters,
    fitted_poses,
    refuse_if_narrow,
)
from heliodon.calibration.uncertainty import Uncertainty, rounded_up_deg, uncertainty_of
from heliodon.charts.graphs import Graph
from heliodon.charts.sheet import COOL, GREY, WARM, Sheet, rectangle
from heliodon.errors import InputError
from heliodon.machine.calibration_table import VerifiedTable
from heliodon.machine.machine import Rig

SUN_RADIUS_DEG = 0.27
_FEWEST_FRESH = 6
_BEYOND_THE_SHEET = 1.2
"""Sag is about this much worse over all daylight than where shadows fall on the sheet."""


@dataclass(frozen=True)
class Proof:
    before_deg: list[float]
    """By the machine file's own geometry."""
    after_deg: list[float]
    date: dt.date
    simulated: bool
    not_fresh: int
    repeats: int
    """Readings that count for nothing, beside a worse one at much the same pose."""
    of_fit: Uncertainty
    """What a faulty target may have put into the fit. The same target hides it from the proof."""
    target_suspect: bool

    @property
    def table(self) -> VerifiedTable:
        rms_deg, worst_deg = rms(self.after_deg), max(self.after_deg)
        # The second figure rules when the rig has moved since the fit, and the shadows show it all.
        margin = _BEYOND_THE_SHEET * _sampling_margin(len(self.after_deg))
        bound_deg = max(math.hypot(self.of_fit.rms_deg, rms_deg), margin * rms_deg)
        worst_bound_deg = max(math.hypot(self.of_fit.worst_deg, worst_deg), margin * worst_deg)
        return VerifiedTable(
            date=self.date,
            readings=len(self.after_deg),
            rms_deg=rounded_up_deg(bound_deg),
            worst_deg=rounded_up_deg(worst_bound_deg),
            simulated=self.simulated,
            measured_rms_deg=round(rms_deg, 3),
            measured_worst_deg=round(worst_deg, 3),
            target_suspect=self.target_suspect,
        )


def _sampling_margin(count: int) -> float:
    """The 95% upper limit of an RMS, over the RMS of so many misses with two components each."""
    spread = 2 / (9 * 2 * count)  # Wilson and Hilferty's approximation to chi-squared
    return math.pow(1 - spread - 1.645 * math.sqrt(spread), -1.5)


def prove(rig: Rig, readings: Sequence[Reading]) -> Proof:
    seen, fitted = rig.calibration.pose_digests if rig.calibration else (), fitted_poses(rig)
    read = [each.at_true_size() for each in readings if each.tip_mm]
    fresh = [
        each
        for each in read
        if not each.is_among(seen) and not any(are_near(rig, each.station, at) for at in fitted)
    ]
    stations = [each.station for each in fresh]
    groups = clusters(rig, stations, SAME_SAG_DEG)
    if len(groups) < _FEWEST_FRESH:
        alike = " Poses that repeat or lie close together count as one." * (
            len(fresh) > len(groups)
        )
        raise InputError(
            f"A proof needs {_FEWEST_FRESH} different poses that the fit has not seen, and these "
            f"readings have {len(groups)}.{alike} Run `heliodon calibrate verify` with no file to "
            "take some."
        )
    daylight = working_poses(rig, DAYLIGHT_POSES)
    refuse_if_narrow(rig, stations, daylight, "verify")
    # The worst of each group stands for it, so that repeating a good pose cannot hide a bad one.
    after_deg = misses_deg(rig.mechanism, rig.mechanism, fresh)
    judged = [fresh[max(group, key=after_deg.__getitem__)] for group in groups]
    table = rig.calibration
    if table and table.expected_rms_deg and table.expected_worst_deg:
        of_fit = Uncertainty(table.expected_rms_deg, table.expected_worst_deg, None)
    else:  # an early calibration, which these few readings must answer for
        of_fit = uncertainty_of(rig.mechanism, judged, daylight)
    return Proof(
        misses_deg(ideal_of(rig), rig.mechanism, judged),
        misses_deg(rig.mechanism, rig.mechanism, judged),
        max(filter(None, (each.date for each in fresh)), default=dt.date.today()),
        any(each.simulated for each in fresh),
        len(read) - len(fresh),
        len(fresh) - len(judged),
        of_fit,
        bool(of_fit.suspect or (table and table.target_suspect)),
    )


def proof_sheet(rig: Rig, proof: Proof) -> Sheet:
    sheet, count = Sheet(0, -4, 180, 112), len(proof.after_deg)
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
        f"The dashes are the sun's radius, {SUN_RADIUS_DEG}°. The bars include the error of "
        "reading each shadow.",
        f"Allowing for faults of the target, the error is at most {proof.table.rms_deg:.2f}° RMS "
        f"(95% sure).{' The target seemed faulty.' * proof.target_suspect}",
    ]
    sheet.notes(notes, sheet.key(key, 10))
    return sheet
