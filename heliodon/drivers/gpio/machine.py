"""The machine as the worker runs it, with every rule that must hold without the main program."""

import time
from collections.abc import Sequence

from heliodon.clock import RealClock
from heliodon.drivers.gpio.header import Header
from heliodon.drivers.gpio.lamps import Lamps
from heliodon.drivers.gpio.motor import Motor
from heliodon.drivers.gpio.stepper import Stepper
from heliodon.drivers.gpio.wiring import Wiring
from heliodon.drivers.report import DARK, EMERGENCY_STOP, HOST_SILENT, Report, limit_fault
from heliodon.errors import Fault, InputError, MachineError
from heliodon.motion.axis import Steps
from heliodon.motion.homing import Seek
from heliodon.motion.segment import Segment

_NO_SLEEP_S = 0.005  # a sleep can overrun by this much, so none begins so near a step
_SPIN_S = 150e-6  # too near a step to start anything else
_BUSY_SAMPLE_S = 0.001
_IDLE_SAMPLE_S = 0.005
_WAKE_S = 0.005
_SETTLE_S = 0.2


class PinMachine:
    def __init__(
        self, header: Header, wiring: Wiring, before: "PinMachine | None", phases: Sequence[int]
    ) -> None:
        """Takes over the counts and the fault of the machine `before`, which is at rest.

        With none, the coils start at the `phases` in which an earlier worker left them.
        """
        self.wiring = wiring
        self.fault: Fault | None = before.fault if before else None
        known: dict[tuple[int, ...], Motor] = {}
        if before:
            before.darken()
            known = {motor.wiring.pins: motor for motor in before._motors}
        header.keep_only(wiring.pins)
        self._lamps = Lamps(header, wiring.lamps, RealClock())
        self._shutter = header.output(wiring.shutter)
        self._stop = header.switch(wiring.stop, wiring.debounce_s)
        self._motors: list[Motor] = [
            Motor(header, motor, wiring.debounce_s, known.get(motor.pins))
            for motor in wiring.motors
        ]
        for motor, phase in zip(self._motors, () if before else phases, strict=False):
            motor.resume_at(phase)
        self._enable = header.output(wiring.enable, on=wiring.hold_motors)
        self._power(wiring.hold_motors)
        self._stepper = Stepper(self._motors)
        self._seeking: tuple[Motor, Seek] | None = None
        self._shutter_ends_s = self._moved_s = self._sampled_s = 0.0

    @property
    def moving(self) -> bool:
        return bool(self._stepper.path)

    def run_due(self) -> float:
        """Does what is due, and returns how long it can be left."""
        now_s = time.monotonic()
        if now_s - self._sampled_s >= _BUSY_SAMPLE_S:
            self._sample_inputs(now_s)
        if not self.moving:
            return _IDLE_SAMPLE_S
        self._moved_s = now_s
        if self._seeking and self._meets_switch(*self._seeking):
            return _BUSY_SAMPLE_S
        if self._stepper.due_s - now_s <= _SPIN_S:
            self._stepper.step()
        return _BUSY_SAMPLE_S if self._stepper.due_s - time.monotonic() > _NO_SLEEP_S else 0

    def darken(self) -> None:
        self._lamps.light(DARK)
        self._shutter.set(False)

    def abandon(self) -> None:
        """The main program has died or hung."""
        if self.moving or self._lamps.lit:
            self.fault = self.fault or HOST_SILENT
        self.darken()
        self.halt()

    def shut_down(self) -> None:
        self.darken()
        self._power(False)

    # The driver's requests.

    def poll(self) -> Report:
        self._lamps.run_due()
        return Report(
            self._counts(),
            tuple(motor.referenced for motor in self._motors),
            tuple(motor.switch.pressed for motor in self._motors),
            self.moving,
            self._stepper.segments_done,
            self._lamps.lit,
            self.fault,
        )

    def phases(self) -> list[int]:
        return [motor.phase for motor in self._motors]

    def start(self, path: Sequence[Segment]) -> None:
        self._require_ready()
        joined = [self._counts(), *(segment.target for segment in path)]
        if not all(motor.referenced for motor in self._motors) or any(
            segment.start != start for segment, start in zip(path, joined, strict=False)
        ):
            raise MachineError("That move does not start from a known position. Home the machine.")
        for motor, counts in zip(self._motors, zip(*joined, strict=True), strict=True):
            low, high = motor.axis.limit_steps
            if min(counts) < min(low, motor.count) or max(counts) > max(high, motor.count):
                raise MachineError(f"That move would take the {motor.axis.label} past its travel.")
        self._begin(path, None)

    def seek(self, axis: int, seek: Seek) -> None:
        self._require_ready()
        motor, start = self._motors[axis], self._counts()
        target = (*start[:axis], start[axis] + seek.steps, *start[axis + 1 :])
        segment = Segment(start, target, 0, seek.rate_hz, 0, motor.axis.acceleration_hz_s)
        self._begin([segment], (motor, seek))

    def halt(self) -> None:
        self._stepper.halt()

    def set_position(self, axis: int, steps: int | None) -> None:
        motor = self._motors[axis]
        if steps is not None:
            self._require_ready()
            motor.count = steps
        motor.referenced = steps is not None

    def set_lamps(self, lamps: frozenset[int], for_s: float) -> float:
        if lamps and self.fault:
            raise MachineError(self.fault)
        return self._lamps.light(lamps, for_s)

    def fire_shutter(self, seconds: float) -> None:
        if self.fault:
            raise MachineError(self.fault)
        if self.wiring.shutter is None:
            raise InputError("The machine file names no shutter pin. Add shutter to [gpio].")
        self._shutter.set(True)
        self._shutter_ends_s = time.monotonic() + seconds

    def clear_fault(self) -> None:
        self.fault = EMERGENCY_STOP if self._stop.read() else None
        self._stop.pressed = self.fault is not None

    def _counts(self) -> Steps:
        return tuple(motor.count for motor in self._motors)

    def _require_ready(self) -> None:
        if self.fault:
            raise MachineError(self.fault)
        if self.moving:
            raise MachineError("The machine is still moving. Wait until it is at rest.")

    def _begin(self, path: Sequence[Segment], seeking: tuple[Motor, Seek] | None) -> None:
        wake_s = 0 if self._enable.on else _WAKE_S
        self._power(True)
        self._seeking = seeking
        self._stepper.start(path, time.monotonic() + wake_s)

    def _power(self, on: bool) -> None:
        self._enable.set(on)
        for motor in self._motors:
            motor.power(on)

    def _meets_switch(self, motor: Motor, seek: Seek) -> bool:
        """The motor waits out the debounce where it is, so that homing is exact to the step."""
        wanted = seek.until == "pressed"
        if seek.until == "done" or motor.switch.read() != wanted:
            return False
        if motor.switch.pressed == wanted:
            self._stepper.path.clear()
        return True

    def _sample_inputs(self, now_s: float) -> None:
        self._sampled_s = now_s
        self._stop.sample(now_s)
        if self._stop.pressed:
            self._trip(EMERGENCY_STOP)
        for motor in self._motors:
            motor.switch.sample(now_s)
            towards = motor.heading * motor.axis.home_direction > 0
            if motor.switch.pressed and towards and self.moving and not self._seeking:
                self._trip(limit_fault(motor.axis.label))
        self._lamps.run_due()
        if now_s >= self._shutter_ends_s:
            self._shutter.set(False)
        resting = not self.moving and now_s - self._moved_s > _SETTLE_S
        if resting and self._enable.on and not self.wiring.hold_motors:
            self._power(False)

    def _trip(self, fault: Fault) -> None:
        """The motors stay powered, since a tilted table would fall."""
        self.fault = fault
        self._stepper.path.clear()
        self.darken()
        for motor in self._motors:
            motor.referenced = False
