"""Where a study aims the lamp, how large its sheet is, and the error that is left."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from heliodon.errors import InputError, OutOfReachError
from heliodon.kinematics.mechanism import Point
from heliodon.kinematics.pose import Pose
from heliodon.machine.machine import Rig
from heliodon.measuring import tiles
from heliodon.scene.placing import extent
from heliodon.solar.position import Sun
from heliodon.study.loading import Study
from heliodon.study.ordering import quick_order

_USUAL_HEIGHT = 0.35
"""Of a model with no 3D file, as a share of its radius."""
_EXAMPLE_HEIGHT_MM = 50


@dataclass(frozen=True)
class Lighting:
    rig: Rig
    aim_mm: Point | None
    exposures: int
    radius_mm: float
    """Of the model and its areas."""
    height_mm: float

    @classmethod
    def of(cls, study: Study, rig: Rig) -> "Lighting":
        """Refuses what this machine cannot do."""
        light, staging = study.table.light, study.staging
        try:
            aim_mm = rig.aim_point((0, 0, 0) if light.exposures > 1 else light.aim_mm)
        except InputError as error:
            raise InputError(f"{study.path}: [light] cannot be used. {error}") from None
        usual_mm = rig.file.model_radius_mm
        sizes = [extent(model) for model in staging.models_mm if aim_mm]
        radius_mm, height_mm = np.max(sizes or [(usual_mm, _USUAL_HEIGHT * usual_mm)], axis=0)
        radius_mm = max([radius_mm, *(extent(each)[0] for each in staging.areas_mm.values())])
        aim_mm = aim_mm if light.aim_mm else None
        return cls(rig, aim_mm, light.exposures, float(radius_mm), float(height_mm))

    def poses(self, sun: Sun) -> tuple[Pose, ...]:
        """Returns a pose for each exposure, in an order that needs little travel."""
        rig = self.rig
        whole = rig.pose(sun, aim_mm=self.aim_mm)
        if self.exposures == 1:
            return (whole,)
        if rig.mechanism.forward(whole.axes or {}).parallel_width_mm:
            raise InputError(
                "This machine's beam is parallel already, so more exposures would add nothing. "
                "Take exposures out of [light]."
            )
        shadow_mm = self.height_mm / max(math.tan(math.radians(sun.altitude_deg)), 0.01)
        aims_mm = tiles.tile_aims_mm(self.exposures, self.radius_mm, sun.azimuth_deg, shadow_mm)
        for turn_deg in (whole.model_turn_deg, 180 - whole.model_turn_deg):
            poses = [
                rig.pose(sun, whole.axes, turn_deg, aim_mm=(east, north, 0.0))
                for east, north in np.round(aims_mm, 1).tolist()
            ]
            if len({pose.model_turn_deg for pose in poses}) == 1:
                targets = [rig.steps(pose.axes or {}) for pose in poses]
                order = quick_order(rig.axes, rig.steps(whole.axes or {}), targets)
                return tuple(poses[index] for index in order)
        raise OutOfReachError(f"{sun} would need the model turned between its exposures.")


def divergence_deg(rig: Rig, poses: Sequence[Pose], radius_mm: float) -> float:
    """Returns how far off the light is at the part of the model furthest from every aim."""
    first = poses[0]
    light = rig.mechanism.forward(first.axes or {}, first.lamp.index if first.lamp else 0)
    if len(poses) > 1:
        radius_mm = tiles.furthest_mm(np.array([pose.aim_mm for pose in poses]), radius_mm)
    elif first.aim_mm and not light.parallel_width_mm:
        # The true ray goes on through a raised point to the ground.
        ray = light.seen_from(first.aim_mm)
        radius_mm += math.hypot(*(first.aim_mm - ray * first.aim_mm[2] / max(ray[2], 0.01))[:2])
    return light.divergence_deg(radius_mm)


def length_error(altitude_deg: float, divergence_deg: float, error_deg: float) -> float:
    """Returns how far out a shadow's tip may be, as a share of the shadow's length."""
    altitude = math.radians(min(max(altitude_deg, 0.1), 89.9))
    # The length is height / tan(altitude). Spread along the ground is foreshortened by the sine.
    off = math.tan(math.radians(divergence_deg)) + math.radians(error_deg) / math.sin(altitude)
    return off / math.cos(altitude)


def shadow_error(altitude_deg: float, divergence_deg: float, error_deg: float) -> str:
    """Says how far out a shadow's length may be, with the sun at that altitude."""
    share = length_error(altitude_deg, divergence_deg, error_deg)
    length_mm = _EXAMPLE_HEIGHT_MM / math.tan(math.radians(min(max(altitude_deg, 0.1), 89.9)))
    return (
        f"With the lowest sun, {altitude_deg:.0f}° high, a shadow that ends on the model may be "
        f"{share:.1%} too long or short: {share * length_mm:.1f} mm for a building "
        f"{_EXAMPLE_HEIGHT_MM} mm tall."
    )
