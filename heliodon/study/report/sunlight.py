"""Hours of true, parallel sun, calculated from the 3D models."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from heliodon.scene.patches import Patch
from heliodon.scene.studio import Studio, above_table
from heliodon.scene.views import Eye, View
from heliodon.solar.angles import Floats, sun_vector
from heliodon.solar.site import Site
from heliodon.study.records import Record
from heliodon.study.schedule import Times

_MANY_TRIANGLES = 100_000


@dataclass(frozen=True)
class Period:
    """Part of a day, as suns at the middles of equal steps."""

    suns: list[Eye]
    step_h: float

    @classmethod
    def of(cls, site: Site, date: dt.date, by_clock: bool, rule: Record, step_min: int) -> "Period":
        times = Times.on(site, date, by_clock=by_clock, summer_time=rule["summer_time"])
        first_h, last_h = times.span_solar_h(rule["period"])
        count = max(math.ceil((last_h - first_h) * 60 / step_min - 1e-6), 1)
        step_h = (last_h - first_h) / count
        after_noon_s = 3600 * (first_h - 12 + step_h * (np.arange(count) + 0.5))
        angles_deg = times.day.angles_deg(times.day.instant_of_solar_hour(12) + after_noon_s)
        lowest = math.sin(math.radians(rule["lowest_sun_deg"]))
        directions = sun_vector(site.latitude_deg, *angles_deg).T
        return cls([Eye(each) for each in directions if each[2] > lowest], step_h)

    @property
    def hours(self) -> float:
        return len(self.suns) * self.step_h


@dataclass(frozen=True)
class AreaSunlight:
    mean_share: float
    hours_with_share: float
    """For which the rule's share of the area, or its square metres, is in sun."""
    share_with_hours: float
    """That gets the rule's hours of sun."""
    hours_at_centre: float
    new_shadow_m2_h: float
    """Against the first variant."""


def step_min(models_mm: Sequence[Floats]) -> int:
    return 5 if max(map(len, models_mm)) < _MANY_TRIANGLES else 20


def hours_maps(studios: Sequence[Studio], period: Period) -> tuple[list[Any], list[Any]]:
    """Each variant's hours of sun, and the hours of the first variant's sun that it takes away."""
    view = studios[0].view
    hours, lost = np.zeros((2, len(studios), view.height_px, view.width_px), np.float32)
    for sun in period.suns:
        lit = np.array([studio.sunlit(sun) for studio in studios])
        hours += lit
        lost += np.maximum(lit[0] - lit, 0)
    kept = [unchanged(studios[0], studio) for studio in studios]
    return list(hours * period.step_h), list(lost * period.step_h * kept)


def unchanged(before: Studio, after: Studio) -> Any:
    """Where both show the same surface, and so where a shadow can be called new."""
    return np.abs(before.heights_mm - after.heights_mm) < 0.1 * before.view.mm_per_px


def area_sunlight(
    patch: Patch, models_mm: Sequence[Floats], period: Period, rule: Record, scale: float
) -> list[AreaSunlight]:
    area_m2 = patch.area_mm2 * (scale / 1000) ** 2
    needed = min(rule["share_percent"] / 100, (rule["or_area_m2"] or math.inf) / area_m2)
    lit = [
        np.array([patch.sunlit(model, sun) for sun in period.suns], bool).reshape(
            -1, len(patch.points_mm)
        )
        for model in map(above_table, models_mm)
    ]
    return [
        AreaSunlight(
            mean_share=float(each.sum() / max(each.size, 1)),
            hours_with_share=period.step_h * int((each.mean(axis=1) >= needed - 1e-9).sum()),
            share_with_hours=float(
                (each.sum(axis=0) * period.step_h >= rule["hours"] - 1e-6).mean()
            ),
            hours_at_centre=period.step_h * int(each[:, patch.centre_index].sum()),
            new_shadow_m2_h=period.step_h * area_m2 * float((lit[0] & ~each).mean(axis=1).sum()),
        )
        for each in lit
    ]


def view_of(about: Record) -> View:
    saved = about["view"]
    eye = Eye(np.array(saved["direction"]), saved["distance_mm"] or math.inf)
    return View(eye, saved["width_px"], saved["height_px"], saved["mm_per_px"], saved["drop_mm"])
