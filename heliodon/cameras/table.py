"""The [camera] table of a study file."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from heliodon.inputs.tables import Count, KeyProblem, Number, Positive, Table

CameraKind = Literal["sim", "gphoto2", "command", "shutter", "prompt"]
CAMERA_KINDS: tuple[str, ...] = get_args(CameraKind)
_Pixels = Annotated[Count, Field(ge=16, le=4096)]
_USUAL_EXPOSURE_S = {"sim": 0.0, "gphoto2": 3.0, "command": 3.0, "shutter": 2.0, "prompt": 10.0}


class CameraTable(Table):
    kind: CameraKind = "sim"
    view: Literal["plan", "oblique"] = "plan"
    view_from_deg: Number | None = None
    view_altitude_deg: Annotated[Number, Field(ge=15, le=85)] = 38.0
    width_px: _Pixels = 1280
    height_px: _Pixels = 960
    field_mm: Positive | None = None
    north_deg: Number | None = None
    sheet: bool = False
    command: tuple[str, ...] = ()
    ending: Annotated[str, Field(pattern=r"^\.?[A-Za-z0-9]{1,5}$")] = "jpg"
    timeout_s: Annotated[Positive, Field(le=3600)] = 60.0
    exposure_s: Annotated[Positive, Field(le=600)] | None = None

    @property
    def seconds_each(self) -> float:
        return self.exposure_s or _USUAL_EXPOSURE_S[self.kind]

    @property
    def keeps_photographs(self) -> bool:
        """Whether they stay in the camera until they are matched to the shots."""
        return self.kind in ("shutter", "prompt")

    @property
    def takes_lamp_off(self) -> bool:
        """Whether each shot also gets a photograph with the lamp off."""
        return self.sheet and not self.keeps_photographs

    @model_validator(mode="after")
    def _command_says_where_to_write(self) -> Self:
        if self.kind == "command" and not any("{file}" in word for word in self.command):
            raise KeyProblem(
                "command",
                'must list a program and its arguments, with "{file}" where the photograph '
                'goes: ["rpicam-still", "-o", "{file}"].',
            )
        return self
