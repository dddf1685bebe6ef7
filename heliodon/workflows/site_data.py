"""What stands round a site, and how warm it is: the inputs that charts and shading share."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heliodon.errors import InputError
from heliodon.inputs import remarks
from heliodon.inputs.numbers import parse_within
from heliodon.inputs.spelling import argument
from heliodon.solar.site import Site, find_site
from heliodon.workflows.model_skyline import ModelSource

if TYPE_CHECKING:
    from heliodon.shading.comfort import Climate
    from heliodon.shading.obstruction import Skyline

_SAME_CLIMATE_DEG = 2


@dataclass(frozen=True, kw_only=True)
class SkylineSource(ModelSource):
    survey: Path | str | None = None
    azimuth_zero: str | None = None

    def skyline(self, latitude_deg: float | None = None) -> "Skyline | None":
        """The site's latitude settles how some horizon files count their azimuths."""
        if self.survey and self.model:
            raise InputError(f"Give {argument('survey')} or {argument('model')}, not both.")
        if self.survey:
            from heliodon.shading.obstruction import read_survey

            return read_survey(
                Path(self.survey), azimuth_zero=self.azimuth_zero, latitude_deg=latitude_deg
            )
        if self.azimuth_zero is not None:
            raise InputError(f"{argument('azimuth_zero')} goes with {argument('survey')}.")
        return self.model_skyline() if self.model else None


@dataclass(frozen=True, kw_only=True)
class ClimateSource:
    weather: Path | str | None = None
    weather_shift: float | str | None = None
    temperatures: Any = None
    swing: float | str = 10
    shade_above: float | str | None = None

    def site_and_climate(self, where: dict[str, Any]) -> "tuple[Site, Climate | None]":
        """`where` has the arguments of `find_site`. With none, a weather file gives the site."""
        check_weather_shift(self.weather, self.weather_shift)
        if not self.weather and self.temperatures is None:
            return find_site(**where), None
        from heliodon.shading.comfort import Climate, read_temperatures
        from heliodon.shading.weather import read_epw

        if self.weather and self.temperatures is not None:
            raise InputError(f"Give {argument('weather')} or {argument('temperatures')}, not both.")
        if self.weather:
            weather = read_epw(Path(self.weather), self.weather_shift)
            site, climate = site_beside(weather.site, where), Climate.from_weather(weather)
        else:
            listed = not isinstance(self.temperatures, str | Path)
            typed = ",".join(map(str, self.temperatures)) if listed else str(self.temperatures)
            swing_k = parse_within(self.swing, argument("swing"), 0, 40)
            site, climate = find_site(**where), read_temperatures(typed, swing_k)
        if self.shade_above is not None:
            above_c = parse_within(self.shade_above, argument("shade_above"), -20, 50)
            climate = dataclasses.replace(climate, shade_above_c=above_c)
        return site, climate


def check_weather_shift(weather: Path | str | None, shift: float | str | None) -> None:
    if shift is not None and not weather:
        raise InputError(f"{argument('weather_shift')} goes with {argument('weather')}.")


def site_beside(station: Site, where: dict[str, Any]) -> Site:
    """The site in `where`, or else the weather station's. It warns if the two are far apart."""
    if all(value is None for value in where.values()):
        return station
    site = find_site(**where)
    east_deg = 0.0
    if site.longitude_deg is not None and station.longitude_deg is not None:
        east_deg = (site.longitude_deg - station.longitude_deg + 180) % 360 - 180
    if max(abs(site.latitude_deg - station.latitude_deg), abs(east_deg)) > _SAME_CLIMATE_DEG:
        remarks.warn(f"The weather file is for {station}, which is far from {site}.")
    return site
