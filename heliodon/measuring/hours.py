"""Hours of sun from shots at a few times of one day."""

import itertools
from collections.abc import Sequence

import numpy as np

from heliodon.solar.angles import Floats


def hours_each(times_h: Sequence[float]) -> Floats:
    """Returns the time that each shot stands for: half way to the one before and the one after."""
    gaps_h = np.diff(times_h)
    return np.asarray((np.r_[0, gaps_h] + np.r_[gaps_h, 0]) / 2)


def spells_h(
    times_h: Sequence[float], shares: Sequence[float], needed: float
) -> list[tuple[float, float]]:
    """Returns the starts and ends of the spells with at least the needed share in sun.

    The share is taken to change steadily from each shot to the next.
    """
    spells: list[tuple[float, float]] = []
    for (start_h, before), (end_h, after) in itertools.pairwise(zip(times_h, shares, strict=True)):
        if max(before, after) < needed:
            continue
        if min(before, after) < needed:
            crossing_h = start_h + (end_h - start_h) * (needed - before) / (after - before)
            start_h, end_h = (crossing_h, end_h) if before < needed else (start_h, crossing_h)
        if spells and spells[-1][1] == start_h:
            start_h = spells.pop()[0]
        spells.append((start_h, end_h))
    return spells
