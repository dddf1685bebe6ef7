"""Giving each waiting shot its photograph from the camera's card, where evidence shows which."""

import contextlib
import datetime as dt
import itertools
import os
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from heliodon import wording
from heliodon.cameras import photographs
from heliodon.cameras.card import Exposure, in_order_taken, read_card
from heliodon.errors import InputError
from heliodon.inputs.files import writing_to
from heliodon.inputs.spelling import argument
from heliodon.measuring import need_vision
from heliodon.measuring.layout import Layout
from heliodon.study.match_rhythm import Pairs
from heliodon.study.match_shadows import out_of_step
from heliodon.study.match_times import ON_TIME_S, Timing, match_times
from heliodon.study.records import Record
from heliodon.study.results import Results, digest

_MOST_NAMES = 5
_REHEARSED_WITHIN_S = 7 * 86_400.0
_SLIGHT = (
    "The times fit, but those of a rehearsal could fit too. If you ran this study more than once, "
    "check that these photographs are from this run."
)


@dataclass(frozen=True)
class Matching:
    names: dict[str, str]
    """From each newly matched shot's id to its photograph's name on the card."""
    unmatched: list[str]
    method: str
    unused: int = 0
    """Photographs on the card that no shot has."""
    warnings: list[str] = field(default_factory=list)


def exposures_in(sources: Iterable[Path]) -> list[Exposure]:
    """In the order that they were taken. Raises `InputError` if that cannot be known."""
    return in_order_taken(read_card(sources))


def match_photographs(
    results: Results,
    sources: Sequence[Path],
    *,
    redo: bool = False,
    in_order: bool = False,
    retake: bool = False,
) -> Matching:
    """A refusal changes nothing.

    `redo` forgets earlier matches, and `in_order` takes the user's word for the order. With
    `retake`, finding nothing for the last few shots is no error.
    """
    shots = sorted(results.shots.values(), key=_window_s)
    waiting = _waiting(results, shots, redo)
    card = read_card(sources, leave_out=results.folder)
    if not card:
        endings = ", ".join(photographs.VIEWABLE + photographs.RAW)
        raise InputError(f"There is no photograph there. Their names end in one of {endings}.")
    card, earlier = (card, {}) if redo else _with_earlier(results, shots, card)
    fresh = sorted(set(range(len(card))) - set(earlier.values()))
    if not fresh:
        return Matching({}, [shots[index]["id"] for index in waiting], "time")

    timing, method, warnings = _by_time(results, shots, card), "time", []
    _refuse_contradiction(timing.pairs, earlier, card)
    pairs = {shot: timing.pairs[shot] for shot in waiting if shot in timing.pairs}
    if in_order and len(pairs) < len(waiting):
        pairs, method = _by_order(waiting, card, fresh, earlier, pairs), "order"
        warnings.append(
            "The photographs were paired with the shots in order, on your word. Look through the "
            f"report, and if they are wrong, match again with {argument('redo')}."
        )
    elif pairs:
        if not earlier:
            warnings += _about_early_times(shots, card, pairs) or [_SLIGHT] * timing.slight
        between = _between_neighbours(earlier | pairs, card)
        pairs |= between
        if untimed := [photo for photo in fresh if card[photo].taken_s is None]:
            warnings += _about_untimed(card, untimed, set(between.values()))
    elif not (earlier and retake):
        raise InputError(_why_not(len(waiting), [card[photo] for photo in fresh], timing))

    if damaged := [shot for shot, photo in pairs.items() if not _is_whole(card[photo])]:
        files = _names(card[pairs.pop(shot)] for shot in damaged)
        problem = f"Cannot read {files}. Copy the photographs from the camera again."
        if not pairs:
            raise InputError(problem)
        warnings.append(problem)
    if any(photographs.was_automatic(card[photo].files[0]) for photo in pairs.values()):
        warnings.append(photographs.AUTOMATIC_EXPOSURE)
    if pairs and (sheet := results.about.get("sheet")):
        warnings += _about_shadows(shots, card, pairs, Layout(sheet["ground_mm"]), in_order)
    if redo:
        _forget_matches(results)
    for shot, photo in sorted(pairs.items()):
        _copy_in(results, shots[shot], card[photo], method)
    return Matching(
        {shots[shot]["id"]: card[photo].name for shot, photo in sorted(pairs.items())},
        [shots[shot]["id"] for shot in waiting if shot not in pairs],
        method,
        len(fresh) - len(pairs),
        warnings,
    )


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _waiting(results: Results, shots: list[Record], redo: bool) -> list[int]:
    if results.about["camera"]["kind"] not in ("shutter", "prompt"):
        raise InputError(
            f"No shot in {results.folder} is waiting for a photograph. Only a shutter or prompt "
            "camera needs matching."
        )
    waiting = [index for index, shot in enumerate(shots) if redo or not shot["file"]]
    if not waiting:
        again = f" To match them all afresh, add {argument('redo')}." if shots else ""
        raise InputError(f"No shot in {results.folder} is waiting for a photograph.{again}")
    return waiting


