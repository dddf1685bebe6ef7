"""A demonstration that can be paused, sped up and looped while it runs."""

from collections.abc import Callable

from heliodon.control.controller import Controller, guard_of, mover_of
from heliodon.control.player import Player
from heliodon.control.status import Arrival
from heliodon.lessons.loading import Demonstration
from heliodon.solar import sweeps
from heliodon.solar.position import Sun
from heliodon.tui.choice import Choice

SPEEDS = (0.25, 0.5, 1, 2, 4)
TITLES: dict[Demonstration, str] = {
    "day": "A day, sunrise to sunset",
    "year": "A year at this hour",
    "latitudes": "From pole to pole",
}
_SECONDS = 30.0


class Demo:
    def __init__(self, kind: Demonstration, start: Choice) -> None:
        self.kind, self.start = kind, start
        self.speed: float = 1
        self.loop = self.paused = self.ended = False
        self.suns: list[Sun] = []
        self.index = 0

    @property
    def showing(self) -> Sun | None:
        return self.suns[self.index] if self.suns else None

    def run(self, controller: Controller, interrupted: Callable[[], bool]) -> None:
        """On the link's thread, from where it left off, until it ends or is interrupted."""
        guard, mover = guard_of(controller), mover_of(controller)
        resuming = bool(self.suns)
        self.suns = self.suns or self._sweep(coarse=guard.driver.hand_cranked)
        places = {id(sun): index for index, sun in enumerate(self.suns)}
        shown = False

        def on_pose(arrival: Arrival) -> None:
            nonlocal shown
            self.index, shown = places[id(arrival.sun)], True

        while not self.ended:
            rest, shown = self.suns[self.index :], False
            seconds = _SECONDS / self.speed * len(rest) / max(len(self.suns), 1)
            with guard.command():
                player = Player(guard, mover, on_pose, interrupted)
                if not player.play(rest, seconds, stepped=False, resuming=resuming):
                    return
            resuming = False
            if self.loop and shown:
                self.index = 0
            else:
                self.ended = True

    def _sweep(self, *, coarse: bool) -> list[Sun]:
        sun = self.start.sun
        if self.kind == "day":
            suns = sweeps.through_day(sun, step_h=1 if coarse else 1 / 12)
        elif self.kind == "year":
            suns = sweeps.through_year(
                sun, step_days=30 if coarse else 2, by_clock=self.start.by_clock
            )
        else:
            suns = sweeps.through_latitudes(sun, step_deg=15 if coarse else 1)
        # One night sun stays between two days, to keep the lamp dark there.
        return [sun for n, sun in enumerate(suns) if sun.sun_up or (n and suns[n - 1].sun_up)]
