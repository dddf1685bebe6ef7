"""A pose and a status as the JSON keys that the commands print and the HTTP API returns."""

from typing import TYPE_CHECKING, Any

from heliodon.solar.record import sun_json

if TYPE_CHECKING:
    from heliodon.control.status import Status
    from heliodon.kinematics.pose import Pose
    from heliodon.machine.machine import Rig


def pose_json(pose: "Pose", rig: "Rig") -> dict[str, Any]:
    return {
        "machine": rig.name,
        "calibrated": rig.calibration is not None,
        **vars(pose),
        "sun": sun_json(pose.sun),
        "lamp": pose.lamp and vars(pose.lamp),
        "warnings": pose.warnings,
    }


def status_json(status: "Status", rig: "Rig") -> dict[str, Any]:
    return {
        "machine": rig.name,
        **vars(status),
        "position_trusted": status.position_trusted,
        "lamp_on": status.lamp_on,
        "fault": status.fault and vars(status.fault),
    }
