"""Options that `chart` and `shade` share."""

import dataclasses
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from heliodon.cli import output
from heliodon.cli.options import Where, option
from heliodon.errors import InputError
from heliodon.inputs.numbers import keyword, parse_bearing, parse_number, parse_within

if TYPE_CHECKING:
    from heliodon.charts.sheet import Sheet
    from heliodon.shading.comfort import Climate
    from heliodon.shading.obstruction import Skyline
    from heliodon.shading.window import Window
    from heliodon.solar.site import Site

Facing = Annotated[
    str | None, option("--facing", "DEG", "The way that the wall faces: 165, or SSE.")
]
Btu = Annotated[bool, option("--btu", "", "In Btu/ft²h, not W/m².")]


@dataclass(frozen=True)
class Drawing:
    out: Annotated[Path | None, option("--out", "FILE", "Draw it as .svg, .pdf or .png.")] = None
    paper: Annotated[str, option("--paper", "SIZE", "For a PDF: A4, the default, or Letter.")] = (
        "a4"
    )

    def save(self, *sheets: "Sheet") -> list[str]:
        from heliodon.charts.sheet import save

        if self.out is None:
            raise InputError("Say where to draw it, as in --out chart.pdf.")
        return list(map(str, save(sheets, self.out, self.paper)))


@dataclass(frozen=True)
class Surroundings:
    survey: Annotated[Path | None, option("--survey", "CSV", "Buildings or horizon angles.")] = None
    model: Annotated[Path | None, option("--model", "FILE", "A 3D model, with --at.")] = None
    at: Annotated[str | None, option("--at", "X,Y,Z", "The point, in the model's coordinates.")] = (
        None
    )
    bearing: Annotated[str, option("--bearing", "DEG", "Of the model's north. Default: 0.")] = "0"
    up: Annotated[str | None, option("--up", "z|y", "The model's up axis. Default: y for GLB.")] = (
        None
    )

    def skyline(self) -> "Skyline | None":
        if self.survey and self.model:
            raise InputError("Give --survey or --model, not both.")
        if self.survey:
            from heliodon.shading.obstruction import read_survey

            return read_survey(self.survey)
        return self._from_model(self.model) if self.model else None

    def _from_model(self, path: Path) -> "Skyline":
        from heliodon.kinematics.frames import about_z
        from heliodon.scene.model_files import read_triangles
        from heliodon.scene.placing import Up, upright
        from heliodon.scene.sky_view import SkyView

        point = numbers(self.at or "", 3, "--at needs the point's x,y,z, such as 12,-4,1.5.")
        typed_up = keyword(self.up or ("y" if path.suffix.lower() == ".glb" else "z"))
        if typed_up not in ("y", "z"):
            raise InputError("--up must be z or y.")
        up: Up = "y" if typed_up == "y" else "z"
        about_point = upright(read_triangles(path), up) - upright(point, up)
        return SkyView(about_point @ about_z(-parse_bearing(self.bearing)).T).hides


@dataclass(frozen=True)
class Temperatures:
    weather: Annotated[
        Path | None, option("--weather", "EPW", "A weather file, which also gives the site.")
    ] = None
    temperatures: Annotated[
        str | None, option("--temperatures", "CSV|LIST", "Monthly, in °C: a file, or 12 means.")
    ] = None
    swing: Annotated[
        str, option("--swing", "K", "A day's range, with means alone. Default: 10.")
    ] = "10"
    shade_above: Annotated[
        str | None,
        option("--shade-above", "C", "Default: the hottest month's neutral temperature."),
    ] = None

    def site_and_climate(self, where: Where) -> "tuple[Site, Climate | None]":
        if not (self.weather or self.temperatures):
            return where.site(), None
        from heliodon.shading.comfort import Climate, read_temperatures
        from heliodon.shading.weather import read_epw

        if self.weather and self.temperatures:
            raise InputError("Give --weather or --temperatures, not both.")
        if self.weather:
            weather = read_epw(self.weather)
            site, climate = (
                weather.site if where == Where() else where.site(),
                Climate.from_weather(weather),
            )
        else:
            site, climate = (
                where.site(),
                read_temperatures(
                    self.temperatures or "", parse_within(self.swing, "--swing", 0, 40)
                ),
            )
        above_c = (
            None
            if self.shade_above is None
            else parse_within(self.shade_above, "--shade-above", -20, 50)
        )
        return site, dataclasses.replace(climate, shade_above_c=above_c)


@dataclass(frozen=True)
class Opening:
    facing: Facing = None
    width: Annotated[str, option("--width", "W", "Of the window, in any unit. Default: 1.")] = "1"
    height: Annotated[str, option("--height", "H", "Of the window. Default: 1.")] = "1"
    gap: Annotated[str, option("--gap", "H", "From its head up to the overhang's edge.")] = "0"

    def window(self) -> "Window":
        from heliodon.shading.window import Window

        return Window(
            wall_deg(self.facing), length(self.width, "--width"), length(self.height, "--height")
        )


def wall_deg(facing: str | None) -> float:
    if facing is None:
        raise InputError("Say which way the wall faces, as in --facing 165 or --facing south.")
    return parse_bearing(facing)


def length(typed: str, name: str) -> float:
    return parse_within(typed, name, 0.001, 1e6)


def finish(
    json: bool, result: dict[str, Any], rows: Sequence[Sequence[str]], drawing: Drawing
) -> None:
    if json:
        output.print_json(result)
    else:
        output.print_table(rows)
        if drawing.out:
            print(f"Wrote {drawing.out}.")


def numbers(typed: str, count: int, advice: str) -> list[float]:
    """Parted by commas; or by x, semicolons or spaces, which leaves room for decimal commas."""
    parts = (
        re.split(r"\s*[x×;]\s*|,?\s+", typed.strip())
        if re.search(r"[x×;\s]", typed.strip())
        else typed.split(",")
    )
    if len(parts) != count:
        raise InputError(advice)
    return list(map(parse_number, parts))
