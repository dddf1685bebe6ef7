"""Timing the steps of a path. Time that is lost stays lost: nothing hurries to catch up."""

import math
import time
from collections import deque
from collections.abc import Sequence

from heliodon.drivers.gpio.motor import Motor
from heliodon.motion.segment import Segment, brake

_PULSE_S = 5e-6
_SETUP_S = 10e-6  # a step driver reads the direction this long before the pulse, at most
_JITTER_SHARE = 0.02  # of the gap between steps: a pulse no later than this is on time
_STALL_S = 0.025  # after such a pause a motor is at rest, and must speed up afresh


def time_at_s(segment: Segment, steps: int) -> float:
    """When the lead axis has gone that far: the inverse of `Segment.progress_steps`."""
    entry_hz, exit_hz, rate = segment.entry_hz, segment.exit_hz, segment.acceleration_hz_s
    ends = (entry_hz**2 + exit_hz**2) / 2
    peak_hz = min(segment.cruise_hz, math.sqrt(rate * segment.lead_steps + ends))
    rising_hz = math.sqrt(entry_hz**2 + 2 * rate * steps)
    falling_hz = math.sqrt(exit_hz**2 + 2 * rate * (segment.lead_steps - steps))
    # The time at the peak rate, plus what each ramp has cost so far.
    lost = (peak_hz - min(entry_hz, peak_hz)) ** 2
    lost += max(peak_hz - falling_hz, 0) ** 2 - max(peak_hz - rising_hz, 0) ** 2
    return (steps + lost / (2 * rate)) / peak_hz


class Stepper:
    def __init__(self, motors: Sequence[Motor]) -> None:
        self._motors = motors
        self.path: deque[Segment] = deque()
        self.segments_done = 0
        self.due_s = 0.0
        self._progress = 0
        self._planned_s = self._gap_s = 0.0
        self._recovering_hz = math.inf
        self._next: list[Motor] = []
        self._quickest_write_s = [math.inf] * (len(motors) + 1)

    def start(self, path: Sequence[Segment], at_s: float) -> None:
        self.path, self.segments_done, self._recovering_hz = deque(path), 0, math.inf
        self._progress = 0
        self._plan_next(at_s)

    def halt(self) -> None:
        if self.path:
            speed_hz = min(self.path[0].speed_hz(self._planned_s), self._recovering_hz)
            self.path = deque(brake(list(self.path), self._progress, speed_hz))
            self._progress = 0
            self._plan_next(self.due_s - self._gap_s)

    def step(self) -> None:
        """Spins until the step is due, since a sleep cannot be trusted to end on time."""
        now = time.monotonic
        while (began_s := now()) < self.due_s:
            pass
        for motor in self._next:
            motor.begin_step()
        written_s = now()
        while now() < written_s + _PULSE_S:
            pass
        for motor in self._next:
            motor.end_step()
        # Lateness is judged after the writes, as the process may be put aside between any two.
        count = len(self._next)
        self._quickest_write_s[count] = min(self._quickest_write_s[count], written_s - began_s)
        late_s = written_s - self._quickest_write_s[count] - self.due_s
        if late_s > _STALL_S:
            self._recovering_hz = 0
        self._progress += 1
        self._plan_next(self.due_s + max(late_s - _JITTER_SHARE * self._gap_s, 0))

    def _plan_next(self, last_step_s: float) -> None:
        while self.path and self._progress == self.path[0].lead_steps:
            self.path.popleft()
            self.segments_done += 1
            self._progress = 0
        if not self.path:
            return
        segment = self.path[0]
        if not self._progress:
            self._planned_s = time_at_s(segment, 0)
            for motor, start, end in zip(self._motors, segment.start, segment.target, strict=True):
                motor.aim((end > start) - (end < start))
        target = segment.position(self._progress + 1)
        self._next = [m for m, count in zip(self._motors, target, strict=True) if m.count != count]
        planned_s = time_at_s(segment, self._progress + 1)
        self._recovering_hz = math.sqrt(self._recovering_hz**2 + 2 * segment.acceleration_hz_s)
        self._gap_s = max(planned_s - self._planned_s, 1 / self._recovering_hz)
        self._planned_s = planned_s
        self.due_s = max(last_step_s + self._gap_s, time.monotonic() + _SETUP_S)
