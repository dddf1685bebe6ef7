"""Streaming moves to a board that is under our control, with the rules that GRBL does not know."""

import math
import time
from collections.abc import Sequence

from heliodon.clock import RealClock
from heliodon.drivers.grbl import codes, homing, settings
from heliodon.drivers.grbl.board import LETTERS, Board
from heliodon.drivers.grbl.frame import Frame
from heliodon.drivers.grbl.line_protocol import HOLD, LineProtocol, RefusedError
from heliodon.drivers.grbl.outputs import Outputs
from heliodon.drivers.grbl.stream import Kind, Stream
from heliodon.drivers.lamp_timer import LampTimer
from heliodon.drivers.protocol import Homing
from heliodon.drivers.report import DARK, EMERGENCY_STOP, Report, limit_fault
from heliodon.drivers.switch_homing import nudge_seek
from heliodon.errors import Fault, InputError, MachineError
from heliodon.machine.machine import Rig
from heliodon.motion.axis import Steps
from heliodon.motion.homing import pull_off, trip_steps
from heliodon.motion.planner import plan_move
from heliodon.motion.segment import Segment

_STOP_PINS = frozenset("RE")


class Sender:
    def __init__(self, rig: Rig, link: LineProtocol, board: Board) -> None:
        self._rig, self._link, self._wiring = rig, link, rig.file.grbl
        self.board, self.frame = board, Frame(rig, board)
        self.disagreements = settings.compare(rig, board)
        self.timer = LampTimer(RealClock(), rig.file.lamp.max_on_s)
        self.outputs = Outputs(self._wiring)
        self.fault: Fault | None = None
        self._stream: Stream | None = None
        self._segments_done = 0

    def report(self) -> Report:
        """As last seen. The lamp is as its output stands, which may lag what was asked."""
        status = self._link.status
        return Report(
            self.steps(),
            tuple(self.frame.referenced),
            self._switches(),
            self._stream is not None or status.in_motion,
            self._stream.done if self._stream else self._segments_done,
            frozenset([0]) if self.outputs.lamp_is_on else DARK,
            self.fault or (EMERGENCY_STOP if _STOP_PINS.intersection(status.pins) else None),
        )

    def start(self, path: Sequence[Segment]) -> None:
        self._require_ready()
        self._begin("path", path)

    def halt(self) -> None:
        self._hold(abandon=True)

    def home(self, axes: Sequence[int]) -> Homing:
        if not axes:
            return {}
        rig, homed = self._rig, []
        self._require_ready()
        for command, moved in homing.homing_cycles(rig, self.board, axes).items():
            ends = {n: homing.homed_steps(rig, self.board, self._link, n) for n in moved}
            for index in moved:
                self.frame.referenced[index] = False
            self._stream = cycle = Stream("homing")
            cycle.deadline_s = time.monotonic() + homing.longest_homing_s(self.board)
            self._link.send(command)
            yield
            self._require_ready()
            if cycle.abandoned:
                raise MachineError("Homing was stopped. Home the machine again.")
            for index, steps in ends.items():
                self.frame.declare(index, steps, self._link.status.position)
            homed += moved
        rest = tuple(
            trip_steps(axis) + pull_off(axis).steps if index in homed else steps
            for index, (axis, steps) in enumerate(zip(rig.axes, self.steps(), strict=True))
        )
        self.start(plan_move(rig.axes, self.steps(), rest))
        yield
        return {}  # the board discards its old count, so lost steps cannot be measured

    def nudge(self, axis: int, steps: int) -> None:
        self._require_ready()
        here, moving = self.steps(), self._rig.axes[axis]
        seek = nudge_seek(moving, steps)
        if steps and not (seek.until == "pressed" and self._switches()[axis]):
            target = (*here[:axis], here[axis] + steps, *here[axis + 1 :])
            move = Segment(here, target, 0, seek.rate_hz, 0, moving.acceleration_hz_s)
            self._begin("nudge", [move])

    def set_lamps(self, lamps: frozenset[int], for_s: float) -> None:
        if lamps:
            self._refuse_if_faulted()
            if self._wiring.lamp == "spindle" and self.board.settings.get(32) == 1:
                raise MachineError(
                    "The board is in laser mode ($32), which darkens the lamp at rest. "
                    "Run `heliodon grbl settings --write`."
                )
        self.timer.light(lamps, for_s)
        self._cut_lamp_if_unwanted()
        self.sync()

    def fire_shutter(self, seconds: float) -> None:
        if self._wiring.shutter == "none":
            raise InputError("The shutter has no output. Name one under [grbl] in the file.")
        self._refuse_if_faulted()
        if self._stream:
            raise MachineError("GRBL cannot fire the shutter during a move.")
        self.outputs.shutter_until_s = math.inf  # timed from when the board has switched it
        self.switch_outputs()
        self.outputs.shutter_until_s = time.monotonic() + seconds

    # Moves.

    def _require_ready(self) -> None:
        self._refuse_if_faulted()
        if problem := settings.why_no_moves(self._rig, self.disagreements):
            raise MachineError(problem)

    def _refuse_if_faulted(self) -> None:
        self.sync()
        if self.fault:
            raise MachineError(self.fault)

    def _begin(self, kind: Kind, path: Sequence[Segment]) -> None:
        self._segments_done = 0
        if path:
            self._unlock()
            self.frame.aim = path[-1].target
            self._stream = Stream(kind, path)
            self._stream.queue_the_rest(self.frame)
            self._stream.feed(self._link)

    def _hold(self, *, abandon: bool) -> None:
        if stream := self._stream:
            stream.abandoned |= abandon
            if stream.kind == "homing":  # it ignores a hold
                stream.abandoned, self._stream = True, None
                self.reset()
            elif not stream.holding:
                stream.holding = True
                self._link.port.write(HOLD)

    def come_to_rest(self) -> None:
        self._hold(abandon=True)
        self.sync()
        while self._stream:
            self.sync()

    def _unlock(self) -> None:
        """The board's lock guards its own idea of position. Ours is kept in the frame."""
        if self._link.status.state == "Alarm":
            try:
                self._link.ask("$X")
            except RefusedError as error:
                raise self._refused(error) from None
            self._link.update_status()

    def reset(self) -> None:
        self._link.reset()
        self.outputs.on = set()

    # Watching the board.

    def sync(self) -> None:
        link, stream = self._link, self._stream
        link.read_waiting()
        if stream and stream.kind == "homing" and link.unanswered and not link.needs_reset:
            if time.monotonic() > stream.deadline_s:
                raise link.no_answer_error()
            return
        all_answered = not link.unanswered and not (stream and stream.unsent)
        link.update_status()
        if link.needs_reset or (stream and link.status.state == "Alarm" and not link.refused):
            self._recover()
        elif _STOP_PINS.intersection(link.status.pins):
            self._trip(EMERGENCY_STOP)
        elif link.status.state.startswith(("Hold", "Door")) and not (stream and stream.holding):
            self._trip(codes.HELD)
            if not stream and self._link.status.state != "Door:1":
                self.reset()
        if self._stream:
            self._advance_stream(self._stream, all_answered)
        if not self._stream:
            self.switch_outputs()
        elif self._wanted_outputs() != self.outputs.on:
            self._hold(abandon=False)  # or else the change would wait behind the whole move
            self._cut_lamp_if_unwanted()

    def _cut_lamp_if_unwanted(self) -> None:
        unwanted = self.outputs.lamp_is_on and not self.timer.lamps
        if unwanted and (stream := self._stream) and not stream.lamp_was_cut:
            stream.lamp_was_cut = True
            self.outputs.cut_lamp(self._link)

    def _advance_stream(self, stream: Stream, all_answered: bool) -> None:
        link = self._link
        stream.follow(self.steps())
        if link.refused:
            self._trip(codes.refusal_fault(str(link.refused), link.refused.number))
        elif (label := self._switch_run_into(stream)) and stream.kind == "path":
            self._trip(limit_fault(label))
        elif label:
            self._hold(abandon=True)
        if not self._stream:
            return
        if link.status.in_motion:
            stream.extend_deadline()
        if stream.holding:
            # A held jog ends in Idle. Any other move may say Idle just before it starts.
            waiting = link.status.state == "Idle" and stream.kind == "path"
            if link.status.in_motion or waiting:
                link.port.write(HOLD)
            else:
                self.reset()
                if stream.abandoned:
                    self._stream, self._segments_done = None, stream.done
                else:
                    self.switch_outputs()
                    self._unlock()
                    stream.queue_the_rest(self.frame)
        elif all_answered and link.status.state == "Idle":
            self._stream, self._segments_done = None, len(stream.path)
        else:
            stream.feed(link)
        if self._stream and time.monotonic() > stream.deadline_s:
            raise link.no_answer_error()

    def _switch_run_into(self, stream: Stream) -> str | None:
        """For boards with hard limits ($21) off."""
        for segment in stream.path[stream.done : stream.done + 1]:
            rows = zip(self._rig.axes, self._switches(), segment.start, segment.target, strict=True)
            for axis, pressed, start, target in rows:
                if pressed and (target - start) * axis.home_direction > 0:
                    return axis.label
        return None

    def _recover(self) -> None:
        alarm, stream, self._stream = self._link.alarm, self._stream, None
        matters = any(self.frame.referenced) or self.timer.lamps
        self.reset()
        self.frame.forget()
        pressed = [a.label for a, on in zip(self._rig.axes, self._switches(), strict=True) if on]
        if _STOP_PINS.intersection(self._link.status.pins):
            self._trip(EMERGENCY_STOP)
        elif alarm is None:
            self._trip(codes.BOARD_RESET)
        # With hard limits on, trying a switch by hand or nudging onto one raises alarm 1.
        elif alarm != 1 or matters or (stream and stream.kind != "nudge"):
            self._trip(codes.alarm_fault(alarm, self.board.firmware, " or ".join(pressed)))

    def _trip(self, fault: Fault) -> None:
        if not self.fault or (self.fault.position_kept and not fault.position_kept):
            self.fault = fault
        if not fault.position_kept:
            self.frame.forget()
        self.timer.light(DARK)
        self.outputs.shutter_until_s = 0
        self._hold(abandon=True)

    def steps(self) -> Steps:
        return self.frame.steps(self._link.status.position)

    def _switches(self) -> tuple[bool, ...]:
        """By the machine file's polarity, even where $5 disagrees with it."""
        pressed = []
        for axis, slot in zip(self._rig.axes, self.frame.slots, strict=True):
            closed = self.board.expects_closed_switch(slot)
            inverted = closed not in (None, axis.switch_normally_closed)
            reported = LETTERS[slot] in self._link.status.pins
            pressed.append(bool(axis.home_direction) and reported != inverted)
        return tuple(pressed)

    def _wanted_outputs(self) -> set[str]:
        return self.outputs.wanted(lit=bool(self.timer.lamps))

    def switch_outputs(self) -> None:
        try:
            if (wanted := self._wanted_outputs()) != self.outputs.on:
                self._unlock()
                self.outputs.switch(self._link, wanted, self.board.settings.get(30, 1000))
        except RefusedError as error:
            raise self._refused(error) from None

    def _refused(self, error: RefusedError) -> MachineError:
        self.reset()
        self._trip(codes.refusal_fault(str(error), error.number))
        return MachineError(self.fault or str(error))
