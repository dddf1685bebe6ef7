"""A camera on a USB cable, through libgphoto2."""

import contextlib
import time
from pathlib import Path
from typing import Any

from heliodon.cameras.photographs import AUTOMATIC_EXPOSURE
from heliodon.cameras.protocol import CameraBusyError, CameraError
from heliodon.control.command import Command
from heliodon.events import Caution
from heliodon.inputs.extras import install_command
from heliodon.inputs.files import writing_to

_SECOND_FILE_MS = 500
_FIRST_SHOT_MS = 8000
_PROMISED_FILE_MS = 30_000
_ATTENTION_MS = 100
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
        formats = self._setting("imageformat") + self._setting("imagequality")
        self._files_each = 2 if "+" in formats else 1  # such as "NEF+Fine"
        self._has_captured = False
        self._earlier: set[tuple[str, str]] = set()

    def capture(self, command: Command, folder: Path, caption: str) -> None:
        library = self._library
        try:
            self._connect()
            self._note_stragglers(command)
            for path in self._all_files(command, self._camera.capture(library.GP_CAPTURE_IMAGE)):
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

    def _note_stragglers(self, command: Command) -> None:
        """What is announced before a capture belongs to an earlier shot, or to none."""
        for _ in range(_MOST_EVENTS):
            kind, path = self._camera.wait_for_event(0)
            if kind == self._library.GP_EVENT_TIMEOUT:
                break
            if kind == self._library.GP_EVENT_FILE_ADDED:
                self._is_straggler(command, path)

    def _is_straggler(self, command: Command, path: Any) -> bool:
        if (path.folder, Path(path.name).stem) not in self._earlier:
            return False
        self._files_each = max(self._files_each, 2)
        command.tell(
            Caution(f"{path.name} came too late to be saved with its shot. Copy it from the card.")
        )
        return True

    def _all_files(self, command: Command, first: Any) -> list[Any]:
        """RAW+JPEG makes two, and the camera may take seconds to write the second."""
        # A camera that saves to its memory uses the same name again.
        self._earlier.discard((first.folder, Path(first.name).stem))
        paths, began_s, timed_out_ms = [first], time.monotonic(), 0
        while True:
            if len(paths) < self._files_each:
                limit_ms = _PROMISED_FILE_MS
            elif len(paths) == 1 and not self._has_captured:
                limit_ms = _FIRST_SHOT_MS  # which shows whether this camera makes a second
            else:
                limit_ms = _SECOND_FILE_MS
            left_ms = limit_ms - max(timed_out_ms, round(1000 * (time.monotonic() - began_s)))
            if left_ms <= 0:
                break
            kind, path = self._camera.wait_for_event(wait_ms := min(left_ms, _ATTENTION_MS))
            if kind == self._library.GP_EVENT_TIMEOUT:
                timed_out_ms += wait_ms
            elif kind == self._library.GP_EVENT_FILE_ADDED and not self._is_straggler(
                command, path
            ):
                paths.append(path)
            command.poll()
        if len(paths) < self._files_each:
            command.tell(
                Caution(
                    f"The camera's second file for {first.name} did not come within "
                    f"{_PROMISED_FILE_MS // 1000} s. Look for it on the card."
                )
            )
        self._files_each, self._has_captured = max(self._files_each, min(len(paths), 2)), True
        self._earlier.update((path.folder, Path(path.name).stem) for path in paths)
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
