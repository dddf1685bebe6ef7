"""Judging each photograph as it is taken, while it can still be taken again."""

from pathlib import Path

from heliodon.measuring import exposure
from heliodon.measuring.cover import Grid
from heliodon.measuring.framing import UnreadableError, find_framing, read_rgb
from heliodon.measuring.layout import Layout


def check_frame(path: Path, lamp_off: Path, layout: Layout, *, last_try: bool) -> list[str]:
    """Returns warnings, or raises `UnreadableError` if the pair should be taken again.

    At the last try, a photograph is kept without its lamp-off one if only that is unreadable.
    """
    picture, grid = read_rgb(path), Grid(layout, exposure.PLAN_PX)
    framing = find_framing(picture, layout)
    plan, covered = framing.plan(picture, layout.band_mm, grid.size_px)
    del picture
    try:
        unlit, also_covered = exposure.unlit_plan(read_rgb(lamp_off), framing, grid)
    except UnreadableError as why:
        if last_try:
            return [f"A photograph with the lamp off {why} Its shot's light is unchecked."]
        raise UnreadableError(f"with the lamp off {why}") from None
    found = exposure.Exposure.of(plan, unlit, covered & also_covered, grid)
    if found.drowned:
        raise UnreadableError(exposure.NO_LAMP)
    return [exposure.UNSTEADY] * found.unsteady
