"""The rotating log of commands, faults and link traffic.

A thread of its own writes the file, so a slow disk never delays a stop. `note` takes no lock, and
is safe in a signal handler.
"""

import contextlib
import functools
import logging
import logging.handlers
import os
import queue
import threading
import time
from pathlib import Path

from heliodon.inputs.folders import state_folder

_FILE_BYTES = 1_000_000
_OLD_FILES = 3
_FLUSH_S = 2.0
_Entry = tuple[float, str, str]
_inbox: "queue.SimpleQueue[_Entry | Path | threading.Event]" = queue.SimpleQueue()


class _QuietHandler(logging.handlers.RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A log that cannot be written must not disturb the machine."""


def path() -> Path:
    return state_folder().absolute() / "heliodon.log"


def start() -> None:
    """Begin writing to `path()`. Call it before opening a machine."""
    _start_writer(os.getpid())
    _inbox.put(path())


def note(topic: str, text: str) -> None:
    if _start_writer.cache_info().currsize:
        _inbox.put((time.time(), topic, text))


def flush() -> None:
    if _start_writer.cache_info().currsize:
        _inbox.put(written := threading.Event())
        written.wait(_FLUSH_S)


@functools.cache
def _start_writer(process_id: int) -> None:
    threading.Thread(target=_write, name="heliodon-log", daemon=True).start()


def _write() -> None:
    handler: _QuietHandler | None = None
    while True:
        item = _inbox.get()
        with contextlib.suppress(OSError):
            if isinstance(item, threading.Event):
                item.set()
            elif isinstance(item, Path):
                if handler:
                    handler.close()
                handler = _QuietHandler(item, "a", _FILE_BYTES, _OLD_FILES, "utf-8", delay=True)
                item.parent.mkdir(parents=True, exist_ok=True)
            elif handler:
                handler.emit(logging.makeLogRecord({"msg": _line(*item)}))


def _line(unix_s: float, topic: str, text: str) -> str:
    stamp = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(unix_s))
    printable = "".join(letter if letter.isprintable() else "?" for letter in text[:1000])
    return f"{stamp}.{int(unix_s % 1 * 1000):03} {os.getpid()} {topic:<7} {printable}"
