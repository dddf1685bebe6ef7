"""Giving each waiting shot its photograph from the camera's card. The card is only read."""

import bisect
import datetime as dt
import itertools
import os
import re
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from heliodon.cameras import photographs
from heliodon.errors import InputError
from heliodon.inputs.files import writing_to
from heliodon.study.records import Record
from heliodon.study.results import Results, digest

_CLOCK_SLACK_S = 1.1  # EXIF times are in whole seconds
_ANCHORS = 5


@dataclass(frozen=True)
class Exposure:
    files: list[Path]
    """Such as a JPEG and its RAW."""
    taken_s: float | None


@dataclass(frozen=True)
class Matching:
    matched: int
    unmatched: list[str]
    method: str
    automatic_exposure: bool


def match_photographs(results: Results, sources: Sequence[Path]) -> Matching:
    waiting = sorted((s for s in results.shots.values() if not s["file"]), key=_window_s)
    if not waiting:
        raise InputError(f"No shot in {results.folder} is waiting for a photograph.")
    known = {entry["sha256"] for shot in results.shots.values() for entry in shot["files"]}
    offered = exposures_in(sources)
    used = [n for n, each in enumerate(offered) if known and digest(each.files[0]) in known]
    exposures = offered[used[-1] + 1 :] if used else offered  # retakes come after those
    pairs, method = _by_time(waiting, exposures), "time"
    if len(exposures) == len(waiting) and len(pairs) < 0.75 * len(waiting):
        pairs, method = dict(enumerate(range(len(waiting)))), "order"
    if exposures and not pairs:
        raise InputError(
            f"{len(waiting)} shots are waiting, and there are {len(exposures)} photographs, whose "
            "times do not show which is which. Give exactly one photograph for each shot."
        )
    for index, chosen in pairs.items():
        with writing_to(results.incoming):
            results.incoming.mkdir(exist_ok=True)
            copies = [
                Path(shutil.copyfile(p, results.incoming / p.name)) for p in exposures[chosen].files
            ]
        results.add({**waiting[index], "original_name": copies[0].name}, copies)
    return Matching(
        len(pairs),
        [shot["id"] for index, shot in enumerate(waiting) if index not in pairs],
        method,
        any(photographs.was_automatic(exposures[chosen].files[0]) for chosen in pairs.values()),
    )


def exposures_in(sources: Iterable[Path]) -> list[Exposure]:
    """In the order that they were taken."""
    groups: dict[Path, list[Path]] = {}
    for source in sources:
        if not source.exists():
            raise InputError(f"{source} does not exist. Check its name and folder.")
        for path in source.rglob("*") if source.is_dir() else [source]:
            # A Mac leaves a hidden twin of each file on a card.
            if (
                path.suffix.lower() in photographs.VIEWABLE + photographs.RAW
                and path.name[0] != "."
            ):
                groups.setdefault(path.with_suffix(""), []).append(path)
    exposures = []
    for stem in sorted(
        groups, key=lambda stem: re.sub(r"\d+", lambda n: n[0].zfill(12), os.fspath(stem))
    ):
        files = photographs.best_first(groups[stem])
        times_s = (photographs.taken_s(path) for path in files)
        exposures.append(Exposure(files, next((t for t in times_s if t is not None), None)))
    if all(each.taken_s is not None for each in exposures):
        exposures.sort(key=lambda each: each.taken_s or 0)
    return exposures


def _window_s(shot: Record) -> tuple[float, float]:
    began, ended = (dt.datetime.fromisoformat(shot[key]) for key in ("began", "ended"))
    return began.timestamp(), ended.timestamp()


def _by_time(shots: list[Record], exposures: list[Exposure]) -> dict[int, int]:
    """Tries each setting of the camera's clock. Gives nothing if two fit equally and disagree."""
    times_s = [each.taken_s for each in exposures if each.taken_s is not None]
    if len(times_s) < len(exposures) or not times_s:
        return {}
    windows = list(map(_window_s, shots))
    anchors = windows[:: max(len(windows) // _ANCHORS, 1)]
    best: list[dict[int, int]] = []
    for time_s, (began_s, ended_s) in itertools.product(times_s, anchors):
        for anchor_s in (began_s, (began_s + ended_s) / 2, ended_s):
            least = len(best[0]) if best else max(len(shots) // 2, 3)
            pairs = _pairs(windows, times_s, time_s - anchor_s, least)
            if len(pairs) >= least:
                best = [*best, pairs] if len(pairs) == least else [pairs]
    return best[0] if best and all(pairs == best[0] for pairs in best) else {}


def _pairs(
    windows: list[tuple[float, float]], times_s: list[float], ahead_s: float, least: int
) -> dict[int, int]:
    pairs: dict[int, int] = {}
    used = -1
    for index, (began_s, ended_s) in enumerate(windows):
        if len(pairs) + len(windows) - index < least:
            break
        # The last one in the window, since a second try replaces the first.
        last = bisect.bisect_right(times_s, ended_s + ahead_s + _CLOCK_SLACK_S) - 1
        if last > used and times_s[last] >= began_s + ahead_s - _CLOCK_SLACK_S:
            pairs[index] = used = last
    return pairs
