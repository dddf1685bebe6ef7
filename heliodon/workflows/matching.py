"""Giving a study's shots their photographs from the camera's card."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from heliodon.events import Caution, Notice
from heliodon.workflows.studies import Outcome, Tell, finish


def match(
    folder: Path, photographs: Sequence[Path], tell: Tell, *, retake: bool = False
) -> Outcome:
    """Give each waiting shot its photograph. `retake` gives up on those with none."""
    from heliodon.cameras.photographs import AUTOMATIC_EXPOSURE
    from heliodon.study.matching import match_photographs
    from heliodon.study.results import Results

    with Results.open(folder) as results:
        found = match_photographs(results, photographs)
        tell(Notice(f"Matched {found.matched} photographs by their {found.method}."))
        if found.automatic_exposure:
            tell(Caution(AUTOMATIC_EXPOSURE))
        if found.unmatched and retake:
            results.drop(found.unmatched)
            tell(Notice(f"The next run will retake the other {len(found.unmatched)}."))
        return replace(finish(results, tell), matched=found.matched, method=found.method)
