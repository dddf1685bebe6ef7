"""Runs a console's jobs on one thread, so that the console itself never waits for the machine."""

import threading
from collections.abc import Callable, Sequence

from heliodon import log
from heliodon.clock import Clock
from heliodon.control.session import Session
from heliodon.control.status import Status
from heliodon.errors import HeliodonError, StoppedError
from heliodon.events import Event, HomingBegan, Notice, Progress
from heliodon.workflows.connection import Endpoint

Job = Callable[[Session], object]
_IDLE_POLL_S = 0.1


class JobRunner:
    """Only the newest job waits its turn. This is also the session's `Operator`."""

    present = True

    def __init__(self, endpoint: Endpoint, sim_clock: Clock, after: "JobRunner | None") -> None:
        """It connects only once the runner `after` has let go."""
        self.notice: Event | HeliodonError | None = None
        self.instructions: Sequence[Event] = ()
        self.progress: Progress | None = None
        self.session: Session | None = None
        self._endpoint, self._sim_clock = endpoint, sim_clock
        self._stops = self._stops_before_job = 0
        self._confirmed = self._closing = self._working = False
        self._next_job: Job | None = None
        self._changed = threading.Condition()
        self._thread = threading.Thread(
            target=self._work, args=[after], name="heliodon-jobs", daemon=True
        )

    def start(self, first: Job) -> None:
        self.submit(first)
        self._thread.start()

    @property
    def status(self) -> Status | None:
        """As last seen, or None while there is no connection."""
        return self.session.last_status() if self.session else None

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
            self._changed.notify()

    def stop(self, *, latch: bool = False) -> None:
        with self._changed:
            self._stops += 1
            self._next_job = Session.stop if self.session else None
            if self.session:
                self.session.request_stop(latch=latch)
            self._changed.notify()

    def confirm(self) -> None:
        self._confirmed = bool(self.instructions) and not self.superseded

    def begin_closing(self) -> None:
        self._closing = True
        self.stop()

    def close(self) -> None:
        self.begin_closing()
        if self._thread.is_alive():
            self._thread.join()

    def report_progress(self, event: Event) -> None:
        """For a long job. A stop ends it here too, even while it leaves the machine alone."""
        if isinstance(event, Progress) and self._was_stopped():
            raise StoppedError("Stopped. Run the study again to go on.")
        self.tell(event)

    # The operator's side.

    def tell(self, event: Event | HeliodonError | None) -> None:
        if isinstance(event, Progress):
            self.progress = event
        else:
            self.notice = event

    def ask(self, instructions: Sequence[Event]) -> None:
        self._confirmed, self.instructions = False, instructions

    def has_confirmed(self) -> bool:
        return self._confirmed

    def withdraw(self) -> None:
        self.instructions = ()

    def _was_stopped(self) -> bool:
        return self._stops != self._stops_before_job

    def _work(self, after: "JobRunner | None") -> None:
        if after:
            after.close()
        try:
            while not self._closing:
                with self._changed:
                    self._working = False
                    self._changed.wait_for(lambda: self._next_job or self._closing, _IDLE_POLL_S)
                    job, self._next_job = self._next_job, None
                    self._working, self._stops_before_job = job is not None, self._stops
                if (job or self.session) and not self._closing:
                    self._run(job or Session.status)
        finally:
            if self.session:
                self.session.close()

    def _run(self, job: Job) -> None:
        try:
            self.session = self.session or self._endpoint.open(self, self._sim_clock)
            # Without this, a stop that came between taking the job and starting it would be missed.
            with self.session.job(self._was_stopped, lambda: self.superseded):
                job(self.session)
            self.session.status()
            if isinstance(self.notice, HomingBegan):
                self.notice = None
        except HeliodonError as error:
            if not (isinstance(error, StoppedError) and self.superseded):
                self.notice = error
        except Exception as error:  # the stop key must outlive any bug
            log.note("error", repr(error))
            self.notice = Notice(f"Something went wrong, and the machine has stopped: {error!r}")
            if self.session:
                self.session.stop()
