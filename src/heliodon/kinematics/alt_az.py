"""A turntable, and a lamp on an arm that rises over it."""

from heliodon.inputs.tables import Positive
from heliodon.kinematics.frames import about_x, about_z
from heliodon.kinematics.mechanism import Aim, Axes, Joint, Light, Mechanism
from heliodon.solar.angles import altitude_azimuth_deg


class AltAz(Mechanism):
    lamp_distance_mm: Positive

    joints = (
        Joint(
            "turntable",
            "deg",
            "Turn the table to",
            "it turns anticlockwise from above",
            "azimuth",
            wraps=True,
        ),
        Joint("arm", "deg", "Raise the arm to", "the lamp rises", "altitude"),
    )

    def inverse(self, aim: Aim) -> dict[str, float]:
        altitude_deg, azimuth_deg = altitude_azimuth_deg(aim.direction)
        return {"turntable_deg": float(azimuth_deg), "arm_deg": float(altitude_deg)}

    def forward(self, axes: Axes, lamp_index: int = 0) -> Light:
        lamp_mm = about_x(axes["arm_deg"]) @ (0, self.lamp_distance_mm, 0)
        return Light.from_point(about_z(axes["turntable_deg"]).T @ lamp_mm)
