"""A thread that tends a machine while the program is busy elsewhere."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

from heliodon.errors import Fault, MachineError

_BEAT_S = 0.1


class Heartbeat:
    """Calls `beat` whenever the link has been idle a moment, and remembers a broken link."""

    def __init__(self, beat: Callable[[], object]) -> None:
        self.broken: Fault | None = None
        self._beat = beat
        self._lock = threading.RLock()
        self._used_s = time.monotonic()
        self._ended = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._run, name="heliodon-heartbeat", daemon=True).start()

    def end(self) -> None:
        self._ended.set()

    @contextlib.contextmanager
    def turn(self, *, even_if_broken: bool = False) -> Iterator[None]:
        """Sole use of the link."""
        with self._lock:
            if self.broken and not even_if_broken:
                raise MachineError(self.broken)
            try:
                yield
            except MachineError as error:
                if error.fault and error.fault.name in ("link-lost", "board-reset"):
                    self.broken = error.fault
                raise
            finally:
                self._used_s = time.monotonic()

    def _run(self) -> None:
        while not self._ended.wait(_BEAT_S / 2):
            if time.monotonic() - self._used_s > _BEAT_S / 2:
                with contextlib.suppress(MachineError), self.turn():
                    if not self._ended.is_set():
                        self._beat()
