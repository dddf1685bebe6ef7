"""Checks a weather file against itself and against the sun.

Global radiation is beam × cos zenith + diffuse, and there is none at night. Both hold best when
the rows are given their true times, so the shift with the least misfit shows what those are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from heliodon.solar.angles import Floats

if TYPE_CHECKING:
    from heliodon.shading.weather import Weather

_MOST_ROWS = 3000
_FEWEST_ROWS = 6
# Sound files from five sources fit best within 2 minutes, and to 2% of their mean radiation.
_LEAST_SHIFT_MIN = 15
_MOST_MISFIT_SHARE = 0.15
_CLEAR_GAIN = 0.75
_CLEAR_GAIN_W_M2 = 2.0
_MOST_NIGHT_SHARE = 0.01
_SOLAR_CONSTANT_W_M2 = 1415  # in January


@dataclass(frozen=True)
class Timing:
    """The daylight rows of a file, to be tried at other times."""

    latitude_rad: float
    declinations_rad: Floats
    hour_angles_rad: Floats
    half_interval_min: float
    total: Floats
    beam: Floats
    diffuse: Floats

    @classmethod
    def of(cls, weather: "Weather") -> "Timing | None":
        """None if the file has too little radiation to tell anything."""
        values = weather.global_horizontal, weather.beam_normal, weather.diffuse_horizontal
        rows = np.flatnonzero(np.nansum(values, axis=0) > 0)
        if len(rows) < _FEWEST_ROWS:
            return None
        rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_ROWS)).astype(int)]
        declinations_rad, hour_angles_rad = np.radians(weather.sun_angles_deg(0.5))[:, rows]
        total, beam, diffuse = (each[rows] for each in values)
        latitude_rad, half_min = np.radians(weather.site.latitude_deg), weather.interval_s / 120
        return cls(latitude_rad, declinations_rad, hour_angles_rad, half_min, total, beam, diffuse)

    def misfit_w_m2(self, shift_min: float) -> float:
        """The RMS error with the rows that much later."""
        sines = self._sines(shift_min)
        up = np.maximum(sines, 0).sum(axis=0) / np.maximum((sines > 0).sum(axis=0), 1)
        errors = self.total - self.beam * up - self.diffuse
        # With a column missing, all that is known is that no more arrives than reaches the air.
        excess = np.fmax(np.fmax(self.total, self.diffuse) - _SOLAR_CONSTANT_W_M2 * up, 0)
        errors = np.where(np.isnan(errors), excess, errors)
        return float(np.sqrt(np.mean(errors**2)))

    def best_of(self, shifts_min: Sequence[float]) -> float:
        """The first shift, unless another is clearly better."""
        misfits = [self.misfit_w_m2(shift) for shift in shifts_min]
        clear = min(misfits) < min(_CLEAR_GAIN * misfits[0], misfits[0] - _CLEAR_GAIN_W_M2)
        return shifts_min[int(np.argmin(misfits))] if clear else shifts_min[0]

    def shift_min(self) -> int:
        """How much later the radiation belongs than its rows say. A slight shift counts as 0."""
        coarse = min(sorted(range(-720, 720, 30), key=abs), key=self.misfit_w_m2)
        best = int(self.best_of([0, *sorted(range(coarse - 20, coarse + 21, 2), key=abs)]))
        return best if abs(best) >= _LEAST_SHIFT_MIN else 0

    def disagreement(self, shift_min: float) -> str | None:
        """What is still wrong once the rows are shifted."""
        mean_w_m2 = float(np.mean(np.nan_to_num(np.fmax(self.total, self.diffuse))))
        misfit_w_m2 = self.misfit_w_m2(shift_min)
        if misfit_w_m2 > _MOST_MISFIT_SHARE * mean_w_m2:
            return (
                "its global radiation differs from beam plus diffuse by "
                f"{misfit_w_m2:.0f} W/m² (RMS), in a mean of {mean_w_m2:.0f} W/m²"
            )
        # Beam alone at night does no harm, since it is never counted with the sun down.
        light = np.nan_to_num(np.fmax(self.total, self.diffuse))
        night = self._sines(shift_min).max(axis=0) < np.sin(np.radians(-6))
        if light[night].sum() > _MOST_NIGHT_SHARE * light.sum():
            return f"{light[night].sum() / light.sum():.0%} of its radiation falls at night"
        return None

    def _sines(self, shift_min: float) -> Floats:
        """Of the sun's altitude, at three moments in each row's interval."""
        looks_min = shift_min + self.half_interval_min * np.array([[-2 / 3], [0], [2 / 3]])
        swing = np.cos(self.latitude_rad) * np.cos(self.declinations_rad)
        return np.asarray(
            np.sin(self.latitude_rad) * np.sin(self.declinations_rad)
            + swing * np.cos(self.hour_angles_rad + np.radians(looks_min / 4))
        )
