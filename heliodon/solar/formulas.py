"""Textbook formulas, for checking hand calculations. Each takes the day of the year, from 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from heliodon.errors import InputError
from heliodon.inputs.numbers import keyword
from heliodon.wording import quoted, suggestion

EPHEMERIS = "ephemeris"


@dataclass(frozen=True)
class Formula:
    name: str
    declination_deg: Callable[[int], float]
    equation_of_time_min: Callable[[int], float] | None
    """Solar minus mean time. None where the text gives no formula: the ephemeris fills in."""


def _sin(degrees: float) -> float:
    return math.sin(math.radians(degrees))


def _cos(degrees: float) -> float:
    return math.cos(math.radians(degrees))


def _cooper_deg(day: int, obliquity_deg: float = 23.45) -> float:
    return obliquity_deg * _sin(360 * (284 + day) / 365)


def _bangkok_min(day: int) -> float:
    angle_deg = 360 * (day - 81) / 364
    return 9.87 * _sin(2 * angle_deg) - 7.53 * _cos(angle_deg) - 1.5 * _sin(angle_deg)


def _szokolay_series(day: int, mean: float, *harmonics: tuple[float, float]) -> float:
    angle_deg = 0.9836 * day
    return mean + sum(
        of_cos * _cos(order * angle_deg) + of_sin * _sin(order * angle_deg)
        for order, (of_cos, of_sin) in enumerate(harmonics, 1)
    )


def _szokolay_deg(day: int) -> float:
    """Solar Geometry, eq. 2."""
    return _szokolay_series(day, 0.33281, (-22.984, 3.7872), (-0.3499, 0.03205), (-0.1398, 0.07187))


def _szokolay_min(day: int) -> float:
    """Solar Geometry, eq. 3, whose sin 2N term is misprinted with a minus.

    The book gives mean minus solar time, the opposite of our sign.
    """
    return -_szokolay_series(
        day, -0.00037, (-0.43177, 7.3764), (3.165, 9.3893), (-0.07272, 0.24498)
    )


def _chicago_deg(day: int) -> float:
    return math.degrees(math.asin(0.39795 * _cos(0.98563 * (day - 173))))


FORMULAS = {
    formula.name: formula
    for formula in (
        Formula("cooper", _cooper_deg, None),
        Formula("cooper-23.4", lambda day: _cooper_deg(day, 23.4), None),
        Formula("bangkok", _cooper_deg, _bangkok_min),
        Formula("chicago", _chicago_deg, None),
        Formula("szokolay", _szokolay_deg, _szokolay_min),
        Formula("szokolay-simple", lambda day: 23.45 * _sin(0.986 * (284 + day)), _szokolay_min),
    )
}


def find_formula(name: str | None) -> Formula | None:
    """None stands for the ephemeris."""
    key = keyword(name or EPHEMERIS)
    if key != EPHEMERIS and key not in FORMULAS:
        raise InputError(f"There is no formula {quoted(name)}. {suggestion(key, FORMULAS)}")
    return FORMULAS.get(key)