def _window_s(shot: Record) -> tuple[float, float]:
    began, ended = (dt.datetime.fromisoformat(shot[key]) for key in ("began", "ended"))
    return began.timestamp(), ended.timestamp()


def _with_earlier(
    results: Results, shots: list[Record], card: list[Exposure]
) -> tuple[list[Exposure], Pairs]:
    """Adds the photographs that are matched already, whose times show how the clock is set."""
    kept = {
        results.folder / each["file"]: (index, each["sha256"])
        for index, shot in enumerate(shots)
        for each in shot["files"]
    }
    by_digest, sizes = {sha: index for index, sha in kept.values()}, set(map(_size, kept))
    pairs: Pairs = {}
    for photo, exposure in enumerate(card):
        for file in exposure.files:
            if _size(file) in sizes and (sha := digest(file)) in by_digest:
                pairs[by_digest[sha]] = photo
    card = list(card)
    absent = [path for path, (index, _) in kept.items() if index not in pairs and path.exists()]
    for exposure in read_card(absent):
        index = kept[exposure.files[0]][0]
        if index not in pairs:
            pairs[index] = len(card)
            card.append(exposure)
    return card, pairs


def _size(path: Path) -> int | None:
    with contextlib.suppress(OSError):
        return path.stat().st_size
    return None


def _by_time(results: Results, shots: list[Record], card: list[Exposure]) -> Timing:
    timed = sorted((each.taken_s, n) for n, each in enumerate(card) if each.taken_s is not None)
    timing = match_times(
        list(map(_window_s, shots)),
        [time_s for time_s, _ in timed],
        results.about["camera"]["kind"],
        true_offsets_s=_true_offsets_s(shots),
    )
    return replace(timing, pairs={shot: timed[n][1] for shot, n in timing.pairs.items()})


def _true_offsets_s(shots: list[Record]) -> list[float]:
    """Of a camera that is set right, to UTC or to the computer's zone."""
    zone = dt.datetime.fromisoformat(shots[-1]["began"]).utcoffset() or dt.timedelta()
    return sorted({0.0, zone.total_seconds()})


def _about_early_times(shots: list[Record], card: list[Exposure], pairs: Pairs) -> list[str]:
    """A rehearsal has much the same gaps as its run, and only the clock can tell them apart."""
    shot, photo = min(pairs.items())
    began_s, ended_s = _window_s(shots[shot])
    times_s = [(card[photo].taken_s or 0) - offset_s for offset_s in _true_offsets_s(shots)]
    on_time = any(began_s - ON_TIME_S < time_s < ended_s + ON_TIME_S for time_s in times_s)
    early_s = [began_s - time_s for time_s in times_s if 0 < began_s - time_s < _REHEARSED_WITHIN_S]
    if on_time or not early_s:
        return []
    return [
        f"By the camera's clock, these photographs were taken {wording.duration(min(early_s))} "
        "before the run. If that clock is right, they are from an earlier run. Then match the "
        f"right ones, with {argument('redo')}."
    ]


def _about_shadows(
    shots: list[Record], card: list[Exposure], pairs: Pairs, layout: Layout, vouched: bool
) -> list[str]:
    """Refuses photographs that show other shots' suns, unless the user has vouched for them."""
    need_vision()
    wrong = out_of_step(shots, {n: card[photo].files[0] for n, photo in pairs.items()}, layout)
    if not wrong:
        return []
    problem = (
        f"The shadows in {_names(card[pairs[shot]] for shot in wrong)} fit other shots better "
        "than their own, and later ones may too. Look for a test shot and a missed frame, and "
        "check that the sheet's north was on the table's north mark."
    )
    if not vouched:
        raise InputError(
            f"{problem} Nothing was changed. If all is right, add {argument('in_order')}."
        )
    return [problem]


def _refuse_contradiction(pairs: Pairs, earlier: Pairs, card: list[Exposure]) -> None:
    owners = {photo: shot for shot, photo in earlier.items()}
    if moved := [photo for shot, photo in pairs.items() if owners.get(photo, shot) != shot]:
        raise InputError(
            f"An earlier match gave {card[moved[0]].name} to one shot, but its time shows that it "
            f"belongs to another. Nothing was changed. Match again with {argument('redo')}."
        )


