"""What a 3D model hides of the sky from one point."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heliodon.errors import InputError
from heliodon.inputs.numbers import keyword, parse_bearing, parse_several
from heliodon.inputs.spelling import argument

if TYPE_CHECKING:
    from heliodon.shading.obstruction import Skyline


@dataclass(frozen=True, kw_only=True)
class ModelSource:
    model: Path | str | None = None
    at: Any = None
    bearing: float | str = 0
    up: str | None = None

    def model_skyline(self) -> "Skyline":
        from heliodon.kinematics.frames import about_z
        from heliodon.scene.model_files import bundled_model, read_model
        from heliodon.scene.placing import Up, upright
        from heliodon.scene.sky_view import SkyView

        point = parse_several(
            self.at, 3, f"{argument('at')} needs the point's x,y,z, such as 12,-4,1.5."
        )
        model = bundled_model(str(self.model)) or read_model(Path(self.model or ""))
        typed_up = keyword(self.up or model.up or "z")
        if typed_up not in ("y", "z"):
            raise InputError(f"{argument('up')} must be z or y.")
        up: Up = "y" if typed_up == "y" else "z"
        about_point = upright(model.triangles, up) - upright(point, up)
        return SkyView(about_point @ about_z(-parse_bearing(self.bearing)).T).hides
