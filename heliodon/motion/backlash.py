"""Every axis ends a move going upwards, so its gears always rest on the same flank."""

from collections.abc import Sequence

from heliodon.motion.axis import Axis, Steps
from heliodon.motion.planner import plan_move
from heliodon.motion.segment import Segment

# Further than the stated backlash, in case that is an underestimate.
OVERSHOOT = 1.5


def plan_approach(
    axes: Sequence[Axis], start: Steps, target: Steps, *, settled: bool
) -> list[Segment]:
    """`settled` says that every axis already rests on that flank."""

    def turning_point(axis: Axis, now: int, wanted: int) -> int:
        if wanted - now >= (0 if settled else axis.backlash_steps):
            return wanted
        return max(wanted - round(OVERSHOOT * axis.backlash_steps), axis.limit_steps[0])

    below = tuple(map(turning_point, axes, start, target))
    return plan_move(axes, start, below) + plan_move(axes, below, target)
