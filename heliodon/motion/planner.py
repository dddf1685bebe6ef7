"""Paths on which all axes start and arrive together, each within its speed and acceleration."""

import itertools
import math
from collections.abc import Sequence

from heliodon.motion.axis import Axis, Steps
from heliodon.motion.segment import Segment, lead_steps

# At a corner, an axis may change speed at once by what it could gain in this time.
CORNER_S = 0.05
_SLICE_S = 0.04
_STRAIGHT_TOLERANCE = 1.03


def plan_move(axes: Sequence[Axis], start: Steps, target: Steps) -> list[Segment]:
    """Plans a move from rest to rest, in about the time that the slowest axis needs alone."""
    if start == target:
        return []
    straight = plan_glide(axes, start, [(target, 0.0)])
    least_s = max(
        _least_time_s(axis, abs(b - a)) for axis, a, b in zip(axes, start, target, strict=True)
    )
    if straight[0].duration_s <= least_s * _STRAIGHT_TOLERANCE:
        return straight
    # A straight line is held to one axis's speed and to another's acceleration.
    return _curved(axes, start, target, least_s)


def plan_glide(
    axes: Sequence[Axis], start: Steps, waypoints: Sequence[tuple[Steps, float]]
) -> list[Segment]:
    """Plans a path through each waypoint without stopping, taking at least its seconds.

    A waypoint that needs no step gives its seconds to the next.
    """
    legs: list[_Leg] = []
    spare_s = 0.0
    for target, seconds in waypoints:
        spare_s += seconds
        if target != start:
            legs.append(_Leg(axes, start, target, spare_s))
            start, spare_s = target, 0.0
    # Pace is speed as a share of a leg's own full speed, so it carries across a corner.
    paces = [0.0, *(_corner_pace(axes, *pair) for pair in itertools.pairwise(legs)), 0.0]
    for n, leg in reversed(list(enumerate(legs))):
        paces[n] = min(paces[n], leg.pace_after(paces[n + 1]))
    for n, leg in enumerate(legs):
        paces[n + 1] = min(paces[n + 1], leg.pace_after(paces[n]))
    return [leg.segment(paces[n], paces[n + 1]) for n, leg in enumerate(legs)]


class _Leg:
    def __init__(self, axes: Sequence[Axis], start: Steps, target: Steps, seconds: float) -> None:
        self.start, self.target = start, target
        distances = [b - a for a, b in zip(start, target, strict=True)]
        moving = [(axis, abs(steps)) for axis, steps in zip(axes, distances, strict=True) if steps]
        self.seconds = max(seconds, *(steps / axis.speed_hz for axis, steps in moving))
        self.rates_hz = [steps / self.seconds for steps in distances]
        self.pace_per_s = min(
            axis.acceleration_hz_s * self.seconds / steps for axis, steps in moving
        )

    def pace_after(self, pace: float) -> float:
        """The most that `pace` can become over this leg."""
        return math.sqrt(pace**2 + 2 * self.pace_per_s * self.seconds)

    def segment(self, entry_pace: float, exit_pace: float) -> Segment:
        full_hz = lead_steps(self.start, self.target) / self.seconds
        entry_hz, exit_hz = entry_pace * full_hz, exit_pace * full_hz
        return Segment(
            self.start, self.target, entry_hz, full_hz, exit_hz, self.pace_per_s * full_hz
        )


def _corner_pace(axes: Sequence[Axis], before: _Leg, after: _Leg) -> float:
    changes = zip(axes, before.rates_hz, after.rates_hz, strict=True)
    return min(
        [1.0, *(axis.acceleration_hz_s * CORNER_S / abs(b - a) for axis, a, b in changes if a != b)]
    )


def _least_time_s(axis: Axis, steps: int) -> float:
    peak_hz = min(axis.speed_hz, math.sqrt(steps * axis.acceleration_hz_s))
    return steps / peak_hz + peak_hz / axis.acceleration_hz_s if steps else 0.0


def _curved(axes: Sequence[Axis], start: Steps, target: Steps, seconds: float) -> list[Segment]:
    """Gives each axis its own trapezoid of `seconds`, and cuts them into steady slices."""
    profiles = [
        _stretched(axis, a, b, seconds) for axis, a, b in zip(axes, start, target, strict=True)
    ]
    ramp_s = max(profile.cruise_hz / profile.acceleration_hz_s for profile in profiles)
    count = math.ceil(ramp_s / _SLICE_S)
    rising_s = [ramp_s * n / count for n in range(count + 1)]
    path: list[Segment] = []
    reached_s = 0.0
    for time_s in [*rising_s[1:], *(seconds - early_s for early_s in reversed(rising_s))]:
        point = tuple(profile.position(profile.progress_steps(time_s))[0] for profile in profiles)
        if point != start:
            leg = _Leg(axes, start, point, time_s - reached_s)
            path.append(leg.segment(1, 1))
            start, reached_s = point, time_s
    return path


def _stretched(axis: Axis, start: int, target: int, seconds: float) -> Segment:
    gain_hz = axis.acceleration_hz_s * seconds
    slack = max(gain_hz**2 - 4 * axis.acceleration_hz_s * abs(target - start), 0)
    return Segment(
        (start,), (target,), 0, (gain_hz - math.sqrt(slack)) / 2, 0, axis.acceleration_hz_s
    )
