"""Converts between our step counts and the board's coordinates."""

import math
from collections.abc import Sequence

from heliodon.drivers.grbl.board import LETTERS, Board
from heliodon.drivers.grbl.settings import axis_slots
from heliodon.machine.machine import Rig
from heliodon.motion.axis import Steps
from heliodon.motion.segment import Segment

_REPORTED = 0.0011  # a position and a work offset, each rounded to three places


class Frame:
    """The offsets stay on this side, so the board's own work coordinates are never touched."""

    def __init__(self, rig: Rig, board: Board) -> None:
        self.slots = axis_slots(rig)
        self.offsets = [0] * len(rig.axes)
        self.referenced = [False] * len(rig.axes)
        self.aim: Steps | None = None
        self._scales = [
            board.settings.get(100 + slot) or axis.steps_per_unit
            for slot, axis in zip(self.slots, rig.axes, strict=True)
        ]

    def forget(self) -> None:
        self.referenced = [False] * len(self.slots)

    def declare(self, axis: int, steps: int, position: Sequence[float]) -> None:
        self.aim = None
        self.offsets[axis] += steps - self.steps(position)[axis]
        self.referenced[axis] = True

    def steps(self, position: Sequence[float]) -> Steps:
        counts = []
        for axis, (slot, scale) in enumerate(zip(self.slots, self._scales, strict=True)):
            count = position[slot] * scale + self.offsets[axis]
            # With very fine steps, a report cannot tell the target from its neighbours.
            if self.aim and abs(count - self.aim[axis]) <= _REPORTED * scale:
                count = self.aim[axis]
            counts.append(round(count))
        return tuple(counts)

    def gcode(self, segment: Segment) -> str:
        """Returns absolute coordinates, so that rounding and garbled lines never add up."""
        rows = zip(segment.start, segment.target, self._scales, strict=True)
        length = math.hypot(*((end - start) / scale for start, end, scale in rows))
        feed = 60 * length * segment.cruise_hz / max(segment.lead_steps, 1)
        point = "".join(
            f"{LETTERS[slot]}{(segment.target[n] - self.offsets[n]) / self._scales[n]:z.4f}"
            for n, slot in enumerate(self.slots)
        )
        return f"G53{point}F{max(feed, 0.01):.2f}"
