"""Measuring sunlight from photographs of a model that stands on the placement sheet.

Only `layout`, `printing`, `tiles` and `hours` work without OpenCV.
"""

import importlib.util

from heliodon.errors import InputError
from heliodon.inputs.extras import install_command


def need_vision() -> None:
    """Raises `InputError` if OpenCV is not installed."""
    if not importlib.util.find_spec("cv2"):
        raise InputError(
            f"Measuring and combining photographs need OpenCV. Run: {install_command('vision')}"
        )
