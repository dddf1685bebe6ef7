"""How often simulated memory cards are matched in full, and how often wrongly."""

import contextlib
import itertools
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import trimesh
from measure import Figure
from support.cards import MISHAPS, trial
from support.studies import SHOOT, manifest, town, write_study

from heliodon.measuring.layout import Layout
from heliodon.study.match_shadows import out_of_step

_SEEDS = range(7000, 7300)  # none of which was used to choose the thresholds
_SITES_DEG = (41.8, -33.9)  # nor were these
_DAYS = {
    "one day": {"dates": "2027-04-21", "hours": [9, 10, 11, 12, 13, 14, 15, 16]},
    "three days": {"dates": ["2027-03-21", "2027-06-21", "2027-12-21"], "hours": [10, 12, 14]},
}


def figures() -> Iterator[Figure]:
    yield from time_figures()
    yield from shadow_figures()


def time_figures() -> Iterator[Figure]:
    for camera, mishap, shots in itertools.product(("shutter", "prompt"), MISHAPS, (4, 6, 8, 24)):
        found = [trial(seed, mishap, shots, camera) for seed in _SEEDS]
        whole = 100 * sum(0 < right == there and not wrong for right, wrong, there in found)
        wrongly = [seed for seed, (_, wrong, _) in zip(_SEEDS, found, strict=True) if wrong]
        unwarned = sum(trial(n, mishap, shots, camera, only_sure=True)[1] > 0 for n in wrongly)
        yield Figure(
            f"{camera}, {shots} shots, mishap: {mishap}",
            len(wrongly),
            f"of {len(found)} with a wrong pair",
            detail=f"{unwarned} with no warning; {whole / len(found):.0f}% matched in full",
        )


def shadow_figures() -> Iterator[Figure]:
    for days, when in _DAYS.items():
        studies = itertools.product(("house", "town.stl"), ("plan", "oblique"), _SITES_DEG)
        early, right, late = zip(*(_refusals(*each, when) for each in studies), strict=True)
        what = f"Refused by their shadows, {days}"
        yield Figure(f"{what}, right", sum(right), f"of {len(right)}", at_most=0)
        yield Figure(f"{what}, one place out", sum(early + late), f"of {len(early + late)}")


def _refusals(model: str, view: str, latitude_deg: float, when: object) -> list[bool]:
    """With each shot given the photograph before its own, its own, and the one after."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        trimesh.Trimesh(**trimesh.triangles.to_kwargs(town(1000))).export("town.stl")
        write_study(
            site={"lat": latitude_deg},
            when=when,
            model={"file": model} | ({} if model == "house" else {"units": "m", "up": "z"}),
            camera={"sheet": True, "view": view, "width_px": 960, "height_px": 720},
        )
        command = [sys.executable, "-m", "heliodon", *SHOOT.split()]
        subprocess.run(command, check=True, capture_output=True)
        shots = sorted(manifest()["shots"], key=lambda shot: shot["began"])
        layout, places = Layout(manifest()["sheet"]["ground_mm"]), range(len(shots))
        cards = (
            {n: Path("out", shots[n + shift]["file"]) for n in places if n + shift in places}
            for shift in (-1, 0, 1)
        )
        return [bool(out_of_step(shots, card, layout)) for card in cards]
