"""Poses that are so close together that reading both tells little more than reading one."""

import math
from collections.abc import Sequence

import numpy as np

from heliodon import wording
from heliodon.calibration.shadows import Station
from heliodon.errors import InputError
from heliodon.machine.machine import Rig

# These are our own choice. On a linear axis, a degree stands for 1% of its travel.
SAME_POSE_DEG = 3.0
"""Wider than the error of setting a dial by hand."""
SAME_SAG_DEG = 10.0
"""Poses this close share whatever the fit cannot follow, so they are one test of it."""
_LEAST_SPAN = 0.25
"""The share of each axis's working range that the readings must cover."""


def are_near(rig: Rig, one: Station, other: Station, within_deg: float = SAME_POSE_DEG) -> bool:
    """Whether they have the same lamp, and every axis is that close, give or take whole turns."""
    if one.lamp_index != other.lamp_index:
        return False
    for axis in rig.axes:
        apart = one.axes[axis.name] - other.axes[axis.name]
        if axis.unit == "deg":
            apart = math.remainder(apart, 360)
        else:
            apart *= 100 / (axis.high - axis.low)
        if abs(apart) >= within_deg:
            return False
    return True


def clusters(rig: Rig, stations: Sequence[Station], within_deg: float) -> list[list[int]]:
    """Indices, in groups whose members are all near the group's first."""
    groups: list[list[int]] = []
    for index, station in enumerate(stations):
        for group in groups:
            if are_near(rig, stations[group[0]], station, within_deg):
                group.append(index)
                break
        else:
            groups.append([index])
    return groups


def fitted_poses(rig: Rig) -> list[Station]:
    """Those that the rig's calibration was fitted to. An early calibration does not list them."""
    rows = rig.calibration.poses if rig.calibration and rig.axes else ()
    if any(len(row) != len(rig.axes) + 1 for row in rows):
        raise InputError(
            f"{rig.path}: each of the poses in [calibration] needs {len(rig.axes) + 1} numbers. "
            "Fit the readings again."
        )
    return [Station(dict(zip(rig.travel, row, strict=False)), int(row[-1]), 0) for row in rows]


def refuse_if_narrow(
    rig: Rig, stations: Sequence[Station], daylight: Sequence[Station], command: str
) -> None:
    """`command` is the one that would choose better poses."""
    for axis in rig.axes:
        usual = np.percentile([pose.axes[axis.name] for pose in daylight], (2, 98))
        values = np.array([each.axes[axis.name] for each in stations])
        span = np.ptp(values)
        if axis.unit == "deg":  # 359° is beside 1°
            turned = np.sort(values % 360)
            span = 360 - np.diff(turned, append=turned[0] + 360).max()
        if span < _LEAST_SPAN * np.ptp(usual):
            have, want = (
                " to ".join(wording.amount(round(end(ends)), axis.unit) for end in (min, max))
                for ends in (values.tolist(), usual.tolist())
            )
            raise InputError(
                f"The readings are badly spread: the {axis.label} covers only {have}. "
                f"Add some from {want}, or let `heliodon calibrate {command}` choose the poses."
            )
