"""Which latitudes, declinations and hours a machine's travel covers."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from heliodon.kinematics.mechanism import Aim, Mechanism, NoSolutionError, Travel
from heliodon.kinematics.settings import choose_setting
from heliodon.solar.angles import SOLSTICE_DEG

Spans = list[tuple[float, float]]
KEY_DAYS_DEG = {"June solstice": SOLSTICE_DEG, "equinox": 0.0, "December solstice": -SOLSTICE_DEG}


@dataclass(frozen=True)
class Reach:
    mechanism: Mechanism
    travel: Travel

    def latitudes_deg(self) -> Spans:
        """Where it shows the equinox at some time of day."""
        return _spans(
            lambda latitude: any(self._takes(latitude, 0, hour) for hour in (12, 9, 15)), -90, 90
        )

    def full_latitudes_deg(self) -> Spans:
        """Where it shows the solstices and the equinox from sunrise to sunset."""

        def whole_year(latitude_deg: float) -> bool:
            return all(
                self._takes(latitude_deg, declination_deg, hour)
                for declination_deg in KEY_DAYS_DEG.values()
                if (daylight := daylight_hours(latitude_deg, declination_deg))
                for hour in np.linspace(*daylight, 7)
            )

        return _spans(whole_year, -90, 90)

    def declinations_deg(self, latitude_deg: float) -> Spans:
        """The noon suns that it shows."""
        return _spans(lambda sun: self._takes(latitude_deg, sun, 12), -SOLSTICE_DEG, SOLSTICE_DEG)

    def solar_hours(self, latitude_deg: float, declination_deg: float) -> Spans:
        """The daylight hours that it shows."""
        daylight = daylight_hours(latitude_deg, declination_deg)
        if daylight is None:
            return []
        return _spans(lambda hour: self._takes(latitude_deg, declination_deg, hour), *daylight)

    def _takes(self, latitude_deg: float, declination_deg: float, hour: float) -> bool:
        try:
            choose_setting(
                self.mechanism, self.travel, Aim(latitude_deg, declination_deg, 15 * (hour - 12))
            )
        except NoSolutionError:
            return False
        return True


def daylight_hours(latitude_deg: float, declination_deg: float) -> tuple[float, float] | None:
    """Geometric sunrise and sunset in solar time. None in polar night."""
    cosine = -math.tan(math.radians(latitude_deg)) * math.tan(math.radians(declination_deg))
    if cosine > 1:
        return None
    half_day_h = math.degrees(math.acos(max(cosine, -1))) / 15
    return 12 - half_day_h, 12 + half_day_h


def _spans(holds: Callable[[float], bool], low: float, high: float) -> Spans:
    samples = [(value, holds(value)) for value in np.linspace(low, high, 181).tolist()]
    edges = [low] if samples[0][1] else []
    for (left, at_left), (right, at_right) in itertools.pairwise(samples):
        if at_left != at_right:
            for _ in range(12):
                middle = (left + right) / 2
                left, right = (middle, right) if holds(middle) == at_left else (left, middle)
            edges.append(left if at_left else right)
    if samples[-1][1]:
        edges.append(high)
    return list(zip(edges[::2], edges[1::2], strict=True))
