"""A fixed table under an arc rail, which slides along two tilting bars and carries the lamp."""

import math

import numpy as np

from heliodon.inputs.tables import Number, Positive
from heliodon.kinematics.frames import about_x, about_y
from heliodon.kinematics.mechanism import Aim, Axes, Joint, Light, Mechanism


class Solarscope(Mechanism):
    rail_radius_mm: Positive
    beam_width_mm: Number = 0.0

    joints = (
        Joint("tilt", "deg", "Tilt the bars to", "their north ends rise", "latitude"),
        Joint(
            "slider", "mm", "Slide the rail to", "the rail moves to the bars' north ends", "date"
        ),
        Joint("carriage", "deg", "Move the carriage to", "the lamp moves west", "hour", wraps=True),
    )

    def inverse(self, aim: Aim) -> dict[str, float]:
        return {
            "tilt_deg": aim.latitude_deg,
            "slider_mm": self.rail_radius_mm * math.tan(math.radians(aim.declination_deg)),
            "carriage_deg": aim.hour_angle_deg,
        }

    def forward(self, axes: Axes, lamp_index: int = 0) -> Light:
        at_noon_mm = np.array([0, axes["slider_mm"], self.rail_radius_mm])
        lamp_mm = about_x(axes["tilt_deg"]) @ about_y(-axes["carriage_deg"]) @ at_noon_mm
        return Light(lamp_mm, math.hypot(*lamp_mm), self.beam_width_mm)

    def latitude_shown_deg(self, axes: Axes) -> float:
        return axes["tilt_deg"]

    def lamp_aim_deg(self, axes: Axes) -> float:
        return math.degrees(math.atan(axes["slider_mm"] / self.rail_radius_mm))
