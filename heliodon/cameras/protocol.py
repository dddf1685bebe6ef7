"""What a study needs of a camera."""

from pathlib import Path
from typing import Protocol

from heliodon.errors import MachineError


class CameraError(MachineError):
    """Trying again will not help."""


class CameraBusyError(CameraError):
    """Trying again may help."""


class Camera(Protocol):
    """Called inside a command of the guard, with the machine at rest and the lamp lit."""

    def capture(self, folder: Path, caption: str) -> None:
        """Leave one shot's files in this empty folder, or none if the camera keeps them."""

    def warnings(self) -> list[str]: ...

    def close(self) -> None: ...
