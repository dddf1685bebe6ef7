"""What the 3D models say that the true sun does: pictures, maps and figures for marked areas."""

import datetime as dt
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from PIL import Image, ImageDraw

from heliodon import wording
from heliodon.errors import InputError
from heliodon.inputs.files import replacing
from heliodon.scene.areas import Area, lay
from heliodon.scene.model_files import read_triangles
from heliodon.scene.placing import field_mm
from heliodon.scene.rays import RayCaster
from heliodon.scene.studio import Studio
from heliodon.scene.views import Eye, View, project
from heliodon.solar.angles import Floats, direction
from heliodon.solar.site import Site
from heliodon.study.models import terrains_of
from heliodon.study.records import Record, marking_of
from heliodon.study.report import sunlight
from heliodon.study.report.document import Block, Gallery, Heading, Picture, Table, Text
from heliodon.study.report.figures import Found
from heliodon.study.report.lettering import add_north_arrow, add_scale_bar, with_legend

_MAP_PX = 720
_NEW_SHADOW = (214, 69, 36)
_MOST_BANDS = 9


class Predictions:
    def __init__(self, folder: Path, about: Record, width_px: int) -> None:
        self._folder, self._about = folder / "predictions", about
        self._names = [variant["name"] for variant in about["variants"]]
        self._models = [read_triangles(folder / each["model"]) for each in about["variants"]]
        self._scale: float = about["model"]["scale"]
        self._casters = list(map(RayCaster, self._models))
        self._rule = about["analysis"] | {"summer_time": about["site"]["summer_time"]}
        self.areas: dict[str, Area] = {}
        self.refusals: list[str] = []
        """Why some areas have no figures."""
        ground_mm = about["model"].get("ground", {}).get("above_table_mm", 0)
        terrains = terrains_of(self._models, self._scale, ground_mm) if about["areas"] else []
        for area in about["areas"]:
            try:
                self.areas[area["name"]] = lay(marking_of(area), terrains, self._names, self._scale)
            except InputError as why:
                self.refusals.append(
                    f"The area {wording.quoted(area['name'])} has no figures: {why}"
                )
        whole = sunlight.view_of(about)
        view = whole.resized(min(width_px, whole.width_px))
        self._studios = [Studio(model, view) for model in self._models]
        across_mm = whole.mm_per_px * min(whole.width_px, whole.height_px)
        if about["view"]["kind"] != "plan":
            across_mm = field_mm(self._models)
        plan = View.plan((whole.width_px, whole.height_px), across_mm)
        self._map_view = plan.resized(min(_MAP_PX, whole.width_px))
        self.step_min = sunlight.step_min(self._models)

    def true_sun(self, shot: Record) -> Path:
        studio = self._studios[self._names.index(shot["variant"])]
        return self._save(studio.picture(_sun(shot)), studio, f"{shot['id']}.jpg")

    def new_shadow(self, shot: Record) -> Path:
        before, after = self._studios[0], self._studios[self._names.index(shot["variant"])]
        sun = _sun(shot)
        new = np.maximum(before.sunlit(sun) - after.sunlit(sun), 0) * sunlight.unchanged(
            before, after
        )
        picture = after.picture(sun)
        picture.paste(_NEW_SHADOW, mask=Image.fromarray((215 * new).astype(np.uint8)))
        return self._save(picture, after, f"{shot['id']}_new-shadow.jpg")

    def shares(self, shot: Record) -> dict[str, float]:
        """Of each marked area, in sun."""
        index = self._names.index(shot["variant"])
        return {
            name: float(area.patches[index].sunlit(self._casters[index], _sun(shot)).mean())
            for name, area in self.areas.items()
        }

    def figures(self, site: Site, dates: dict[dt.date, bool]) -> Found:
        """Of every area on every date. `dates` says of each whether its times are clock times."""
        found = {}
        for date, by_clock in dates.items() if self.areas else ():
            period = sunlight.Period.of(site, date, by_clock, self._rule, self.step_min)
            for name, area in self.areas.items():
                found[name, date] = sunlight.area_sunlight(
                    area.patches, self._casters, period, self._rule, self._scale
                )
        return {(name, date): found[name, date] for name in self.areas for date in dates}

    def sections(self, site: Site, dates: dict[dt.date, bool], figures: Found) -> Iterator[Block]:
        """`dates` says of each whether its times are clock times."""
        rule = self._rule
        kinds = wording.listing(
            sorted({"clock" if each else "solar" for each in dates.values()}), "or"
        )
        within = rule["period"] + (f", {kinds} time" if ":" in rule["period"] else "")
        if rule["lowest_sun_deg"]:
            within += f", with the sun above {wording.number(rule['lowest_sun_deg'])}°"

        if self.areas:
            yield Heading("Sunlight on the marked areas")
            yield Text(f"Calculated from the 3D model, {within}, under a cloudless sky.")
            yield from self._area_tables(list(dates), figures)
        yield Heading("Hours of sun")
        yield Text(f"Calculated from the 3D model, on every surface seen from above, {within}.")
        step_min = 2 * self.step_min
        yield self._maps(
            {d: sunlight.Period.of(site, d, clock, rule, step_min) for d, clock in dates.items()}
        )

    def _area_tables(self, dates: list[dt.date], figures: Found) -> Iterator[Block]:
        rule = self._rule
        or_area = f" or {rule['or_area_m2']:g} m²" if rule["or_area_m2"] else ""
        headings = [
            "Date",
            "Variant",
            "Mean share in sun",
            f"Hours with {rule['share_percent']:g}%{or_area} in sun",
            f"Share that gets {rule['hours']:g} h",
            "Hours at its centre",
            "New shadow, m² × h",
        ]
        for name in self.areas:
            rows = []
            for date in dates:
                found = figures[name, date]
                rows += [
                    [
                        wording.date(date),
                        variant,
                        f"{each.mean_share:.0%}",
                        f"{each.hours_with_share:.1f}",
                        f"{each.share_with_hours:.0%}" + _change(each, found[0]),
                        f"{each.hours_at_centre:.1f}",
                        "–" if each is found[0] else f"{each.new_shadow_m2_h:,.1f}",
                    ]
                    for variant, each in zip(self._names, found, strict=True)
                ]
            yield Heading(f"{name}, {wording.number(found[0].area_m2, 1)} m²", 3)
            head, *body = [
                row if len(self._names) > 1 else [row[0], *row[2:-1]] for row in [headings, *rows]
            ]
            yield Table(head, body)

    def _maps(self, periods: dict[dt.date, sunlight.Period]) -> Gallery:
        studios = [Studio(model, self._map_view, samples=1) for model in self._models]
        most_h = max(period.hours for period in periods.values())
        pictures = []
        for date, period in periods.items():
            hours, lost = sunlight.hours_maps(studios, period)
            day = wording.date(date)
            for index, name in enumerate(self._names):
                path = self._map(
                    studios[index], hours[index], most_h, "YlGnBu_r", f"{date}_hours-{index + 1}"
                )
                title = f"{day}, {name}".removesuffix(", ")
                pictures.append(
                    Picture(path, title, (f"Hours of sun, of {period.hours:.1f} possible",))
                )
            for index, name in list(enumerate(self._names))[1:]:
                path = self._map(
                    studios[index], lost[index], most_h, "OrRd", f"{date}_lost-{index + 1}"
                )
                lines = (f"Hours of sun lost, against {self._names[0]}",)
                pictures.append(Picture(path, f"{day}, new shadow of {name}", lines))
        return Gallery(pictures, min(max(len(pictures), 2), 3))

    def _map(self, studio: Studio, hours: Any, most_h: float, palette: str, stem: str) -> Path:
        band_h = next(size for size in (0.5, 1, 2, 3) if most_h <= size * _MOST_BANDS)
        count = max(math.ceil(most_h / band_h - 0.05), 1)
        colours = (
            colormaps[palette](np.linspace(0.15 if palette == "OrRd" else 0, 1, count))[:, :3] * 255
        )
        bands = (hours / band_h).astype(int).clip(0, count - 1)
        rgb = colours[bands]
        if palette == "OrRd":
            rgb[hours < 0.2] = 247
        picture = Image.fromarray((rgb * studio.outlines[:, :, None] ** 2).astype(np.uint8))
        self._annotate(picture, studio)
        with replacing(path := self._folder / f"{stem}.png") as file:
            with_legend(picture, colours, band_h).save(file, "PNG")
        return path

    def _save(self, picture: Image.Image, studio: Studio, name: str) -> Path:
        self._annotate(picture, studio)
        with replacing(self._folder / name) as file:
            picture.save(file, "JPEG", quality=85)
        return self._folder / name

    def _annotate(self, picture: Image.Image, studio: Studio) -> None:
        view = studio.view
        for area in self.areas.values():
            corners_mm = area.corners_mm
            draw = ImageDraw.Draw(marked := picture.copy())
            ring = [
                (x, y) for x, y, _ in project(view.matrix(), [*corners_mm, corners_mm[0]]).tolist()
            ]
            draw.line(ring, "white", max(picture.width // 160, 2))
            draw.line(ring, "#0a7d4f", max(picture.width // 320, 1))
            # A plan shows an area even under a roof. From the side, that would mislead.
            seen = studio.sees(*_front_plane(area, view))
            picture.paste(marked, mask=Image.fromarray(seen | math.isinf(view.eye.distance_mm)))
        add_north_arrow(picture, view.north_deg)
        if math.isinf(view.eye.distance_mm):
            add_scale_bar(picture, view.width_px * view.mm_per_px * self._scale / 1000)


def _front_plane(area: Area, view: View) -> tuple[Floats, Floats]:
    """The normal and a point of a plane that lies along the area, and hides all of it."""
    points = area.patches[0].points_mm
    normal = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][2]
    return normal, points[(points @ normal * (normal @ view.eye.direction)).argmax()]


def _sun(shot: Record) -> Eye:
    return Eye(direction(shot["sun"]["altitude_deg"], shot["sun"]["azimuth_deg"]))


def _change(after: sunlight.AreaSunlight, before: sunlight.AreaSunlight) -> str:
    if after is before or not before.share_with_hours:
        return ""
    return f" ({after.share_with_hours / before.share_with_hours:.2f} of the first)"
