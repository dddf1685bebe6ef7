"""Whether photographs keep this run's own rhythm, or only that of any run of the same study.

A rehearsal makes the same moves, and differs only in how long each shot lasts. So in this run's
photographs the delay from a shot's fixed point is steady, and in a rehearsal's it wanders.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from heliodon.solar.angles import Floats

CameraKind = Literal["shutter", "prompt"]
Pairs = dict[int, int]
"""From a shot's index to its photograph's."""

# These are our own choice. bench_matching.py measures how well they serve.
_STEP_S = 0.1
_SHUTTER_SPREADS_S = (0.15, 0.4)  # for a camera that records hundredths, and whole seconds
_ENTER_MEDIANS_S = (1.0, 2.0, 4.0, 8.0)  # from the photograph to Enter, for quick and slow people
_ENTER_LOG_SPREAD = 0.5
_ANYWHERE_SHARE = {"shutter": 0.02, "prompt": 0.08}
_LIKE_LENGTHS_S = {"shutter": 0.6, "prompt": 1.5}
_ROUNDING_S = 0.5
_LEAST_DENSITY = 1e-4
_LONGEST_DELAY_S = 30.0
_EVEN_WITHIN_S = 1.0
# The log odds that a match needs, by how many pairs it has. Few pairs cannot give much, but under
# 30 to 1 is a near tie.
_NEEDED_ODDS = {"shutter": ((4, 6, 8), (3.5, 5.0, 6.0)), "prompt": ((8, 24), (3.5, 10.0))}
_SURE_ODDS = 8.0


@dataclass(frozen=True)
class Rhythm:
    windows_s: Floats
    """When each shot began and ended."""
    times_s: Floats
    """Of the photographs, by the camera's clock."""
    camera: CameraKind

    @property
    def is_even(self) -> bool:
        """True of a run with no uneven waits, which no rhythm could tell from a rehearsal."""
        return bool(np.ptp(np.diff(self.windows_s)) < _EVEN_WITHIN_S)

    def allows(self, pairs: Pairs) -> bool:
        """False if a rehearsal's photographs would too often fit as well as these."""
        needed = np.interp(len(pairs), *_NEEDED_ODDS[self.camera])
        return self.is_even or self._log_odds(pairs) >= float(needed)

    def leaves_doubt(self, pairs: Pairs) -> bool:
        """True if a rehearsal's photographs would now and then fit as well as these."""
        return self.is_even or self._log_odds(pairs) < _SURE_ODDS

    def _log_odds(self, pairs: Pairs) -> float:
        """How much likelier these photographs' times are from this run than from another."""
        shots, photos = np.array(sorted(pairs.items())).T
        began, ended = self.windows_s[shots].T
        times = self.times_s[photos]
        delays_s = times - began if self.camera == "shutter" else ended - times
        delays_s -= np.median(delays_s)
        return self._of_this_run(delays_s, ended - began) - self._of_another(delays_s, shots)

    def _of_this_run(self, delays_s: Floats, lengths_s: Floats) -> float:
        """The log likelihood, over every setting of the clock and every habit of the user."""
        true_s = delays_s + np.arange(-2, _LONGEST_DELAY_S, _STEP_S)[:, None]
        if self.camera == "shutter":
            usual = [_normal(true_s, spread_s) for spread_s in _SHUTTER_SPREADS_S]
        else:
            positive_s = np.maximum(true_s, 1e-3)
            usual = [
                _normal(np.log(positive_s / median_s), _ENTER_LOG_SPREAD) / positive_s
                for median_s in _ENTER_MEDIANS_S
            ]
        within = (true_s > -_ROUNDING_S) & (true_s < lengths_s + _ROUNDING_S)
        share = _ANYWHERE_SHARE[self.camera]
        density = (1 - share) * np.array(usual) + share * within / (lengths_s + 2 * _ROUNDING_S)
        logs = np.log(density + _LEAST_DENSITY).sum(axis=2)
        return float(np.logaddexp.reduce(logs, axis=None)) + math.log(_STEP_S / len(usual))

    def _of_another(self, delays_s: Floats, shots: Any) -> float:
        """The log likelihood, if each shot lasted about as long as any of its neighbours here."""
        lengths_s, changes_s = np.diff(self.windows_s).ravel(), np.diff(delays_s)
        if self.camera == "shutter":
            implied_s = lengths_s[shots[:-1]] + changes_s
        else:
            implied_s = lengths_s[shots[1:]] - changes_s
        width_s = _LIKE_LENGTHS_S[self.camera]
        apart = np.abs(implied_s[:, None] - lengths_s[shots]) / width_s
        density = np.exp(-apart).mean(axis=1) / (2 * width_s)  # a Laplace kernel
        return float(np.log(density + _LEAST_DENSITY).sum())


def _normal(values: Floats, spread: float) -> Floats:
    return np.asarray(np.exp(-0.5 * (values / spread) ** 2) / (spread * math.sqrt(2 * math.pi)))
