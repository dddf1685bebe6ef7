"""The safety rules round a driver: one command at a time, stops, faults and trust."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence

from heliodon import wording
from heliodon.control.status import State, Status
from heliodon.drivers.operator import Operator
from heliodon.drivers.protocol import Driver, Report
from heliodon.errors import Fault, InputError, MachineError, OutOfReachError, StoppedError
from heliodon.machine.machine import Rig

DARK: frozenset[int] = frozenset()
_NEVER_REFERENCED = "it has not been homed or zeroed since it was switched on"
_LONGEST_BRAKING_S = 60
_ATTENTION_S = 0.01


class Guard:
    """Any thread may call it. Only the thread that holds the turn talks to the driver."""

    def __init__(self, rig: Rig, driver: Driver, operator: Operator) -> None:
        self.rig, self.driver, self.operator = rig, driver, operator
        self.report = driver.poll()
        self.fault = self.report.fault
        self.doubt_if_unreferenced = _NEVER_REFERENCED
        self.model_turn_deg = 0
        self.lamp_timed_out = False
        self.closed = False
        self.before_closing: Callable[[], None] = lambda: None
        self._turn = threading.Lock()
        self._turn_holder: int | None = None
        self._stops_asked = 0
        self._stops_before_command = 0
        self._job_cancelled: Callable[[], bool] = lambda: False
        self._stopped = False
        self._busy_moving = False
        self._lamps_asked = self.report.lamps

    @contextlib.contextmanager
    def command(self, *, clear_fault: bool = False, despite_fault: bool = False) -> Iterator[None]:
        """However the body fails, the machine ends at rest with its lamps dark."""
        stops_asked = self._stops_asked  # a stop also cancels a command that is awaiting its turn
        with self._holding_turn(), self._ctrl_c_as_stop():
            if self.closed:
                raise MachineError("This controller is closed. Connect again.")
            self._stops_before_command = stops_asked
            try:
                self.raise_if_stopped()
                if clear_fault:
                    self._clear_fault()
                if not despite_fault:
                    self.poll()
                self._stopped = self.lamp_timed_out = False
                yield
                self.raise_if_stopped()
            except BaseException as error:
                refused = isinstance(error, InputError | OutOfReachError) and not self._busy_moving
                if isinstance(error, MachineError):
                    self._latch(error.fault)
                if not refused:
                    self._make_safe()
                raise
            finally:
                self._busy_moving = False

    def stop(self) -> None:
        self.ask_to_stop()
        # From a callback or a signal handler, the command that we are inside does the rest.
        if self._turn_holder != threading.get_ident():
            with self._holding_turn():
                if not self.closed:
                    self._make_safe()

    def ask_to_stop(self) -> None:
        """Never blocks. It ends the command under way, and does nothing if there is none."""
        self._stops_asked += 1

    @contextlib.contextmanager
    def cancelled_if(self, cancelled: Callable[[], bool]) -> Iterator[None]:
        """For a job of several commands: a stop between two of them ends it too."""
        self._job_cancelled = cancelled
        try:
            yield
        finally:
            self._job_cancelled = lambda: False

    def close(self, *, keep_lamps: bool) -> None:
        if self._turn.locked() or not keep_lamps:
            self.stop()
        with self._holding_turn():
            if not self.closed:
                with contextlib.suppress(MachineError):
                    self.poll()
                self.before_closing()
                self.closed = True
                self.driver.close(keep_lamps=keep_lamps and not self.fault)

    def refresh(self) -> None:
        """Look at an idle machine. During a command the report is fresh already."""
        if self._turn.acquire(blocking=False):
            with self._turn_taken(), contextlib.suppress(MachineError):
                if not self.closed:
                    self.poll()

    def status(self) -> Status:
        report, names = self.report, [axis.name for axis in self.rig.axes]
        return Status(
            state=self._state(),
            driver=self.driver.name,
            simulated=self.driver.simulated,
            axes=self.rig.values(report.steps),
            steps=dict(zip(names, report.steps, strict=True)),
            switches=dict(zip(names, report.switches, strict=True)),
            lit_lamps=() if self.fault else tuple(sorted(report.lamps)),
            model_turn_deg=self.model_turn_deg,
            doubt=self.doubt,
            fault=self.fault,
        )

    @property
    def doubt(self) -> str | None:
        lost = self.fault and not self.fault.position_kept and self.rig.axes
        return self.doubt_if_unreferenced if lost or not all(self.report.referenced) else None

    # The rest is for use inside a command.

    def poll(self) -> Report:
        try:
            self.report = self.driver.poll()
        except MachineError as error:
            self._latch(error.fault)
            raise
        self._latch(self.report.fault)
        if self.fault:
            raise MachineError(self.fault)
        if self._lamps_asked and not self.report.lamps:
            self._lamps_asked, self.lamp_timed_out = DARK, True
            minutes = wording.number(self.rig.file.lamp.max_on_min)
            self.operator.tell(f"The lamp has had its maximum on-time of {minutes} min.")
        return self.report

    def begin_motion(self) -> None:
        """The last look before a motor turns."""
        self.raise_if_stopped()
        self._busy_moving = True

    def wait(self, on_report: Callable[[Report], None] = lambda report: None) -> Report:
        """Until the machine is at rest."""
        while True:
            report = self.poll()
            self.raise_if_stopped()
            on_report(report)
            if not report.moving:
                return report
            self.driver.clock.sleep(self.driver.clock.tick_s)

    def pause(self, seconds: float, until: Callable[[], bool] = lambda: False) -> None:
        clock = self.driver.clock
        end_s = clock.now_s() + seconds
        while (left_s := end_s - clock.now_s()) > 1e-9 and not until():
            clock.sleep(min(clock.tick_s, left_s))
            self.poll()
            self.raise_if_stopped()

    def attend(self, until: Callable[[], bool]) -> None:
        """Waits on something outside the machine, for which virtual time does not hurry."""
        sleep = time.sleep if self.driver.simulated else self.driver.clock.sleep
        while not until():
            sleep(_ATTENTION_S)
            self.poll()
            self.raise_if_stopped()

    def have_done(self, instructions: Sequence[str]) -> None:
        self.operator.ask(instructions)
        try:
            self.attend(self.operator.has_confirmed)
        finally:
            self.operator.withdraw()

    def light(self, lamps: frozenset[int]) -> None:
        if lamps:
            self.raise_if_stopped()
        self.driver.set_lamps(lamps)
        self._lamps_asked = lamps

    def raise_if_stopped(self) -> None:
        if self._stops_asked != self._stops_before_command or self._job_cancelled():
            raise StoppedError("Stopped. The lamp is off.")

    def _state(self) -> State:
        if self.fault:
            return "fault"
        if self._busy_moving:
            return "moving"
        if self.doubt:
            return "unhomed"
        return "stopped" if self._stopped else "ready"

    def _latch(self, fault: Fault | None) -> None:
        if fault and (not self.fault or (self.fault.position_kept and not fault.position_kept)):
            self.fault = fault
            self._lamps_asked = DARK
            if not fault.position_kept:
                self.doubt_if_unreferenced = f"its position was lost in a fault ({fault.name})"

    def _clear_fault(self) -> None:
        with contextlib.suppress(MachineError):
            self.poll()
        if self.fault:
            self.driver.clear_fault()
            self.fault = None

    def _make_safe(self) -> None:
        self._stopped = True
        clock = self.driver.clock
        # Each on its own, so that a failure of one does not skip the other.
        for action in (self.driver.halt, lambda: self.light(DARK)):
            with contextlib.suppress(MachineError):
                action()
        give_up_s = clock.now_s() + _LONGEST_BRAKING_S
        with contextlib.suppress(MachineError):
            while self.poll().moving and clock.now_s() < give_up_s:
                clock.sleep(clock.tick_s)

    def _holding_turn(self) -> contextlib.AbstractContextManager[None]:
        if self._turn_holder == threading.get_ident():
            raise InputError("A callback may call only stop() and status() on its controller.")
        self._turn.acquire()
        return self._turn_taken()

    @contextlib.contextmanager
    def _turn_taken(self) -> Iterator[None]:
        try:
            self._turn_holder = threading.get_ident()
            yield
        finally:
            self._turn_holder = None
            self._turn.release()

    @contextlib.contextmanager
    def _ctrl_c_as_stop(self) -> Iterator[None]:
        """Hold KeyboardInterrupt back until all is safe, so it never splits a driver call."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        presses: list[int] = []

        def on_ctrl_c(number: int, frame: object) -> None:
            presses.append(number)
            self.ask_to_stop()

        signal.signal(signal.SIGINT, on_ctrl_c)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            if presses:
                raise KeyboardInterrupt from None
