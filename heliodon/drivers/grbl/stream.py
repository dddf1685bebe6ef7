"""One move on its way to the board."""

import math
import time
from collections import deque
from collections.abc import Sequence
from typing import Literal

from heliodon.drivers.grbl.frame import Frame
from heliodon.drivers.grbl.line_protocol import LineProtocol
from heliodon.motion.axis import Steps
from heliodon.motion.segment import Segment

Kind = Literal["path", "nudge", "homing"]
# `ok` only means queued, but this is not answered until the machine is at rest.
_AWAIT_REST = "G4P0"
_LOST_REPLY_S = 3.0


class Stream:
    def __init__(self, kind: Kind, path: Sequence[Segment] = ()) -> None:
        self.kind, self.path = kind, path
        self.done = 0
        self.unsent: deque[str] = deque()
        self.holding = False
        self.abandoned = False
        self.lamp_was_cut = False
        self.deadline_s = math.inf

    def queue_the_rest(self, frame: Frame) -> None:
        moves = [frame.gcode(segment) for segment in self.path[self.done :]]
        if self.kind == "nudge":  # a jog past the soft limits is refused, with no alarm
            self.unsent = deque(f"$J=G21G90{gcode}" for gcode in moves)
        else:
            self.unsent = deque(["G21G90G94", *(f"G1{gcode}" for gcode in moves), _AWAIT_REST])
        self.holding = self.lamp_was_cut = False
        self.extend_deadline()

    def feed(self, link: LineProtocol) -> None:
        while self.unsent and link.has_room(self.unsent[0]):
            link.send(self.unsent.popleft())

    def extend_deadline(self) -> None:
        self.deadline_s = time.monotonic() + _LOST_REPLY_S

    def follow(self, steps: Steps) -> None:
        """Stock GRBL reports no line numbers, so progress is judged by position."""
        for index in range(self.done, len(self.path)):
            ends = zip(self.path[index].start, steps, self.path[index].target, strict=True)
            if all(min(a, b) <= here <= max(a, b) for a, here, b in ends):
                self.done = index
                return
