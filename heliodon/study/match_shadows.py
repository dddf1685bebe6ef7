"""Checking a match against the way that the shadows fall on the placement sheet.

An upright edge casts a shadow that runs straight away from the sun. So much of a shadow's outline
lies along the sun's bearing, and that needs no 3D model. A rehearsal has the same shadows as its
run, so they show only whether each photograph has the right sun.
"""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from heliodon.measuring.layout import Layout
from heliodon.solar.angles import Floats
from heliodon.study.records import Record

# These are our own choice. bench_matching.py measures how well they serve.
_MAP_PX, _BLUR_PX, _LEAST_OUTLINE_PX = 600, 2.5, 100
_MOST_CHECKED = 24
_HIGHEST_SUN_DEG = 70
"""Above this, shadows are too short to show a direction."""
_GAMMA = 2.2
_SHADE_BELOW = 0.55
"""As a share of the light on sunlit paper."""
_SLACK_DEG = 5.0
_LEAST_SHARE, _LEAD = 0.15, 2.0
"""A sun wins if this share of the outline lies along it, and that many times its rival's."""
_SHIFTS = (-1, 1, -2, 2)
_FEWEST_VOTES, _SHORT_RUN = 3, 4


def out_of_step(shots: Sequence[Record], photos: dict[int, Path], layout: Layout) -> list[int]:
    """The shots whose photographs clearly show the suns of the shots just before or after them.

    `shots` are in the order taken. An empty answer is no proof that the match is right.
    """
    low = [shot for shot in sorted(photos) if shots[shot]["sun"]["altitude_deg"] < _HIGHEST_SUN_DEG]
    outlines = {
        shot: bearings_deg
        for shot in low[:: len(low) // (_MOST_CHECKED + 1) + 1]
        if len(bearings_deg := outline_bearings_deg(photos[shot], layout)) >= _LEAST_OUTLINE_PX
    }
    needed = _FEWEST_VOTES - (len(photos) <= _SHORT_RUN)
    for shift in _SHIFTS:
        # One slip moves a stretch of photographs, so votes count only within one stretch.
        lead, stretch = 0, []
        for shot, bearings_deg in outlines.items():
            if not 0 <= shot + shift < len(shots):
                continue
            own, other = (_share_along(bearings_deg, shots[shot + step]) for step in (0, shift))
            if other > max(_LEAST_SHARE, _LEAD * own):
                lead += 1
                stretch.append(shot)
            elif own > max(_LEAST_SHARE, _LEAD * other) and (lead := max(lead - 1, 0)) == 0:
                stretch = []
            if lead >= needed and not _could_be_roofs([shots[n + shift] for n in stretch]):
                return stretch
    return []


def outline_bearings_deg(path: Path, layout: Layout) -> Floats:
    """Which way the shadows' outline runs, from 0 to 180, at each of its pixels on bare paper.

    Unlike a measurement, it assumes nothing of the sun. It is empty if the sheet is not seen.
    """
    import cv2

    from heliodon.measuring import cover, framing

    try:
        picture = framing.read_rgb(path)
        plan, covered = framing.find_framing(picture, layout).plan(picture, layout.band_mm, _MAP_PX)
    except framing.UnreadableError:
        return np.empty(0)
    colours = (plan / np.float32(255)) ** _GAMMA
    paper = cover.bare_paper(colours, covered, cover.Grid(layout, _MAP_PX))
    # A JPEG's colours are blurred, so the edge of a building still looks like paper.
    if paper is None or not (paper := ~cover.grown(~(paper & covered), 2)).any():
        return np.empty(0)
    light = colours.mean(axis=2)
    shade = paper & (light < _SHADE_BELOW * np.percentile(light[paper], 80))
    shade = cover.grown(~cover.grown(~shade, 2), 2)  # slivers of shade are mostly walls
    outline = shade & cover.grown(~shade, 1) & ~cover.grown(~paper, 3)
    south, east = np.gradient(cv2.GaussianBlur(shade.astype(np.float32), (0, 0), _BLUR_PX))
    return np.asarray(np.degrees(np.arctan2(south[outline], east[outline])) % 180, float)


def _share_along(bearings_deg: Floats, shot: Record) -> float:
    sun = shot["sun"]
    level = max(math.cos(math.radians(sun["altitude_deg"])), 0.01)
    slack_deg = _SLACK_DEG + shot["error_deg"] / level
    near = np.abs((bearings_deg - sun["azimuth_deg"] + 90) % 180 - 90) <= slack_deg
    return float(near.mean() * _SLACK_DEG / slack_deg)  # a wider net catches more by chance


def _could_be_roofs(shots: list[Record]) -> bool:
    """A roof's shadow keeps its bearing all day, so suns that are all in square prove nothing."""
    first_deg, *others_deg = (shot["sun"]["azimuth_deg"] for shot in shots)
    return all(abs(math.remainder(each - first_deg, 90)) <= 2 * _SLACK_DEG for each in others_deg)
