"""A stand-in for the `time` module, for code that reads the clock itself."""

import time


class VirtualTime:
    """Each look at it takes a moment, so that a loop that spins on it ends."""

    def __init__(self, monkeypatch, *modules):
        self.now_s, self._epoch_s = 1000.0, time.time()
        for module in modules:
            monkeypatch.setattr(module, "time", self)

    def monotonic(self):
        self.now_s += 5e-6
        return self.now_s

    def time(self):
        return self._epoch_s + self.now_s

    def sleep(self, seconds):
        self.now_s += max(seconds, 0)
