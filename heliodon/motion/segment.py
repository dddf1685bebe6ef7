"""A straight piece of a path, in steps, and the trapezoid of speed along it."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from heliodon.motion.axis import Steps


@dataclass(frozen=True)
class Segment:
    """Rates are those of the lead axis, which has the most steps. The others keep in proportion."""

    start: Steps
    target: Steps
    entry_hz: float
    cruise_hz: float
    exit_hz: float
    acceleration_hz_s: float

    @functools.cached_property
    def lead_steps(self) -> int:
        return lead_steps(self.start, self.target)

    @property
    def duration_s(self) -> float:
        return sum(self._phases[1:])

    def speed_hz(self, time_s: float) -> float:
        return min(
            self.entry_hz + self.acceleration_hz_s * time_s,
            self._phases[0],
            self.exit_hz + self.acceleration_hz_s * max(self.duration_s - time_s, 0),
        )

    def progress_steps(self, time_s: float) -> float:
        """How far the lead axis has gone after `time_s`."""
        peak_hz, rise_s, cruise_s, _ = self._phases
        speed_hz = self.speed_hz(time_s)
        if time_s <= rise_s:
            return (self.entry_hz + speed_hz) / 2 * time_s
        if time_s <= rise_s + cruise_s:
            return (self.entry_hz + peak_hz) / 2 * rise_s + peak_hz * (time_s - rise_s)
        return self.lead_steps - (speed_hz + self.exit_hz) / 2 * max(self.duration_s - time_s, 0)

    def position(self, progress_steps: float) -> Steps:
        share = min(progress_steps / self.lead_steps, 1) if self.lead_steps else 1
        return tuple(
            start + round((target - start) * share)
            for start, target in zip(self.start, self.target, strict=True)
        )

    @functools.cached_property
    def _phases(self) -> tuple[float, float, float, float]:
        """The peak rate, then the seconds spent rising to it, holding it and falling."""
        ends = (self.entry_hz**2 + self.exit_hz**2) / 2
        peak_hz = min(self.cruise_hz, math.sqrt(self.acceleration_hz_s * self.lead_steps + ends))
        if not peak_hz:
            return 0, 0, 0, 0
        ramp_steps = (peak_hz**2 - ends) / self.acceleration_hz_s
        return (
            peak_hz,
            max(peak_hz - self.entry_hz, 0) / self.acceleration_hz_s,
            max(self.lead_steps - ramp_steps, 0) / peak_hz,
            max(peak_hz - self.exit_hz, 0) / self.acceleration_hz_s,
        )


def lead_steps(start: Steps, target: Steps) -> int:
    return max((abs(b - a) for a, b in zip(start, target, strict=True)), default=0)


def duration_s(path: Sequence[Segment]) -> float:
    return sum(segment.duration_s for segment in path)


def brake(path: Sequence[Segment], progress_steps: float, speed_hz: float) -> list[Segment]:
    """The quickest stop along `path`, from partway through its first segment."""
    stop: list[Segment] = []
    for segment, following in zip(path, [*path[1:], None], strict=True):
        start = segment.position(progress_steps)
        room_steps = lead_steps(start, segment.target)
        needed_steps = math.ceil(speed_hz**2 / (2 * segment.acceleration_hz_s))
        ends_here = needed_steps <= room_steps or not segment.exit_hz or following is None
        exit_hz = (
            0
            if ends_here
            else math.sqrt(max(speed_hz**2 - 2 * segment.acceleration_hz_s * room_steps, 0))
        )
        target = segment.position(progress_steps + needed_steps) if ends_here else segment.target
        if target != start:
            stop.append(
                Segment(start, target, speed_hz, speed_hz, exit_hz, segment.acceleration_hz_s)
            )
        if following is None or not exit_hz:
            break
        progress_steps, speed_hz = 0, following.entry_hz * min(exit_hz / segment.exit_hz, 1)
    return [*stop[:-1], replace(stop[-1], exit_hz=0)] if stop else []
