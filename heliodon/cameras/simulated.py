"""Renders the model under the lamp as it really stands, errors and all."""

import math
from pathlib import Path

from heliodon.control.command import Command
from heliodon.inputs.files import writing_to
from heliodon.kinematics.mechanism import Light
from heliodon.scene.placing import extent
from heliodon.scene.studio import Studio
from heliodon.scene.views import Eye, View
from heliodon.solar.angles import Floats


class SimCamera:
    def __init__(self, view: View) -> None:
        self._view = view

    def place(self, triangles_mm: Floats) -> None:
        self._studio = Studio(triangles_mm, self._view)
        self._radius_mm = extent(triangles_mm)[0]

    def capture(self, command: Command, folder: Path, caption: str) -> None:
        light = command.true_light()
        light = light and light.turned(command.status.model_turn_deg)
        picture = self._studio.picture(lamp_eye(light, self._radius_mm) if light else None)
        with writing_to(folder):
            picture.save(folder / "shot.jpg", quality=92, subsampling=0, comment="Simulated")

    def warnings(self) -> list[str]:
        return []

    def close(self) -> None:
        pass


def lamp_eye(light: Light, model_radius_mm: float) -> Eye:
    parallel = not light.divergence_deg(model_radius_mm)
    return Eye(light.direction, math.inf if parallel else light.path_mm)
