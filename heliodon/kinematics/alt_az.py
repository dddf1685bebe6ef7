"""A turntable, and a lamp on an arm that rises over it."""

from heliodon.inputs.tables import Positive
from heliodon.kinematics.chain import EAST, UP, Chain
from heliodon.kinematics.mechanism import Aim, Joint, Mechanism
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

    def carry_lamp(self, chain: Chain) -> None:
        chain.start(0, self.lamp_distance_mm, 0)
        chain.turn("arm", EAST)
        chain.turn("turntable", UP, -1)
