"""An order of poses that needs little travel."""

from collections.abc import Sequence

import numpy as np

from heliodon.motion.axis import Axis, Steps
from heliodon.solar.angles import Floats

_MOST_TO_POLISH = 400


def quick_order(axes: Sequence[Axis], start: Steps, targets: Sequence[Steps]) -> list[int]:
    """Nearest first, then with stretches reversed for as long as that helps."""
    if not axes or not targets:
        return list(range(len(targets)))
    points = np.array([start, *targets], float).T
    speeds = np.array([[axis.speed_hz] for axis in axes])
    accelerations = np.array([[axis.acceleration_hz_s] for axis in axes])

    def seconds(here: Floats, there: Floats) -> Floats:
        steps = np.abs(there - here)
        peaks = np.minimum(speeds, np.sqrt(steps * accelerations) + 1e-9)
        return np.asarray((steps / peaks + peaks / accelerations).max(axis=0))

    route, left = [0], np.arange(1, len(targets) + 1)
    while len(left):
        # The slowest axis at full speed is a good enough guide, and far cheaper.
        far = (np.abs(points[:, left] - points[:, route[-1], None]) / speeds).max(axis=0)
        route.append(int(left[far.argmin()]))
        left = np.delete(left, far.argmin())
    if len(route) <= _MOST_TO_POLISH:
        costs = np.array([seconds(points[:, [n]], points) for n in range(len(route))])
        route = _polished(route, costs)
    return [index - 1 for index in route[1:]]


def _polished(route: list[int], costs: Floats) -> list[int]:
    costs = np.pad(costs, (0, 1))  # a last stop that is free to reach leaves the end open
    stops = np.array([*route, len(route)])
    improved = True
    while improved:
        improved = False
        for first in range(1, len(route) - 1):
            before, ends, afters = stops[first - 1], stops[first:-1], stops[first + 1 :]
            gains = costs[before, ends[0]] + costs[ends, afters]
            gains -= costs[before, ends] + costs[ends[0], afters]
            if gains.max() > 1e-6:
                stretch = slice(first, first + int(gains.argmax()) + 1)
                stops[stretch], improved = stops[stretch][::-1].copy(), True
    return list(map(int, stops[:-1]))
