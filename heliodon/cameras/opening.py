"""Opening the camera that was asked for, and getting a whole photograph out of it."""

import itertools
import os
import shutil
import tempfile
from pathlib import Path

from heliodon.cameras.photographs import best_first, is_whole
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
_SPARE_BYTES, _PHOTOGRAPH_BYTES = 2**16, 2**23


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
            if not all(map(is_whole, files)):
                raise CameraBusyError("The camera gave a damaged or empty file.")
            return files
        except CameraBusyError as error:
            # A program may have deleted what it could not finish, and left a little room.
            _require_room(folder, _SPARE_BYTES if waits_s else _PHOTOGRAPH_BYTES)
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
        kept: list[Path] = []
        for number, file in enumerate(files, 1):
            place = album / f"{stem}{file.suffix}"
            kept.append(place.with_stem(f"{stem}~{number}") if place in kept else place)
        for file, place in zip(files, kept, strict=True):
            move_whole(file, place)
    return kept


def _require_room(folder: Path, more_bytes: int) -> None:
    """A camera that could not save its file looks just like one that failed, so try a write."""
    with writing_to(folder):
        largest = max((path.stat().st_size for path in folder.iterdir()), default=0)
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(os.urandom(largest + more_bytes))  # zeros could be compressed away
            probe.flush()
            os.fsync(probe.fileno())
