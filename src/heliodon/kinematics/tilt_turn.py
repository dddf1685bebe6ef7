"""A drawing board in a fixed level beam: it spins about its own normal and leans to the lamp."""

from heliodon.inputs.tables import Positive
from heliodon.kinematics.frames import about_x, about_z
from heliodon.kinematics.mechanism import Aim, Axes, Joint, Light, Mechanism
from heliodon.solar.angles import altitude_azimuth_deg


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

    def inverse(self, aim: Aim) -> dict[str, float]:
        altitude_deg, azimuth_deg = altitude_azimuth_deg(aim.direction)
        return {"turn_deg": float(azimuth_deg), "tilt_deg": float(altitude_deg)}

    def forward(self, axes: Axes, lamp_index: int = 0) -> Light:
        board = about_x(-axes["tilt_deg"]) @ about_z(axes["turn_deg"])
        return Light.from_point(board.T @ (0, self.lamp_distance_mm, 0))
