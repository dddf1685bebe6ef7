"""Planned moves beside the least time that their slowest axis allows."""

import dataclasses
import math
import random
from collections.abc import Iterator

from measure import Figure

from heliodon.machine.loading import bundled_names, load_rig
from heliodon.motion.axis import Axis
from heliodon.motion.planner import plan_move
from heliodon.motion.segment import duration_s


def figures() -> Iterator[Figure]:
    chance = random.Random(1)
    machines = [axes for name in bundled_names() if (axes := load_rig(name).axes)]
    for what, vary in (("bundled machines", False), ("mismatched axes", True)):
        worst = 0.0
        for _ in range(5000):
            axes = [_varied(axis, chance) if vary else axis for axis in chance.choice(machines)]
            share = 10 ** chance.uniform(-3, 0)
            target = tuple(round(share * chance.randint(*axis.travel_steps)) for axis in axes)
            if any(target):
                planned_s = duration_s(plan_move(axes, (0,) * len(axes), target))
                worst = max(worst, planned_s / max(map(_least_s, axes, target)))
        yield Figure(f"Slowest of 5,000 moves, {what}", worst, "× the least time", at_most=1.05)


def _varied(axis: Axis, chance: random.Random) -> Axis:
    return dataclasses.replace(
        axis,
        speed=axis.speed * chance.uniform(0.2, 2),
        acceleration=axis.acceleration * 10 ** chance.uniform(-1, 1),
    )


def _least_s(axis: Axis, steps: int) -> float:
    distance = abs(axis.value(steps))
    if distance < axis.speed**2 / axis.acceleration:
        return 2 * math.sqrt(distance / axis.acceleration)
    return distance / axis.speed + axis.speed / axis.acceleration
