"""Work on a large model, done in another process.

Reading one can hold Python's lock for a second at a time. On a thread, that would hold up a stop.
"""

import contextlib
import multiprocessing
import signal
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from heliodon.errors import HeliodonError, InputError
from heliodon.inputs.tables import TomlFile
from heliodon.study.model_sources import beside
from heliodon.study.models import files_of
from heliodon.study.tables import StudyTable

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
    fresh = multiprocessing.get_context("spawn")  # a fork would share the machine's port
    with ProcessPoolExecutor(1, fresh, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as process:
        try:
            return process.submit(work).result()
        except (BrokenExecutor, MemoryError):
            raise InputError(
                "The model could not be read, perhaps for lack of memory. Simplify it."
            ) from None


def _size_bytes(path: Path) -> int:
    with contextlib.suppress(OSError):
        return path.stat().st_size
    return 0
