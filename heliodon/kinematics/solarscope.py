"""A fixed table under an arc rail, which slides along two tilting bars and carries the lamp."""

import math

from heliodon.inputs.tables import Number, Positive
from heliodon.kinematics.chain import EAST, NORTH, Chain
from heliodon.kinematics.mechanism import Aim, Axes, Beam, Joint, Mechanism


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
