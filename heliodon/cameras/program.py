"""Any program that takes a photograph. It gets a list of arguments, and never a shell."""

import json
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from heliodon import wording
from heliodon.cameras.protocol import CameraBusyError, CameraError
from heliodon.cameras.table import CameraTable
from heliodon.control.command import Command
from heliodon.solar.position import Sun
from heliodon.solar.record import sun_json


class ProgramCamera:
    def __init__(self, table: CameraTable, working_folder: Path) -> None:
        self._table, self._working_folder = table, working_folder
        self.sun: Sun | None = None
        name = table.command[0]
        self._name = wording.quoted(name)
        found = shutil.which(working_folder / name if "/" in name or os.sep in name else name)
        if not found:
            raise CameraError(
                f"The camera's program, {self._name}, was not found. Install it, or give its "
                "path. Each argument must be an item of its own in the list."
            )
        self._program = Path(found).absolute()

    def capture(self, command: Command, folder: Path, caption: str) -> None:
        file = folder.absolute() / f"shot.{self._table.ending.lstrip('.')}"
        arguments = [word.replace("{file}", str(file)) for word in self._table.command[1:]]
        with tempfile.TemporaryFile() as log:
            status = self._run(command, arguments, log.fileno())
            log.seek(max(log.seek(0, os.SEEK_END) - 500, 0))
            said = log.read().decode(errors="replace").strip().splitlines()[-1:]
        last_words = f" It said {wording.quoted(said[0])}." if said else ""
        if status:
            raise CameraBusyError(f"{self._name} ended with status {status}.{last_words}")
        if not any(folder.iterdir()):
            raise CameraBusyError(f"{self._name} wrote no photograph.{last_words}")

    def warnings(self) -> list[str]:
        return []

    def close(self) -> None:
        pass

    def _shot_json(self, command: Command) -> str:
        command.poll()
        status = command.status
        shot = {
            "axes": status.axes,
            "model_turn_deg": status.model_turn_deg,
            "lamp_on": status.lamp_on,
            "sun": self.sun and sun_json(self.sun),
        }
        return json.dumps(shot, default=lambda moment: moment.isoformat())

    def _run(self, command: Command, arguments: list[str], log: int) -> int:
        try:
            process = subprocess.Popen(
                [self._program, *arguments],
                cwd=self._working_folder,
                env=os.environ | {"HELIODON_SHOT": self._shot_json(command)},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        except (OSError, ValueError) as error:
            raise CameraError(f"{self._name} cannot be started ({error}).") from None
        give_up_s = time.monotonic() + self._table.timeout_s
        try:
            command.wait_until(lambda: process.poll() is not None or time.monotonic() > give_up_s)
            if process.poll() is None:
                raise CameraBusyError(f"{self._name} took longer than timeout_s in [camera].")
        finally:
            process.kill()
            process.wait()
        return process.returncode
