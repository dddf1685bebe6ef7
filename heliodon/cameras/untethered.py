"""Cameras that keep their photographs, to be matched to the shots afterwards."""

from pathlib import Path

from heliodon.control.guard import Guard

_PULSE_S = 0.3


class _Untethered:
    def __init__(self, guard: Guard, exposure_s: float) -> None:
        self._guard, self._exposure_s = guard, exposure_s

    def warnings(self) -> list[str]:
        return []

    def close(self) -> None:
        pass


class ShutterCamera(_Untethered):
    def capture(self, folder: Path, caption: str) -> None:
        self._guard.driver.fire_shutter(_PULSE_S)
        self._guard.pause(max(self._exposure_s, _PULSE_S))


class PromptCamera(_Untethered):
    def capture(self, folder: Path, caption: str) -> None:
        self._guard.have_done([f"Take one photograph: {caption}."])