def _by_order(
    waiting: list[int], card: list[Exposure], fresh: list[int], earlier: Pairs, proved: Pairs
) -> Pairs:
    if len(fresh) > len(waiting) and earlier:  # retakes come after what is matched already
        fresh = [photo for photo in fresh if photo > max(earlier.values())] or fresh
    if len(fresh) != len(waiting):
        raise InputError(
            f"{_counts(len(waiting), len(fresh))} With {argument('in_order')}, give exactly one "
            "photograph for each shot."
        )
    numbers = {card[photo].files[0]: photo for photo in fresh}
    ordered = in_order_taken([card[photo] for photo in fresh])
    pairs = {shot: numbers[each.files[0]] for shot, each in zip(waiting, ordered, strict=True)}
    if any(pairs[shot] != photo for shot, photo in proved.items()):
        raise InputError(
            "These photographs are not one for each shot: there is a gap, and one too many. "
            f"Nothing was changed. Leave out {argument('in_order')}."
        )
    return pairs


def _between_neighbours(pairs: Pairs, card: list[Exposure]) -> Pairs:
    """Photographs with no time, whose numbers exactly fill a gap between two matched ones."""
    found: Pairs = {}
    for (shot, photo), (next_shot, next_photo) in itertools.pairwise(sorted(pairs.items())):
        run = card[photo : next_photo + 1]
        if (
            next_shot - shot == next_photo - photo
            and len({each.series for each in run}) == 1
            and all(each.taken_s is None for each in run[1:-1])
        ):
            found |= {shot + step: photo + step for step in range(1, next_shot - shot)}
    return found


def _about_untimed(card: list[Exposure], untimed: list[int], placed: set[int]) -> list[str]:
    warnings = []
    if names := _names(card[photo] for photo in untimed if photo in placed):
        warnings.append(f"Placed by number between its neighbours, having no time: {names}.")
    if names := _names(card[photo] for photo in untimed if photo not in placed):
        warnings.append(f"Left out, having no time: {names}.")
    return warnings


def _why_not(waiting: int, fresh: list[Exposure], timing: Timing) -> str:
    if all(each.taken_s is None for each in fresh):
        why = "No time is recorded in them, so use the camera's own files if you have them."
    elif timing.tied:
        why = (
            "Their times fit the shots in more than one way, as they can after a test shot, a "
            "rehearsal or a missed frame. Leave out any that are not from this run."
        )
    elif timing.other_run:
        why = (
            "Their times fit the shots only as loosely as a rehearsal's could. Check that they "
            "are from this run."
        )
    else:
        why = "Their times do not show which is which. Check that they are from this run."
    return (
        f"{_counts(waiting, len(fresh))} {why} Nothing was changed. If you have looked through "
        f"them, give exactly one photograph for each shot, and add {argument('in_order')}."
    )


def _counts(waiting: int, offered: int) -> str:
    shots, photos = counted(waiting, "shot"), counted(offered, "photograph")
    return (
        f"{shots} {'is' if waiting == 1 else 'are'} waiting, and there "
        f"{'is' if offered == 1 else 'are'} {photos}."
    )


def _names(exposures: Iterable[Exposure]) -> str:
    names = [wording.quoted(each.name) for each in exposures]
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES:] = [f"{len(names) - _MOST_NAMES} more"]
    return wording.listing(names) if names else ""


def _is_whole(exposure: Exposure) -> bool:
    readable = all(os.access(file, os.R_OK) for file in exposure.files)
    return readable and photographs.is_whole(exposure.files[0])


def _forget_matches(results: Results) -> None:
    """Their photographs are set aside, and never deleted."""
    made = [path for path in results.folder.glob("captioned/*.jpg") if path.stem in results.shots]
    if results.about.get("sheet"):
        made += [*results.folder.glob("measured/*_hours-*.png")]
        made += [*results.folder.glob("measured/*_lost-*.png")]
    for shot in results.shots.values():
        made += [results.folder / shot[key] for key in ("plan", "sun_map") if key in shot]
        for key in ("original_name", "matched_by", "measured", "plan", "sun_map"):
            shot.pop(key, None)
        shot.update(file=None, files=[])
    results.save()
    results.drop([])
    with writing_to(results.folder):  # these would go on showing the old match
        for path in made:
            path.unlink(missing_ok=True)


def _copy_in(results: Results, shot: Record, exposure: Exposure, method: str) -> None:
    copies = [results.incoming / file.name for file in exposure.files]
    try:
        for file, copy in zip(exposure.files, copies, strict=True):
            with writing_to(results.incoming):
                results.incoming.mkdir(exist_ok=True)
                shutil.copyfile(file, copy)
        results.add({**shot, "original_name": exposure.name, "matched_by": method}, copies)
    finally:
        for copy in copies:
            with contextlib.suppress(OSError):
                copy.unlink()
