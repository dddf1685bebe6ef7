"""Giving a study's shots their photographs from the camera's card."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from heliodon.events import Caution, Notice
from heliodon.inputs.spelling import argument
from heliodon.workflows.studies import Outcome, Tell, finish


def match(
    folder: Path,
    photographs: Sequence[Path],
    tell: Tell,
    *,
    retake: bool = False,
    redo: bool = False,
    in_order: bool = False,
) -> Outcome:
    """Give each waiting shot its photograph. `retake` gives up on those with none."""
    from heliodon.study.matching import counted, match_photographs
    from heliodon.study.results import Results

    with Results.open(folder) as results:
        found = match_photographs(results, photographs, redo=redo, in_order=in_order, retake=retake)
        if names := list(found.names.values()):
            which = f"{names[0]} to {names[-1]}" if len(names) > 1 else names[0]
            tell(Notice(f"Matched {counted(len(names), 'photograph')} by {found.method}: {which}."))
        else:
            tell(Notice("None of these photographs belongs to a shot that is waiting."))
        if found.unused:
            tell(Notice(f"Left out {counted(found.unused, 'other photograph')}."))
        for warning in found.warnings:
            tell(Caution(warning))
        missing = counted(len(found.unmatched), "shot")
        if found.unmatched and retake:
            results.drop(found.unmatched)
            tell(Notice(f"The next run will retake {missing}."))
        elif found.unmatched:
            tell(
                Caution(
                    f"No photograph was found for {missing}, starting with {found.unmatched[0]}. "
                    f"If there is none, match again with {argument('retake')}, then run the study."
                )
            )
        return replace(finish(results, tell), matched=len(names), method=found.method)
