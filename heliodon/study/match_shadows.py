"""Checking a match against the way that the shadows fall on the placement sheet.

A shadow joins whatever casts it. So from shaded paper, a line towards the true sun reaches a
building before it reaches sunlit paper. That needs no 3D model. A rehearsal has the same shadows
as its run, so they show only whether each photograph has the right sun.
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from heliodon.measuring.layout import SHADE, SUN, UNSEEN, Layout
from heliodon.solar.angles import Floats
from heliodon.study.records import Record

# These are our own choice.
_MAP_PX, _SMALL_PX = 600, 200
_AZIMUTHS_DEG = np.arange(0, 360, 3)
_MOST_CHECKED = 24
_HIGHEST_SUN_DEG = 60
"""Above this, shadows are too short to show a direction."""
_GAMMA = 2.2
_INNER_SHARE = 0.97
_SHADE_BELOW = 0.55
"""As a share of the light on sunlit paper."""
_LEAST_SHADE = 0.004
"""As a share of the plan."""
_MOST_STRAY = 0.3
"""The share of the shade that no sun explains, beyond which an overhang may be misleading."""
_SLACK_DEG = 4.0
_AGREES_BELOW, _DISAGREES_ABOVE = 0.02, 0.05
"""In shade that the shot's sun leaves unexplained, beyond what the best sun leaves."""
_SHIFTS = (-1, 1, -2, 2)
_FEWEST_CURED, _CURED_OF_ALL, _CURED_OF_MISFITS = 2, 0.4, 0.6


def out_of_step(shots: Sequence[Record], photos: dict[int, Path], layout: Layout) -> list[int]:
    """The shots whose photographs clearly show the suns of the shots just before or after them.

    `shots` are in the order taken. An empty answer is no proof that the match is right.
    """
    low = [shot for shot in sorted(photos) if shots[shot]["sun"]["altitude_deg"] < _HIGHEST_SUN_DEG]
    strays = {
        shot: shares
        for shot in low[:: len(low) // _MOST_CHECKED + 1]
        if (levels := _sun_map(photos[shot], layout)) is not None
        and (shares := _stray_shares(levels)) is not None
    }
    against = [n for n, shares in strays.items() if _misfit(shares, shots[n]) > _DISAGREES_ABOVE]
    # A shaded wall can pass for a shadow, so a misfit counts only if one shift cures many.
    needed = max(_FEWEST_CURED, _CURED_OF_ALL * len(strays), _CURED_OF_MISFITS * len(against))
    for shift in _SHIFTS:
        others = {n: shots[n + shift] for n in against if 0 <= n + shift < len(shots)}
        cured = [n for n, other in others.items() if _misfit(strays[n], other) < _AGREES_BELOW]
        if len(cured) >= needed:
            return cured
    return []


def _stray_shares(levels: Any) -> Floats | None:
    """For each azimuth, the share of the shade that has sunlit paper between it and that sun.

    It is None if there is too little shade, or if no one sun explains it.
    """
    small = Image.fromarray(levels).resize((_SMALL_PX, _SMALL_PX), Image.Resampling.NEAREST)
    if (np.asarray(small) == SHADE).mean() < _LEAST_SHADE:
        return None
    shares = np.empty(len(_AZIMUTHS_DEG))
    for index, azimuth_deg in enumerate(_AZIMUTHS_DEG.tolist()):
        sun_up = np.asarray(small.rotate(azimuth_deg, expand=True, fillcolor=SUN))
        shade, rows = sun_up == SHADE, np.arange(len(sun_up), dtype=np.int16)[:, None]
        above = np.maximum.accumulate(rows * ~shade, axis=0)
        shares[index] = (np.take_along_axis(sun_up, above, axis=0)[shade] == SUN).mean()
    return shares if shares.min() < _MOST_STRAY and np.ptp(shares) > _MOST_STRAY else None


def _misfit(shares: Floats, shot: Record) -> float:
    sun = shot["sun"]
    level = max(math.cos(math.radians(sun["altitude_deg"])), 0.01)
    slack_deg = _SLACK_DEG + shot["error_deg"] / level
    near = np.abs((_AZIMUTHS_DEG - sun["azimuth_deg"] + 180) % 360 - 180) <= slack_deg
    return float(shares[near].min() - shares.min())


def _sun_map(path: Path, layout: Layout) -> Any | None:
    """Sun and shade on bare paper alone. Unlike a measurement, it assumes nothing of the sun."""
    from heliodon.measuring import cover, framing

    try:
        picture = framing.read_rgb(path)
        plan, covered = framing.find_framing(picture, layout).plan(picture, layout.band_mm, _MAP_PX)
    except framing.UnreadableError:
        return None
    grid, colours = cover.Grid(layout, _MAP_PX), (plan / np.float32(255)) ** _GAMMA
    if (paper := cover.bare_paper(colours, covered, grid)) is None:
        return None
    # A JPEG's colours are blurred, so the edge of a building still looks like paper.
    if not (paper := ~cover.grown(~(paper & covered), 2)).any():
        return None
    light = colours.mean(axis=2)
    shade = light < _SHADE_BELOW * np.percentile(light[paper], 80)
    levels = np.full(shade.shape, SUN, np.uint8)
    # Nothing off the sheet's ground casts a shadow, and slivers of shade are mostly walls.
    levels[cover.grown(~cover.grown(~(paper & shade), 2), 2)] = SHADE
    levels[~paper & grid.within(_INNER_SHARE * layout.ground_mm)] = UNSEEN
    return levels
