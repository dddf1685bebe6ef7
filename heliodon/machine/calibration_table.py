"""The [calibration] table of a machine file, which `heliodon calibrate` writes."""

import datetime as dt
import hashlib
import json
from collections.abc import Sequence
from typing import Annotated

from pydantic import AfterValidator, Field

from heliodon import wording
from heliodon.inputs.tables import Count, KeyProblem, Number, Table
from heliodon.kinematics.mechanism import Mechanism
from heliodon.motion.axis import Axis

LARGEST_ERROR = {"deg": 20.0, "percent": 25.0, "mm": 1000.0}


def too_large(errors: dict[str, float]) -> list[str]:
    return [
        name
        for name, size in errors.items()
        if abs(size) > LARGEST_ERROR.get(name.rpartition("_")[2], 1e6)
    ]


def _checked(errors: dict[str, float]) -> dict[str, float]:
    for name in too_large(errors):
        limit = LARGEST_ERROR[name.rpartition("_")[2]]
        raise KeyProblem(name, f"must be within ±{limit:g}. Correct the machine's own keys first.")
    return errors


BuildErrors = Annotated[dict[str, Number], AfterValidator(_checked)]


def _known_version(version: int) -> int:
    if version > 1:
        raise ValueError("a newer heliodon wrote this calibration. Upgrade, or fit it again.")
    return version


class VerifiedTable(Table):
    date: dt.date
    readings: Count
    rms_deg: Number
    worst_deg: Number
    simulated: bool = False


class CalibrationTable(Table):
    version: Annotated[Count, AfterValidator(_known_version)] = 1
    date: dt.date
    machine_digest: str
    pose_digests: tuple[str, ...] = ()
    point_source: bool = False
    errors: BuildErrors = Field(default_factory=dict)
    verified: VerifiedTable | None = None

    def __str__(self) -> str:
        if not (proof := self.verified):
            return f"Calibrated on {wording.date(self.date)}, but not yet verified"
        return (
            f"{proof.rms_deg:.2f}° RMS and {proof.worst_deg:.2f}° at worst, "
            f"{'simulated' if proof.simulated else 'measured'} on {wording.date(proof.date)} "
            f"at {proof.readings} fresh poses"
        )


def machine_digest(mechanism: Mechanism, axes: Sequence[Axis]) -> str:
    """Of all that a calibration rests on. Stored files hold it, so it must never change."""
    gearing = [
        (
            axis.name,
            f"{axis.steps_per_unit / axis.microsteps:.6g}",
            axis.reversed,
            f"{axis.home:zg}",
        )
        for axis in axes
    ]
    parts = [mechanism.model_dump(exclude_defaults=True), gearing]
    # The letter keeps a spreadsheet from taking it for a number.
    return f"m{hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:11]}"
