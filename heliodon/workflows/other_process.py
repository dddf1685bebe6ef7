"""Slow work, done in another process.

On a thread it could hold Python's lock for a second at a time, and that would hold up a stop.
"""

import multiprocessing
import signal
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import TypeVar

from heliodon.errors import InputError

_Result = TypeVar("_Result")


def run(work: Callable[[], _Result], *, if_killed: str) -> _Result:
    """`work` and its result must pickle. `if_killed` is the error for a lack of memory."""
    fresh = multiprocessing.get_context("spawn")  # a fork would share the machine's port
    with ProcessPoolExecutor(1, fresh, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as process:
        try:
            return process.submit(work).result()
        except (BrokenExecutor, MemoryError):
            raise InputError(if_killed) from None
