"""The shapes of the machine, the model and the sky, for the 3D twin."""

from fastapi import APIRouter

from heliodon.kinematics.pose import Pose
from heliodon.web.hub import Hub, Json

router = APIRouter()


def frame(hub: Hub) -> Json:
    """The twin's part of what every page is sent."""
    return {}


def preview_frame(hub: Hub, pose: Pose | None) -> Json:
    """The same, as it would be at `pose`, which is None if the sun is out of reach."""
    return {}
