"""A drawing board in a fixed level beam: it spins about its own normal and leans to the lamp."""

from heliodon.inputs.tables import Positive
from heliodon.kinematics.chain import EAST, UP, Chain
from heliodon.kinematics.frames import about_x, about_z
from heliodon.kinematics.mechanism import Aim, Axes, Joint, Mechanism
from heliodon.kinematics.shapes import BESIDE_A_RAIL, on_rail
from heliodon.solar.angles import Floats, altitude_azimuth_deg


class TiltTurn(Mechanism):
    lamp_distance_mm: Positive

    joints = (
        Joint(
            "turn",
            "deg",
            "Turn the board to",
            "it turns anticlockwise, seen face on",
            "azimuth",
            wraps=True,
        ),
        Joint("tilt", "deg", "Tilt the board to", "it leans to face the lamp", "altitude"),
    )
    viewpoint = BESIDE_A_RAIL

    def inverse(self, aim: Aim) -> dict[str, float]:
        altitude_deg, azimuth_deg = altitude_azimuth_deg(aim.direction)
        return {"turn_deg": float(azimuth_deg), "tilt_deg": float(altitude_deg)}

    def carry_lamp(self, chain: Chain) -> None:
        chain.start(0, self.lamp_distance_mm, 0)
        chain.turn("tilt", EAST)
        chain.turn("turn", UP, -1)

    def table_in_room(self, axes: Axes) -> Floats:
        return about_z(-90) @ about_x(-axes["tilt_deg"]) @ about_z(axes["turn_deg"])

    def lamp_in_room(self, towards_lamp: Floats) -> Floats:
        return on_rail(towards_lamp)
