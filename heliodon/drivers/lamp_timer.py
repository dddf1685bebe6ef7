"""Putting lamps out on time, for drivers that do it on this computer."""

import math

from heliodon.clock import Clock


class LampTimer:
    """A last defence. The supervisor counts on-time across dark spells, and passes `for_s`."""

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

    def light(self, lamps: frozenset[int], for_s: float = math.inf) -> None:
        """A change of lamps never puts the deadline back."""
        allowed_s = self.remaining_s if self.lamps else self._max_on_s
        self._deadline_s = self._clock.now_s() + min(for_s, allowed_s)
        self._lamps = lamps
