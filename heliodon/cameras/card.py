"""The photographs on a camera's card, and the order that they were taken in. It is only read."""

import filecmp
import itertools
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from heliodon.cameras import photographs
from heliodon.cameras.photographs import Stamp
from heliodon.errors import InputError

_SAME_MOMENT_S = 1.0
_NOT_THE_CAMERAS = ("$recycle.bin", "@eadir")


@dataclass(frozen=True)
class Exposure:
    files: list[Path]
    """Such as a JPEG and its RAW."""
    taken_s: float | None
    """By the camera's own clock, which may be set to anything."""

    @property
    def name(self) -> str:
        return self.files[0].name

    @property
    def series(self) -> str:
        """What its name shares with the others that the same camera numbered."""
        return re.sub(r"\d+", "#", self.files[0].stem.lower())


def read_card(sources: Iterable[Path], leave_out: Path | None = None) -> list[Exposure]:
    """In the order of their names, allowing for numbers that roll over."""
    groups: dict[str, list[tuple[Stamp | None, list[Path]]]] = {}
    for path in photographs.best_first(list(_files(sources, leave_out))):
        stamp, namesakes = photographs.stamp_of(path), groups.setdefault(path.stem.lower(), [])
        for index, (known, files) in enumerate(namesakes):
            if _same_exposure(path, stamp, files, known):
                if not any(path.suffix.lower() == other.suffix.lower() for other in files):
                    namesakes[index] = known or stamp, [*files, path]
                    break
                if any(_same_bytes(path, other) for other in files):
                    break
        else:
            namesakes.append((stamp, [path]))
    found = [each for namesakes in groups.values() for each in namesakes]
    # Zones carry the times across a change to summer time, but only if every file has one.
    zoned = all(stamp.utc_offset_s is not None for stamp, _ in found if stamp)
    return _by_name(
        [
            Exposure(files, stamp.local_s - zoned * (stamp.utc_offset_s or 0) if stamp else None)
            for stamp, files in found
        ]
    )


def in_order_taken(by_name: Sequence[Exposure]) -> list[Exposure]:
    """Raises `InputError` if neither times nor numbers show where one of them belongs."""
    timed = [each for each in by_name if each.taken_s is not None]
    in_time = sorted(timed, key=lambda each: each.taken_s or 0)
    if len(timed) == len(by_name):
        return in_time
    series = [each.series for each in by_name]
    usual = max(dict.fromkeys(series), key=series.count)
    lettered = not timed and len(set(series)) == len(series)
    if in_time == timed and (lettered or set(series) == {usual}):
        return list(by_name)
    untimed = [each for each in by_name if each.taken_s is None]
    odd = next((each for each in untimed if each.series != usual), untimed[0])
    raise InputError(
        f"{odd.files[0]} has no time in it, and its name does not show where it comes among the "
        "others. Leave it out, or give the camera's own files."
    )


def _files(sources: Iterable[Path], leave_out: Path | None) -> Iterator[Path]:
    seen: set[Path] = set()
    ours = leave_out and leave_out.resolve()
    for source in sources:
        if not source.exists():
            raise InputError(f"{source} does not exist. Check its name and folder.")
        for path in _walk(source, ours) if source.is_dir() else [source]:
            # A Mac leaves a hidden twin of each file on a card.
            wanted = photographs.is_photograph(path) and path.name[0] != "." and path.is_file()
            if wanted and (real := path.resolve()) not in seen:
                seen.add(real)
                yield path


def _walk(top: Path, leave_out: Path | None) -> Iterator[Path]:
    for folder, inner, names in os.walk(top):
        inner[:] = sorted(
            name
            for name in inner
            if name[0] != "."
            and name.lower() not in _NOT_THE_CAMERAS
            and Path(folder, name).resolve() != leave_out
        )
        yield from (Path(folder, name) for name in names)


def _same_exposure(path: Path, stamp: Stamp | None, files: list[Path], known: Stamp | None) -> bool:
    """A name comes round again after 9999, and a RAW may be filed apart from its JPEG."""
    if stamp and known:
        return abs(stamp.local_s - known.local_s) <= _SAME_MOMENT_S
    return path.parent == files[0].parent


def _same_bytes(one: Path, other: Path) -> bool:
    try:
        return filecmp.cmp(one, other, shallow=False)
    except OSError:
        return False


def _by_name(exposures: list[Exposure]) -> list[Exposure]:
    def natural(text: str) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), text.lower())

    def folder(each: Exposure) -> str:
        return natural(os.fspath(each.files[0].parent.absolute()))

    exposures.sort(key=lambda each: (folder(each), natural(each.files[0].stem)))
    runs = itertools.groupby(exposures, lambda each: (folder(each), each.series))
    return [each for _, run in runs for each in _rolled_over(list(run))]


def _rolled_over(run: list[Exposure]) -> list[Exposure]:
    """9998, 9999, 0001: a camera's counter has four digits, or five."""
    counters = [re.fullmatch(r"\D*(?:\d{1,3}\D+)?(\d{4,5})", each.files[0].stem) for each in run]
    if len(run) < 2 or not all(counters):
        return run
    numbers = [int(counter[1]) for counter in counters if counter]
    gaps = [after - before for before, after in itertools.pairwise(numbers)]
    round_the_end = numbers[0] + (10_000 if numbers[-1] < 10_000 else 100_000) - numbers[-1]
    start = gaps.index(max(gaps)) + 1 if max(gaps) > round_the_end else 0
    return run[start:] + run[:start]
