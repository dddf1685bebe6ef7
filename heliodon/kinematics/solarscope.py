"""A fixed table under an arc rail, which slides along two tilting bars and carries the lamp."""

import math

import numpy as np

from heliodon.inputs.tables import Number, Positive
from heliodon.kinematics.chain import EAST, NORTH, Chain
from heliodon.kinematics.frames import about_x, about_y
from heliodon.kinematics.mechanism import Aim, Axes, Beam, Joint, Mechanism, Travel
from heliodon.kinematics.shapes import FLOOR, Part
from heliodon.solar.angles import Floats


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

    def carry_lamp(self, chain: Chain) -> None:
        chain.start(0, 0, self.rail_radius_mm)
        chain.turn("carriage", NORTH, -1)
        chain.slide("slider", NORTH)
        chain.turn("tilt", EAST)

    @property
    def beam(self) -> Beam:
        return Beam(parallel_width_mm=max(self.beam_width_mm, 0))

    def latitude_shown_deg(self, axes: Axes) -> float:
        return axes["tilt_deg"]

    def lamp_aim_deg(self, axes: Axes) -> float:
        return math.degrees(math.atan(axes["slider_mm"] / self.rail_radius_mm))

    def parts(self, axes: Axes, travel: Travel, lamp: Floats) -> list[Part]:
        tilt = about_x(axes["tilt_deg"])
        across, along, up = tilt.T @ lamp
        radius, hour_angles_deg = math.hypot(across, up), np.linspace(*travel["carriage_deg"], 40)
        parts = [Part([tilt @ about_y(-deg) @ (0, along, radius) for deg in hour_angles_deg])]
        for side in (-radius, radius):
            parts.append(Part([tilt @ (side, -1.1, 0), tilt @ (side, 1.1, 0)]))
            parts.append(Part([(side, 0, 0), (side, 0, FLOOR), (0, 0, FLOOR)], faint=True))
        return parts
