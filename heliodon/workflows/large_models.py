"""Work on a model, done in another process if the model is large."""

import contextlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from heliodon.errors import HeliodonError
from heliodon.inputs.tables import TomlFile
from heliodon.study.model_sources import beside
from heliodon.study.models import files_of
from heliodon.study.tables import StudyTable
from heliodon.workflows import other_process

LARGE_BYTES = 500_000
_Result = TypeVar("_Result")


def models_of(study: Path) -> list[Path]:
    with contextlib.suppress(HeliodonError):  # the work itself will say what is wrong
        files = files_of(TomlFile.open(study).read(StudyTable))
        return [beside(study.parent, name) for each in files for name in each]
    return []


def work_on(models: Iterable[Path], work: Callable[[], _Result]) -> _Result:
    """`work` reads those files. It and its result must pickle."""
    if sum(map(_size_bytes, set(models))) < LARGE_BYTES:
        return work()
    problem = "The model could not be read, perhaps for lack of memory. Simplify it."
    return other_process.run(work, if_killed=problem)


def _size_bytes(path: Path) -> int:
    with contextlib.suppress(OSError):
        return path.stat().st_size
    return 0
