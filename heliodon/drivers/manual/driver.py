"""A hand-cranked machine. It only records the settings that a person has confirmed."""

import math
from collections.abc import Sequence

from heliodon.clock import Clock, RealClock
from heliodon.drivers.lamp_timer import LampTimer
from heliodon.drivers.memory import Memory, file_identity
from heliodon.drivers.protocol import Homing, Opening
from heliodon.drivers.report import Report
from heliodon.errors import InputError
from heliodon.motion.segment import Segment


class ManualDriver:
    why_not_restore: str | None = None

    def __init__(self, opening: Opening) -> None:
        rig = opening.rig
        self.clock: Clock = RealClock()
        self.memory = Memory.of_machine(
            rig, "manual", [rig.file.mechanism], read_only=opening.read_only
        )
        # Nothing says whether another file is this machine renamed, or a second machine.
        last_file = self.memory.recall("file")
        if last_file not in (None, file_identity(rig)):
            self.memory.keep("lamp", None)
            if self.memory.recall("model_ever_turned"):
                self.memory.keep("model_turn_unconfirmed", True)
        self.memory.keep("file", file_identity(rig))
        self._steps = rig.park_steps
        self._timer = LampTimer(self.clock, rig.file.lamp.max_on_s)

    def poll(self) -> Report:
        count = len(self._steps)
        # Dials are absolute, so there is no reference to lose.
        return Report(self._steps, (True,) * count, (False,) * count, lamps=self._timer.lamps)

    def start(self, path: Sequence[Segment]) -> None:
        self._steps = path[-1].target

    def halt(self) -> None:
        pass

    def home(self, axes: Sequence[int]) -> Homing:
        yield
        return {}

    def nudge(self, axis: int, steps: int) -> None:
        raise InputError("A hand-cranked machine needs no unhomed jog. Turn its crank.")

    def set_position(self, axis: int, steps: int | None) -> None:
        if steps is not None:
            self._steps = (*self._steps[:axis], steps, *self._steps[axis + 1 :])

    def set_lamps(self, lamps: frozenset[int], for_s: float = math.inf) -> None:
        self._timer.light(lamps, for_s)

    def fire_shutter(self, seconds: float) -> None:
        raise InputError("A hand-cranked machine has no shutter output. Use the prompt camera.")

    def clear_fault(self) -> None:
        pass

    def close(self, *, keep_lamps: bool = False) -> None:
        if not keep_lamps:
            self.set_lamps(frozenset())
