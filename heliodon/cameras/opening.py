"""Opening the camera that was asked for, and getting a whole photograph out of it."""

import itertools
import shutil
import tempfile
from pathlib import Path

from heliodon.cameras.photographs import VIEWABLE, best_first, open_picture
from heliodon.cameras.program import ProgramCamera
from heliodon.cameras.protocol import Camera, CameraBusyError, CameraError
from heliodon.cameras.simulated import SimCamera
from heliodon.cameras.table import CameraTable
from heliodon.cameras.tethered import TetheredCamera
from heliodon.cameras.untethered import PromptCamera, ShutterCamera
from heliodon.control.command import Command
from heliodon.errors import MachineError
from heliodon.events import Notice
from heliodon.inputs.files import move_whole, writing_to
from heliodon.scene.views import View
from heliodon.solar.position import Sun

_RETRY_AFTER_S = (0.5, 2, 5)


def open_camera(table: CameraTable, view: View, working_folder: Path) -> Camera:
    if table.kind == "sim":
        return SimCamera(view)
    if table.kind == "gphoto2":
        return TetheredCamera()
    if table.kind == "command":
        return ProgramCamera(table, working_folder)
    return (ShutterCamera if table.kind == "shutter" else PromptCamera)(table.seconds_each)


def photograph(
    camera: Camera, command: Command, folder: Path, caption: str, sun: Sun | None = None
) -> list[Path]:
    """`folder` is emptied first. `sun` is the one being shown, which a `command` is told."""
    if isinstance(camera, ProgramCamera):
        camera.sun = sun
    waits_s = list(_RETRY_AFTER_S)
    while True:
        shutil.rmtree(folder, ignore_errors=True)
        with writing_to(folder):
            folder.mkdir(parents=True)
        try:
            camera.capture(command, folder, caption)
            files = [path for path in folder.iterdir() if path.is_file()]
            if not all(map(_is_whole, files)):
                raise CameraBusyError("The camera gave a damaged or empty file.")
            return files
        except CameraBusyError as error:
            if not waits_s:
                raise CameraError(
                    f"{error} It was tried {len(_RETRY_AFTER_S) + 1} times."
                ) from None
            command.tell(Notice(f"{error} Trying again."))
            command.pause(waits_s.pop(0))


def photograph_into(
    album: Path,
    pattern: str,
    camera: Camera,
    command: Command,
    caption: str,
    sun: Sun | None = None,
) -> list[Path]:
    """Keeps the files under the first free name that `pattern` gives for 1, 2, 3 and so on."""
    with writing_to(album):
        album.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=album) as scratch:
        files = best_first(photograph(camera, command, Path(scratch, "shot"), caption, sun))
        if not command.poll().lamps:
            raise MachineError("The lamp went out during the photograph. Try again.")
        stems = map(pattern.format, itertools.count(1))
        stem = next(stem for stem in stems if not any(album.glob(f"{stem}.*")))
        kept = [album / f"{stem}{file.suffix}" for file in files]
        for file, place in zip(files, kept, strict=True):
            move_whole(file, place)
    return kept


def _is_whole(path: Path) -> bool:
    if path.suffix.lower() in VIEWABLE:
        return open_picture(path, 64) is not None
    return path.stat().st_size > 0
