"""The lamps' maximum on-time, for drivers that keep it on this computer."""

from heliodon.clock import Clock


class LampTimer:
    """Runs from when the first lamp lights until all are dark, across changes of lamp."""

    def __init__(self, clock: Clock, max_on_s: float) -> None:
        self._clock, self._max_on_s = clock, max_on_s
        self._lamps: frozenset[int] = frozenset()
        self._deadline_s = 0.0

    @property
    def lamps(self) -> frozenset[int]:
        return self._lamps if self.remaining_s > 0 else frozenset()

    @property
    def remaining_s(self) -> float:
        return self._deadline_s - self._clock.now_s()

    def light(self, lamps: frozenset[int], *, for_s: float | None = None) -> None:
        if not self.lamps:
            self._deadline_s = self._clock.now_s() + (self._max_on_s if for_s is None else for_s)
        self._lamps = lamps
