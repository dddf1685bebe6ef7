"""Where a gnomon's shadow falls under a lamp that is not far away, and the reverse."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from heliodon.kinematics.chain import Errors
from heliodon.kinematics.mechanism import Axes, Light, Mechanism
from heliodon.solar.angles import Floats

_LOWEST_SINE = 0.01


@dataclass(frozen=True)
class Station:
    """All that decides one shadow."""

    axes: Axes
    lamp_index: int
    gnomon_mm: float


@dataclass(frozen=True)
class Shadows:
    """Many stations at once. Errors that are columns give each result a row for each value."""

    mechanism: Mechanism
    stations: Sequence[Station]

    def directions(self, errors: Errors) -> Floats:
        return self._lights(errors)[0]

    def tips_mm(self, errors: Errors) -> Floats:
        return tips_mm(*self._lights(errors), self._arrays[2])

    def _lights(self, errors: Errors) -> tuple[Floats, Floats]:
        axes, lamps, _ = self._arrays
        parts = np.broadcast_arrays(*self.mechanism.lamp_mm(axes, lamps, errors), lamps)
        lamp_mm, beam = np.stack(parts[:3], axis=-1), self.mechanism.true_beam
        distances_mm = np.linalg.norm(lamp_mm, axis=-1)
        nearness = (not beam.parallel_width_mm) / (distances_mm + beam.before_mirror_mm)
        return lamp_mm / distances_mm[..., None], nearness

    @functools.cached_property
    def _arrays(self) -> tuple[dict[str, Floats], Any, Floats]:
        names = [joint.name for joint in self.mechanism.joints]
        return (
            {name: np.array([each.axes[name] for each in self.stations], float) for name in names},
            np.array([each.lamp_index for each in self.stations]),
            np.array([each.gnomon_mm for each in self.stations], float),
        )


def tips_mm(directions: Floats, nearness_per_mm: Any, gnomon_mm: Any) -> Floats:
    """The gnomon's tip is nearer the lamp than its foot is, which lengthens the shadow."""
    rise = np.maximum(directions[..., 2] - gnomon_mm * nearness_per_mm, _LOWEST_SINE)
    return np.asarray(-directions[..., :2] * (gnomon_mm / rise)[..., None])


def nearness_per_mm(light: Light) -> float:
    return 0.0 if light.parallel_width_mm else 1 / light.path_mm


def seen_direction(expected: Light, gnomon_mm: float, tip_mm: Sequence[float]) -> Floats:
    """Of the light at the gnomon's foot. Only the distance of `expected` is used."""
    ray = np.array([-tip_mm[0], -tip_mm[1], gnomon_mm], float)
    ray /= np.linalg.norm(ray)
    top = np.array([0, 0, min(gnomon_mm * nearness_per_mm(expected), 1)])
    along = top @ ray
    return np.asarray(top + ray * (np.sqrt(along**2 + 1 - top @ top) - along))


def slopes(function: Callable[[Errors], Floats], at: Errors, sizes: Errors) -> Floats:
    """By station, component and error, for a change of each error by its size."""
    nudges = np.eye(len(sizes) + 1, len(sizes)) * 1e-5
    nudged = {
        name: at.get(name, 0.0) + size * nudges[:, [column]]
        for column, (name, size) in enumerate(sizes.items())
    }
    values = function({**at, **nudged})
    return np.asarray(np.moveaxis(values[:-1] - values[-1], 0, -1) * 1e5)
