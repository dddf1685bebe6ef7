"""The worker times the steps and keeps the safety rules. This side passes requests on."""

import contextlib
from collections.abc import Sequence
from typing import Any

from heliodon.clock import Clock, RealClock
from heliodon.drivers.gpio.checks import wiring_of
from heliodon.drivers.gpio.link import WORKER_COMMAND, Link
from heliodon.drivers.gpio.machine import HOST_SILENT
from heliodon.drivers.heartbeat import Heartbeat
from heliodon.drivers.operator import Operator
from heliodon.drivers.protocol import Report, Wait
from heliodon.drivers.switch_homing import home_on_switches, nudge_seek
from heliodon.errors import MachineError
from heliodon.machine.machine import Rig
from heliodon.motion.homing import Seek
from heliodon.motion.segment import Segment


class GpioDriver:
    name = "gpio"
    simulated = False
    hand_cranked = False

    def __init__(
        self, rig: Rig, operator: Operator, worker_command: Sequence[str] = WORKER_COMMAND
    ) -> None:
        self.clock: Clock = RealClock()
        self._rig, self._wiring = rig, wiring_of(rig)
        self._heart = Heartbeat(self.poll)
        self._closed = False
        self.link = Link(worker_command)
        try:
            self._attach()
            if self.link.ask("poll").fault == HOST_SILENT:
                self.link.ask("clear_fault")
                operator.tell("The last program left without a word, and the machine stopped.")
        except BaseException:
            self.link.close()
            raise
        self._heart.start()

    def poll(self) -> Report:
        report: Report = self._ask("poll")
        return report

    def start(self, path: Sequence[Segment]) -> None:
        self._ask("start", list(path))

    def halt(self) -> None:
        self._ask("halt")

    def home(self, axes: Sequence[int], wait: Wait) -> dict[int, int]:
        return home_on_switches(self, self._rig.axes, axes, wait)

    def nudge(self, axis: int, steps: int) -> None:
        self.seek(axis, nudge_seek(self._rig.axes[axis], steps))

    def seek(self, axis: int, seek: Seek) -> None:
        self._ask("seek", axis, seek)

    def set_position(self, axis: int, steps: int | None) -> None:
        self._ask("set_position", axis, steps)

    def set_lamps(self, lamps: frozenset[int]) -> None:
        if gap_s := self._ask("set_lamps", lamps):
            self.clock.sleep(gap_s)
            self.poll()

    def fire_shutter(self, seconds: float) -> None:
        self._ask("fire_shutter", seconds)

    def clear_fault(self) -> None:
        with self._heart.turn(even_if_broken=True):
            if self._heart.broken:
                self._attach()
                self._heart.broken = None
                for axis in range(len(self._rig.axes)):
                    self.set_position(axis, None)
            while (report := self.poll()).fault and report.moving:
                self.clock.sleep(self.clock.tick_s)
            self._ask("clear_fault")

    def close(self, *, keep_lamps: bool = False) -> None:
        self._heart.end()
        with self._heart.turn(even_if_broken=True):
            if not self._closed:
                self._closed = True
                with contextlib.suppress(MachineError):
                    self.link.ask("leave", keep_lamps)
                self.link.close()

    def _attach(self) -> None:
        self.link.connect()
        while not self.link.ask("configure", self._wiring):
            self.clock.sleep(self.clock.tick_s)

    def _ask(self, *request: object) -> Any:
        with self._heart.turn():
            try:
                return self.link.ask(*request)
            except MachineError as error:
                if error.fault and error.fault.name == "link-lost" and not self._closed:
                    # A killed worker can leave a lamp's pin high. A new one starts dark.
                    with contextlib.suppress(MachineError):
                        self._attach()
                raise
