"""A camera on a USB cable, through libgphoto2."""

import contextlib
from pathlib import Path
from typing import Any

from heliodon.cameras.photographs import AUTOMATIC_EXPOSURE
from heliodon.cameras.protocol import CameraBusyError, CameraError
from heliodon.control.command import Command
from heliodon.inputs.extras import install_command
from heliodon.inputs.files import writing_to

_SECOND_FILE_MS = 500
_MOST_EVENTS = 200
_ADVICE = {
    -53: "Another program holds the camera. Close it, or run `gio mount -s gphoto2`.",
    -105: "No camera was found. Switch it on, check its USB cable, and choose PTP in its menu.",
    -110: "The camera is busy. Check that it can focus, or set it to manual focus.",
}


class TetheredCamera:
    def __init__(self) -> None:
        try:
            import gphoto2
        except ImportError:
            raise CameraError(
                "The gphoto2 camera needs an extra, which Windows lacks. "
                f"Run: {install_command('camera')}"
            ) from None
        self._library = gphoto2
        self._camera: Any = None
        try:
            self._connect()
        except gphoto2.GPhoto2Error as error:
            raise CameraError(_explain(error)) from None

    def capture(self, command: Command, folder: Path, caption: str) -> None:
        library = self._library
        try:
            self._connect()
            self._announced(0)  # anything still waiting belongs to an earlier shot
            paths = [self._camera.capture(library.GP_CAPTURE_IMAGE)]
            for path in paths + self._announced(_SECOND_FILE_MS):  # RAW+JPEG makes two
                file = self._camera.file_get(path.folder, path.name, library.GP_FILE_TYPE_NORMAL)
                with writing_to(folder):
                    (folder / Path(path.name).name).write_bytes(file.get_data_and_size())
        except library.GPhoto2Error as error:
            self.close()  # a fresh connection cures most failures
            raise CameraBusyError(_explain(error)) from None

    def warnings(self) -> list[str]:
        modes = [self._setting(name) for name in ("expprogram", "autoexposuremode")]
        automatic = any(mode not in ("", "m", "manual", "bulb") for mode in modes)
        if automatic or self._setting("autoiso") == "on" or "auto" in self._setting("iso"):
            return [AUTOMATIC_EXPOSURE]
        return []

    def close(self) -> None:
        if self._camera is not None:
            with contextlib.suppress(self._library.GPhoto2Error):
                self._camera.exit()
        self._camera = None

    def _connect(self) -> None:
        if self._camera is None:
            camera = self._library.Camera()
            camera.init()
            self._camera = camera

    def _announced(self, wait_ms: int) -> list[Any]:
        paths = []
        for _ in range(_MOST_EVENTS):
            kind, path = self._camera.wait_for_event(wait_ms)
            if kind == self._library.GP_EVENT_TIMEOUT:
                break
            if kind == self._library.GP_EVENT_FILE_ADDED:
                paths.append(path)
        return paths

    def _setting(self, name: str) -> str:
        try:
            return str(self._camera.get_single_config(name).get_value()).lower()
        except self._library.GPhoto2Error:
            return ""


def _explain(error: Any) -> str:
    return _ADVICE.get(
        error.code, f"The camera failed ({error.string}). Check its battery and card."
    )
