"""CPU time of aimed poses, for 16 points and 1,000 suns, beside unaimed ones."""

import contextlib
import dataclasses
import itertools
import random
import time
from collections.abc import Iterator, Sequence

from measure import Figure

import heliodon
from heliodon.kinematics.mechanism import Point
from heliodon.machine.loading import load_rig
from heliodon.machine.machine import Rig
from heliodon.solar.position import Sun

_TILES_MM = (-112.5, -37.5, 37.5, 112.5)
_POINTS_MM = [(east, north, 0.0) for east in _TILES_MM for north in _TILES_MM]
_ERRORS = {"top_lean_east_deg": 0.5, "north_mark_deg": 1.0, "lamp_up_mm": 8.0}


def figures() -> Iterator[Figure]:
    chance, suns = random.Random(1), []
    while len(suns) < 1000:
        # Two of the three dates are solstices, where the spare axis is needed most.
        declination = chance.choice([-23.44, 0, 23.44])
        sun = heliodon.sun(lat=41.8, declination=declination, hour=chance.uniform(4, 20))
        if sun.altitude_deg > 5:
            suns.append(sun)
    ideal = load_rig("heliodon")
    calibrated = dataclasses.replace(ideal, mechanism=ideal.mechanism.as_built(_ERRORS))
    for name, rig in (("heliodon", ideal), ("calibrated heliodon", calibrated)):
        unaimed_s, aimed_s = _cpu_s(rig, suns, [None] * 4) * 4, _cpu_s(rig, suns, _POINTS_MM)
        detail = f"{unaimed_s:.1f} s unaimed"
        yield Figure(f"16,000 aimed poses, {name}", aimed_s, "s of CPU", detail=detail)


def _cpu_s(rig: Rig, suns: Sequence[Sun], points_mm: Sequence[Point | None]) -> float:
    began_s = time.process_time()
    for sun, point_mm in itertools.product(suns, points_mm):
        with contextlib.suppress(heliodon.OutOfReachError):
            rig.pose(sun, aim_mm=point_mm)
    return time.process_time() - began_s
