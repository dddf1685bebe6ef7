"""The [grbl] table of a machine file."""

from typing import Literal, Self

from pydantic import Field, model_validator

from heliodon.inputs.tables import KeyProblem, Table

Output = Literal["spindle", "flood", "mist"]


class GrblTable(Table):
    axes: dict[str, Literal["X", "Y", "Z", "x", "y", "z"]] = Field(default_factory=dict)
    """By the names of the axes' tables. Those left out take the free letters in order."""
    lamp: Output = "spindle"
    shutter: Output | Literal["none"] = "flood"

    @model_validator(mode="after")
    def _nothing_shared(self) -> Self:
        if self.lamp == self.shutter:
            raise KeyProblem("lamp", 'the shutter has that output; give shutter another, or "none"')
        if len({letter.upper() for letter in self.axes.values()}) < len(self.axes):
            raise KeyProblem("axes", "each axis needs a letter of its own")
        return self
