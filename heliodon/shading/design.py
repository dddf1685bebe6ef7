"""The canopy and fins that keep a set of suns off a window, by Szokolay's three steps."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heliodon.errors import InputError
from heliodon.inputs.spelling import argument
from heliodon.shading.angles import from_wall, hsa_vsa_deg
from heliodon.shading.window import Device, Window
from heliodon.solar.angles import Floats

_LOWEST_SENSIBLE_VSA_DEG = 30
_FLAT_DEG = 1.0
_SLACK_DEG = 1e-6


@dataclass(frozen=True)
class Design:
    vsa_deg: float
    """Suns higher than this are the canopy's."""
    fin_hsas_deg: tuple[float | None, float | None]
    """Suns further left (negative) or right are the fins'."""
    period_hsas_deg: tuple[float, float] | None
    """The furthest left and right of the period's suns."""
    device: Device

    def excludes(self, suns: Any, facing_deg: float) -> Any:
        """By its shadow angles, as its mask would show."""
        hsa_deg, vsa_deg = hsa_vsa_deg(suns, facing_deg)
        left, right = (
            edge if edge is not None else 90.0 * side
            for edge, side in zip(self.fin_hsas_deg, (-1, 1), strict=True)
        )
        beside = (hsa_deg <= left + _SLACK_DEG) | (hsa_deg >= right - _SLACK_DEG)
        return beside | (vsa_deg >= self.vsa_deg - _SLACK_DEG) | (suns[2] <= 0)


def design_device(
    window: Window,
    suns: Floats,
    *,
    gap: float = 0,
    vsa_deg: float | None = None,
    hsa_deg: float | None = None,
) -> Design:
    """An angle that is given is kept, and the other is found to deal with the remaining suns."""
    suns = suns[:, on_wall(suns, window.facing_deg)]
    if not suns.size and vsa_deg is None and hsa_deg is None:
        raise InputError(
            "The sun never reaches that wall on those days in those hours, so there is nothing to "
            f"design for. Earlier or later sun may reach it: widen {argument('hours')}."
        )
    hsas_deg, vsas_deg = hsa_vsa_deg(suns, window.facing_deg)
    if vsa_deg is None:
        unfinned = vsas_deg[np.abs(hsas_deg) < (hsa_deg or 90)]
        vsa_deg = float(unfinned.min(initial=90))
        if hsa_deg is None and vsa_deg < _LOWEST_SENSIBLE_VSA_DEG:
            vsa_deg = _least_material_vsa_deg(window, gap, hsas_deg, vsas_deg)
    low_deg = hsas_deg[vsas_deg < vsa_deg - _SLACK_DEG]
    fins_deg = _fin_hsas_deg(low_deg)
    if hsa_deg is not None:  # on the sides that need one, or on both if nothing says which
        needed = [fin is not None or not suns.size for fin in fins_deg]
        fins_deg = (-hsa_deg if needed[0] else None, hsa_deg if needed[1] else None)
    if min([vsa_deg, *(abs(fin) for fin in fins_deg if fin is not None)]) < _FLAT_DEG:
        raise InputError(
            "A low sun faces this window squarely in that period, and no canopy or square fin "
            f"can stop it. Shorten the hours, give a lower {argument('vsa')}, or plan on a blind."
        )
    depth = (window.height + gap) * _cot(vsa_deg)
    fins = [0.0 if fin is None else window.width * _cot(abs(fin)) for fin in fins_deg]
    extensions, rise = _reach(window, suns, gap, depth, fins)
    device = Device(depth, 0, gap, extensions, (fins[0], fins[1]), rise)
    extremes = (float(hsas_deg.min()), float(hsas_deg.max())) if suns.size else None
    return Design(vsa_deg, fins_deg, extremes, device)


def on_wall(suns: Floats, facing_deg: float) -> Any:
    _, out, up = from_wall(suns, facing_deg)
    return (out > 1e-6) & (up > 1e-6)


def _cot(angle_deg: float) -> float:
    return 0.0 if angle_deg >= 90 else 1 / math.tan(math.radians(angle_deg))


def _fin_hsas_deg(hsas_deg: Floats) -> tuple[float | None, float | None]:
    left, right = hsas_deg[hsas_deg < 0], hsas_deg[hsas_deg >= 0]
    return float(left.max()) if left.size else None, float(right.min()) if right.size else None


def _least_material_vsa_deg(
    window: Window, gap: float, hsas_deg: Floats, vsas_deg: Floats
) -> float:
    def area(vsa_deg: float) -> float:
        fins_deg = _fin_hsas_deg(hsas_deg[vsas_deg < vsa_deg - _SLACK_DEG])
        angles_deg = [vsa_deg, *(abs(fin) for fin in fins_deg if fin is not None)]
        return (window.height + gap) * window.width * sum(_cot(max(a, 1e-3)) for a in angles_deg)

    return float(min([vsas_deg.min(), *range(math.ceil(vsas_deg.min()), 91)], key=area))


def _reach(
    window: Window, suns: Floats, gap: float, depth: float, fins: list[float]
) -> tuple[tuple[float, float], float]:
    """How far the canopy must run sideways, and the fins upwards, to leave no way round."""
    right, out, up = from_wall(suns, window.facing_deg)
    extensions, rise = [], 0.0
    for side, fin in zip((-1, 1), fins, strict=True):
        sideways = np.maximum(side * right, 1e-12)
        # How far out a ray from the far jamb meets this side's fin.
        crossing = window.width * out / sideways
        finned = crossing <= fin * (1 + 1e-6)
        drift = (window.height + gap) * sideways / up
        passes_fin = ~finned & ((window.height + gap) * out / up > fin)
        extensions.append(round(float(drift[passes_fin].max(initial=0)), 9))
        # A sun too low for the canopy could come in over the top of a deeper fin.
        low = finned & ((window.height + gap) * out / up > depth * (1 + 1e-6))
        rise = max(rise, float(((crossing - depth) * up / out)[low].max(initial=0)))
    return (extensions[0], extensions[1]), rise
