"""What stands round a site, and how warm it is: the inputs that charts and shading share."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heliodon.errors import InputError
from heliodon.inputs.numbers import parse_within
from heliodon.inputs.spelling import argument
from heliodon.solar.site import Site, find_site
from heliodon.workflows.model_skyline import ModelSource

if TYPE_CHECKING:
    from heliodon.shading.comfort import Climate
    from heliodon.shading.obstruction import Skyline


@dataclass(frozen=True, kw_only=True)
class SkylineSource(ModelSource):
    survey: Path | str | None = None

    def skyline(self) -> "Skyline | None":
        if self.survey and self.model:
            raise InputError(f"Give {argument('survey')} or {argument('model')}, not both.")
        if self.survey:
            from heliodon.shading.obstruction import read_survey

            return read_survey(Path(self.survey))
        return self.model_skyline() if self.model else None


@dataclass(frozen=True, kw_only=True)
class ClimateSource:
    weather: Path | str | None = None
    temperatures: Any = None
    swing: float | str = 10
    shade_above: float | str | None = None

    def site_and_climate(self, where: dict[str, Any]) -> "tuple[Site, Climate | None]":
        """`where` has the arguments of `find_site`. With none, a weather file gives the site."""
        if not self.weather and self.temperatures is None:
            return find_site(**where), None
        from heliodon.shading.comfort import Climate, read_temperatures
        from heliodon.shading.weather import read_epw

        if self.weather and self.temperatures is not None:
            raise InputError(f"Give {argument('weather')} or {argument('temperatures')}, not both.")
        if self.weather:
            weather = read_epw(Path(self.weather))
            given = any(value is not None for value in where.values())
            site, climate = (
                find_site(**where) if given else weather.site,
                Climate.from_weather(weather),
            )
        else:
            listed = not isinstance(self.temperatures, str | Path)
            typed = ",".join(map(str, self.temperatures)) if listed else str(self.temperatures)
            swing_k = parse_within(self.swing, argument("swing"), 0, 40)
            site, climate = find_site(**where), read_temperatures(typed, swing_k)
        if self.shade_above is not None:
            above_c = parse_within(self.shade_above, argument("shade_above"), -20, 50)
            climate = dataclasses.replace(climate, shade_above_c=above_c)
        return site, climate
