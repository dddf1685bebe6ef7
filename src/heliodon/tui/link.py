"""The UI's line to a controller. Commands run on one thread, and only the newest waits its turn."""

import threading
from collections.abc import Callable, Sequence

from heliodon.clock import Clock
from heliodon.control.connection import open_controller
from heliodon.control.controller import Controller, guard_of
from heliodon.control.status import Status
from heliodon.errors import HeliodonError
from heliodon.machine.machine import Rig

Job = Callable[[Controller], object]
_IDLE_POLL_S = 0.25


class Link:
    """Also the controller's `Operator`. The UI reads its attributes and never blocks on it."""

    present = True

    def __init__(self, rig: Rig, *, driver: str | None, port: str | None, sim_clock: Clock) -> None:
        self.notice = ""
        self.instructions: Sequence[str] = ()
        self.controller: Controller | None = None
        self._open: Callable[[], Controller] = lambda: open_controller(
            rig, self, driver=driver, port=port, sim_clock=sim_clock
        )
        self._confirmed = self._closing = self._working = False
        self._next_job: Job | None = None
        self._stops = 0
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._work, name="heliodon-link", daemon=True)
        self.submit(Controller.status)
        self._thread.start()

    @property
    def status(self) -> Status | None:
        """As last seen, or None while there is no connection."""
        return guard_of(self.controller).status() if self.controller else None

    @property
    def idle(self) -> bool:
        with self._changed:
            return not self._working and self._next_job is None

    def submit(self, job: Job) -> None:
        with self._changed:
            self._next_job = job
            if self.instructions and self.controller:  # nobody should crank to a stale target
                guard_of(self.controller).ask_to_stop()
            self._changed.notify()

    def stop(self) -> None:
        with self._changed:
            self._stops += 1
            self._next_job = Controller.stop if self.controller else None
            if self.controller:
                guard_of(self.controller).ask_to_stop()
            self._changed.notify()

    def confirm(self) -> None:
        self._confirmed = bool(self.instructions)

    def close(self) -> None:
        self._closing = True
        self.stop()
        self._thread.join()

    def tell(self, notice: str) -> None:
        self.notice = notice

    def ask(self, instructions: Sequence[str]) -> None:
        self._confirmed, self.instructions = False, instructions

    def has_confirmed(self) -> bool:
        if self._confirmed:
            self.withdraw()
        return self._confirmed

    def withdraw(self) -> None:
        self.instructions = ()

    def _work(self) -> None:
        try:
            while not self._closing:
                with self._changed:
                    self._working = False
                    self._changed.wait_for(lambda: self._next_job or self._closing, _IDLE_POLL_S)
                    job, self._next_job = self._next_job, None
                    self._working, stops = job is not None, self._stops
                if job:
                    self._run(job, stops)
                elif self.controller:
                    self.controller.status()
        finally:
            if self.controller:
                self.controller.close()

    def _run(self, job: Job, stops: int) -> None:
        try:
            self.controller = self.controller or self._open()
            # Without this, a stop that came between taking the job and starting it would be missed.
            with guard_of(self.controller).cancelled_if(lambda: self._stops != stops):
                job(self.controller)
        except HeliodonError as error:
            self.notice = str(error)
