"""Hours of true, parallel sun, calculated from the 3D models."""

import datetime as dt
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from heliodon.scene.patches import Patch
from heliodon.scene.rays import RayCaster
from heliodon.scene.studio import Studio
from heliodon.scene.sun_map import SunMap
from heliodon.scene.views import Eye, View
from heliodon.solar.angles import Floats, sun_vector
from heliodon.solar.position import sun_at_hour
from heliodon.solar.site import Site
from heliodon.study.records import Record
from heliodon.study.schedule import Times

_MANY_TRIANGLES = 100_000
_HALVINGS = 3
# An hour of clock time is up to a second short of an hour of solar time.
_ROUNDING_H = 0.005


@dataclass(frozen=True)
class Period:
    """Part of a day, as suns at the middles of equal steps."""

    suns: list[Eye]
    step_h: float
    times: Times
    starts_solar_h: Floats
    """When each sun's step begins."""

    @classmethod
    def of(cls, site: Site, date: dt.date, by_clock: bool, rule: Record, step_min: int) -> "Period":
        times = Times.on(site, date, by_clock=by_clock, summer_time=rule["summer_time"])
        first_h, last_h = times.span_solar_h(rule["period"])
        count = max(math.ceil((last_h - first_h) * 60 / step_min - 1e-6), 1)
        step_h = (last_h - first_h) / count
        starts_h = first_h + step_h * np.arange(count)
        directions = _directions(times, starts_h + step_h / 2)
        is_up = directions[:, 2] > math.sin(math.radians(rule["lowest_sun_deg"]))
        return cls(list(map(Eye, directions[is_up])), step_h, times, starts_h[is_up])

    def spells_solar_h(self, passed: Any, test: Callable[[Eye], bool]) -> list[list[float]]:
        """When a test holds, given whether each sun `passed` it. Changes are found by halving."""
        middles_h, spells = self.starts_solar_h + self.step_h / 2, []
        for first, after in np.flatnonzero(np.diff(np.r_[0, passed, 0])).reshape(-1, 2):
            ends = []
            for inner, outer, way in ((first, first - 1, -1), (after - 1, after, 1)):
                hour, step_h = middles_h[inner] + way * self.step_h / 2, self.step_h / 4
                for _ in range(_HALVINGS if 0 <= outer < len(passed) else 0):
                    holds = test(Eye(_directions(self.times, np.array([hour]))[0]))
                    hour, step_h = hour + way * (step_h if holds else -step_h), step_h / 2
                ends.append(float(hour))
            spells.append(ends)
        return spells

    def hour(self, solar_h: float) -> float:
        """In the study's kind of time."""
        hour, day = float(solar_h), self.times.day
        if self.times.by_clock and day.date and (clock := sun_at_hour(day, hour).clock):
            midnight = dt.datetime.combine(day.date, dt.time())
            hour = (clock.replace(tzinfo=None) - midnight) / dt.timedelta(hours=1)
        return round(hour, 3) + 0.0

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
    sunlit_spells_h: list[tuple[float, float]]
    """While the rule's share of the area, or its square metres, is in sun."""
    area_m2: float


def step_min(models_mm: Sequence[Floats]) -> int:
    return 5 if max(map(len, models_mm)) < _MANY_TRIANGLES else 20


def hours_maps(studios: Sequence[Studio], period: Period) -> tuple[list[Any], list[Any]]:
    """Each variant's hours of sun, and the hours of the first variant's sun that it takes away."""
    view = studios[0].view
    hours, lost = np.zeros((2, len(studios), view.height_px, view.width_px), np.float32)
    maps = list(map(SunMap, studios))
    for sun in period.suns:
        lit = [each.sunlit(sun) for each in maps]
        for index, own in enumerate(lit):
            hours[index] += own
            if index:
                lost[index] += lit[0] > own
    kept = [unchanged(studios[0], studio) for studio in studios]
    return list(hours * period.step_h), list(lost * period.step_h * kept)


def unchanged(before: Studio, after: Studio) -> Any:
    """Where both show the same surface, and so where a shadow can be called new."""
    return np.abs(before.heights_mm - after.heights_mm) < 0.1 * before.view.mm_per_px


def area_sunlight(
    patches: Sequence[Patch],
    casters: Sequence[RayCaster],
    period: Period,
    rule: Record,
    scale: float,
) -> list[AreaSunlight]:
    """For each variant, which has its own patch and its own model."""
    area_m2 = patches[0].area_mm2 * (scale / 1000) ** 2
    needed = min(rule["share_percent"] / 100, (rule["or_area_m2"] or math.inf) / area_m2) - 1e-9
    lit = [
        np.array([patch.sunlit(caster, sun) for sun in period.suns], bool).reshape(
            -1, len(patch.points_mm)
        )
        for patch, caster in zip(patches, casters, strict=True)
    ]

    def figures(patch: Patch, caster: RayCaster, own: Any) -> AreaSunlight:
        spells = period.spells_solar_h(
            own.mean(axis=1) >= needed, lambda sun: patch.sunlit(caster, sun).mean() >= needed
        )
        hours = own.sum(axis=0) * period.step_h
        return AreaSunlight(
            mean_share=float(own.sum() / max(own.size, 1)),
            hours_with_share=round(sum((end - start for start, end in spells), 0.0), 2),
            share_with_hours=float((hours >= rule["hours"] - _ROUNDING_H).mean()),
            hours_at_centre=round(float(hours[patch.centre_index]), 2),
            new_shadow_m2_h=period.step_h * area_m2 * float((lit[0] & ~own).mean(axis=1).sum()),
            sunlit_spells_h=[(period.hour(start), period.hour(end)) for start, end in spells],
            area_m2=area_m2,
        )

    return list(map(figures, patches, casters, lit))


def _directions(times: Times, solar_h: Floats) -> Floats:
    day = times.day
    angles_deg = day.angles_deg(day.instant_of_solar_hour(12) + 3600 * (solar_h - 12))
    return np.asarray(sun_vector(day.site.latitude_deg, *angles_deg).T)


def view_of(about: Record) -> View:
    saved = about["view"]
    eye = Eye(np.array(saved["direction"]), saved["distance_mm"] or math.inf)
    return View(eye, saved["width_px"], saved["height_px"], saved["mm_per_px"], saved["drop_mm"])
