"""Cameras that keep their photographs, to be matched to the shots afterwards.

Evenly spaced photographs fit the shots just as well when they are all one place out. So these
cameras add uneven waits, which give each run a rhythm of its own, unlike a rehearsal's.
"""

import random
from collections.abc import Iterator
from pathlib import Path

from heliodon.control.command import Command
from heliodon.events import Notice

_PULSE_S = 0.3
_STEP_S = 2.0  # many cameras record only whole seconds
_STEPS, _FIRST_SHOTS = 4, 12
_LATER_SHARE = 0.25


def uneven_waits_s(chance: random.Random) -> Iterator[float]:
    """The first waits are the most uneven, so that even a short run can be recognised."""
    for _ in range(_FIRST_SHOTS // _STEPS):
        for steps in chance.sample(range(_STEPS), _STEPS):
            yield (steps + chance.random()) * _STEP_S
    while True:
        yield chance.uniform(0, _STEPS * _STEP_S) if chance.random() < _LATER_SHARE else 0.0


def total_wait_s(shots: int) -> float:
    """What those waits add to a run, on average."""
    first = min(shots, _FIRST_SHOTS)
    return (first + (shots - first) * _LATER_SHARE) * _STEPS * _STEP_S / 2


class _Untethered:
    def __init__(self, exposure_s: float) -> None:
        self._exposure_s = exposure_s
        self._waits_s = uneven_waits_s(random.Random())

    def warnings(self) -> list[str]:
        return []

    def close(self) -> None:
        pass

    def _wait_unevenly(self, command: Command) -> None:
        # Never so long that the lamp's on-time runs out because of it.
        command.pause(min(next(self._waits_s), command.lamp_time_left_s / 4))


class ShutterCamera(_Untethered):
    def capture(self, command: Command, folder: Path, caption: str) -> None:
        command.fire_shutter(_PULSE_S)  # first, since matching takes it to be as the shot begins
        command.pause(max(self._exposure_s, _PULSE_S))
        self._wait_unevenly(command)


class PromptCamera(_Untethered):
    def capture(self, command: Command, folder: Path, caption: str) -> None:
        self._wait_unevenly(command)  # first, since matching looks just before the shot's end
        command.ask_operator([Notice(f"Take one photograph: {caption}.")])
