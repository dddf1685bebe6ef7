"""The firmware times the steps and keeps the safety rules. This side keeps its queue full."""

import contextlib
import time
from collections import deque
from collections.abc import Sequence

from heliodon.clock import Clock, RealClock
from heliodon.drivers.board.setup import setup_commands, speed_words
from heliodon.drivers.board.wire import RefusedError, Wire, fields
from heliodon.drivers.heartbeat import Heartbeat
from heliodon.drivers.operator import Operator
from heliodon.drivers.ports import Port
from heliodon.drivers.protocol import EMERGENCY_STOP, Report, Wait, limit_fault
from heliodon.drivers.switch_homing import home_on_switches, nudge_seek
from heliodon.errors import Fault, MachineError
from heliodon.machine.machine import Rig
from heliodon.motion.homing import Seek
from heliodon.motion.segment import Segment

HOST_SILENT = Fault(
    "host-silent",
    "The board heard nothing from the computer for a second, so it stopped.",
    "Run `heliodon reset` to go on.",
    position_kept=True,
)
_TOO_FAST = Fault(
    "too-fast",
    "The board could not keep up with the step rate.",
    "Lower the speeds or microsteps in the machine file, then home the machine.",
    position_kept=False,
)
_FAULTS = {fault.name: fault for fault in (HOST_SILENT, _TOO_FAST, EMERGENCY_STOP)}
_UNTIL = {"done": 0, "pressed": 1, "released": 2}
_LONGEST_BRAKING_S = 60


class BoardDriver:
    name = "serial"
    simulated = False
    hand_cranked = False

    def __init__(self, rig: Rig, port: str | None, operator: Operator) -> None:
        self.clock: Clock = RealClock()
        self._rig = rig
        self._unsent: deque[Segment] = deque()
        self._in_queue = self._queue_length = self._segments_done = self._done_count = 0
        self._lamps: frozenset[int] = frozenset()
        self._heart = Heartbeat(self._sync)
        self._wire = Wire(Port(port or rig.file.driver.port, rig.file.driver.usb_serial))
        try:
            if self._take_control().fault is HOST_SILENT:
                self._wire.ask("CLEAR")
                operator.tell("The last program left without a word, and the machine stopped.")
        except BaseException:
            self._wire.port.close()
            raise
        self._heart.start()

    def poll(self) -> Report:
        with self._heart.turn():
            return self._sync()

    def start(self, path: Sequence[Segment]) -> None:
        with self._heart.turn():
            self._unsent, self._segments_done = deque(path), 0
            self._feed()

    def halt(self) -> None:
        with self._heart.turn():
            self._unsent.clear()
            self._ask("HALT")

    def home(self, axes: Sequence[int], wait: Wait) -> dict[int, int]:
        return home_on_switches(self, self._rig.axes, axes, wait)

    def nudge(self, axis: int, steps: int) -> None:
        self.seek(axis, nudge_seek(self._rig.axes[axis], steps))

    def seek(self, axis: int, seek: Seek) -> None:
        speeds = speed_words(seek.rate_hz, 0, self._rig.axes[axis].acceleration_hz_s)
        self._ask("SEEK", axis, seek.steps, *speeds, _UNTIL[seek.until])

    def set_position(self, axis: int, steps: int | None) -> None:
        self._ask(*(("FORGET", axis) if steps is None else ("SET", axis, steps)))

    def set_lamps(self, lamps: frozenset[int]) -> None:
        with self._heart.turn():
            self._ask(*(("LIGHT", f"{sum(1 << n for n in lamps):X}") if lamps else ("DARK",)))
            self._lamps = lamps

    def fire_shutter(self, seconds: float) -> None:
        self._ask("SHUTTER", max(1, round(1000 * seconds)))

    def clear_fault(self) -> None:
        with self._heart.turn(even_if_broken=True):
            if self._heart.broken:
                self._wire.port.reopen()
                self._take_control()
                self._heart.broken = None
                self._ask("DARK")
                # The motors' supply may have gone with the link.
                for axis in range(len(self._rig.axes)):
                    self._ask("FORGET", axis)
            self._come_to_rest()
            self._ask("CLEAR")

    def close(self, *, keep_lamps: bool = False) -> None:
        self._heart.end()
        with contextlib.suppress(MachineError), self._heart.turn():
            if not keep_lamps:
                self._ask("DARK")
            self._ask("BYE")
        self._wire.port.close()

    def _take_control(self) -> Report:
        self._queue_length = int(self._wire.greet()["queue"])
        self._come_to_rest()
        for command in setup_commands(self._rig):
            self._wire.ask(*command)
        lit = int(self._wire.ask("LIT"), 16)
        self._lamps = frozenset(index for index in range(lit.bit_length()) if lit >> index & 1)
        return self._sync()

    def _come_to_rest(self) -> None:
        self._unsent.clear()
        give_up_s = time.monotonic() + _LONGEST_BRAKING_S
        while self._sync().moving and time.monotonic() < give_up_s:
            self._wire.ask("HALT")

    def _ask(self, *words: object) -> None:
        with self._heart.turn():
            try:
                self._wire.ask(*words)
            except RefusedError as refusal:
                self._unsent.clear()
                fault = self._sync().fault if refusal.reason == "faulted" else None
                raise MachineError(fault or str(refusal)) from None

    def _sync(self) -> Report:
        status, count = fields(self._wire.ask("STATUS")), len(self._rig.axes)
        finished = (int(status["done"]) - self._done_count) % 256
        self._done_count = int(status["done"])
        self._segments_done += finished
        self._in_queue = max(self._in_queue - finished, 0) if "moving" in status else 0
        if fault := self._fault(status.get("fault")):
            self._unsent.clear()
        if status["lit"] == "0":
            self._lamps = frozenset()
        report = Report(
            steps=tuple(map(int, status["at"].split(",")[:count])),
            referenced=tuple(bool(int(status["ref"]) >> axis & 1) for axis in range(count)),
            switches=tuple(bool(int(status["sw"]) >> axis & 1) for axis in range(count)),
            moving="moving" in status or bool(self._unsent),
            segments_done=self._segments_done,
            lamps=self._lamps,
            fault=fault,
        )
        self._feed()
        return report

    def _feed(self) -> None:
        while self._unsent and self._in_queue < self._queue_length:
            segment = self._unsent.popleft()
            speeds = speed_words(segment.cruise_hz, segment.exit_hz, segment.acceleration_hz_s)
            self._ask("MOVE", *(*segment.target, 0, 0)[:3], *speeds)
            self._in_queue += 1

    def _fault(self, word: str | None) -> Fault | None:
        if word is None:
            return None
        name = word.partition(",")[0]
        if name.startswith("limit-"):
            # The last host may have had a machine with more axes.
            labels = [*(axis.label for axis in self._rig.axes), *"XYZ"[len(self._rig.axes) :]]
            return limit_fault(labels["xyz".index(name[-1])])
        return _FAULTS[name]
