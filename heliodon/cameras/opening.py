"""Opening the camera that was asked for, and getting a whole photograph out of it."""

import shutil
from pathlib import Path

from heliodon.cameras.photographs import VIEWABLE, open_picture
from heliodon.cameras.program import ProgramCamera
from heliodon.cameras.protocol import Camera, CameraBusyError, CameraError
from heliodon.cameras.simulated import SimCamera
from heliodon.cameras.table import CameraTable
from heliodon.cameras.tethered import TetheredCamera
from heliodon.cameras.untethered import PromptCamera, ShutterCamera
from heliodon.control.guard import Guard
from heliodon.inputs.files import writing_to
from heliodon.scene.views import View

_RETRY_AFTER_S = (0.5, 2, 5)


def open_camera(table: CameraTable, guard: Guard, view: View, working_folder: Path) -> Camera:
    if table.kind == "sim":
        return SimCamera(guard, view)
    if table.kind == "gphoto2":
        return TetheredCamera()
    if table.kind == "command":
        return ProgramCamera(guard, table, working_folder)
    return (ShutterCamera if table.kind == "shutter" else PromptCamera)(guard, table.seconds_each)


def photograph(camera: Camera, guard: Guard, folder: Path, caption: str) -> list[Path]:
    """Inside a command of the guard. `folder` is emptied first."""
    waits_s = list(_RETRY_AFTER_S)
    while True:
        shutil.rmtree(folder, ignore_errors=True)
        with writing_to(folder):
            folder.mkdir(parents=True)
        try:
            camera.capture(folder, caption)
            files = [path for path in folder.iterdir() if path.is_file()]
            if not all(map(_is_whole, files)):
                raise CameraBusyError("The camera gave a damaged or empty file.")
            return files
        except CameraBusyError as error:
            if not waits_s:
                raise CameraError(
                    f"{error} It was tried {len(_RETRY_AFTER_S) + 1} times."
                ) from None
            guard.operator.tell(f"{error} Trying again.")
            guard.pause(waits_s.pop(0))


def _is_whole(path: Path) -> bool:
    if path.suffix.lower() in VIEWABLE:
        return open_picture(path, 64) is not None
    return path.stat().st_size > 0
