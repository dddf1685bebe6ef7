"""The UI's line to a controller. Commands run on one thread, and only the newest waits its turn."""

import threading
from collections.abc import Callable, Sequence

from heliodon.clock import Clock
from heliodon.control.connection import open_controller
from heliodon.control.controller import Controller, guard_of
from heliodon.control.status import Status
from heliodon.errors import HeliodonError, StoppedError
from heliodon.machine.machine import Rig

Job = Callable[[Controller], object]
_IDLE_POLL_S = 0.1


class Link:
    """Also the controller's `Operator`. The UI reads its attributes and never blocks on it."""

    present = True

    def __init__(
        self,
        rig: Rig,
        *,
        driver: str | None,
        port: str | None,
        sim_clock: Clock,
        after: "Link | None" = None,
    ) -> None:
        """It connects only once the link `after` has let go."""
        self.notice = ""
        self.instructions: Sequence[str] = ()
        self.controller: Controller | None = None
        self.stops = 0
        self._open: Callable[[], Controller] = lambda: open_controller(
            rig, self, driver=driver, port=port, sim_clock=sim_clock
        )
        self._confirmed = self._closing = self._working = False
        self._next_job: Job | None = None
        self._changed = threading.Condition()
        self._thread = threading.Thread(
            target=self._work, args=[after], name="heliodon-link", daemon=True
        )

    def start(self, first: Job) -> None:
        self.submit(first)
        self._thread.start()

    @property
    def status(self) -> Status | None:
        """As last seen, or None while there is no connection."""
        return guard_of(self.controller).status() if self.controller else None

    @property
    def idle(self) -> bool:
        with self._changed:
            return not self._working and self._next_job is None

    @property
    def superseded(self) -> bool:
        return self._next_job is not None

    def submit(self, job: Job) -> None:
        with self._changed:
            self._next_job = job
            if self.instructions and self.controller:  # nobody should crank to a stale target
                guard_of(self.controller).ask_to_stop()
            self._changed.notify()

    def stop(self) -> None:
        with self._changed:
            self.stops += 1
            self._next_job = Controller.stop if self.controller else None
            if self.controller:
                guard_of(self.controller).ask_to_stop()
            self._changed.notify()

    def confirm(self) -> None:
        self._confirmed = bool(self.instructions)

    def begin_closing(self) -> None:
        self._closing = True
        self.stop()

    def close(self) -> None:
        self.begin_closing()
        if self._thread.is_alive():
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

    def _work(self, after: "Link | None") -> None:
        if after:
            after.close()
        try:
            while not self._closing:
                with self._changed:
                    self._working = False
                    self._changed.wait_for(lambda: self._next_job or self._closing, _IDLE_POLL_S)
                    job, self._next_job = self._next_job, None
                    self._working, stops = job is not None, self.stops
                if (job or self.controller) and not self._closing:
                    self._run(job or Controller.status, stops)
        finally:
            if self.controller:
                self.controller.close()

    def _run(self, job: Job, stops: int) -> None:
        try:
            self.controller = self.controller or self._open()
            # Without this, a stop that came between taking the job and starting it would be missed.
            with guard_of(self.controller).cancelled_if(lambda: self.stops != stops):
                job(self.controller)
            self.controller.status()
            if self.notice.startswith("Homing first"):
                self.notice = ""
        except HeliodonError as error:
            if not (isinstance(error, StoppedError) and self.superseded):
                self.notice = str(error)
        except Exception as error:  # the stop key must outlive any bug
            self.notice = f"Something went wrong, and the machine has stopped: {error!r}"
            if self.controller:
                self.controller.stop()
