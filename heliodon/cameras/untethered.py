"""Cameras that keep their photographs, to be matched to the shots afterwards."""

from pathlib import Path

from heliodon.control.command import Command
from heliodon.events import Notice

_PULSE_S = 0.3


class _Untethered:
    def __init__(self, exposure_s: float) -> None:
        self._exposure_s = exposure_s

    def warnings(self) -> list[str]:
        return []

    def close(self) -> None:
        pass


class ShutterCamera(_Untethered):
    def capture(self, command: Command, folder: Path, caption: str) -> None:
        command.fire_shutter(_PULSE_S)
        command.pause(max(self._exposure_s, _PULSE_S))


class PromptCamera(_Untethered):
    def capture(self, command: Command, folder: Path, caption: str) -> None:
        command.ask_operator([Notice(f"Take one photograph: {caption}.")])
