"""Time as a thing to pass in, so that simulations and tests need not wait for it."""

import time
from typing import Protocol


class Clock(Protocol):
    tick_s: float
    """The longest that a waiting loop should sleep before it looks again."""
    virtual: bool
    """True if time passes only while somebody sleeps on this clock."""

    def now_s(self) -> float: ...

    def sleep(self, seconds: float) -> None: ...


class RealClock:
    tick_s = 0.02
    virtual = False

    def now_s(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(max(0.0, seconds))


class SkippingClock(RealClock):
    """Real time, except that while `skipping` a sleep is over at once."""

    skipping = False
    _skipped_s = 0.0

    def now_s(self) -> float:
        return super().now_s() + self._skipped_s

    def sleep(self, seconds: float) -> None:
        if self.skipping:
            self._skipped_s += max(0.0, seconds)
        else:
            super().sleep(seconds)


class VirtualClock:
    """Passes only when somebody sleeps on it."""

    virtual = True

    def __init__(self, tick_s: float = 0.1) -> None:
        self.tick_s = tick_s
        self._now_s = 0.0

    def now_s(self) -> float:
        return self._now_s

    def sleep(self, seconds: float) -> None:
        self._now_s += max(0.0, seconds)
