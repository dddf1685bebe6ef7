"""The [light] table of a study file."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from heliodon.inputs.tables import Count, KeyProblem, Number, Table


class LightTable(Table):
    aim_mm: Annotated[tuple[Number, ...], Field(min_length=3, max_length=3)] | None = None
    exposures: Annotated[Count, Field(le=100)] = 1

    @model_validator(mode="after")
    def _aims_in_one_way(self) -> Self:
        if self.aim_mm and self.exposures > 1:
            raise KeyProblem(
                "exposures", "cannot go with aim_mm, since each exposure has its own aim. Keep one."
            )
        return self
